"""Walking the reduction tree to its leaves, with no two branches merged.

A program without recursion is walked depth first, which holds few states at once. One with
recursion is walked likeliest branch first, in time slices, so that none starves the others.
"""

import heapq
from collections.abc import Iterable, Iterator
from itertools import count

from hoqlab.hoq.evaluation.paths import Ending, Path, Status
from hoqlab.hoq.evaluation.reduction import is_measurement
from hoqlab.hoq.evaluation.runner import Runner


def explore(
    runner: Runner, negligible: float = 0.0, starts: Iterable[Path] | None = None
) -> Iterator[Ending]:
    """How each branch ends. A recursion is not followed once its probability is `negligible`."""
    is_recursive, arrivals = runner.program.is_recursive, count()
    frontier: list[tuple[float, int, int, Path]] = []

    def wait(path: Path, slices: int = 0) -> None:
        urgency = path.probability / (1 + slices) if is_recursive else len(path.outcomes)
        heapq.heappush(frontier, (-urgency, next(arrivals), slices, path))

    for path in [runner.start()] if starts is None else starts:
        wait(path)
    while frontier:
        _, _, slices, path = heapq.heappop(frontier)
        if is_recursive and 0 < path.probability < negligible:
            yield Ending(Status.NEGLIGIBLE, path)
            continue
        for ending in runner.advance(path, slices):
            if ending.status is Status.PAUSED:
                wait(ending.path, 0 if is_measurement(ending.path.position) else slices + 1)
            else:
                yield ending
