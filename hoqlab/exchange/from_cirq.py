"""A Cirq circuit as a listing. Its qubits go in their sorted order, and its keys as they appear."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from hoqlab.exchange import formulas
from hoqlab.exchange.control_flow import Flow
from hoqlab.exchange.formulas import Bit, Formula
from hoqlab.exchange.instructions import Assign, Listing, Measure, Reset
from hoqlab.exchange.library_text import LibraryText
from hoqlab.frontend import limits
from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.parsing.library_gates import CirqReader
from hoqlab.frontend.text import shorten


def read_cirq(cirq: Any, circuit: Any) -> Listing:
    if names := sorted(cirq.parameter_names(circuit)):
        raise HoqError(
            "matrix",
            f"the circuit has the free parameter `{shorten(names[0])}`",
            hint="give it a value first, with `cirq.resolve_parameters`.",
        )
    qubits = sorted(circuit.all_qubits())
    if any(each.dimension != 2 for each in qubits):
        raise HoqError("matrix", "the circuit has a qudit, and Hoq has only qubits")
    listing = Listing(qubits=[str(each) for each in qubits])
    reader = _Reader(cirq, listing, qubits)
    for operation in circuit.all_operations():
        reader.run(operation)
    return listing


class _Reader:
    def __init__(self, cirq: Any, listing: Listing, qubits: Sequence[Any]) -> None:
        self._cirq, self._listing, self._flow = cirq, listing, Flow(listing.instructions)
        self._numbers = {qubit: number for number, qubit in enumerate(qubits)}
        self._records: dict[str, list[list[Bit]]] = {}
        self._gates = CirqReader(cirq, 4**limits.WRITTEN_MATRIX_QUBITS)
        self._text = LibraryText(listing.gates)

    def run(self, operation: Any) -> None:
        cirq, operation = self._cirq, operation.untagged
        gate, qubits = operation.gate, tuple(self._numbers[each] for each in operation.qubits)
        self._flow.count()
        if isinstance(operation, cirq.ClassicallyControlledOperation):
            tests = map(self._condition, sorted(operation.classical_controls, key=str))
            condition = formulas.conjunction(tests)
            self._flow.branch(condition, partial(self.run, operation.without_classical_controls()))
        elif isinstance(gate, cirq.MeasurementGate) and not gate.confusion_map:
            self._measure(gate, qubits)
        elif isinstance(gate, cirq.ResetChannel):
            self._flow.add(Reset(*qubits))
        elif isinstance(operation, cirq.CircuitOperation) and operation.repeat_until is None:
            self._flow.require_room(abs(operation.repetitions))
            for each in operation.mapped_circuit().all_operations():
                self.run(each)
        elif cirq.is_measurement(operation) or not cirq.has_unitary(operation):
            raise HoqError(
                "matrix",
                f"Cirq's `{shorten(str(operation), 60)}` is not a gate, a measurement or a reset",
                hint="leave out noise and `repeat_until`. Hoq has channels and loops of its own.",
            )
        else:
            for each in self._text.applied(self._gates.parts(operation, len(qubits)), qubits):
                self._flow.add(each)

    def _measure(self, gate: Any, qubits: Sequence[int]) -> None:
        bits = [
            Bit(f"{gate.key}[{index}]" if qubits[1:] else gate.key) for index in range(len(qubits))
        ]
        self._listing.bits += bits
        self._records.setdefault(gate.key, []).append(bits)
        for qubit, bit, is_inverted in zip(qubits, bits, gate.full_invert_mask(), strict=True):
            self._flow.add(Measure(qubit, bit))
            if is_inverted:
                self._flow.add(Assign((bit,), (formulas.negation(bit),)))

    def _condition(self, condition: Any) -> Formula:
        """Cirq reads a key's first qubit as the highest bit."""
        if missing := [key for key in condition.keys if str(key) not in self._records]:
            raise HoqError(
                "scope", f"the key `{shorten(str(missing[0]))}` is tested before it is measured"
            )
        if isinstance(condition, self._cirq.KeyCondition):
            return formulas.disjunction(self._records[str(condition.key)][condition.index])
        sides = getattr(getattr(condition, "expr", None), "args", ())
        are_plain = all(each.is_Symbol or (each.is_Integer and each >= 0) for each in sides)
        if len(sides) == 2 and are_plain and hasattr(condition.expr, "rel_op"):
            return formulas.combined(condition.expr.rel_op, *map(self._bits, sides))[0]
        raise HoqError(
            "syntax",
            f"Hoq has nothing for the condition `{shorten(str(condition))}`",
            hint="test a key, or compare it with a number.",
        )

    def _bits(self, side: Any) -> Sequence[Formula]:
        if side.is_Symbol:
            return self._records[side.name][-1][::-1]
        return formulas.digits(int(side), int(side).bit_length())
