"""The source text under a picture. Spans are marked, so that pointing can link the two."""

import re
from collections.abc import Iterable, Iterator, Mapping
from html import escape
from itertools import islice

from hoqlab.draw.backends import markup
from hoqlab.frontend.text import Place, shorten

_MOST_CHARACTERS, _MOST_TEXTS = 1_200, 12
_LONGEST_TRANSLATION = 100_000


def span_key(place: Place) -> str:
    """The key that a shape shares with its source text."""
    return f"{id(place.source):x}-{place.span.start}-{place.span.end}"


def sources_html(
    texts: Mapping[Place, str], places: Iterable[Place], current: Place | None = None
) -> str:
    """The source texts. `texts` pairs each with the name of its definition, if it is one."""
    in_order = sorted(set(places), key=lambda place: (place.span.start, -place.span.end))
    listings = (
        _heading(name, text) + "".join(_marked(text, in_order, current))
        for text, name in islice(texts.items(), _MOST_TEXTS)
    )
    return "".join(markup.element("pre", listing, "hoq-source") for listing in listings)


def translation_html(text: str) -> str:
    """The Hoq that a cell of OpenQASM became, in a fold."""
    listing = markup.element("pre", escape(text[:_LONGEST_TRANSLATION]), "hoq-source")
    cut = markup.aside("The rest is cut. `hoqlab.to_hoq` gives it all.")
    return markup.fold("The same in Hoq", listing + cut * (len(text) > _LONGEST_TRANSLATION))


def _heading(name: str, text: Place) -> str:
    """The start of a definition, unless it has parameters, and so its text includes that."""
    is_whole = re.compile(r"def\s").match(text.source.text, text.span.start)
    return f"<b>{escape(shorten(name))}</b> = " if name and not is_whole else ""


def _marked(whole: Place, places: list[Place], current: Place | None) -> Iterator[str]:
    text, (at, end) = whole.source.text, whole.span
    ends = [min(end, at + _MOST_CHARACTERS)]
    for place in (place for place in places if place.source is whole.source):
        start, stop = place.span
        while len(ends) > 1 and ends[-1] <= start:
            yield escape(text[at : (at := ends.pop())]) + "</span>"
        if at <= start < ends[-1]:
            mark = ' class="hoq-contractum"' * (place == current)
            yield escape(text[at : (at := start)]) + f'<span data-span="{span_key(place)}"{mark}>'
            ends.append(min(stop, ends[-1]))
    while ends:
        yield escape(text[at : (at := ends.pop())]) + "</span>" * bool(ends)
    yield "…" * (at < end)
