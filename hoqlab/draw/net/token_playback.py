"""A token's trip as data that the browser plays with no kernel: each stop, its text and matrix."""

import json
from html import escape

from hoqlab.draw.backends import markup
from hoqlab.draw.net import box_labels
from hoqlab.draw.net.diagram import Drawn
from hoqlab.draw.quantum import states
from hoqlab.draw.quantum.density import density_scene
from hoqlab.goi import net
from hoqlab.goi.folding.boxes import Folding, Kind
from hoqlab.goi.folding.folded_trip import FoldedTrip, Stop
from hoqlab.goi.machine.addresses import address_text
from hoqlab.goi.net import Branching
from hoqlab.goi.state_operations import Prepare, Project
from hoqlab.quantum.notation import real
from hoqlab.quantum.register import Register
from hoqlab.source.diagnostics import headline
from hoqlab.source.text import counted, shorten

_MOST_PICTURES_BYTES = 300_000


def playback_html(trip: FoldedTrip, shown: Folding, drawn: Drawn, path: str, key: str) -> str:
    """`key` names the trip, so that the browser keeps its place when the diagram is redrawn."""
    numbers = {box.name: index for index, box in enumerate(shown.boxes)}
    texts: dict[str, int] = {}
    loads: dict[Register, int] = {}
    stops, met = [], 0
    for index, stop in enumerate(trip.stops):
        text, position = _sentence(trip, index, shown, path), stop.move._position
        met += index < len(trip.stops) - 1 and _is_in_the_circuit(stop)
        stops.append(
            [
                numbers[stop.box.name],
                [[leg.wire, int(leg.is_downwards)] for leg in stop.legs],
                stop.moves,
                texts.setdefault(markup.prose(text), len(texts)),
                loads.setdefault(stop.move._carried, len(loads)),
                texts.setdefault(address_text(position.address, 6), len(texts)),
                texts.setdefault(shorten(" ".join(stop.move.copies), 24) or "none", len(texts)),
                met,
            ]
        )
    boxes = [[round(number, 1) for number in rectangle] for rectangle in drawn.rectangles]
    data = {"key": key, "boxes": boxes, "stops": stops, "texts": list(texts)}
    room, cards = _MOST_PICTURES_BYTES, []
    for register in loads:
        cards.append(markup.div("hoq-load", _load_html(register, has_picture=room > 0)))
        room -= len(cards[-1])
    # In a script element, only `<` can end the text early.
    text = json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")
    return markup.element("script", text, "hoq-trip", type="application/json") + "".join(cards)


def _is_in_the_circuit(stop: Stop) -> bool:
    """Every Q combinator is, but the numbers at the leaves of tree(M)."""
    return stop.move.operation not in (None, "0", "1")


def _load_html(register: Register, has_picture: bool) -> str:
    if not register.qubits:
        return markup.div("hoq-ket", f"the number <b>{escape(real(register.trace))}</b>")
    said = markup.div(
        "", f"{counted(register.qubits, 'qubit')}, trace {escape(real(register.trace))}"
    )
    if not has_picture:
        return said
    if register.qubits > 3:
        return said + markup.aside(states.state_summary(register, 4))
    matrix = register.trace * register.density()
    return said + markup.picture(density_scene(matrix))


def _sentence(trip: FoldedTrip, index: int, shown: Folding, path: str) -> str:
    stop = trip.stops[index]
    if index == len(trip.stops) - 1:
        return _ending(trip, path)
    if index == 0:
        return f"The token goes in with the number 1, to fetch the label of edge {path}."
    node = stop.move._position.node
    if not (isinstance(node, net.Op) and stop.move.operation):
        return _move_sentence(trip.stops[index - 1], stop, shown)
    match node.operation:
        case Prepare(state, name) if not state.qubits:
            return f"It passes `Q_{name}`, which multiplies what it carries by {name}."
        case Prepare(_, name):
            return f"It passes `Q_ρ`, which puts the state `{name}` in front of what it carries."
        case Project(outcome, qubit):
            return (
                f"It passes the projection `{node.operation.name}`, which keeps outcome "
                f"{outcome} of qubit {qubit}."
            )
    return f"It passes `Q_U`, which applies the gate `{node.operation.name}`."


def _move_sentence(before: Stop, stop: Stop, shown: Folding) -> str:
    here, there = (f"`{box_labels.caption(each.box)}`" for each in (before, stop))
    if stop.legs:
        (number, is_downwards), *_ = stop.legs
        if variable := shown.wires[number].variable:
            return (
                f"It follows the wire of `{shorten(variable.name)}` "
                f"{'down' if is_downwards else 'up'} to {there}."
            )
        return (
            f"It goes down into {there}."
            if is_downwards
            else f"It comes up out of {here}, into {there}."
        )
    match stop.came_from and stop.came_from.node:
        case net.Var(binder=net.Rec(name=name)):
            return f"It jumps into a new copy of `{shorten(name)}`."
        case net.Var(binder=net.Binder(name="k", type=None)):
            return f"{here} has its value, so the token jumps to {there}, which waits for it."
        case net.Var(binder=net.Binder(name=name, type=type_)) if (
            type_ or before.box.kind is Kind.NODE
        ):
            return f"It jumps to what `{shorten(name)}` stands for, in {there}."
        case net.Chain():
            return f"{here} first needs the state that it acts on, so the token jumps to {there}."
        case net.Op():
            return f"It jumps on to {there}, where the next operation waits."
    return f"{here} needs a value that it was given, so the token jumps to {there}."


def _ending(trip: FoldedTrip, path: str) -> str:
    if trip.end is None:
        why = headline(trip.error).partition(": ")[2] if trip.error else "it is too long to show"
        return f"The trip is cut here: {why}."
    label, branching = trip.end
    if label is None:
        below = ", and the tree goes on below it" if branching is not Branching.NONE else ""
        return f"It is lost at a ⊥. So edge {path} has the label 0{below}."
    if not label.qubits or not label.trace:
        return f"It comes out with {real(label.trace)}, the label of edge {path}."
    return (
        f"It comes out with {share_of_rho(label.trace)}, where ρ has trace 1. That is the label "
        f"of edge {path}."
    )


def share_of_rho(trace: float) -> str:
    parts = round(1 / trace) if trace > 1e-9 else 0
    if parts and abs(trace * parts - 1) < 1e-12:
        return "ρ" if parts == 1 else f"ρ/{parts}"
    return f"{real(trace)} ρ"
