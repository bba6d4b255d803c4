"""The source text under a diagram. Each box's span is marked, so that pointing can link the two."""

from collections.abc import Iterator
from html import escape

from hoqlab.draw.backends import markup
from hoqlab.draw.net.diagram import span_key
from hoqlab.goi.folding.boxes import Folding
from hoqlab.goi.net import Subterm
from hoqlab.source.text import shorten

_MOST_CHARACTERS, _MOST_TEXTS = 1_200, 12


def sources_html(shown: Folding) -> str:
    by_top: dict[Subterm, dict[str, Subterm]] = {}
    for box in shown.boxes:
        if subterm := box.subterm:
            top = subterm
            while top.parent:
                top = top.parent
            by_top.setdefault(top, {}).setdefault(span_key(subterm), subterm)
    texts = [
        (f"<b>{escape(shorten(name))}</b> = " if (name := shown.definitions.get(top)) else "")
        + "".join(_marked(top, list(subterms.values())))
        for top, subterms in by_top.items()
    ]
    return "".join(markup.element("pre", text, "hoq-source") for text in texts[:_MOST_TEXTS])


def _marked(top: Subterm, subterms: list[Subterm]) -> Iterator[str]:
    text, (at, end) = top.source.text, top.derivation.span
    ends = [min(end, at + _MOST_CHARACTERS)]
    for subterm in sorted(
        subterms, key=lambda subterm: (subterm.derivation.span.start, -subterm.derivation.span.end)
    ):
        start, stop = subterm.derivation.span
        while len(ends) > 1 and ends[-1] <= start:
            yield escape(text[at : (at := ends.pop())]) + "</span>"
        if at <= start < ends[-1]:
            yield escape(text[at : (at := start)]) + f'<span data-span="{span_key(subterm)}">'
            ends.append(min(stop, ends[-1]))
    while ends:
        yield escape(text[at : (at := ends.pop())]) + "</span>" * bool(ends)
    yield "…" * (at < end)
