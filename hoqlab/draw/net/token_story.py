"""What is said of a token's trip: a story of the events that the program explains, and each move.

The sentences use the program's names. A realizer's variable is named only where it is drawn.
"""

from hoqlab.draw.net.captions import caption, rule_text, term_text
from hoqlab.frontend.diagnostics import headline
from hoqlab.frontend.text import shorten
from hoqlab.goi import net
from hoqlab.goi.folding.boxes import Folding
from hoqlab.goi.folding.events import Event, EventKind
from hoqlab.goi.folding.folded_trip import FoldedTrip, Stop
from hoqlab.goi.net import Branching
from hoqlab.goi.semantics.observers import value_text
from hoqlab.goi.state_names import StateNames
from hoqlab.goi.state_operations import Prepare, Project, Transform
from hoqlab.hoq import terms
from hoqlab.hoq.types import BIT, is_subtype
from hoqlab.quantum.notation import real

_MOST_EVENTS_OF_CONTROL = 6
"""The most calls, choices and measurements told, so that a state comes within eight steps."""


class Story:
    def __init__(self, trip: FoldedTrip, shown: Folding, path: str, names: StateNames) -> None:
        self._trip, self._shown, self._path, self._names = trip, shown, path, names
        self._events = {index: stop.event for index, stop in enumerate(trip.stops) if stop.event}
        self._measurements = self._stops_at(EventKind.MEASUREMENT)
        self._drawn_binders = {wire.variable for wire in shown.wires}
        self.steps = {
            index: self.sentence(index) for index in sorted({0, *self._events, len(trip.stops) - 1})
        }
        """The story's sentences, by the index of their stop."""
        self._shorten_the_opening()

    def _stops_at(self, kind: EventKind) -> list[int]:
        return [index for index, event in self._events.items() if event.kind is kind]

    def _shorten_the_opening(self) -> None:
        """Leave out the last calls, then the last choices, and then tell measurements together."""
        minor = self._stops_at(EventKind.CHOICE) + self._stops_at(EventKind.CALL)
        room = _MOST_EVENTS_OF_CONTROL - len(self._measurements)
        left_out = minor[max(0, room) :]
        if room < 0:
            together = self._measurements[_MOST_EVENTS_OF_CONTROL - 1 :]
            outcomes = "".join(str(self._events[index].side) for index in together)
            left_out += together[:-1]
            self.steps[together[-1]] = (
                f"It comes to {len(together)} more measurements, and takes the outcomes that its "
                f"path names: {shorten(outcomes, 24)}."
            )
        for index in set(left_out) - {len(self._trip.stops) - 1}:
            del self.steps[index]

    def sentence(self, index: int) -> str:
        """What happens at one stop."""
        stops = self._trip.stops
        if index == len(stops) - 1:
            return self._ending()
        if index == 0:
            return (
                f"The token goes in with the number 1, to fetch the label of edge {self._path}. "
                "First it follows the program to its value."
            )
        if event := stops[index].event:
            return self._event_sentence(event, stops[index])
        if stops[index].move.operation:
            return "It passes the number 1, which leaves what it carries as it is."
        return self._move_sentence(stops[index - 1], stops[index])

    def _event_sentence(self, event: Event, stop: Stop) -> str:
        kind, subterm, definition, side = event
        if kind is EventKind.VALUE:
            return self._value_sentence()
        if subterm is None:
            return f"Edge {self._path} asks for the other value, so the token's number becomes 0."
        it = f"In `{shorten(definition, 22)}`, it" if definition else "It"
        if kind is EventKind.CALL:
            if isinstance(term := subterm.derivation.term, terms.LetRec):
                name = shorten(term.function.name, 22)
                return f"{it} calls `{name}`, and enters a new copy of it."
            if definition and not subterm.parent:
                return f"It calls `{shorten(definition, 22)}`."
            return f"{it} calls the function `{term_text(subterm)}`."
        if kind is EventKind.CHOICE:
            subject = f"`{term_text(subterm.premises[0])}`"
            if rule_text(subterm) == "if":
                value, arm = (("tt", "then"), ("ff", "else"))[side]
                return f"{it} finds that {subject} is `{value}`, and takes the `{arm}` arm."
            return f"{it} matches {subject}, and takes the {('first', 'second')[side]} arm."
        if kind is EventKind.MEASUREMENT:
            return (
                f"{it} comes to `{term_text(subterm)}`, and takes outcome {side} "
                f"(`{('tt', 'ff')[side]}`), as its path says."
            )
        node, constant = stop.move._position.node, f"`{term_text(subterm)}`"
        assert isinstance(node, net.Op)
        match node.operation:
            case Prepare(state) if stop.move._carried.qubits > state.qubits:
                return f"{it} picks up {constant}, and puts it in front of the qubits that it has."
            case Prepare():
                return f"{it} picks up the state of {constant}."
            case Project(outcome, qubit):
                return (
                    f"{it} passes {constant}, which keeps the part where qubit {qubit} is "
                    f"{outcome}, and takes that qubit away."
                )
            case Transform(gate) if gate.qubits < stop.move._carried.qubits:
                first = "qubit" if gate.qubits == 1 else f"{gate.qubits} qubits"
                return f"{it} applies the gate {constant} to its first {first}."
        return f"{it} applies the gate {constant}."

    def _value_sentence(self) -> str:
        value, label = self._value(), self._trip.end and self._trip.end.label
        if value == "fun":
            said = "The program's value is a function. Nothing calls it, so no token enters it."
        else:
            said = f"The program ends with the value `{value}`." if value else "The program ends."
        if label and label.qubits:
            return f"{said} No gate has acted yet: the token now goes back for the qubits."
        if self._stops_at(EventKind.OPERATION):
            return f"{said} To learn how likely that is, the token goes back for the qubits."
        if label and self._measurements:
            return f"{said} It drops the qubits that it has not measured, so none are fetched."
        return said

    def _value(self) -> str | None:
        """The classical value that the token has found, if the end of its trip shows that."""
        label = self._trip.end and self._trip.end.label
        program = self._shown.tree.children[0]
        assert isinstance(program, net.Named) and program.net.origin
        if label is None or label.qubits:
            return None
        type_ = program.net.origin.derivation.type
        if is_subtype(type_, BIT):
            is_wrong = bool(self._stops_at(EventKind.WRONG_VALUE))
            return ("tt", "ff")[int(self._path[-1]) ^ is_wrong]
        if not self._trip.follows_control:
            return None
        return shorten(value_text(type_, self._path[len(self._measurements) :]), 48)

    def _move_sentence(self, before: Stop, stop: Stop) -> str:
        here, there = (f"`{caption(each.box)}`" for each in (before, stop))
        if stop.legs:
            (number, is_downwards), *_ = stop.legs
            if variable := self._shown.wires[number].variable:
                return (
                    f"It follows the wire of `{shorten(variable.name)}` "
                    f"{'down' if is_downwards else 'up'} to {there}."
                )
            if is_downwards:
                return f"It goes down into {there}."
            return f"It comes up out of {here}, into {there}."
        match stop.came_from and stop.came_from.node:
            case net.Var(binder=net.Rec(name=name) as binder) if binder.type:
                return f"It jumps into a new copy of `{shorten(name)}`."
            case net.Var(binder=net.Binder(name="k", type=None)):
                return f"{here} has its value, so the token jumps to {there}, which waits for it."
            case net.Var(binder=binder) if binder in self._drawn_binders:
                return f"It jumps to what `{shorten(binder.name)}` stands for, in {there}."
            case net.Chain():
                return f"{here} needs the state that it acts on, so the token jumps to {there}."
            case net.Op():
                return f"It jumps on to {there}, where the next operation waits."
        return f"{here} needs a value that it was given, so the token jumps to {there}."

    def _ending(self) -> str:
        trip, path = self._trip, self._path
        if trip.end is None:
            why = trip.error and headline(trip.error).partition(": ")[2]
            return f"The trip is cut here: {why or 'it is too long to show'}."
        label, branching = trip.end
        if label is None:
            why = "the tree goes on below this edge"
            if branching is Branching.NONE:
                why = "the path names nothing that the program gives"
            return f"It is lost, since {why}. So edge {path} has the label 0."
        if not label.qubits or not label.trace:
            return f"It comes out with {real(label.trace)}, the label of edge {path}."
        return (
            f"It comes out with {self._names(label)}, where {self._names.letter(label)} has trace "
            f"1. That is the label of edge {path}."
        )
