"""A laid-out term, with its tags, as HTML, as LaTeX and as a scene."""

from collections.abc import Iterator
from html import escape
from itertools import groupby
from typing import NamedTuple

from hoqlab.draw.backends import markup
from hoqlab.draw.backends.latex import latex_text
from hoqlab.draw.pens import BLUE, GREY, INK, ORANGE, Pen
from hoqlab.draw.scene import Scene, mono_width
from hoqlab.draw.shapes import Box, Line, Point, Text
from hoqlab.support.pretty import Close, Doc, Open, as_text, lay_out

COLUMNS, _COLUMNS_IN_PRINT = 58, 70
_SIZE, _PITCH = 14, 22


class Piece(NamedTuple):
    text: str
    tags: tuple[str, ...]


def lines_of(doc: Doc, width: int) -> list[list[Piece]]:
    """The document's lines. Indentation has no tags, so that a mark covers only text."""
    lines: list[list[Piece]] = [[]]
    tags: tuple[str, ...] = ()
    for part in lay_out(doc, width):
        if isinstance(part, Open | Close):
            tags = (*tags, part.tag) if isinstance(part, Open) else tags[:-1]
        elif part.startswith("\n"):
            lines.append([Piece(part[1:], ())])
        else:
            lines[-1].append(Piece(part, tags))
    return lines


def code_html(doc: Doc, width: int = COLUMNS) -> str:
    def spans(pieces: list[Piece], depth: int) -> Iterator[str]:
        for tag, run in groupby(pieces, lambda piece: piece.tags[depth : depth + 1]):
            if tag:
                yield markup.element("span", "".join(spans(list(run), depth + 1)), f"hoq-{tag[0]}")
            else:
                yield escape("".join(piece.text for piece in run))

    html = "\n".join("".join(spans(line, 0)) for line in lines_of(doc, width))
    return markup.element("pre", html, "hoq-term")


def code_latex(doc: Doc) -> list[str]:
    """One formula for each line, with the redex underlined."""

    def runs(line: list[Piece]) -> Iterator[str]:
        for is_redex, run in groupby(line, lambda piece: "redex" in piece.tags):
            text = latex_text("".join(piece.text for piece in run))
            yield rf"\underline{{{text}}}" if is_redex else text

    return [rf"\texttt{{{''.join(runs(line))}}}" for line in lines_of(doc, _COLUMNS_IN_PRINT)]


def code_scene(doc: Doc, width: int = _COLUMNS_IN_PRINT) -> Scene:
    lines = lines_of(doc, width)
    scene = Scene(0, _PITCH * len(lines), as_text(doc))
    for row, line in enumerate(lines):
        x, y = 0.0, _PITCH * (row + 0.5)
        for tags, run in groupby(line, lambda piece: piece.tags):
            text = "".join(piece.text for piece in run)
            end = x + mono_width(text, _SIZE)
            if "contractum" in tags:
                scene.shapes.append(Box((x, y - 9), end - x, 18, Pen(None, BLUE, opacity=0.2), 0))
            if "redex" in tags:
                scene.shapes.append(Line([(x, y + 9), (end, y + 9)], Pen(ORANGE, width=2)))
            scene.shapes += words((x, y), text, _SIZE, GREY if "type" in tags else INK)
            x = end
        scene.width = max(scene.width, x)
    return scene


def words(at: Point, text: str, size: float, colour: str = INK) -> list[Text]:
    """Monospaced text from a point. SVG would drop the spaces at its ends."""
    x = at[0] + mono_width(text.removesuffix(text.lstrip()), size)
    shape = Text((x, at[1]), text.strip(), size, "start", colour, mono=True)
    return [shape] if shape.text else []
