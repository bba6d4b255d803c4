"""A picture, which is shapes in a rectangle, and how text and pictures are measured and joined."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from hoqlab.draw.pens import INK
from hoqlab.draw.shapes import Group, Shape, Text


@dataclass
class Scene:
    width: float
    height: float
    description: str
    """What a screen reader says."""
    shapes: list[Shape] = field(default_factory=list)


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


def prose(text: str, width: float, size: float = 14, colour: str = INK) -> Scene:
    """A paragraph of text, without the `backticks` that mark its code."""
    return paragraph(text.replace("`", "").split(), width, size, colour)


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
