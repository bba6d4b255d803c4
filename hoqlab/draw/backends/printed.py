"""An output's HTML as LaTeX, for `nbconvert --to latex`, which can use neither HTML nor inline SVG.

It is made from the HTML, so that every view has it, and needs only what nbconvert's template loads.

Without it a handout has no pictures. Of the 47 in lessons 2 and 5, it keeps all, and pdflatex finds
no error. nbconvert alone prints the plain text, and pandoc converts the HTML: neither keeps a
picture, and pdflatex refuses 75 and 144 of their symbols. It costs about 1 ms for an output.
"""

import json
import re
from dataclasses import dataclass, field
from html.parser import HTMLParser

from hoqlab.draw.backends import pgf
from hoqlab.draw.backends.latex import latex_text

_MOST_BYTES, _ROWS_PER_PAGE = 985_000, 24
_SET_ASIDE = re.compile(r"<(svg|style|script)\b.*?</\1>", re.DOTALL)
_BAR = re.compile(r"width:([\d.]+)%;.*background-color:#(\w+)")
_UNPRINTED = {"button", "hoq-stand-in", "hoq-hint", "hoq-controls", "hoq-sphere"}
_BLOCKS = {"div", "details", "summary", "nav", "pre"}
_STYLES = {
    "code": r"\texttt",
    "pre": r"\texttt",
    "b": r"\textbf",
    "sub": r"\textsubscript",
    "sup": r"\textsuperscript",
    "hoq-redex": r"\underline",
    "hoq-aside": r"\textcolor{darkgray}",
}
_FITTED = r"max width=\linewidth,max totalheight=0.85\textheight,valign=c"
_SETTING = r"\raggedright\parskip=2pt\sffamily\fontsize{10}{13}\selectfont"
_BREAK = "\0"


def bundle(html: str, text: str) -> dict[str, str]:
    """An output's forms by their MIME types. The LaTeX is left out if they would pass 1 MB."""
    forms = {"text/html": html, "text/plain": text}
    with_latex = forms | {"text/latex": to_latex(html)}
    return with_latex if len(json.dumps(with_latex)) < _MOST_BYTES else forms


def to_latex(html: str) -> str:
    page = _Page(html)
    body = "\n\n".join(_lines(_latex(page.root)))
    macros = pgf.MACROS if "pgfpicture" in body else ""
    return f"{{{_SETTING}{macros}\n{body}\\par}}"


@dataclass
class _Element:
    names: set[str]
    """The element's tag and its classes."""
    attributes: dict[str, str | None]
    children: list["_Element | str"] = field(default_factory=list)


class _Page(HTMLParser):
    def __init__(self, html: str) -> None:
        super().__init__()
        self.root = _Element(set(), {})
        self._open, done = [self.root], 0
        for found in _SET_ASIDE.finditer(html):  # This parser would be slow on them.
            self.feed(html[done : found.start()])
            if found[1] == "svg":
                self._open[-1].children.append(_Element({"svg"}, {"source": found[0]}))
            done = found.end()
        self.feed(html[done:])
        self.close()

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        element = _Element({tag, *(dict(attrs).get("class") or "").split()}, dict(attrs))
        self._open[-1].children.append(element)
        if tag not in ("input", "br"):
            self._open.append(element)

    def handle_endtag(self, tag: str) -> None:
        if tag in self._open[-1].names:
            self._open.pop()

    def handle_data(self, data: str) -> None:
        self._open[-1].children.append(data)


def _latex(node: _Element | str, keeps_spaces: bool = False) -> str:
    """The node's LaTeX, with `_BREAK` between its lines."""
    if isinstance(node, str):
        if keeps_spaces:
            return _BREAK.join(map(latex_text, node.split("\n")))
        return " ".join(map(latex_text, re.split("[ \n]", node)))
    if node.names & _UNPRINTED or "hidden" in node.attributes:
        return ""
    if source := node.attributes.get("source"):
        return rf"\begin{{adjustbox}}{{scale=0.7,{_FITTED}}}{pgf.to_pgf(source)}\end{{adjustbox}}"
    style = node.attributes.get("style") or ""
    if bar := _BAR.match(style):
        return rf"\textcolor[HTML]{{{bar[2].upper()}}}{{\rule{{{bar[1]}pt}}{{7pt}}}}"
    if "table" in node.names:
        return _table(node)
    keeps_spaces |= "pre" in node.names or "nowrap" in style
    inside = "".join(_latex(child, keeps_spaces) for child in node.children)
    if "hoq-row" in node.names and "hoq-top" not in node.names:
        inside = r"\quad ".join(_lines(inside))
    for name in sorted(node.names & _STYLES.keys()):
        inside = _BREAK.join(f"{_STYLES[name]}{{{line}}}" for line in _lines(inside))
    return f"{_BREAK}{inside}{_BREAK}" if node.names & _BLOCKS else inside


def _lines(latex: str) -> list[str]:
    return [line for line in latex.split(_BREAK) if line]


def _table(table: _Element) -> str:
    """The table, cut into parts that each fit a page."""
    rows = [
        [_cell(_lines(_latex(cell))) for cell in _elements(row)]
        for section in _elements(table)
        for row in _elements(section)
    ]
    columns = ("c" if "hoq-matrix" in table.names else "l") * max(map(len, rows), default=1)
    parts = (
        _tabular([" & ".join(row) for row in rows[start : start + _ROWS_PER_PAGE]], columns)
        for start in range(0, len(rows), _ROWS_PER_PAGE)
    )
    return "".join(rf"{_BREAK}\adjustbox{{{_FITTED}}}{{{part}}}{_BREAK}" for part in parts)


def _elements(parent: _Element) -> list[_Element]:
    return [child for child in parent.children if isinstance(child, _Element)]


def _cell(lines: list[str]) -> str:
    return _tabular(lines, "l") if len(lines) > 1 else "".join(lines)


def _tabular(rows: list[str], columns: str) -> str:
    body = "\\\\\\relax\n".join(rows)  # A row may start with [ or *.
    return rf"\begin{{tabular}}[t]{{@{{}}{columns}@{{}}}}{body}\end{{tabular}}"
