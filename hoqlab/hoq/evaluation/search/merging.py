"""Running all branches a measurement at a time, and merging those that reach one configuration.

A run is linear in its states, so branches of one shape can go on as one, with their states added.
That keeps n measurements from costing 2ⁿ runs.
"""

from collections.abc import Iterable, Iterator

from hoqlab.hoq.evaluation.configurations import Configuration, aligned, configuration
from hoqlab.hoq.evaluation.paths import Path, Share, Status
from hoqlab.hoq.evaluation.runner import Runner
from hoqlab.hoq.evaluation.search.pace import Pace
from hoqlab.hoq.evaluation.search.tree_search import explore
from hoqlab.quantum.ensembles import Summand, shortened
from hoqlab.support.interning import Shape

NEGLIGIBLE = 1e-16
"""A loop is not followed further where less than this is left."""
_WIDEST_LEVEL = 2_048


def merged_runs(runner: Runner) -> Iterator[Share]:
    level, slices, pace = [runner.start()], 0, Pace()
    is_recursive, mass_of = runner.program.is_recursive, runner.follow.mass
    while level:
        if len(level) > _WIDEST_LEVEL or 4 * runner.meter.bytes > runner.meter.most_bytes:
            # Few branches merge. A search finishes some of them before the budget is spent.
            endings = explore(runner, NEGLIGIBLE, level)
            yield from (Share(status, path.position, mass_of(path)) for status, path in endings)
            return
        level, waiting = (level, []) if is_recursive else pace.those_behind(level)
        level.sort(key=mass_of)
        while level:
            if is_recursive and mass_of(level[-1]) < NEGLIGIBLE:
                yield Share(Status.NEGLIGIBLE, None, mass_of(level.pop()))
                continue
            before = level[-1].position.context
            for status, path in runner.advance(level.pop(), slices):
                if status is not Status.PAUSED:
                    yield Share(status, path.position, mass_of(path))
                    continue
                waiting.append(path)
                if not is_recursive:
                    pace.note(before, path.position.context)
        level, slices = _merged(waiting, runner) if len(waiting) > 1 else waiting, slices + 1


def _merged(paths: list[Path], runner: Runner) -> list[Path]:
    merged = []
    for first, summands in _by_shape(paths, runner):
        for mass, states in shortened(summands, runner.as_weights, runner.most_mixed_qubits):
            runner.has_mixed = runner.has_mixed or not all(each.is_pure for each in states)
            merged.append(Path(first.with_states(states), "", mass, mass))
    return merged


def _by_shape(paths: list[Path], runner: Runner) -> Iterable[tuple[Configuration, list[Summand]]]:
    by_term: dict[Shape, list[tuple[Configuration, float]]] = {}
    for path in paths:
        found = configuration(path.position)
        by_term.setdefault(found.term_shape, []).append((found, runner.follow.mass(path)))
    groups: dict[Shape, tuple[Configuration, list[Summand]]] = {}
    for alike in by_term.values():
        joined = aligned([each for each, _ in alike], runner.budget.max_qubits // 4)
        for each, (_, mass) in zip(joined, alike, strict=True):
            groups.setdefault(each.shape, (each, []))[1].append(Summand(mass, each.states))
    return groups.values()
