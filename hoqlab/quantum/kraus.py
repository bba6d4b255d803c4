"""A channel given by its Kraus matrices: ρ ↦ Σ KρK†, where Σ K†K ⊑ 1.

>>> damping = KrausChannel(np.array([[[1, 0], [0, 0.6]], [[0, 0.8], [0, 0]]], complex))
>>> damping.applied(np.diag([0j, 1]), axes=[0]).real.round(9).tolist()
[[0.64, 0.0], [0.0, 0.36]]
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hoqlab.quantum import tensors
from hoqlab.quantum.tensors import Array
from hoqlab.support import progress

_KEEPS_TRACE = 1e-9


@dataclass(frozen=True, eq=False, repr=False)
class KrausChannel:
    matrices: Array
    """The Kraus matrices, stacked in the shape (k, 2ⁿ, 2ⁿ)."""

    @property
    def qubits(self) -> int:
        return tensors.qubits_of(self.matrices[0])

    @property
    def environment(self) -> int:
        """The number of qubits that can tell which of the matrices acted."""
        return (len(self.matrices) - 1).bit_length()

    @cached_property
    def keeps_trace(self) -> bool:
        """Whether Σ K†K = 1, so that no probability is lost."""
        stacked = self.matrices.reshape(-1, 1 << self.qubits)
        missing = np.eye(1 << self.qubits) - stacked.conj().T @ stacked
        return bool(np.abs(missing).max() <= _KEEPS_TRACE)

    def applied(self, density: Array, axes: Sequence[int]) -> Array:
        """The matrix Σ KρK†, with each K on these qubits of ρ."""
        columns = [tensors.qubits_of(density) + axis for axis in axes]
        total = np.zeros_like(density)
        for count, matrix in enumerate(self.matrices):
            progress.report("Kraus matrices", count, len(self.matrices), 1 + (density.size >> 13))
            total += tensors.act(matrix.conj(), tensors.act(matrix, density, axes), columns)
        return total

    def purified(self, vector: Array, axes: Sequence[int]) -> Array:
        """The vector Σ Kᵢ|v⟩ ⊗ |i⟩, which has the environment as its last qubits."""
        columns = np.zeros((len(vector), 1 << self.environment), np.complex128)
        for index, matrix in enumerate(self.matrices):
            columns[:, index] = tensors.act(matrix, vector, axes)
        return columns.ravel()
