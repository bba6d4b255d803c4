"""Where a program's mass ends up: its loops solved if they can be, and else its runs merged."""

from collections.abc import Iterator

from hoqlab.frontend.diagnostics import located
from hoqlab.hoq.evaluation.loops.elimination import Unsolvable
from hoqlab.hoq.evaluation.loops.graph import Outgrown
from hoqlab.hoq.evaluation.loops.solver import limit_of
from hoqlab.hoq.evaluation.merging import Share, merged_runs
from hoqlab.hoq.evaluation.runner import Runner, Status


def shares(runner: Runner) -> Iterator[Share]:
    """A share's mass may be negative, but the total for a value, or for a status, is above 0."""
    program = runner.program
    with located(program.source, program.derivation.span):
        try:
            solved = limit_of(runner) if program.is_recursive else None
        except Outgrown as outgrown:
            runner.steps = 0
            solved = max(list(merged_runs(runner)), outgrown.shares, key=_ended)
        except Unsolvable:
            solved, runner.steps = None, 0
        yield from merged_runs(runner) if solved is None else solved


def _ended(found: list[Share]) -> float:
    return sum(share.mass for share in found if share.status is Status.VALUE)
