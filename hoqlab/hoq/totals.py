"""Where a program's mass ends up: its loops solved if they can be, and else its runs merged."""

from collections import defaultdict
from collections.abc import Iterator

from hoqlab.hoq.flow import Unsolvable
from hoqlab.hoq.loops import LoopGraph
from hoqlab.hoq.merging import Share, merged_runs
from hoqlab.hoq.stretches import Runner
from hoqlab.hoq.values import observe
from hoqlab.source.diagnostics import located

_ROUNDING = 1e-12


def shares(runner: Runner) -> Iterator[Share]:
    """A share's mass may be negative, but the total for a value, or for a fate, is above 0."""
    program = runner.program
    with located(program.source, program.derivation.span):
        try:
            solved = LoopGraph(runner).solve() if program.is_recursive else None
        except Unsolvable:
            solved, runner.steps = None, 0
        yield from merged_runs(runner) if solved is None else _without_ghosts(solved)


def _without_ghosts(solved: list[Share]) -> Iterator[Share]:
    """A basis state may reach an end that no real state does. Its shares then cancel."""
    groups: dict[object, list[Share]] = defaultdict(list)
    for share in solved:
        is_value = share.position and share.position.focus.is_value
        groups[
            observe(share.position.focus).text if share.position and is_value else share.fate
        ].append(share)
    is_signed = any(share.mass < 0 for share in solved)
    for group in groups.values():
        if sum(share.mass for share in group) > _ROUNDING * is_signed:
            yield from (share for share in group if share.mass)
