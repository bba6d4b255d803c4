"""A closed term whose circuit is only gates, as one gate with its global phase.

>>> import hoqlab
>>> hoqlab.check("def twice f x = f (f x)\\nctrl(twice T)")
!(2-qbit -o 2-qbit)
"""

from hoqlab.frontend.diagnostics import HoqError, Marker
from hoqlab.frontend.text import Place
from hoqlab.hoq.circuit.operations import Kind, Operation
from hoqlab.hoq.circuit.unfolding import netlist_of
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.typecheck.errors import quoted
from hoqlab.hoq.types import Arrow, Qubits, leaves, unbang
from hoqlab.quantum.gates import STANDARD, Gate, Part

_FAULTS = {
    Kind.NEW: "prepares a qubit",
    Kind.MEAS: "measures a qubit",
    Kind.DROP: "drops a qubit",
    Kind.CHANNEL: "applies a channel",
    Kind.CALL: "may never end",
    Kind.AGAIN: "may never end",
}


def gate_of(program: Program) -> Gate:
    function, whole = unbang(program.type), Place(program.source, program.span)
    taken = list(leaves(function.left)) if isinstance(function, Arrow) else []
    is_on_qubits = bool(taken) and all(isinstance(each, Qubits) for each in taken)
    operations = netlist_of(program).operations if is_on_qubits else []
    for operation in operations:
        if operation.kind in _FAULTS:
            raise _not_a_gate(_FAULTS[operation.kind], _as_written(operation, whole), "here")
    ends = [each for each in operations if each.kind in (Kind.INPUT, Kind.OUTPUT)]
    if not ends or any(len(each.wires) < len(each.inputs + each.outputs) for each in ends):
        marked = f"this has type {quoted(program.type)}"
        raise _not_a_gate("is no function from qubits to qubits", whole, marked)
    order = [wire for each in ends[:-1] for wire in each.wires]
    parts = []
    for operation in operations:
        if operation.kind is Kind.GATE:
            wires, controls = tuple(map(order.index, operation.wires)), operation.controls
            name = operation.name[len("ctrl(") * controls : len(operation.name) - controls]
            gate = Gate(len(wires) - controls, operation.matrix, name=name)
            parts.append(Part(gate, wires[controls:], wires[:controls], place=operation.place))
    for place, wire in enumerate(ends[-1].wires):  # They may leave in another order.
        if (other := order.index(wire)) != place:
            order[place], order[other] = wire, order[place]
            parts.append(Part(STANDARD["SWAP"], (place, other)))
    return Gate(len(order), None, tuple(parts), len(parts))


def _as_written(operation: Operation, whole: Place) -> Place:
    """The operation's place or, if that is in the prelude or a short form, the use of that."""
    place, call = operation.place, operation.call
    while call and (place.source.name == "prelude" or "[" in call.name.partition("(")[0]):
        place, call = call.place, call.outer
    return whole if place.source.name == "prelude" else place


def _not_a_gate(fault: str, place: Place, marked: str) -> HoqError:
    error = HoqError(
        "type",
        f"this term is not a gate, since it {fault}",
        Marker(place.span, marked),
        reason="only a term whose circuit is all gates can be controlled, undone, put in a `gate` "
        "item, or given in a definition's brackets.",
        hint="any function can be a step, as in `(f ; g)` or `f@1`, and an ordinary argument, "
        "which follows the brackets: `def rep(n) f = f^n`.",
    )
    error._source = place.source
    return error
