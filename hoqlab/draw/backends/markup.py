"""Small pieces of HTML. Arguments named `text` are escaped; those named `html` are not.

An untrusted notebook loses inline SVG and `<style>`, but keeps tables and inline styles. So a
picture is hidden by an inline style, which the style sheet overrides, and has a plain stand-in.
"""

import re
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from html import escape
from pathlib import Path

from hoqlab.draw.backends.svg import to_svg
from hoqlab.draw.scene import Scene
from hoqlab.frontend.text import shorten
from hoqlab.hoq import types

MOST_BYTES = 900_000
"""The most HTML in one output, so that with its plain text it stays below 1 MB."""
_SHORT_LINE = 30


@cache
def style_sheet(name: str) -> str:
    css = Path(__file__).with_name(name).read_text(encoding="utf-8")
    return " ".join(re.sub(r"/\*.*?\*/", "", css, flags=re.DOTALL).split())


def page(html_blocks: Iterable[str], *extra_sheets: str) -> str:
    """One output, with its style."""
    css = " ".join(map(style_sheet, ("output.css", *extra_sheets)))
    return f'<div class="hoq"><style>{css}</style>{within_limit(html_blocks)}</div>'


def within_limit(html_blocks: Iterable[str]) -> str:
    """The blocks that fit the size limit, and a note if any are left out."""
    kept, room = [], MOST_BYTES
    for block in html_blocks:
        # A notebook file spends a backslash on each quote, and up to six bytes on a symbol.
        room -= len(block.encode("unicode_escape")) + block.count('"')
        if room < 0:
            kept.append(note("The rest is left out, to keep this output below 1 MB."))
            break
        kept.append(block)
    return "".join(kept)


def element(name: str, html: str, class_: str = "", **attributes: object) -> str:
    """An element. `aria_label` gives `aria-label`, True a bare attribute, and False none."""
    listed = "".join(
        f" {key.replace('_', '-')}" + ("" if value is True else f'="{escape(str(value))}"')
        for key, value in {"class": class_ or None, **attributes}.items()
        if value is not None and value is not False
    )
    return f"<{name}{listed}>{html}</{name}>"


def div(class_: str, *html: str) -> str:
    return element("div", "".join(html), class_)


def code(text: str) -> str:
    return element("code", escape(text))


def unbroken(text: str) -> str:
    return element("span", escape(text), style="white-space:nowrap")


def sum_of(terms: Sequence[str]) -> str:
    """A line that breaks between its terms, and never inside one."""
    line = " ".join(terms)
    return " ".join(map(unbroken, [line] if len(line) <= _SHORT_LINE else terms))


def prose(text: str) -> str:
    """Text in which `backticks` mark code."""
    parts = text.split("`")
    return "".join(code(part) if index % 2 else escape(part) for index, part in enumerate(parts))


def note(text: str) -> str:
    return div("hoq-note", prose(text))


def aside(text: str) -> str:
    return div("hoq-aside", prose(text))


def fold(summary_html: str, html: str, **attributes: object) -> str:
    return element("details", element("summary", summary_html, "", **attributes) + html)


def hint(text: str) -> str:
    """A line on how to work a live view, which a saved picture leaves out."""
    return div("hoq-aside hoq-hint", prose(text))


@lru_cache(maxsize=512)
def type_text(type_: types.Type, width: int = 400) -> str:
    return shorten(types.write(types.for_reading(type_), symbols=True), width)


def picture(scene: Scene, stand_in_html: str = "", zoom: float = 1) -> str:
    shown = element("div", to_svg(scene, zoom=zoom), "hoq-picture", style="display:none")
    return shown + (div("hoq-stand-in", stand_in_html) if stand_in_html else "")


def diagram(scene: Scene, is_live: bool = False, stand_in_text: str = "", zoom: float = 1) -> str:
    """A picture that shrinks a little to fit the page, and scrolls if that is not enough."""
    svg = element(
        "div", to_svg(scene, is_live, zoom), style=f"min-width:{0.85 * scene.width:.0f}px"
    )
    shown = element("div", svg, "hoq-picture hoq-scrolls", style="display:none")
    stand_in_text = stand_in_text or f"{scene.description} Trust this notebook to see it."
    return shown + ("" if is_live else element("pre", escape(stand_in_text), "hoq-stand-in"))


def zoomable(scene: Scene) -> str:
    zooms = (("−", "Zoom out", 0.8), ("+", "Zoom in", 1.25), ("Fit", "Fit", 0))
    buttons = (button(text, "zoom", factor, aria_label=name) for text, name, factor in zooms)
    least = f"--hoq-least:{0.7 * scene.width:.0f}px"
    least += f";--hoq-width:{scene.width:.1f}px;--hoq-height:{scene.height:.1f}px"
    frame = element("div", to_svg(scene, is_live=True), "hoq-viewport", style=least)
    return div("hoq-zoomable", frame, div("hoq-zoom", *buttons))


def button(text: str, action: str, argument: object = None, **attributes: object) -> str:
    return rich_button(escape(text), action, argument, **attributes)


def rich_button(html: str, action: str, argument: object = None, **attributes: object) -> str:
    data = {"type": "button", "data_action": action, "data_argument": argument}
    return element("button", html, "", **data, **attributes)


def switch(text: str, action: str, is_on: bool) -> str:
    return button(text, action, role="switch", aria_checked=str(is_on).lower())


def table(
    html_rows: Iterable[Sequence[str]], html_heads: Sequence[str] = (), class_: str = ""
) -> str:
    head = "".join(f'<th scope="col">{cell}</th>' for cell in html_heads)
    body = "".join(f"<tr>{''.join(f'<td>{cell}</td>' for cell in row)}</tr>" for row in html_rows)
    return element(
        "table", (head and f"<thead><tr>{head}</tr></thead>") + f"<tbody>{body}</tbody>", class_
    )
