"""The rows of a circuit's grid, and how far to the right each is taken.

A lane can be put in between two others at any time, since nothing has used it yet. Holes and
plugged arguments have lanes of their own, on a storey above those of the function that calls them.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from hoqlab.draw.circuit.boxes import Node
from hoqlab.hoq.circuit.conditions import Bit, Line


class End(NamedTuple):
    """One end of a stretch of line."""

    column: int
    offset: float
    """How many pixels the end lies from the column's middle."""
    operation: int
    """The index of the operation there."""


@dataclass(eq=False)
class Lane:
    storey: int
    free_from: int
    """The first column that is not taken."""
    line: Line | None = None
    since: End | None = None
    """Where the line last met something."""


class Tap(NamedTuple):
    """A bit that something hangs from."""

    bit: Bit
    lane: Lane
    value: int | None
    """The value that the bit must have, or None if a formula decides."""


@dataclass(eq=False)
class Frame:
    """An open box."""

    node: Node
    top: Lane
    bottom: Lane
    first: int
    last: int
    """The frame's first and last columns."""
    taps: list[Tap] = field(default_factory=list)
    inner: list["Frame"] = field(default_factory=list)


class Lanes:
    def __init__(self) -> None:
        self.all: list[Lane] = []
        """The lanes, from the top down."""
        self.storey = 0
        self.frames: list[Frame] = []
        """The frames that are being filled on this storey, outermost first."""

    def index(self, lane: Lane) -> int:
        return self.all.index(lane)

    def span(self, *lanes: Lane) -> list[Lane]:
        """All lanes from the highest of these to the lowest."""
        if len(lanes) == 1:
            return [*lanes]
        indices = [self.all.index(lane) for lane in lanes]
        return self.all[min(indices) : max(indices) + 1]

    def inside(self) -> list[Lane]:
        """The lanes of the innermost frame or, with none, of the storey."""
        if self.frames:
            return self.span(self.frames[-1].top, self.frames[-1].bottom)
        return [lane for lane in self.all if lane.storey == self.storey]

    def take_column(self, *lanes: Lane) -> int:
        """The first column that is free on all these lanes, and on those between them."""
        span = self.span(*lanes)
        column = max(lane.free_from for lane in span)
        for lane in span:
            lane.free_from = column + 1
        return column

    def level(self, lanes: list[Lane], least: int = 0) -> int:
        """Make the lanes all free from the same column."""
        column = max([least, *(lane.free_from for lane in lanes)])
        for lane in lanes:
            lane.free_from = column
        return column

    def any_empty(self) -> Lane:
        inside = self.inside()
        if lane := next((lane for lane in inside if lane.line is None), None):
            return lane
        if inside:
            return self.next_to(inside[-1], 1)
        self.all.insert(0, lane := Lane(self.storey, 0))
        return lane

    def empty_beside(self, lane: Lane, step: int) -> list[Lane]:
        """The empty lanes straight below one, for a step of 1, or straight above it."""
        found, index = [], self.index(lane) + step
        while 0 <= index < len(self.all) and self._is_empty(self.all[index]):
            found.append(self.all[index])
            index += step
        return found

    def next_to(self, lane: Lane, step: int) -> Lane:
        """An empty lane straight below or above one. The frames grow to hold it."""
        index = self.index(lane)
        beside = self.all[index + step] if 0 <= index + step < len(self.all) else None
        growing = [each for each in self.frames if lane is (each.bottom if step > 0 else each.top)]
        is_free = beside and all(beside.free_from <= frame.first for frame in growing)
        if not (beside and is_free and self._is_empty(beside)):
            # Whatever reaches across the gap has taken its column on both sides.
            free_from = min(lane.free_from, beside.free_from) if beside else 0
            self.all.insert(index + (step > 0), beside := Lane(self.storey, free_from))
        for frame in growing:
            frame.top, frame.bottom = (frame.top, beside) if step > 0 else (beside, frame.bottom)
        self.level([beside], self.frames[-1].first if self.frames else 0)
        return beside

    def _is_empty(self, lane: Lane) -> bool:
        return lane.line is None and lane.storey == self.storey
