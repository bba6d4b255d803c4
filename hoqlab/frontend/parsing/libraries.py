"""The values of Qiskit, Cirq, QuTiP and SciPy, in a form that NumPy reads.

None of these packages is imported here. If a value belongs to one, its owner has loaded it, and it
is found in `sys.modules`.

A gate or a circuit is taken wire for wire: its first qubit is Hoq's qubit 1. A matrix or a state
stays as its package prints it.
"""

import inspect
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

from hoqlab.frontend.parsing.library_gates import CirqReader, QiskitReader, Use


class Export(NamedTuple):
    """How to get the numbers of a value."""

    numbers: Callable[[], Any]
    entries: int = 0
    """The count of its numbers, for a value that has no `shape` and may be too large to build."""
    note: str | None = None
    """A note for the user, in which `{name}` stands for the name of the variable."""
    parts: Callable[[int], Use] | None = None
    """A function that takes a gate apart, given the most entries that one matrix may have."""


class NotAnArray(Exception):
    """A value that its package knows, but that is no gate and no state."""

    def __init__(self, nature: str, hint: str) -> None:
        self.nature, self.hint = nature, hint


def export(value: Any) -> Export | None:
    """How to read a value of one of the four packages, or None for any other value."""
    modules = [f"{kind.__module__}." for kind in inspect.getmro(type(value))]
    for name, read in _READERS.items():
        if name in sys.modules and any(each.startswith(f"{name}.") for each in modules):
            return read(sys.modules[name], value)
    return None


def is_sparse(value: object) -> bool:
    return bool((sparse := sys.modules.get("scipy.sparse")) and sparse.issparse(value))


def _qiskit(qiskit: Any, value: Any) -> Export | None:
    info = qiskit.quantum_info
    if isinstance(value, info.operators.channel.quantum_channel.QuantumChannel):
        raise _superoperator()
    is_state = isinstance(value, info.Statevector | info.DensityMatrix)
    if is_state or isinstance(value, info.operators.base_operator.BaseOperator):
        qubits = value.num_qubits or 0
        turned = "{name}" if hasattr(value, "reverse_qargs") else "Operator({name})"
        note = (
            f"`${{name}}` is a Qiskit `{type(value).__name__}`, and is read as it prints. So "
            f"Qiskit's qubit 0 is the last here, qubit {qubits}. To make it the first, pass "
            f"`{turned}.reverse_qargs()`."
        )
        entries = (2 if isinstance(value, info.Statevector) else 4) ** qubits
        return Export(lambda: value, entries, note if qubits > 1 else None)
    if not isinstance(value, qiskit.circuit.Operation | qiskit.QuantumCircuit):
        return None
    is_circuit = isinstance(value, qiskit.QuantumCircuit)
    names = value.count_ops() if is_circuit else [value.name]
    if not {"measure", "reset", "initialize"}.isdisjoint(names):
        raise _not_unitary()
    if value.parameters if is_circuit else getattr(value, "is_parameterized", bool)():
        raise _unbound("assign_parameters")
    return Export(
        lambda: info.Operator(value).reverse_qargs(),
        4**value.num_qubits,
        parts=lambda most: QiskitReader(qiskit, most).read(value),
    )


def _cirq(cirq: Any, value: Any) -> Export | None:
    if isinstance(value, cirq.StateVectorTrialResult):
        return Export(lambda: value.final_state_vector, 2 ** len(value.qubit_map))
    if isinstance(value, cirq.DensityMatrixTrialResult):
        return Export(lambda: value.final_density_matrix)
    if isinstance(value, cirq.QuantumState):
        ket = value.state_vector()
        return Export(lambda: value.density_matrix() if ket is None else ket)
    if hasattr(value, "state_vector"):  # KET_PLUS and its like, and their products
        return Export(value.state_vector, 2 ** len(getattr(value, "qubits", ())))
    note = None
    if isinstance(value, cirq.Operation | cirq.Moment):
        if isinstance(value, cirq.Operation) and list(value.qubits) != sorted(value.qubits):
            note = (
                "The qubits of `${name}` are taken in Cirq's sorted order, as in a circuit. "
                "For the gate alone, pass `{name}.gate`."
            )
        value = cirq.Circuit(value)
    if not isinstance(value, cirq.Gate | cirq.AbstractCircuit):
        return None
    if cirq.is_parameterized(value):
        raise _unbound("cirq.resolve_parameters")
    # `cirq.unitary` would pass over the measurements at the end of a circuit without a word.
    if cirq.is_measurement(value) or not cirq.has_unitary(value):
        raise _not_unitary()
    return Export(
        lambda: cirq.unitary(value),
        4 ** cirq.num_qubits(value),
        note,
        lambda most: CirqReader(cirq, most).read(value),
    )


def _qutip(qutip: Any, value: Any) -> Export | None:
    if not isinstance(value, qutip.Qobj):
        return None
    if value.issuper:
        raise _superoperator()
    if value.isoperket or value.isoperbra:
        raise NotAnArray(
            "an operator stacked into a vector", "`vector_to_operator` gives the operator back."
        )
    return Export(value.full)


def _scipy(sparse: Any, value: Any) -> Export | None:
    return Export(value.toarray) if sparse.issparse(value) else None


_READERS = {"qiskit": _qiskit, "cirq": _cirq, "qutip": _qutip, "scipy.sparse": _scipy}


def _superoperator() -> NotAnArray:
    return NotAnArray(
        "a superoperator",
        "it acts on density matrices, and a gate acts on kets. Pass the unitary that it was made "
        "from, or apply it in Python and pass the state that comes out.",
    )


def _not_unitary() -> NotAnArray:
    return NotAnArray(
        "not a unitary gate",
        "leave out measurements, resets and noise. In Hoq, measure with `meas` or `meas_all`.",
    )


def _unbound(function: str) -> NotAnArray:
    return NotAnArray("a gate with a free parameter", f"give it a value first, with `{function}`.")
