"""A dynamic circuit as Qiskit's `QuantumCircuit`. Qiskit is loaded only when one is asked for."""

from collections.abc import Sequence
from importlib import import_module
from typing import Any, assert_never

from hoqlab.exchange.export import instructions
from hoqlab.exchange.export.instructions import Clbit, Definition, DynamicCircuit, Instruction


def qiskit_circuit_of(circuit: DynamicCircuit) -> Any:
    try:
        qiskit = import_module("qiskit")
    except ImportError as error:
        raise ModuleNotFoundError(
            "`qiskit()` needs Qiskit: install it with `pip install qiskit`, or `%pip install "
            "qiskit` in a notebook. A site that runs in the browser cannot have it. `qasm()` works "
            "without it.",
            name="qiskit",
        ) from error
    return _Builder(qiskit, circuit).built


class _Builder:
    def __init__(self, qiskit: Any, circuit: DynamicCircuit) -> None:
        library = import_module("qiskit.circuit.library")
        self._standard = library.get_standard_gate_name_mapping()
        self._gates: dict[object, Any] = {}
        self._defined: dict[Definition, Any] = {}
        for each in circuit.definitions:
            body = qiskit.QuantumCircuit(each.qubits, name=each.name)
            self._add(each.body, body)
            self._defined[each] = body.to_gate()
        self._registers = {
            name: qiskit.ClassicalRegister(size, name) for name, size in circuit.registers.items()
        }
        qubits = [qiskit.QuantumRegister(circuit.qubits, "q")] if circuit.qubits else []
        self.built = qiskit.QuantumCircuit(*qubits, *self._registers.values())
        self._add(circuit.body, self.built)

    def _add(self, block: Sequence[Instruction], to: Any) -> None:
        for each in block:
            match each:
                case instructions.Apply("gphase", angles=(angle,)):
                    to.global_phase += angle
                case instructions.Apply(qubits=qubits):
                    to.append(self._gate(each), qubits, copy=False)
                case instructions.Measure(qubit, bit):
                    to.measure(qubit, self._clbit(bit))
                case instructions.Reset(qubit):
                    to.reset(qubit)
                case instructions.If(bit):
                    value, then, otherwise = each.in_order()
                    with to.if_test((self._clbit(bit), bool(value))) as else_:
                        self._add(then, to)
                    if otherwise:
                        with else_:
                            self._add(otherwise, to)
                case instructions.While(bit, value, body):
                    with to.while_loop((self._clbit(bit), bool(value))):
                        self._add(body, to)
                case instructions.Note():
                    pass
                case _:
                    assert_never(each)

    def _clbit(self, bit: Clbit) -> Any:
        return self._registers[bit.name][bit.index]

    def _gate(self, applied: instructions.Apply) -> Any:
        name, _, angles, controls, _ = applied
        if isinstance(name, Definition):
            return self._defined[name]
        if (key := (name, angles, controls)) not in self._gates:
            gate = self._standard[name.lower()].base_class(*angles)
            if controls:
                state = sum(value << place for place, value in enumerate(controls))
                gate = gate.control(len(controls), ctrl_state=state, annotated=False)
            self._gates[key] = gate
        return self._gates[key]
