"""A table of plain text, as HTML, as lines for a terminal, and as a scene."""

from collections.abc import Callable, Sequence
from html import escape
from itertools import accumulate
from typing import NamedTuple

from hoqlab.draw.backends import markup
from hoqlab.draw.pens import BLUE, GREY, INK, Pen
from hoqlab.draw.scene import Scene, text_width
from hoqlab.draw.shapes import Text, rectangle

_FONT, _PITCH, _GAP = 15, 28, 20


class Table(NamedTuple):
    heads: Sequence[str]
    rows: Sequence[Sequence[str]]
    is_matrix: bool = False
    """Whether each row starts with its name, and the entries other than `blank` stand out."""
    blank: str = "0"

    def html(self) -> str:
        def cell(text: str, place: int) -> str:
            stands_out = self.is_matrix and place and text != self.blank
            return f"<b>{escape(text)}</b>" if stands_out else escape(text)

        rows = ([cell(text, place) for place, text in enumerate(row)] for row in self.rows)
        table = markup.table(rows, [*map(escape, self.heads)], "hoq-matrix" * self.is_matrix)
        return markup.div("hoq-scrolls", table)

    def text(self) -> str:
        widths = [int(width) for width in self._widths(len)]
        pad = str.rjust if self.is_matrix else str.ljust
        lines = ("  ".join(map(pad, row, widths)).rstrip() for row in (self.heads, *self.rows))
        return "\n".join(lines)

    def scene(self) -> Scene:
        widths = [width + _GAP for width in self._widths(lambda text: text_width(text, _FONT))]
        if self.is_matrix:
            widths[1:] = [max(widths[1:])] * len(widths[1:])
        lefts = [0, *accumulate(widths)]
        spoken = "; ".join(", ".join(filter(None, row)) for row in self.rows)
        scene = Scene(lefts[-1] + 1, _PITCH * (len(self.rows) + 1) + 1, f"Row by row: {spoken}.")
        for row, cells in enumerate((self.heads, *self.rows)):
            top, middle = row * _PITCH, (row + 0.5) * _PITCH
            for cell, left, width in zip(cells, lefts, widths, strict=False):
                colour = INK if row and (left or not self.is_matrix) else GREY
                if self.is_matrix and colour == INK:
                    pens = [Pen(None, BLUE, opacity=0.16)] * (cell != self.blank) + [Pen(GREY)]
                    scene.shapes += [rectangle(left, top, width, _PITCH, pen) for pen in pens]
                scene.shapes.append(
                    Text((left + width / 2, middle), cell, _FONT, "middle", colour)
                    if self.is_matrix
                    else Text((left, middle), cell, _FONT, "start", colour)
                )
        return scene

    def _widths(self, measure: Callable[[str], float]) -> list[float]:
        return [max(map(measure, column)) for column in zip(self.heads, *self.rows, strict=True)]
