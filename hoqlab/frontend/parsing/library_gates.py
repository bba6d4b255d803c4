"""A gate or a circuit of Qiskit or Cirq, as the parts that it is made of, under Hoq's names.

Its first qubit is Hoq's qubit 1. Every global phase is kept, since a control would show it. Both
`$c` and `to_hoq(c)` read their gates here, so the two cannot differ.
"""

import math
import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hoqlab.frontend import limits
from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.text import shorten


class Standard(NamedTuple):
    name: str
    angles: tuple[float, ...] = ()


@dataclass(eq=False)
class Matrix:
    name: str
    entries: NDArray[np.complex128]


class Use(NamedTuple):
    gate: "Standard | Matrix | Composite"
    qubits: tuple[int, ...]
    controls: int = 0
    """The number of qubits, from the first on, that are controls."""
    power: int = 1


@dataclass(eq=False)
class Composite:
    name: str
    qubits: int
    uses: list[Use] = field(default_factory=list)
    phase: float = 0.0
    angles: tuple[float, ...] | None = None
    """A gate that has these is the standard gate of its name in OpenQASM, such as `rzz`."""

    def add(self, use: Use, values: Sequence[int] = ()) -> None:
        """Append a gate that is done only where its first qubits have these values."""
        flips = [Use(Standard("X"), (use.qubits[at],)) for at, one in enumerate(values) if not one]
        self.uses += [*flips, use._replace(controls=use.controls + len(values)), *flips]


class _Reader(ABC):
    """A reader takes apart each of the package's objects once, however often it is used."""

    def __init__(self, package: Any, most_entries: int) -> None:
        self._package, self._most_entries = package, most_entries
        self._known: dict[int, tuple[Any, Composite]] = {}
        self._count = 0

    def parts(self, operation: Any, qubits: int) -> Composite:
        """The parts of one operation, on the qubits 0, 1, …"""
        self._add(whole := Composite("", qubits), operation, tuple(range(qubits)))
        return whole

    def _composite(self, owner: Any, name: str, qubits: int, parts: Iterable[Any]) -> Composite:
        """`parts` are the package's operations, each with the numbers of its qubits."""
        if id(owner) not in self._known:
            whole = Composite(name, qubits)
            for operation, places in parts:
                self._count += 1
                limits.require_gate_length(self._count)
                self._add(whole, operation, places)
            self._known[id(owner)] = owner, whole
        return self._known[id(owner)][1]

    @abstractmethod
    def _add(self, whole: Composite, operation: Any, qubits: tuple[int, ...]) -> None: ...

    def _alone(self, operation: Any, qubits: int) -> Use:
        """The operation as one use, on the qubits 0, 1, …"""
        whole, places = self.parts(operation, qubits), tuple(range(qubits))
        if len(whole.uses) == 1 and not whole.phase and whole.uses[0].qubits == places:
            return whole.uses[0]
        return Use(whole, places)

    def _has_room(self, qubits: int) -> bool:
        return bool(4**qubits <= self._most_entries)

    def _require_room(self, name: str, qubits: int) -> None:
        if not self._has_room(qubits):
            raise HoqError(
                "limit",
                f"the gate `{shorten(name)}` is one matrix of more than {self._most_entries:,} "
                "entries",
                hint="decompose it into smaller gates first.",
            )


def _finite(angle: Any) -> float:
    if not math.isfinite(angle := float(angle)):
        raise HoqError("matrix", f"an angle is {angle}")
    return float(angle)


_QISKIT_NAMES = {name: name.upper() for name in ("x", "y", "z", "h", "s", "t", "sx", "p", "u")}
_QISKIT_NAMES |= {name: name.upper() for name in ("cz", "cp", "swap", "ccx")}
_QISKIT_NAMES |= {"id": "I", "cx": "CNOT", "rx": "Rx", "ry": "Ry", "rz": "Rz", "u1": "P", "u3": "U"}
_QISKIT_NAMES |= {"sdg": "S", "tdg": "T", "sxdg": "SX"}
_WIDEST_SYNTHESIS = 8
"""Qiskit's definition of a matrix on more qubits is too long for any program."""


class QiskitReader(_Reader):
    def __init__(self, package: Any, most_entries: int) -> None:
        super().__init__(package, most_entries)
        standard = import_module("qiskit.circuit.library").get_standard_gate_name_mapping()
        self._classes = {name: gate.base_class for name, gate in standard.items()}

    def read(self, value: Any) -> Use:
        if isinstance(value, self._package.QuantumCircuit):
            return Use(self._circuit(value, "", value), tuple(range(value.num_qubits)))
        return self._alone(value, value.num_qubits)

    def _circuit(self, owner: Any, name: str, circuit: Any) -> Composite:
        def parts() -> Iterable[Any]:
            numbers = {qubit: number for number, qubit in enumerate(circuit.qubits)}
            for each in circuit.data:
                yield each.operation, tuple(numbers[qubit] for qubit in each.qubits)
            yield self._classes["global_phase"](circuit.global_phase), ()

        return self._composite(owner, name, circuit.num_qubits, parts())

    def _add(self, whole: Composite, operation: Any, qubits: tuple[int, ...]) -> None:
        name = operation.name
        is_standard = name in self._classes and isinstance(operation, self._classes[name])
        if self._does_nothing(operation):
            return
        if is_standard and name == "global_phase":
            whole.phase += _finite(*operation.params)
        elif is_standard and name in _QISKIT_NAMES:
            gate = Standard(_QISKIT_NAMES[name], tuple(map(_finite, operation.params)))
            whole.add(Use(gate, qubits, power=-1 if name.endswith("dg") else 1))
        elif modified := self._modified(operation):
            whole.add(modified[0]._replace(qubits=qubits), modified[1])
        elif (definition := self._definition(operation)) is None:
            matrix = self._matrix(operation)
            if qubits:
                whole.add(Use(matrix, qubits))
            else:
                whole.phase += float(np.angle(matrix.entries.item()))
        elif qubits:
            whole.add(Use(inner := self._circuit(operation, name, definition), qubits))
            inner.angles = tuple(map(_finite, operation.params)) if is_standard else None
        else:
            whole.phase += self._circuit(operation, name, definition).phase

    def _does_nothing(self, operation: Any) -> bool:
        """Whether it is a barrier, a delay, or one of Aer's instructions that save a state."""
        return (
            isinstance(operation, self._package.circuit.Barrier)
            or (operation.name == "delay" and operation.definition is None)
            or "qiskit_aer.library.save_instructions." in str(type(operation))
        )

    def _definition(self, operation: Any) -> Any:
        """The circuit that is exactly this operation, or None if its matrix is to be taken."""
        library, qubits = self._package.circuit.library, operation.num_qubits
        if isinstance(operation, library.PauliEvolutionGate):
            return self._evolution(operation)
        is_matrix = isinstance(operation, library.UnitaryGate | library.HamiltonianGate)
        if is_matrix and (self._has_room(qubits) or qubits > _WIDEST_SYNTHESIS):
            return None
        return getattr(operation, "definition", None)

    def _evolution(self, gate: Any) -> Any:
        """One Trotter step, if the terms commute. Otherwise that would only be near the gate."""
        sums = self._package.quantum_info.SparsePauliOp
        terms = sums.sum(
            [
                each if isinstance(each, sums) else sums.from_sparse_observable(each)
                for each in (gate.operator if isinstance(gate.operator, list) else [gate.operator])
            ]
        )
        if len(terms.paulis.commutes_with_all(terms.paulis)) < len(terms):
            return None
        return self._package.circuit.library.PauliEvolutionGate(terms, gate.time).definition

    def _matrix(self, operation: Any) -> Matrix:
        if not hasattr(operation, "to_matrix") and operation.name != "annotated":
            raise _not_a_gate(operation.name)
        self._require_room(operation.name, operation.num_qubits)
        try:
            with warnings.catch_warnings(action="ignore"):  # SciPy's, about Qiskit's own formats
                entries = self._package.quantum_info.Operator(operation).reverse_qargs().data
        except (self._package.QiskitError, TypeError):
            raise _not_a_gate(operation.name) from None
        return Matrix(getattr(operation, "label", None) or "U", entries.copy())

    def _modified(self, operation: Any) -> tuple[Use, list[int]] | None:
        """The gate that it controls or repeats, and the values of the controls."""
        kinds, modifiers = self._package.circuit, list[Any]()
        # The base of `cu` lacks its fourth angle, and some gates have spare qubits.
        if isinstance(operation, kinds.ControlledGate) and operation.base_gate.name != "u":
            base = operation.base_gate
            modifiers = [kinds.ControlModifier(operation.num_ctrl_qubits, operation.ctrl_state)]
        elif isinstance(operation, kinds.AnnotatedOperation):
            base, modifiers = operation.base_op, operation.modifiers
        values, power = list[int](), 1
        for each in modifiers:
            if isinstance(each, kinds.ControlModifier):
                values[:0] = [each.ctrl_state >> at & 1 for at in range(each.num_ctrl_qubits)]
            else:
                power *= getattr(each, "power", -1)
        if not modifiers or power % 1 or base.num_qubits != operation.num_qubits - len(values):
            return None
        if not base.num_qubits:  # A phase under controls is a phase gate on the last of them.
            if values[-1:] != [1]:
                return None
            phase = self.parts(base, 0).phase
            base = self._classes["z"]() if phase == math.pi else self._classes["p"](phase)
            values.pop()
        use = self._alone(base, base.num_qubits)
        return use._replace(power=use.power * int(power)), values


def _not_a_gate(name: str) -> HoqError:
    return HoqError(
        "matrix",
        f"Qiskit's `{shorten(name)}` is neither a unitary gate nor made of others",
        hint="leave out noise, and gates that have no definition. Set a state with `initialize`.",
    )


_WIDEST_CIRQ_MATRIX = 10
"""Cirq is not asked for the matrix of a gate on more qubits, if it can take the gate apart."""


class CirqReader(_Reader):
    def __init__(self, package: Any, most_entries: int) -> None:
        super().__init__(package, most_entries)
        names = ("I", "X", "Y", "Z", "H", "S", "T", "CNOT", "CZ", "SWAP", "CCX", "CSWAP")
        self._named = [(getattr(package, name), name, 0, 1) for name in names]
        self._named += [(package.S**-1, "S", 0, -1), (package.T**-1, "T", 0, -1)]
        self._named += [(package.X**0.5, "SX", 0, 1), (package.CCZ, "Z", 2, 1)]

    def read(self, value: Any) -> Use:
        cirq = self._package
        if set(cirq.qid_shape(value)) - {2}:
            raise ValueError("it has a qudit")
        if isinstance(value, cirq.Gate):
            # Not `on`, with which a Pauli string leaves out its idle qubits.
            qubits = cirq.LineQubit.range(value.num_qubits())
            return self._alone(cirq.GateOperation(value, qubits), len(qubits))
        qubits = sorted(value.all_qubits())
        whole = self._operations(value, "", qubits, value.all_operations())
        return Use(whole, tuple(range(len(qubits))))

    def _operations(self, owner: Any, name: str, qubits: Sequence[Any], inside: Any) -> Composite:
        numbers = {qubit: number for number, qubit in enumerate(qubits)}
        parts = ((each, tuple(numbers[qubit] for qubit in each.qubits)) for each in inside)
        return self._composite(owner, name, len(qubits), parts)

    def _add(self, whole: Composite, operation: Any, qubits: tuple[int, ...]) -> None:
        cirq, operation = self._package, operation.untagged
        gate = operation.gate
        if not qubits:
            whole.phase += float(np.angle(cirq.unitary(operation).item()))
        elif named := next((each for each in self._named if each[0] == gate), None):
            whole.add(Use(Standard(named[1]), qubits, *named[2:]))
        elif isinstance(gate, cirq.XPowGate | cirq.YPowGate | cirq.ZPowGate | cirq.CZPowGate):
            angle, shift = math.pi * _finite(gate.exponent), _finite(gate.global_shift)
            if isinstance(gate, cirq.CZPowGate):
                name = "CP"
            elif isinstance(gate, cirq.ZPowGate) and shift != -0.5:
                name = "P"
            else:
                axes = {"Rx": cirq.XPowGate, "Ry": cirq.YPowGate, "Rz": cirq.ZPowGate}
                name, shift = next(n for n in axes if isinstance(gate, axes[n])), shift + 0.5
            whole.add(Use(Standard(name, (angle,)), qubits))
            whole.phase += angle * shift
        elif isinstance(gate, cirq.XXPowGate | cirq.ZZPowGate):
            angle, is_x = math.pi * _finite(gate.exponent), isinstance(gate, cirq.XXPowGate)
            cnot = Use(Standard("CNOT"), (0, 1))
            turn = Use(Standard("Rx" if is_x else "Rz", (angle,)), (0 if is_x else 1,))
            both = Composite("rxx" if is_x else "rzz", 2, [cnot, turn, cnot], angles=(angle,))
            whole.add(Use(both, qubits))
            whole.phase += angle * (_finite(gate.global_shift) + 0.5)
        elif isinstance(operation, cirq.CircuitOperation):
            circuit = cirq.resolve_parameters(operation.circuit, operation.param_resolver, False)
            own = sorted(circuit.all_qubits())
            inner = self._operations(circuit, "circuit", own, circuit.all_operations())
            whole.add(Use(inner, qubits, power=int(operation.repetitions)))
        elif values := self._control_values(operation):
            inner = operation.qubits[len(values) :]
            base = (
                cirq.GateOperation(gate.sub_gate, inner)
                if gate is not None
                else operation.sub_operation
            )
            whole.add(self._alone(base, len(inner))._replace(qubits=qubits), values)
        else:
            whole.add(Use(self._other(operation), qubits))

    def _control_values(self, operation: Any) -> Sequence[int]:
        """The one value that a controlled gate asks of each control. Other gates give none."""
        cirq = self._package
        controlled = operation if operation.gate is None else operation.gate
        if not isinstance(controlled, cirq.ControlledGate | cirq.ControlledOperation):
            return ()
        values = controlled.control_values.expand()
        first, *others = values
        return () if others or len(first) == len(operation.qubits) else tuple(first)

    def _other(self, operation: Any) -> Matrix | Composite:
        cirq, gate, qubits = self._package, operation.gate, operation.qubits
        name = (
            "U" if isinstance(gate, cirq.MatrixGate) else str(operation if gate is None else gate)
        )
        products = cirq.BaseDensePauliString | cirq.IdentityGate | cirq.ParallelGate
        is_product = isinstance(gate, products | cirq.PhaseGradientGate)
        has_matrix = hasattr(gate, "_unitary_") and len(qubits) <= _WIDEST_CIRQ_MATRIX
        if is_product or not (has_matrix and self._has_room(len(qubits))):
            parts = cirq.decompose_once(operation, None)
            if parts is not None and all(set(each.qubits) <= set(qubits) for each in parts):
                whole = self._operations(parts, name, qubits, parts)
                if has_matrix and not is_product:  # Its parts may be off by a phase.
                    ket = cirq.Circuit(parts).final_state_vector(qubit_order=qubits, dtype=complex)
                    whole.phase += float(np.angle(np.vdot(ket, cirq.unitary(operation)[:, 0])))
                return whole
        self._require_room(name, len(qubits))
        return Matrix(name, np.array(cirq.unitary(operation), dtype=np.complex128))
