"""Where a program's mass ends up: its loops solved if they can be, and else its runs merged."""

from collections import defaultdict
from collections.abc import Iterator

from hoqlab.hoq.evaluation.linear_system import Unsolvable
from hoqlab.hoq.evaluation.loops import LoopGraph
from hoqlab.hoq.evaluation.merging import Share, merged_runs
from hoqlab.hoq.evaluation.runner import Runner
from hoqlab.hoq.evaluation.values import observe
from hoqlab.source.diagnostics import located

_ROUNDING = 1e-12


def shares(runner: Runner) -> Iterator[Share]:
    """A share's mass may be negative, but the total for a value, or for a status, is above 0."""
    program = runner.program
    with located(program.source, program.derivation.span):
        try:
            solved = _solved(LoopGraph(runner)) if program.is_recursive else None
        except Unsolvable:
            solved, runner.steps = None, 0
        yield from merged_runs(runner) if solved is None else solved


def _solved(graph: LoopGraph) -> Iterator[Share]:
    solved = graph.solve()
    return _without_ghosts(solved, _ROUNDING if graph.uses_a_basis else 0)


def _without_ghosts(solved: list[Share], rounding: float) -> Iterator[Share]:
    """A basis state may reach an end that no real state does. Its shares then cancel."""
    groups: dict[object, list[Share]] = defaultdict(list)
    for share in solved:
        end = share.position and share.position.focus
        groups[observe(end).text if end and end.is_value else share.status].append(share)
    for group in groups.values():
        if sum(share.mass for share in group) > rounding:
            yield from (share for share in group if share.mass)
