"""Keeping branches in step, so that they meet and merge.

One arm of a call may measure once, and another three times. The first then waits at its next
measurement, until no other branch is still inside a frame that it has returned through. Without
that, n such calls in a row would leave 2n groups of branches, each at its own place.
"""

from hoqlab.hoq.evaluation.configurations import shape_of_context
from hoqlab.hoq.evaluation.paths import Path
from hoqlab.hoq.evaluation.reduction import Frame, depth_of
from hoqlab.support.interning import Shape


class Pace:
    """The order in which the branches of a program without recursion go on."""

    def __init__(self) -> None:
        self._left: dict[Shape, dict[Shape, int]] = {}
        """The frames, with their depths, that the branches waiting in each context have left."""

    def note(self, before: Frame | None, after: Frame | None) -> None:
        """Record that a branch has gone from a measurement in one context to one in another."""
        if frame := _outermost_left(before, after):
            left = self._left.setdefault(shape_of_context(after), {})
            left[shape_of_context(frame)] = frame.depth

    def those_behind(self, level: list[Path]) -> tuple[list[Path], list[Path]]:
        """The branches that go on now, and the others, which wait for them."""
        if len(level) == 1:
            return level, []
        places = [shape_of_context(path.position.context) for path in level]
        left = self._left = {place: self._left.get(place, {}) for place in places}
        depths = [depth for each in left.values() for depth in each.values()]
        if len(left) == 1 or not depths:
            return level, []
        least, occupied = min(depths), set()
        for path in level:
            frame = path.position.context
            while frame and frame.depth >= least:
                occupied.add(shape_of_context(frame))
                frame = frame.outer
        is_ahead = [not occupied.isdisjoint(left[place]) for place in places]
        behind = [path for path, waits in zip(level, is_ahead, strict=True) if not waits]
        ahead = [path for path, waits in zip(level, is_ahead, strict=True) if waits]
        return (behind, ahead) if behind else (ahead, [])


def _outermost_left(before: Frame | None, after: Frame | None) -> Frame | None:
    left = None
    while before is not after:
        if before and before.depth >= depth_of(after):
            left, before = before, before.outer
        elif after:
            after = after.outer
    return left
