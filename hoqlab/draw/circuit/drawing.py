"""One row of a circuit as shapes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import assert_never

from hoqlab.draw.backends.source_text import span_key
from hoqlab.draw.circuit import signs
from hoqlab.draw.circuit.boxes import Node
from hoqlab.draw.circuit.geometry import RAIL, WRAP_INDENT, Geometry, title_width
from hoqlab.draw.circuit.grid import Bend, Item, Mark, Stretch
from hoqlab.draw.circuit.lanes import Frame, Tap
from hoqlab.draw.circuit.signs import BOX_HEIGHT, SMALL_TYPE, TYPE, Form
from hoqlab.draw.pens import BLUE, CLEAR, GREY, INK, PAPER, PURPLE, Pen
from hoqlab.draw.scene import Scene, text_width
from hoqlab.draw.shapes import (
    Action,
    Box,
    Circle,
    Curve,
    Group,
    Point,
    Shape,
    Text,
    arrow_head,
    halo,
    rounded,
)
from hoqlab.draw.shapes import Line as Stroke
from hoqlab.hoq.circuit.conditions import Bit, Line
from hoqlab.hoq.circuit.operations import Kind, Role, Wire

Attributes = Callable[[Node], Mapping[str, str]]

_WIRE, _ARROW = Pen(width=1.7), Pen(BLUE, width=1.8)
_PENS = {
    Form.GATE: Pen(PURPLE, PAPER, 1.7),
    Form.METER: Pen(PURPLE, PAPER, 1.7),
    Form.CLOSED: Pen(GREY, PAPER, 1.7),
    Form.LOGIC: Pen(GREY, PAPER, 1.2),
    Form.HOLE: Pen(BLUE, PAPER, 1.8, dashed=True),
}
_TINT = Pen(None, "#6f8fb8", opacity=0.085)
_QUIET = 0.78
_CORNER = 7


@dataclass
class Row:
    """What lies in one row, or reaches into it."""

    geometry: Geometry
    columns: range
    frames: list[Frame] = field(default_factory=list)
    stretches: list[Stretch] = field(default_factory=list)
    bends: list[Bend] = field(default_factory=list)
    items: list[Item] = field(default_factory=list)
    jumps: list[Item] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.start = self.geometry.edges[self.columns.start]
        self.end = self.geometry.edges[self.columns.stop]
        self.shift = WRAP_INDENT * (self.columns.start > 0) - self.start

    def clipped(self, x: float) -> float:
        return min(max(x, self.start), self.end)

    def ends(self, stretch: Stretch) -> tuple[float, float]:
        start, end = (
            self.clipped(self.geometry.middle(each.column) + each.offset)
            for each in (stretch.start, stretch.end)
        )
        return start, end


def rows_of(geometry: Geometry) -> list[Row]:
    rows, grid = [Row(geometry, columns) for columns in geometry.rows], geometry.grid

    def reached(first: int, last: int) -> list[Row]:
        return rows[geometry.row_of[first] : geometry.row_of[last] + 1]

    for frame in reversed(grid.frames):
        for row in reached(frame.first, frame.last):
            row.frames.append(frame)
    for stretch in grid.stretches:
        for row in reached(stretch.start.column, stretch.end.column):
            row.stretches.append(stretch)
    for bend in grid.bends:
        rows[geometry.row_of[bend.column]].bends.append(bend)
    for item in grid.items:
        rows[geometry.row_of[item.column]].items.append(item)
        for row in reached(item.loop.first, item.column) if item.loop else ():
            row.jumps.append(item)
    return rows


def row_scene(
    row: Row,
    description: str,
    attributes: Attributes | None = None,
    opens: bool = False,
    on_top: Sequence[Shape] = (),
) -> Scene:
    """Paint a row. `attributes` gives a node its classes, and with `opens` a click opens a box."""
    shapes = [*_Painter(row, attributes, opens).shapes(), *on_top]
    width = row.end + row.shift
    return Scene(width, row.geometry.height, description, [Group(shapes, (row.shift, 0))])


def bend_points(bend: Bend, geometry: Geometry) -> list[Point]:
    """The points of a bend's Bézier curve."""
    x = geometry.middle(bend.column)
    source, target = geometry.y[bend.source], geometry.y[bend.target]
    left, right = x - bend.reach, x + bend.reach
    if bend.riser is None:
        return [(left, source), (x, source), (x, target), (right, target)]
    x += bend.riser
    corners = [(left, source), (x, source), (x, target), (right, target)]
    return rounded(corners[bend.is_a_copy :], _CORNER)


def mark_border(mark: Mark, x: float, geometry: Geometry) -> tuple[float, float, float, float]:
    top, bottom = geometry.y[mark.lanes[0]], geometry.y[mark.lanes[-1]]
    return x - mark.reach, top - BOX_HEIGHT / 2, x + mark.reach, bottom + BOX_HEIGHT / 2


class _Painter:
    def __init__(self, row: Row, attributes: Attributes | None, opens: bool) -> None:
        self._row, self._geometry, self._y = row, row.geometry, row.geometry.y
        self._attributes, self._opens = attributes, opens

    def shapes(self) -> Iterator[Shape]:
        row = self._row
        yield from map(self._frame, row.frames)
        # A double line hides what it crosses, so the qubits' wires come after.
        for kind in (Bit, Wire):
            for stretch in (each for each in row.stretches if isinstance(each.line, kind)):
                yield from self._stretch(stretch)
            for bend in (each for each in row.bends if isinstance(each.line, kind)):
                yield from self._bend(bend)
        for frame in row.frames:
            if frame.taps and frame.first in row.columns:
                _, top, _, bottom = self._geometry.border(frame)
                links = self._taps(frame.taps, self._geometry.middle(frame.first), top, bottom)
                yield self._group(frame.node, list(links))
        yield from map(self._jump, row.jumps)
        yield from map(self._item, row.items)

    def _group(self, node: Node, shapes: list[Shape], action: Action | None = None) -> Group:
        attributes = {}
        if self._opens and (origin := node.operation or node.call):
            attributes = {"data-span": span_key(origin.place)}
        if self._attributes:
            attributes |= self._attributes(node)
        action = action if self._opens else None
        return Group(shapes, (0, 0), signs.tooltip(node), attributes, action)

    def _frame(self, frame: Frame) -> Shape:
        node, (left, top, right, bottom) = frame.node, self._geometry.border(frame)
        left, right = self._row.clipped(left), self._row.clipped(right)
        pen = Pen(GREY, width=1.2, dashed=node.role is not Role.DEFINITION)
        if node.role in (Role.HOLE, Role.RECURSION):
            pen = Pen(BLUE, width=1.3, dashed=node.role is Role.HOLE)
        box = Box((left, top), right - left, bottom - top, pen)
        shapes: list[Shape] = [box._replace(pen=_TINT)] if node.call and not pen.dashed else []
        shapes.append(box)
        title, width = signs.frame_title(node), title_width(frame)
        if width <= right - left + 0.1:
            is_named = node.role in (Role.DEFINITION, Role.RECURSION)
            at = left + 7, bottom - 11
            words = Text(at, title, SMALL_TYPE, "start", mono=True, bold=is_named)
            handle = Box((left + 2, bottom - 20), width - 4, 18, CLEAR, 4)
            action = Action("close", node.key, f"Close {signs.name_of(node)}")
            live = Group([halo(handle), handle], is_live_only=True)
            closes = action if node.role is Role.DEFINITION else None
            return Group([*shapes, self._group(node, [live, words], closes)])
        return Group(shapes)

    def _stretch(self, stretch: Stretch) -> Iterator[Shape]:
        (start, end), y, line = self._row.ends(stretch), self._y[stretch.lane], stretch.line
        shapes = _line(line, [(start, y), (end, y)])
        if self._opens and isinstance(line, Wire):
            shapes += [Box((start, y - 8), end - start, 16, CLEAR._replace(opacity=0.001), 0)]
            shapes = [Group(shapes, attributes={"class": "hoq-wire", "data-span": wire_key(line)})]
        yield from shapes
        if stretch.start.column not in self._row.columns:
            unnamed = line.name if isinstance(line, Bit) else str(line.number)
            name = signs.line_name(line) or unnamed
            if text_width(name, SMALL_TYPE) <= WRAP_INDENT - 4:
                yield Text((start - 4, y), name, SMALL_TYPE, "end", opacity=_QUIET)
        if stretch in self._geometry.names:
            column, x = self._geometry.name_at(stretch)
            if column in self._row.columns:
                yield Text((x, y - 12), self._geometry.names[stretch], SMALL_TYPE, opacity=_QUIET)

    def _bend(self, bend: Bend) -> Iterator[Shape]:
        yield from _line(bend.line, bend_points(bend, self._geometry), Curve)
        if bend.riser is None:
            return
        x = self._geometry.middle(bend.column) + bend.riser
        source, target = self._y[bend.source], self._y[bend.target]
        if bend.is_a_copy:
            yield Circle((x, source), 4, Pen(None, INK))
        border = (
            self._geometry.border(bend.through)[1] if bend.through else max(source, target) - 17
        )
        tip = border - (19 if target < source else 8)
        yield arrow_head((x, tip), (x, source), size=11)
        if bend.through:
            yield Circle((x, border), 3.5, Pen(INK, PAPER, 1.2))

    def _jump(self, item: Item) -> Shape:
        """The arrow up from the jump, back along the top of the loop, and down at its start."""
        assert item.loop
        left, top, _, _ = self._geometry.border(item.loop)
        x, rail, start = self._geometry.middle(item.column), top + RAIL - 6, left + 12
        lanes = [item.loop.top, *(tap.lane for tap in item.taps), *item.lanes]
        foot = max(self._y[lane] for lane in lanes)
        tip = (start, self._y[item.loop.top] - 5)
        starts_here = item.column in self._row.columns
        points = [(x, foot), (x, rail)] if starts_here else [(self._row.end, rail)]
        if item.loop.first not in self._row.columns:
            return Curve(rounded([*points, (self._row.start, rail)], _CORNER), _ARROW)
        curve = Curve(rounded([*points, (start, rail), (start, tip[1] - 6)], _CORNER), _ARROW)
        return Group([curve, arrow_head(tip, (start, rail), BLUE, 10)])

    def _item(self, item: Item) -> Shape:
        x, node = self._geometry.middle(item.column), item.node
        shapes: list[Shape] = []
        if item.marks:
            borders = [mark_border(mark, x, self._geometry) for mark in item.marks]
            reach = max(11, *(mark.reach for mark in item.marks))
            top, bottom = min(each[1] for each in borders), max(each[3] for each in borders)
            whole = Box((x - reach - 4, top - 3), 2 * reach + 8, bottom - top + 6, CLEAR)
            shapes.append(Group([halo(whole), whole], is_live_only=True))
        ys = [self._y[lane] for lane in item.lanes]
        if len(item.marks) > 1 and node.kind in (Kind.GATE, Kind.MOVE):
            shapes.append(Stroke([(x, min(ys)), (x, max(ys))], _WIRE))
        if item.loop:
            shapes += [_tap_sign(tap, (x, self._y[tap.lane])) for tap in item.taps]
        elif item.taps:
            shapes += self._taps(item.taps, x, min(ys), max(ys))
        for mark in item.marks:
            shapes += self._mark(mark, x)
        shapes += self._caption(item, x)
        is_closed = node.operation is None and item.marks[0].sign.form is Form.CLOSED
        action = Action("open", node.key, f"Open {signs.name_of(node)}")
        return self._group(node, shapes, action if is_closed else None)

    def _taps(self, taps: list[Tap], x: float, top: float, bottom: float) -> Iterator[Shape]:
        first, last = self._y[taps[0].lane], self._y[taps[-1].lane]
        for start, end in ((first, top), (bottom, last)):
            if start < end:
                yield from _line(taps[0].bit, [(x, start), (x, end)])
        yield from (_tap_sign(tap, (x, self._y[tap.lane])) for tap in taps)

    def _caption(self, item: Item, x: float) -> Iterator[Shape]:
        if caption := self._geometry.captions.get(item):
            text, y = Text((0, 0), caption.text, SMALL_TYPE, opacity=_QUIET), self._y[caption.lane]
            if item.loop:
                at = x, self._geometry.border(item.loop)[1] + RAIL - 17
                yield text._replace(at=at, colour=BLUE, opacity=1)
            elif caption.side == "beside":
                yield text._replace(at=(x + 7, y + 24), anchor="start")
            else:
                yield text._replace(at=(x, y + (24 if caption.side == "below" else -25)))

    def _mark(self, mark: Mark, x: float) -> Iterator[Shape]:
        form, text = mark.sign.form, mark.sign.text
        left, top, right, bottom = mark_border(mark, x, self._geometry)
        y = (top + bottom) / 2
        if form.is_a_box:
            box = Box((left, top), right - left, bottom - top, _PENS[form], 4)
            yield from [box, box._replace(pen=_TINT)] if form is Form.CLOSED else [box]
            for number, lane in zip(mark.order, mark.lanes, strict=False):
                at = left + 3, self._y[lane]
                yield Text(at, str(number), SMALL_TYPE, "start", opacity=_QUIET)
        match form:
            case Form.TEXT if mark.sign.flush_with:
                yield Text((left + 4, y), text, TYPE, "start")
            case Form.TEXT | Form.GATE | Form.LOGIC:
                yield Text((x, y), text, TYPE)
            case Form.CLOSED | Form.HOLE:
                colour = BLUE if form is Form.HOLE else INK
                yield Text((x, y), text, SMALL_TYPE + 1, colour=colour, mono=True, bold=True)
            case Form.METER:
                dial = [(x - 11, y + 7), (x - 9, y - 7), (x + 9, y - 7), (x + 11, y + 7)]
                yield Curve(dial, Pen(width=1.3))
                yield Stroke([(x, y + 7), (x + 8, y - 9)], Pen(width=1.5))
            case Form.DOT:
                yield Circle((x, y), 4.5, Pen(None, INK))
            case Form.RETURN:
                yield Circle((x, y), 4, Pen(None, BLUE))
            case Form.TARGET:
                yield Circle((x, y), 10, _WIRE._replace(fill=PAPER))
                yield from _strokes((x, y), (-10, 0, 10, 0), (0, -10, 0, 10))
            case Form.CROSS:
                yield from _strokes((x, y), (-6, -6, 6, 6), (-6, 6, 6, -6))
            case Form.GROUND:
                yield from _strokes((x, y), (-6, -10, -6, 10), (-1, -6.5, -1, 6.5), (4, -3, 4, 3))
            case _:
                assert_never(form)


def wire_key(wire: Line) -> str:
    """The key that a wire shares with its Bloch sphere, so that pointing at it shows that."""
    return f"wire-{wire.number}"


def _line(
    line: Line, points: list[Point], shape: Callable[[list[Point], Pen], Shape] = Stroke
) -> list[Shape]:
    if isinstance(line, Wire):
        return [shape(points, _WIRE)]
    return [
        shape(points, Pen(width=4.6, has_flat_ends=True)),
        shape(points, Pen(PAPER, width=2.4, has_flat_ends=True)),
    ]


def _tap_sign(tap: Tap, at: Point) -> Shape:
    """A dot that is filled for 1 and open for 0, as a control is, or a square for a formula."""
    if tap.value is None:
        return Box((at[0] - 4, at[1] - 4), 8, 8, Pen(INK, GREY, 1.2), 1)
    return Circle(at, 5, Pen(INK, INK if tap.value else PAPER, 1.4))


def _strokes(at: Point, *strokes: tuple[float, float, float, float]) -> Iterator[Shape]:
    x, y = at
    return (Stroke([(x + a, y + b), (x + c, y + d)], _WIRE) for a, b, c, d in strokes)
