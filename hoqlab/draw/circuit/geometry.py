"""Where a grid's columns, lanes and frames lie, in pixels, and where a long one wraps."""

from collections import defaultdict
from itertools import accumulate
from typing import Literal, NamedTuple

from hoqlab.draw.circuit import signs
from hoqlab.draw.circuit.grid import Grid, Item, Stretch
from hoqlab.draw.circuit.lanes import Frame, Lane
from hoqlab.draw.circuit.signs import SMALL_TYPE
from hoqlab.draw.scene import mono_width, text_width
from hoqlab.frontend.text import shorten
from hoqlab.hoq.circuit.conditions import TRUE, Bit, Line
from hoqlab.hoq.circuit.operations import Kind, Role

_GAP, _PAD, _MARGIN = 18, 10, 3
_HALF_LANE, _LANE_GAP, _STOREY_GAP = 17, 6, 22
_TITLE, _CAPTION = 19, 15
RAIL, RAIL_INSET = 30, 14
"""The room for a loop's arrow, at the top of its frame and at the left."""
WRAP_INDENT = 34


class Caption(NamedTuple):
    text: str
    lane: Lane
    side: Literal["above", "below", "beside", "rail"]


class Pads(NamedTuple):
    left: float
    right: float
    top: float
    bottom: float


class Geometry:
    def __init__(self, grid: Grid, most_width: float) -> None:
        self.grid = grid
        self._order = {lane: index for index, lane in enumerate(grid.lanes)}
        self._mentioned: set[Line] = {bit for frame in grid.frames for bit in frame.node.reads}
        self.captions = {item: caption for item in grid.items if (caption := self._caption(item))}
        self.names = self._names()
        self._name_columns = self._columns_of_names()
        self.pads: dict[Frame, Pads] = {}
        for frame in grid.frames:
            self.pads[frame] = self._pads(frame)
        self._lay_columns()
        self._lay_lanes()
        self.rows = self._balanced(most_width)
        """The columns of each row."""
        self.row_of = [index for index, row in enumerate(self.rows) for _ in row]

    def _caption(self, item: Item) -> Caption | None:
        """An item's condition, on a side where no line leaves it."""
        node = item.node
        if node.own_condition.as_values() is None or (node.operation and node.operation.assigns):
            self._mentioned.update(node.reads)
        if not (item.taps or item.loop):
            return None
        digits = "".join(str(tap.value) for tap in item.taps if tap.value is not None)
        text = f"if {shorten(digits, 12)}" if digits else signs.condition_text(node)
        if item.loop:
            return Caption(f"again {text}".strip(), item.loop.top, "rail")
        if node.own_condition is TRUE:
            return None
        lanes = sorted(item.lanes, key=self._order.__getitem__)
        if self._order[item.taps[-1].lane] < self._order[lanes[-1]]:
            return Caption(text, lanes[-1], "below")
        if self._order[item.taps[0].lane] > self._order[lanes[0]]:
            return Caption(text, lanes[0], "above")
        return Caption(text, lanes[-1], "beside")

    def _names(self) -> dict[Stretch, str]:
        """A name stands on the stretch where its variable is bound."""
        names, named = {}, set[Line]()
        for item in self.grid.items:
            if item.node.kind is Kind.INPUT:
                named.update(line for line in item.node.lines if line.named_at is not None)
        for stretch in self.grid.stretches:
            line = stretch.line
            is_due = line.named_at is not None and stretch.end.operation >= line.named_at
            if line not in named and (is_due or line in self._mentioned):
                names[stretch] = shorten(line.name, 24)
                named.add(line)
        return names

    def _columns_of_names(self) -> dict[Stretch, int]:
        """A bit is named where it begins, and a wire where its register is first used."""
        first_uses: dict[int | None, int] = {}
        for line, _, _, end in (each for each in self.names if not isinstance(each.line, Bit)):
            first_uses[line.named_at] = min(end.column, first_uses.get(line.named_at, end.column))
        return {
            each: each.start.column
            if isinstance(each.line, Bit)
            else max(first_uses[each.line.named_at], min(each.start.column + 1, each.end.column))
            for each in self.names
        }

    def _pads(self, frame: Frame) -> Pads:
        """The distances from the frame's border to the columns and lanes in it."""
        inner = [(each, self.pads[each]) for each in frame.inner]
        left = max((pads.left for each, pads in inner if each.first == frame.first), default=0)
        right = max((pads.right for each, pads in inner if each.last == frame.last), default=0)
        top = max((pads.top for each, pads in inner if each.top is frame.top), default=0)
        bottoms = (pads.bottom + 3 for each, pads in inner if each.bottom is frame.bottom)
        inset, rail = (RAIL_INSET, RAIL) if frame.node.role is Role.RECURSION else (0, 0)
        return Pads(
            _PAD + inset + left, _PAD + right, rail + 6 + top, _TITLE + max(bottoms, default=0)
        )

    def _lay_columns(self) -> None:
        """Give each column room for wires' names, left pads, signs, bits' names and right pads."""
        grid = self.grid
        heads, leads, widths, bit_names, trails = ([0.0] * grid.columns for _ in range(5))
        for item in grid.items:
            width = max([14, *(2 * mark.reach for mark in item.marks)])
            if caption := self.captions.get(item):
                needed = text_width(caption.text, SMALL_TYPE)
                width = max(width, 2 * needed + 14 if caption.side == "beside" else needed)
            widths[item.column] = max(widths[item.column], width)
        for bend in grid.bends:
            widths[bend.column] = max(widths[bend.column], 2 * bend.reach)
        for stretch, name in self.names.items():
            room = bit_names if isinstance(stretch.line, Bit) else heads
            column = self._name_columns[stretch]
            room[column] = max(room[column], text_width(name, SMALL_TYPE))
        for frame, pads in self.pads.items():
            leads[frame.first] = max(leads[frame.first], pads.left)
            trails[frame.last] = max(trails[frame.last], pads.right)
            columns = range(frame.first, frame.last + 1)[:40]
            inside = sum(widths[each] + bit_names[each] + _GAP for each in columns) - _GAP
            lack = title_width(frame) - pads.left - inside - pads.right
            for each in columns if lack > 0 else ():
                widths[each] += lack / len(columns)
        leads = [head + lead for head, lead in zip(heads, leads, strict=True)]
        self._heads = heads
        sizes = (sum(parts) + _GAP for parts in zip(leads, widths, bit_names, trails, strict=True))
        self.edges = list(accumulate(sizes, initial=0.0))
        """Where each column's share of the width begins, and where the last one's ends."""
        self._lefts = [
            edge + lead + _GAP / 2 for edge, lead in zip(self.edges, leads, strict=False)
        ]
        self._widths, self._bit_names = widths, bit_names

    def _lay_lanes(self) -> None:
        grid = self.grid
        self._above: dict[Lane, float] = defaultdict(lambda: _HALF_LANE)
        self._below: dict[Lane, float] = defaultdict(lambda: _HALF_LANE)
        for _, lane, side in self.captions.values():
            if side != "rail":
                (self._above if side == "above" else self._below)[lane] = _HALF_LANE + _CAPTION
        tops, bottoms = defaultdict[Lane, float](float), defaultdict[Lane, float](float)
        for frame, pads in self.pads.items():
            tops[frame.top] = max(tops[frame.top], pads.top)
            bottoms[frame.bottom] = max(bottoms[frame.bottom], pads.bottom)
        used = {*tops, *bottoms, *(stretch.lane for stretch in grid.stretches)}
        used.update(lane for item in grid.items for lane in item.lanes)
        self.y: dict[Lane, float] = {}
        y, storey = float(_MARGIN - _LANE_GAP), None
        for lane in (lane for lane in grid.lanes if lane in used):
            y += _LANE_GAP if storey in (None, lane.storey) else _STOREY_GAP
            self.y[lane] = y = y + tops[lane] + self._above[lane]
            y, storey = y + self._below[lane] + bottoms[lane], lane.storey
        self.height = max(y, 0) + _MARGIN

    def _balanced(self, most_width: float) -> list[range]:
        """Wrap the columns, into rows of about one length if the last would be a stub."""
        rows, whole = self._wrapped(most_width), self.edges[-1]
        if len(rows) > 1 and whole - self.edges[rows[-1].start] < most_width / 3:
            even = self._wrapped(min(most_width, 1.25 * whole / len(rows)))
            return even if len(even) == len(rows) else rows
        return rows

    def _wrapped(self, most_width: float) -> list[range]:
        """A row ends where it cuts the fewest frames, of the places near its right edge."""
        cuts = [0] * (self.grid.columns + 1)
        for frame in self.grid.frames:
            cuts[frame.first + 1] += 1
            cuts[frame.last + 1] -= 1
        cuts, rows, start = list(accumulate(cuts)), list[range](), 0
        while start < self.grid.columns:
            end, room = start + 1, most_width - WRAP_INDENT * bool(rows)
            while end < self.grid.columns and self.edges[end + 1] - self.edges[start] <= room:
                end += 1
            if end < self.grid.columns:
                end = max(start + 1, min(end, self.grid.columns - 2))  # No column is left alone.
                earlier = range(end - 1, start, -1)
                late = [at for at in earlier if self.edges[at] - self.edges[start] > 0.7 * room]
                end = min([end, *late], key=cuts.__getitem__)
            rows.append(range(start, start := end))
        return rows or [range(0)]

    def middle(self, column: int) -> float:
        return self._lefts[column] + self._widths[column] / 2

    def right(self, column: int) -> float:
        return self._lefts[column] + self._widths[column]

    def name_at(self, stretch: Stretch) -> tuple[int, float]:
        """The column and the x at which a stretch's name stands."""
        column, half = self._name_columns[stretch], text_width(self.names[stretch], SMALL_TYPE) / 2
        if isinstance(stretch.line, Bit):
            return column, self.right(column) + 4 + half
        return column, self.edges[column] + _GAP / 2 + self._heads[column] - half - 3

    def border(self, frame: Frame) -> tuple[float, float, float, float]:
        """The frame's left, top, right and bottom."""
        pads = self.pads[frame]
        return (
            self._lefts[frame.first] - pads.left,
            self.y[frame.top] - self._above[frame.top] - pads.top,
            self.right(frame.last) + self._bit_names[frame.last] + pads.right,
            self.y[frame.bottom] + self._below[frame.bottom] + pads.bottom,
        )


def title_width(frame: Frame) -> float:
    return mono_width(signs.frame_title(frame.node), SMALL_TYPE) + 14
