"""The gates of a netlist as instructions, with a definition for each `gate` item."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from hoqlab.exchange.export import errors
from hoqlab.exchange.export.instructions import Apply, Definition
from hoqlab.exchange.export.unitaries import controlled, gates_for
from hoqlab.frontend.diagnostics import located
from hoqlab.hoq.circuit.operations import Call, Kind, Operation, Role, Wire

_DEEPEST = 12
"""Gates that are nested deeper are written out in place, since Qiskit recurses on them."""


class Gates:
    """A netlist's gates. A box that holds only parts of one gate becomes a definition."""

    def __init__(self, operations: Sequence[Operation], keeps_phase: bool) -> None:
        self._keeps_phase = keeps_phase
        self._boxes = _boxes_of_gates(operations)
        self._defined: dict[tuple[str, int, tuple[Apply, ...]], Definition] = {}
        self._matrices: dict[tuple[str, int, int], list[Apply]] = {}
        self._statements = 0

    @property
    def definitions(self) -> list[Definition]:
        return list(self._defined.values())

    def boxes(self, operation: Operation) -> tuple[Call, ...]:
        """The boxes around an operation that may become definitions, outermost first."""
        return self._boxes.get(operation.call, ())

    def applied(
        self, operations: Sequence[Operation], qubits: dict[Wire, int], depth: int = 0
    ) -> Iterator[Apply]:
        for box, run in groupby(operations, lambda each: self.boxes(each)[depth : depth + 1]):
            if box:
                yield from self._box(box[0], list(run), qubits, depth)
                continue
            for operation in run:
                lines = [qubits[wire] for wire in operation.wires]
                yield from (each.on(lines) for each in self._matrix(operation))

    def _box(
        self, box: Call, operations: list[Operation], qubits: dict[Wire, int], depth: int
    ) -> list[Apply]:
        used = dict.fromkeys(wire for each in operations for wire in each.wires)
        wires = list(dict.fromkeys([*(wire for wire in box.wires if wire in used), *used]))
        body = tuple(self.applied(operations, {w: at for at, w in enumerate(wires)}, depth + 1))
        if len(body) > 1:
            key = box.name, len(wires), body
            definition = self._defined.setdefault(key, Definition(*key))
            body = (Apply(definition, tuple(range(len(wires)))),)
        return [each.on([qubits[wire] for wire in wires]) for each in body]

    def _matrix(self, operation: Operation) -> list[Apply]:
        assert operation.matrix is not None
        controls, qubits = operation.controls, len(operation.wires)
        key = operation.name, controls, id(operation.matrix)
        with located(*operation.place):
            if key not in self._matrices:
                gates = gates_for(operation.matrix, operation.name)
                gates = [each.on(range(controls, qubits)) for each in gates]
                gates = controlled(gates, range(controls), [1] * controls)
                self._matrices[key] = [each for each in gates if each.qubits or self._keeps_phase]
            self._statements += len(self._matrices[key])
            errors.require_room(self._statements)
        return self._matrices[key]


def _boxes_of_gates(operations: Sequence[Operation]) -> dict[Call | None, tuple[Call, ...]]:
    steps: dict[Call, int | None] = {}
    """The number of the one gate whose parts a call holds, or None if it holds anything else."""
    step = 0
    for each in operations:
        call, held = each.call, step if each.kind is Kind.GATE else None
        while call and (call not in steps or steps[call] not in (held, None)):
            held = steps[call] = None if call in steps else held
            call = call.outer
        step += each.ends_a_step
    boxes: dict[Call | None, tuple[Call, ...]] = {}
    for call in sorted(steps, key=lambda call: call.number):
        if steps[call] is not None:
            around = boxes.get(call.outer, ())
            is_box = call.role is Role.DEFINITION and len(around) < _DEEPEST
            boxes[call] = (*around, call) if is_box else around
    return boxes
