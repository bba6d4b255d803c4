"""A circuit beside another view: above a plain cell's result, or small in Steps and Diagram."""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress

from hoqlab.draw.backends import markup
from hoqlab.draw.circuit.boxes import BoxTree, Node, Style
from hoqlab.draw.circuit.drawing import row_scene
from hoqlab.draw.circuit.layout import WIDTH, Layout, fitted
from hoqlab.frontend.diagnostics import HoqError
from hoqlab.hoq.circuit import paths
from hoqlab.hoq.circuit.operations import Kind, Netlist, Operation
from hoqlab.hoq.circuit.unfolding import netlist_of
from hoqlab.hoq.derivation import Program, TypingRule
from hoqlab.support.progress import Work

_OPERATIONS_IN_A_CELL, _OPERATIONS_IN_A_MINIATURE = 160, 2_000
_TALLEST_IN_A_CELL = 560
_SCALE = 0.85
_OFFER = "The circuit is too large to show here. `%%hoq --circuit` opens it."


def room_in_a_cell() -> Work:
    """The operations that a plain cell's terms share, so that it never waits for its pictures."""
    return Work(_OPERATIONS_IN_A_CELL)


def circuit_if_it_fits(program: Program, room: Work) -> str:
    """The circuit as HTML, or a line that offers it if it is too large. It needs a qubit."""
    try:
        netlist = netlist_of(program, room=room)
        if not _is_quantum(netlist):
            return ""
        layout = fitted(BoxTree(netlist, Style.STRAIGHTENED), is_quick=True)
    except HoqError:
        return markup.aside(_OFFER) if _has_a_constant(program) else ""
    if len(layout.geometry.rows) > 1 or layout.geometry.height > _TALLEST_IN_A_CELL:
        return markup.aside(_OFFER)
    return markup.div("hoq-circuit", markup.picture(layout.scene(), zoom=layout.zoom))


def _has_a_constant(program: Program) -> bool:
    """Whether a state, a gate or a measurement is written in it or in a definition that it uses."""
    pending, seen = [program.derivation], {program}
    while pending:
        if (each := pending.pop()).rule is TypingRule.CONSTANT:
            return True
        pending += each.premises
        if each.definition and each.definition not in seen:
            seen.add(each.definition)
            pending.append(each.definition.derivation)
    return False


def _is_quantum(netlist: Netlist) -> bool:
    return any(each.wires or each.kind is Kind.HOLE for each in netlist.operations)


class Miniature:
    """A small copy of a circuit. It is empty if that is too large, or a function's."""

    def __init__(self, program: Program) -> None:
        self._layout: Layout | None = None
        with suppress(HoqError):
            netlist = netlist_of(program, room=Work(_OPERATIONS_IN_A_MINIATURE))
            has_inputs = any(each.kind is Kind.INPUT for each in netlist.operations)
            if _is_quantum(netlist) and not has_inputs:
                self._layout = fitted(BoxTree(netlist, Style.STRAIGHTENED), WIDTH / _SCALE)

    def for_steps(self, outcomes: str, quantum_steps: int, has_ended: bool) -> str:
        """The picture in which what a run has done stands out, and the last of it is lit."""
        if self._layout is None:
            return ""
        done = paths.after_steps(self._layout.tree.netlist, outcomes, quantum_steps, has_ended)
        last = [] if has_ended else done[-1:]

        def attributes(operations: Collection[Operation]) -> dict[str, str]:
            if any(each in operations for each in last):
                return {"class": "hoq-lit"}
            return {"class": "hoq-faded"} if set(done).isdisjoint(operations) else {}

        return self._html(attributes, done[-1:], "The circuit. What is not done is faint.")

    def for_the_token(self, outcomes: str | None) -> str:
        """The picture in which each operation says, in `data-met`, when the token meets it."""
        if self._layout is None:
            return ""
        netlist = self._layout.tree.netlist
        order = [] if outcomes is None else paths.in_token_order(netlist, outcomes)
        turns = {each: turn for turn, group in [*enumerate(order, start=1)][::-1] for each in group}

        def attributes(operations: Collection[Operation]) -> dict[str, str]:
            met = [turns[each] for each in operations if each in turns]
            return {"data-met": str(min(met))} if met else {}

        first = order[0][:1] if order else []
        return self._html(attributes, first, "The circuit. What the token has met lights up.")

    def _html(
        self,
        attributes: Callable[[Collection[Operation]], dict[str, str]],
        in_sight: Sequence[Operation],
        caption: str,
    ) -> str:
        assert self._layout
        geometry, operations = self._layout.geometry, self._layout.tree.netlist.operations
        index = operations.index(in_sight[0]) if in_sight else 0
        item = next((each for each in geometry.grid.items if each.node.last >= index), None)
        row = geometry.row_of[item.column] if item else 0
        frames = {frame.node for frame in geometry.grid.frames}

        def of_node(node: Node) -> dict[str, str]:
            return {} if node in frames else attributes(set(operations[node.first : node.last + 1]))

        scene = row_scene(self._layout.rows[row], self._layout.description, of_node)
        if len(geometry.rows) > 1:
            caption += f" This is row {row + 1} of {len(geometry.rows)}."
        caption = f"{caption} {geometry.grid.legend}".strip()
        picture = markup.diagram(scene, is_live=True, zoom=_SCALE)
        return markup.div("hoq-circuit hoq-miniature", picture, markup.aside(caption))
