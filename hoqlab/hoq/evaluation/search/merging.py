"""Running all branches a measurement at a time, and merging those that reach one configuration.

A run is linear in its states, so branches of one shape can go on as one, with their states added.
That keeps n measurements from costing 2ⁿ runs.
"""

from collections.abc import Iterator

from hoqlab.hoq.evaluation.configurations import split, with_states
from hoqlab.hoq.evaluation.paths import Path, Share, Status
from hoqlab.hoq.evaluation.reduction import Position
from hoqlab.hoq.evaluation.runner import Runner
from hoqlab.hoq.evaluation.search.tree_search import explore
from hoqlab.quantum.ensembles import Summand, shortened
from hoqlab.support.interning import Shape

NEGLIGIBLE = 1e-16
"""A loop is not followed further where less than this is left."""
_WIDEST_LEVEL = 2_048


def merged_runs(runner: Runner) -> Iterator[Share]:
    level, slices = [runner.start()], 0
    while level:
        if len(level) > _WIDEST_LEVEL or 4 * runner.meter.bytes > runner.meter.most_bytes:
            # Few branches merge. A search finishes some of them before the budget is spent.
            endings = explore(runner, NEGLIGIBLE, level)
            yield from (
                Share(status, path.position, runner.follow.mass(path)) for status, path in endings
            )
            return
        waiting = []
        level.sort(key=runner.follow.mass)
        while level:
            if runner.program.is_recursive and runner.follow.mass(level[-1]) < NEGLIGIBLE:
                yield Share(Status.NEGLIGIBLE, None, runner.follow.mass(level.pop()))
                continue
            for status, path in runner.advance(level.pop(), slices):
                if status is Status.PAUSED:
                    waiting.append(path)
                else:
                    yield Share(status, path.position, runner.follow.mass(path))
        level, slices = _merged(waiting, runner) if len(waiting) > 1 else waiting, slices + 1


def _merged(paths: list[Path], runner: Runner) -> list[Path]:
    groups: dict[Shape, tuple[Position, list[Summand]]] = {}
    for path in paths:
        shape, states = split(path.position)
        groups.setdefault(shape, (path.position, []))[1].append(
            Summand(runner.follow.mass(path), states)
        )
    # A mixed state must stay within its limit whatever it is later joined to.
    most_mixed = runner.budget.max_qubits // 2
    most_mixed = most_mixed if runner.program.widest <= most_mixed else -1
    merged = []
    for position, summands in groups.values():
        for mass, states in shortened(summands, runner.as_weights, most_mixed):
            pairs = zip(summands[0].states, states, strict=True)
            changes = {old: new for old, new in pairs if old is not new}
            merged.append(
                Path(with_states(position, changes) if changes else position, "", mass, mass)
            )
    return merged
