"""A quantum state as users get it."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from hoqlab.quantum.mixture import too_large_for_a_matrix
from hoqlab.quantum.register import Register
from hoqlab.quantum.tensors import Array
from hoqlab.support.display import Drawn


class State(Drawn):
    """A register's state. `np.asarray(state)` is its normalised density matrix."""

    def __init__(self, register: Register, most_mixed_qubits: int) -> None:
        self._register = register
        self._most_mixed_qubits = most_mixed_qubits

    @property
    def qubits(self) -> int:
        return self._register.qubits

    @property
    def ket(self) -> Array | None:
        """The vector of a pure state, or None for a mixed one."""
        return self._register.data if self._register.is_pure else None

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if self.qubits > self._most_mixed_qubits:
            raise too_large_for_a_matrix(self.qubits, self._most_mixed_qubits)
        return np.array(self._register.density(), dtype=dtype, copy=copy or None)

    def __eq__(self, other: object) -> bool:
        """The same numbers, to the last bit. To allow for rounding, compare the arrays."""
        if not isinstance(other, State):
            return NotImplemented
        return np.array_equal(self._register.data, other._register.data)

    def __hash__(self) -> int:
        return self.qubits

    def _subject(self) -> Register:
        return self._register
