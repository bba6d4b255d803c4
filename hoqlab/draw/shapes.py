"""The plain shapes that SVG, TikZ and matplotlib each render. y grows downwards."""

import math
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple, TypeAlias

from hoqlab.draw.pens import INK, ORANGE, Pen

Point: TypeAlias = tuple[float, float]


class Line(NamedTuple):
    points: Sequence[Point]
    pen: Pen = Pen()
    closed: bool = False


class Curve(NamedTuple):
    """Cubic Bézier pieces: a start, and then three points for each."""

    points: Sequence[Point]
    pen: Pen = Pen()


class Box(NamedTuple):
    corner: Point
    width: float
    height: float
    pen: Pen = Pen()
    radius: float = 6


class Circle(NamedTuple):
    centre: Point
    radius: float
    pen: Pen = Pen()


class Text(NamedTuple):
    """A line of text, centred vertically on its point."""

    at: Point
    text: str
    size: float = 13
    anchor: Literal["start", "middle", "end"] = "middle"
    colour: str = INK
    opacity: float = 1.0
    upright: bool = True
    """Whether it reads from left to right, and not from the bottom up."""
    mono: bool = False
    """Whether it is monospaced, and so exactly `mono_width` wide."""
    bold: bool = False


class Action(NamedTuple):
    """What a click asks of the live explorer."""

    name: str
    argument: str
    caption: str


class Group(NamedTuple):
    shapes: Sequence["Shape"]
    offset: Point = (0, 0)
    tooltip: str | None = None
    attributes: Mapping[str, str] = {}
    """Classes and data that a widget or a test looks for. Only SVG has them."""
    action: Action | None = None
    is_live_only: bool = False


Shape: TypeAlias = Line | Curve | Box | Circle | Text | Group


def rectangle(x: float, y: float, width: float, height: float, pen: Pen) -> Line:
    return Line([(x, y), (x + width, y), (x + width, y + height), (x, y + height)], pen, True)


def arrow_head(tip: Point, coming_from: Point, colour: str = INK, size: float = 7) -> Line:
    end = complex(*tip)
    back = complex(*coming_from) - end
    back *= size / (abs(back) or 1)
    corners = (end, end + back * (1 + 0.45j), end + back * (1 - 0.45j))
    return Line([(each.real, each.imag) for each in corners], Pen(None, colour), closed=True)


def halo(box: Box) -> Group:
    """An invisible copy of a box, which the style sheet lights up."""
    return Group([box._replace(pen=Pen(None, ORANGE, opacity=0))], attributes={"class": "hoq-halo"})


def rounded(corners: Sequence[Point], radius: float, most: float = 1) -> list[Point]:
    """A `Curve`'s points through these corners. A bend takes at `most` that share of a side."""

    def towards(corner: Point, other: Point) -> Point:
        share = min(most, radius / (math.dist(corner, other) or 1))
        (x, y), (other_x, other_y) = corner, other
        return x + share * (other_x - x), y + share * (other_y - y)

    points = [corners[0]]
    for before, corner, after in zip(corners, corners[1:], corners[2:], strict=False):
        start = towards(corner, before)
        points += [points[-1], start, start, corner, corner, towards(corner, after)]
    return [*points, points[-1], corners[-1], corners[-1]]
