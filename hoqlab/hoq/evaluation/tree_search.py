"""Walking the reduction tree to its leaves, with no two branches merged.

A program without recursion is walked depth first, which holds few states at once. One with
recursion is walked likeliest branch first, and no branch runs for long before the others' turn.
"""

import heapq
from collections.abc import Iterable, Iterator
from itertools import count

from hoqlab.hoq.evaluation.runner import Ending, Path, Runner, Status, is_measurement


def explore(
    runner: Runner, negligible: float = 0.0, starts: Iterable[Path] | None = None
) -> Iterator[Ending]:
    """Every branch ends in one way or another. A loop is left once it is `negligible`."""
    is_recursive, arrivals = runner.program.is_recursive, count()
    frontier: list[tuple[float, int, int, Path]] = []

    def wait(path: Path, turns: int = 0) -> None:
        urgency = path.probability / (1 + turns) if is_recursive else len(path.outcomes)
        heapq.heappush(frontier, (-urgency, next(arrivals), turns, path))

    for path in [runner.start()] if starts is None else starts:
        wait(path)
    while frontier:
        _, _, turns, path = heapq.heappop(frontier)
        if is_recursive and 0 < path.probability < negligible:
            yield Ending(Status.NEGLIGIBLE, path)
            continue
        for ending in runner.advance(path, turns):
            if ending.status is Status.PAUSED:
                wait(ending.path, 0 if is_measurement(ending.path.position) else turns + 1)
            else:
                yield ending
