"""A picture as plain shapes, which SVG, TikZ and matplotlib each render. y grows downwards."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal, NamedTuple, TypeAlias

Point: TypeAlias = tuple[float, float]

INK = "ink"
"""The colour of the text around the picture."""
PAPER = "paper"
"""The colour of the page behind the picture."""
# These read on a light and on a dark page alike.
BLUE = "#2f86e0"
ORANGE = "#e07b1a"
GREY = "#8a8f98"
GREEN = "#1fa06a"
PURPLE = "#a468e0"
RED = "#e5484d"


class Pen(NamedTuple):
    stroke: str | None = INK
    fill: str | None = None
    width: float = 1.0
    opacity: float = 1.0
    dashed: bool = False
    has_flat_ends: bool = False


CLEAR = Pen(None, PAPER, opacity=0)
"""A pen whose shapes are invisible, but take clicks."""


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


@dataclass
class Scene:
    width: float
    height: float
    description: str
    """What a screen reader says."""
    shapes: list[Shape] = field(default_factory=list)


def rectangle(x: float, y: float, width: float, height: float, pen: Pen) -> Line:
    return Line([(x, y), (x + width, y), (x + width, y + height), (x, y + height)], pen, True)


_WIDE = {
    **dict.fromkeys("=−×<>→", 0.22),
    **dict.fromkeys("mwMW+⊸⊠↦…%@", 0.3),
    **dict.fromkeys("½¼¾⅓⅔⋯", 0.39),
}


@lru_cache(maxsize=4096)
def text_width(text: str, size: float = 13) -> float:
    """The width of the text: a little more than any sans-serif font needs."""
    narrow = sum(letter in "iljtf.,:;|!'()[]⟨⟩/ " for letter in text)
    wide = sum(_WIDE.get(letter, 0) for letter in text)
    return size * (0.62 * len(text) - 0.26 * narrow + wide)


def mono_width(text: str, size: float = 13) -> float:
    return size * 0.602 * len(text)


def arrow_head(tip: Point, coming_from: Point, colour: str = INK, size: float = 7) -> Line:
    end = complex(*tip)
    back = complex(*coming_from) - end
    back *= size / (abs(back) or 1)
    corners = (end, end + back * (1 + 0.45j), end + back * (1 - 0.45j))
    return Line([(each.real, each.imag) for each in corners], Pen(None, colour), closed=True)


def paragraph(words: Sequence[str], width: float, size: float = 14, colour: str = INK) -> Scene:
    """Text that breaks between its words to keep within a width."""
    lines: list[str] = []
    for word in words:
        if lines and text_width(longer := f"{lines[-1]} {word}", size) <= width:
            lines[-1] = longer
        else:
            lines.append(word)
    pitch, widths = 1.5 * size, (text_width(line, size) for line in lines)
    scene = Scene(max(widths, default=0), pitch * len(lines), " ".join(words))
    for row, line in enumerate(lines):
        scene.shapes.append(Text((0, pitch * (row + 0.5)), line, size, "start", colour))
    return scene


def stacked(scenes: Sequence[Scene], gap: float = 16) -> Scene:
    width = max(scene.width for scene in scenes)
    column = Scene(width, -gap, " ".join(scene.description for scene in scenes))
    for scene in scenes:
        column.shapes.append(Group(scene.shapes, (0, column.height + gap)))
        column.height += gap + scene.height
    return column


def side_by_side(scenes: Sequence[Scene], gap: float = 24) -> Scene:
    height = max(scene.height for scene in scenes)
    row = Scene(-gap, height, " ".join(scene.description for scene in scenes))
    for scene in scenes:
        row.shapes.append(Group(scene.shapes, (row.width + gap, (height - scene.height) / 2)))
        row.width += gap + scene.width
    return row
