"""Where a program's mass ends up: its loops solved if they can be, and else its runs merged."""

from collections.abc import Iterator

from hoqlab.frontend.diagnostics import located
from hoqlab.hoq.evaluation.loops.elimination import Unsolvable
from hoqlab.hoq.evaluation.loops.graph import Outgrown
from hoqlab.hoq.evaluation.loops.solver import limit_of
from hoqlab.hoq.evaluation.paths import Share, Status
from hoqlab.hoq.evaluation.runner import Runner
from hoqlab.hoq.evaluation.search.merging import merged_runs


def shares(runner: Runner) -> Iterator[Share]:
    """Run the program. A share may be negative, but not the total for a value or a status."""
    program = runner.program
    with located(program.source, program.derivation.span):
        try:
            solved = limit_of(runner) if program.is_recursive else None
        except Outgrown as outgrown:
            runner.meter.steps.done = 0
            solved = max(list(merged_runs(runner)), outgrown.shares, key=_ended)
        except Unsolvable:
            solved, runner.meter.steps.done = None, 0
        yield from merged_runs(runner) if solved is None else solved


def _ended(found: list[Share]) -> float:
    return sum(share.mass for share in found if share.status is Status.VALUE)
