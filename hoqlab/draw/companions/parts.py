"""The parts of a companion's result, each as HTML for a notebook and as a scene for a file."""

from collections.abc import Callable, Iterable
from html import escape
from typing import NamedTuple

from hoqlab.draw.backends import markup
from hoqlab.draw.backends.code import code_html, code_scene
from hoqlab.draw.backends.tables import Table
from hoqlab.draw.hoq.results import judgement_html, judgement_scene
from hoqlab.draw.pens import GREY, INK
from hoqlab.draw.scene import Scene, prose, side_by_side, stacked
from hoqlab.frontend.cells import Checked
from hoqlab.support.pretty import Doc

WIDTH, _COLUMNS = 680, 80


class Part(NamedTuple):
    html: str
    scene: Callable[[], Scene]


def scene_of(parts: Iterable[Part]) -> Scene:
    return stacked([part.scene() for part in parts], gap=10)


def heading(program: Checked) -> Part:
    return Part(judgement_html(program), lambda: judgement_scene(program))


def said(html: str, text: str, size: int = 14, colour: str = INK) -> Part:
    return Part(html, lambda: prose(text, WIDTH, size, colour))


def sentence(text: str, class_: str = "") -> Part:
    return said(markup.div(class_, escape(text)), text, 16 if class_ else 14)


def aside(text: str) -> Part:
    return said(markup.aside(text), text, 13, GREY)


def term(doc: Doc) -> Part:
    return Part(code_html(doc, _COLUMNS), lambda: code_scene(doc, _COLUMNS))


def table(shown: Table) -> Part:
    return Part(shown.html(), shown.scene)


def column(*parts: Part) -> Part:
    return Part(markup.div("", *(part.html for part in parts)), lambda: scene_of(parts))


def row(*parts: Part) -> Part:
    html = markup.div("hoq-states", *(part.html for part in parts))
    return Part(html, lambda: side_by_side([part.scene() for part in parts]))
