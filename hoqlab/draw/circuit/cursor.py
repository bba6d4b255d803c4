"""The cursor on a circuit: a cut across the wires, with a token on each."""

from collections.abc import Collection
from typing import NamedTuple

from hoqlab.draw.circuit.drawing import wire_key
from hoqlab.draw.circuit.geometry import Geometry
from hoqlab.draw.circuit.layout import Layout
from hoqlab.draw.pens import ORANGE, Pen
from hoqlab.draw.shapes import Box, Circle, Group, Line, Point, Shape, Text
from hoqlab.hoq.circuit.operations import Kind, Wire

_TOKEN_RADIUS = 9
_OVERHANG = 19


class Token(NamedTuple):
    wire: Wire
    at: Point
    row: int


class Cursor:
    """A cut just before an operation. Each token stays between its wire's last and next ones."""

    def __init__(self, layout: Layout, position: int, wires: Collection[Wire]) -> None:
        self._geometry = geometry = layout.geometry
        if geometry.grid.items and (last := geometry.grid.items[-1].node).kind is Kind.OUTPUT:
            position = min(position, last.first)
        ahead = [item for item in geometry.grid.items if item.node.first >= position]
        column = ahead[0].column if ahead else geometry.grid.columns - 1
        self.row = geometry.row_of[column] if geometry.row_of else 0
        self._x = geometry.edges[max(column, 0)]
        nearest: dict[Wire, tuple[float, Token]] = {}
        for line, lane, start, end in geometry.grid.stretches:
            if line in wires and start.operation < position <= end.operation:
                assert isinstance(line, Wire)
                x = _between(
                    geometry.middle(start.column) + start.offset + _TOKEN_RADIUS,
                    self._x,
                    geometry.middle(end.column) + end.offset - _TOKEN_RADIUS,
                )
                token = Token(line, (x, geometry.y[lane]), _row_at(geometry, x))
                if line not in nearest or abs(x - self._x) < nearest[line][0]:
                    nearest[line] = abs(x - self._x), token
        self.tokens = sorted((token for _, token in nearest.values()), key=lambda each: each.at[1])
        self._lanes = [geometry.y[lane] for lane in ahead[0].lanes] if ahead else []

    def shapes(self, row: int) -> list[Shape]:
        tokens = [token for token in self.tokens if token.row == row]
        shapes: list[Shape] = []
        if row == self.row:
            x = max(self._x, self._geometry.edges[self._geometry.rows[row].start] + 2)
            stops = [token.at for token in tokens] or [(x, y) for y in sorted(self._lanes)]
            cut = Line(_cut(stops or [(x, self._geometry.height / 2)]), Pen(ORANGE, width=2.5))
            # The dot gives an upright line a width, so that it counts as visible.
            foot = Circle(cut.points[-1], 2, Pen(None, ORANGE))
            shapes.append(Group([cut, foot], attributes={"class": "hoq-cursor"}))
        for wire, at, _ in tokens:
            disc = _token(str(wire.number), at)
            shapes.append(Group(disc, attributes={"data-span": wire_key(wire)}))
        return shapes


def _token(number: str, at: Point) -> list[Shape]:
    """A numbered disc, which a longer number stretches."""
    size = 13 if len(number) == 1 else 11
    half = max(_TOKEN_RADIUS, 0.35 * size * len(number) + 3)
    corner = at[0] - half, at[1] - _TOKEN_RADIUS
    disc = Box(corner, 2 * half, 2 * _TOKEN_RADIUS, Pen(None, ORANGE), _TOKEN_RADIUS)
    caption = Text(at, number, size, colour="#000000", bold=True)
    return [Group([disc], attributes={"class": "hoq-token"}), caption]


def _between(least: float, wanted: float, most: float) -> float:
    return min(max(wanted, least), most) if least <= most else (least + most) / 2


def _row_at(geometry: Geometry, x: float) -> int:
    return sum(geometry.edges[row.start] <= x for row in geometry.rows[1:])


def _cut(stops: list[Point]) -> list[Point]:
    """A line down through the stops, which steps sideways only between lanes."""
    points = [(stops[0][0], stops[0][1] - _OVERHANG + 2)]
    for x, y in stops[1:]:
        if x != points[-1][0]:
            points += [(points[-1][0], y - _OVERHANG - 1), (x, y - _OVERHANG - 1)]
    return [*points, (stops[-1][0], stops[-1][1] + _OVERHANG - 2)]
