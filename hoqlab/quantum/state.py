"""A quantum state as users get it."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from hoqlab.quantum.mixture import too_large_for_a_matrix
from hoqlab.quantum.register import Register
from hoqlab.quantum.tensors import Array
from hoqlab.support.display import Drawn


class State(Drawn):
    """A register's state. `np.asarray(state)` is its normalised density matrix.

    >>> import hoqlab
    >>> np.asarray(hoqlab.run("X (new |0>)").state).real.tolist()
    [[0.0, 0.0], [0.0, 1.0]]
    """

    def __init__(self, register: Register, most_mixed_qubits: int) -> None:
        self._register = register
        self._most_mixed_qubits = most_mixed_qubits

    @property
    def qubits(self) -> int:
        """The number of qubits."""
        return self._register.qubits

    @property
    def ket(self) -> Array | None:
        """The vector of a pure state, or None for a mixed one."""
        return self._register.data if self._register.is_pure else None

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        """The normalised density matrix, with qubit 1 leftmost."""
        if self.qubits > self._most_mixed_qubits:
            raise too_large_for_a_matrix(self.qubits, self._most_mixed_qubits)
        return np.array(self._register.density(), dtype=dtype, copy=copy or None)

    def __eq__(self, other: object) -> bool:
        """Whether the numbers are equal to the last bit. To allow for rounding, compare arrays."""
        if not isinstance(other, State):
            return NotImplemented
        return np.array_equal(self._register.data, other._register.data)

    def __hash__(self) -> int:
        return self.qubits

    def _subject(self) -> Register:
        return self._register
