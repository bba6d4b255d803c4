"""The `$ks` of a `kraus`: a list of Kraus matrices, or a channel of Qiskit, Cirq or QuTiP."""

import math
import sys
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hoqlab.frontend.diagnostics import HoqError, Marker
from hoqlab.frontend.parsing.python_values import PythonValue, copy_variable, python_variable
from hoqlab.frontend.text import Span, shorten

_Array = NDArray[np.complex128]
_MOST_CHOI_ROWS = 4**5
_ROUNDING, _TOLERANCE = 1e-14, 1e-9
_QISKIT_ORDER = (
    "`${name}` is a Qiskit channel, and its matrices are read as they print. So Qiskit's qubit 0 "
    "is the last here."
)


def read_channel(
    name: str, names: Mapping[str, object], span: Span, most_entries: int
) -> PythonValue:
    """A copy of the channel's Kraus matrices, which the checker has yet to validate."""
    value = python_variable(name, names, span)
    try:
        matrices, note = _matrices_of(value)
    except HoqError as error:
        error._markers = (Marker(span, "read here"),)
        raise
    except Exception as failure:  # The library may raise at will.
        title, reason = f"`${name}` is not a channel", f"{shorten(str(failure), 200).rstrip('.')}."
        raise HoqError("matrix", title, Marker(span, "read here"), reason=reason) from None
    if not isinstance(matrices, list | tuple):
        return copy_variable(name, names, span, most_entries)
    most = most_entries // max(1, len(matrices))
    copies = [copy_variable(name, {name: each}, span, most) for each in matrices]
    array = stacked([each.array for each in copies], span)
    note = note.format(name=name) if note and array.shape[-1] > 2 else None
    return PythonValue(array, note or next((each.note for each in copies if each.note), None))


def stacked(matrices: Sequence[_Array], span: Span) -> _Array:
    if len(shapes := {each.shape for each in matrices}) != 1:
        title = "these Kraus matrices differ in size" if shapes else "this list is empty"
        reason = "a channel on n qubits has one Kraus matrix or more, each with 2ⁿ rows."
        raise HoqError("matrix", title, Marker(span), reason=reason)
    return np.stack(matrices)


def _matrices_of(value: Any) -> tuple[Any, str | None]:
    """The list of a library's channel, with a note on its qubits, or else the value itself."""
    qiskit, cirq, qutip = map(sys.modules.get, ("qiskit.quantum_info", "cirq", "qutip"))
    if qiskit and hasattr(value, "to_quantumchannel"):  # Aer's `QuantumError`
        _require_room(2**value.num_qubits)
        value = value.to_quantumchannel()
    if qiskit and isinstance(value, qiskit.operators.channel.quantum_channel.QuantumChannel):
        if isinstance(value, qiskit.Kraus) and isinstance(value.data, list):
            return value.data, _QISKIT_ORDER
        _require_room(*value.dim)
        return _from_choi(qiskit.Choi(value).data), _QISKIT_ORDER
    if qutip and isinstance(value, qutip.Qobj) and value.issuper:
        _require_room(*map(math.isqrt, value.shape))
        return _from_choi(qutip.to_choi(value).full()), None
    is_cirq = cirq and isinstance(value, cirq.Gate | cirq.Operation)
    if cirq and is_cirq and not cirq.has_unitary(value) and cirq.has_kraus(value):
        _require_room(2 ** cirq.num_qubits(value))
        return cirq.kraus(value), None
    return value, None


def _require_room(*dimensions: int) -> None:
    if len(set(dimensions)) > 1:
        raise HoqError("matrix", "this channel does not give back as many qubits as it takes")
    if dimensions[0] ** 2 > _MOST_CHOI_ROWS:
        hint = "pass the list of its Kraus matrices."
        raise HoqError("limit", "a library's channel may have at most 5 qubits", hint=hint)


def _from_choi(choi: _Array) -> list[_Array]:
    """The Kraus matrices of Σ |i⟩⟨j| ⊗ E(|i⟩⟨j|). The libraries' own way drops weak noise."""
    weights, vectors = np.linalg.eigh(choi)
    if not (weights[0] > -_TOLERANCE and np.abs(choi - choi.conj().T).max() < _TOLERANCE):
        raise HoqError(
            "matrix",
            "this map is not completely positive",
            reason="on half of an entangled pair it would give something that is no state.",
        )
    side = math.isqrt(len(choi))
    matrices = [
        np.sqrt(weight) * vector.reshape(side, side).T
        for weight, vector in zip(weights[::-1], vectors.T[::-1], strict=True)
        if weight > _ROUNDING
    ]
    return matrices or [np.zeros((side, side), dtype=np.complex128)]
