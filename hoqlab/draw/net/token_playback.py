"""A token's trip as data that the browser plays with no kernel: each stop, its text and matrix."""

import json
from html import escape

from hoqlab.draw.backends import markup
from hoqlab.draw.net.diagram import Drawn
from hoqlab.draw.net.layout import Rectangle
from hoqlab.draw.net.token_story import Story
from hoqlab.draw.quantum import states
from hoqlab.draw.quantum.amplitudes import MOST_BARS, amplitudes_scene, left_out_text
from hoqlab.draw.quantum.density import density_scene
from hoqlab.frontend.text import counted, shorten
from hoqlab.goi.folding.boxes import Folding
from hoqlab.goi.folding.events import EventKind
from hoqlab.goi.folding.folded_trip import FoldedTrip
from hoqlab.goi.machine.addresses import address_text
from hoqlab.quantum.notation import real, terms_of
from hoqlab.quantum.register import Register

_MOST_PICTURES_BYTES = 300_000


def playback_html(trip: FoldedTrip, shown: Folding, drawn: Drawn, story: Story, key: str) -> str:
    """The trip as HTML. `key` names it, so that the browser keeps its place over a redraw."""
    numbers = {box.name: index for index, box in enumerate(shown.boxes)}
    texts: dict[str, int] = {}
    loads: dict[Register, int] = {}
    stops, met = [], 0

    def number_of(text: str) -> int:
        return texts.setdefault(text, len(texts))

    for index, stop in enumerate(trip.stops):
        met += stop.event is not None and stop.event.kind is EventKind.OPERATION
        stops.append(
            [
                numbers[stop.box.name],
                [[leg.wire, int(leg.is_downwards)] for leg in stop.legs],
                stop.moves,
                number_of(markup.prose(story.sentence(index))),
                loads.setdefault(stop.move._carried, len(loads)),
                number_of(address_text(stop.move._position.address, 6)),
                number_of(shorten(" ".join(stop.move.copies), 24) or "none"),
                met,
            ]
        )
    layout = drawn.layout
    data = {
        "key": key,
        "boxes": _rounded(layout.boxes),
        # Stored recordings have the captions under this key.
        "labels": _rounded([*layout.captions.values(), *layout.titles.values()]),
        "stops": stops,
        "story": [[index, number_of(markup.prose(text))] for index, text in story.steps.items()],
        "texts": list(texts),
    }
    room, cards = _MOST_PICTURES_BYTES, []
    for register in loads:
        cards.append(markup.div("hoq-load", _load_html(register, has_picture=room > 0)))
        room -= len(cards[-1])
    # In a script element, only `<` can end the text early.
    text = json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")
    return markup.element("script", text, "hoq-trip", type="application/json") + "".join(cards)


def _rounded(rectangles: list[Rectangle]) -> list[list[int]]:
    return [list(map(round, rectangle)) for rectangle in rectangles]


def _load_html(register: Register, has_picture: bool) -> str:
    if not register.qubits:
        return markup.div("", f"The token carries the number <b>{escape(real(register.trace))}</b>")
    qubits, trace = counted(register.qubits, "qubit"), escape(real(register.trace))
    said = markup.div("", f"The token carries <b>{qubits}</b>, trace {trace}")
    if not has_picture:
        return said
    if register.qubits > 2 and register.is_pure and register.trace:
        terms = terms_of(register.data, MOST_BARS)
        remark = f"It is pure, with these amplitudes. {left_out_text(terms)}"
        return said + markup.picture(amplitudes_scene(terms)) + markup.aside(remark)
    if register.qubits > 3:
        return said + markup.aside(states.state_summary(register, 4))
    matrix = register.trace * register.density()
    return said + markup.picture(density_scene(matrix))
