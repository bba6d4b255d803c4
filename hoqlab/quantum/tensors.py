"""Small matrices acting on the axes of a large array: a state has one axis for each qubit.

>>> flip = np.array([[0, 1], [1, 0]])
>>> act(flip, np.array([0, 0, 1, 0]), targets=[1], controls=[0]).tolist()  # CNOT |10⟩
[0, 0, 0, 1]
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.complex128]
_Entry = TypeVar("_Entry", np.complex128, np.object_)
SAME_RAY = 1e-11
"""Unit vectors that are this close, up to a phase, are taken as one state."""
_CANCELLED = 1e-14
_MOST_INDEXED = 256
"""The most entries for which picking them by index is quicker than moving axes."""


def qubits_of(array: Array) -> int:
    """The n of a vector of 2ⁿ entries, or a matrix of 2ⁿ rows."""
    return len(array).bit_length() - 1


def frozen(array: Array) -> Array:
    array.flags.writeable = False
    return array


def act(
    matrix: NDArray[_Entry],
    data: NDArray[_Entry],
    targets: Sequence[int],
    controls: Sequence[int] = (),
) -> NDArray[_Entry]:
    """Multiply `matrix`, of shape (2ᵏ, 2ᵏ), into k axes of `data`, where all controls are 1.

    `data` has 2ⁿ entries in any shape, read as n axes of length 2. The result is a new array
    of the same shape. A `matrix` with one axis is a table: of complex numbers, it is the diagonal,
    and of integers it is a permutation, which gives for each row the column of its 1.
    """
    if data.size <= _MOST_INDEXED and matrix.ndim == 2:
        flat, places = data.ravel(), _places(data.size, tuple(targets), tuple(controls))
        changed = flat.copy()
        changed[places] = matrix.dot(flat[places])
        return changed.reshape(data.shape)
    tensor = data.reshape((2,) * (data.size.bit_length() - 1))
    if not controls:
        return _multiply(matrix, tensor, targets).reshape(data.shape)
    active = tuple(slice(1, 2) if axis in controls else slice(None) for axis in range(tensor.ndim))
    result = tensor.copy()
    result[active] = _multiply(matrix, tensor[active], targets)
    return result.reshape(data.shape)


@lru_cache(maxsize=1_024)
def _places(size: int, targets: tuple[int, ...], controls: tuple[int, ...]) -> NDArray[np.intp]:
    """The indices that a gate acts on, with a row for each value of its targets."""
    indices = np.arange(size).reshape((2,) * (size.bit_length() - 1))
    first = np.moveaxis(indices, controls + targets, range(len(controls + targets)))
    return np.array(first[(1,) * len(controls)]).reshape(2 ** len(targets), -1)


def _multiply(
    matrix: NDArray[_Entry], tensor: NDArray[_Entry], targets: Sequence[int]
) -> NDArray[_Entry]:
    order = [*targets, *(axis for axis in range(tensor.ndim) if axis not in targets)]
    moved = tensor.transpose(order)
    rows = moved.reshape(len(matrix), -1)
    product: NDArray[_Entry] = matrix @ rows if matrix.ndim == 2 else times_table(matrix, rows)
    return product.reshape(moved.shape).transpose([order.index(a) for a in range(tensor.ndim)])


def is_permutation(matrix: NDArray[_Entry]) -> bool:
    return matrix.dtype.kind == "i"


def inverse_of(matrix: Array) -> Array:
    """The inverse of a unitary, which may be kept as a table."""
    return cast(Array, np.argsort(matrix)) if is_permutation(matrix) else matrix.conj().T


def times_table(table: NDArray[Any], rows: NDArray[_Entry]) -> NDArray[_Entry]:
    product: NDArray[_Entry] = rows[table] if is_permutation(table) else table[:, None] * rows
    return product


def dense(matrix: Array) -> Array:
    """The full matrix of a gate on a few qubits, which may be kept as a table."""
    return matrix if matrix.ndim == 2 else times_table(matrix, np.eye(len(matrix), dtype=complex))


def project(data: Array, qubit: int, outcome: int) -> Array:
    """Project one qubit of a vector or a matrix on an outcome, without normalising."""
    split = (2**qubit, 2, len(data) >> (qubit + 1))
    half = len(data) // 2
    if data.ndim == 1:
        return data.reshape(split)[:, outcome, :].reshape(half)
    return data.reshape(split + split)[:, outcome, :, :, outcome, :].reshape(half, half)


def trace_of(data: Array) -> float:
    """The trace of a matrix, or of |v⟩⟨v| for a vector."""
    return float((np.vdot(data, data) if data.ndim == 1 else data.trace()).real)


def reduced(data: Array, qubit: int) -> Array:
    """The 2×2 density matrix of one qubit, with the others traced out."""
    split = (2**qubit, 2, len(data) >> (qubit + 1))
    if data.ndim == 2:
        return np.asarray(np.einsum("aibajb->ij", data.reshape(split + split)))
    zero, one = data.reshape(split).transpose(1, 0, 2).reshape(2, -1)
    coherence = np.vdot(zero, one)
    return np.array([[np.vdot(zero, zero), coherence.conjugate()], [coherence, np.vdot(one, one)]])


def restricted(data: Array, kept: Sequence[int]) -> Array:
    """The density matrix of these qubits in this order, with the others traced out."""
    if data.ndim == 1:
        columns = _as_columns(data, kept)
        return columns @ columns.conj().T
    count = qubits_of(data)
    order = [*kept, *(axis for axis in range(count) if axis not in kept)]
    tensor = data.reshape((2,) * 2 * count).transpose(order + [count + axis for axis in order])
    sides = 1 << len(kept), len(data) >> len(kept)
    return np.asarray(tensor.reshape(sides + sides).trace(axis1=1, axis2=3))


def pure_restriction(vector: Array, kept: Sequence[int]) -> Array | None:
    """The vector of these qubits in this order, or None if they are entangled with the others."""
    columns = _as_columns(vector, kept)
    if columns.shape[1] == 1:
        return columns.ravel()
    norms = np.linalg.norm(columns, axis=0)
    largest: Array = columns[:, norms.argmax()] / (norms.max() or 1)
    apart = np.linalg.norm(columns - np.outer(largest, largest.conj() @ columns))
    return largest if apart < SAME_RAY else None


def _as_columns(vector: Array, kept: Sequence[int]) -> Array:
    """The vector as a matrix V, with a row for each value of the kept qubits. Their ρ is VV†."""
    count = qubits_of(vector)
    order = [*kept, *(axis for axis in range(count) if axis not in kept)]
    return vector.reshape((2,) * count).transpose(order).reshape(1 << len(kept), -1)


def cholesky(density: Array) -> Array:
    """A V with ρ = VV†. Unlike eigenvalues, this keeps a tiny probability exact."""
    factor, rest = np.zeros_like(density), density.copy()
    for column in factor.T:
        left = rest.diagonal().real
        left = left * (left > _CANCELLED * density.diagonal().real)
        if left.max() > 0:
            column[:] = rest[:, left.argmax()] / left.max() ** 0.5
            rest -= np.outer(column, column.conj())
    return factor
