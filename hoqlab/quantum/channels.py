"""A channel Φ, recovered from what it makes of a few product states.

>>> flipped = [np.flip(state.density()) for state in map(product_state, spanning(1))]  # XρX
>>> bloch_map(choi_matrix(flipped))[0].diagonal().round(9).tolist()
[1.0, -1.0, -1.0]
"""

from collections.abc import Sequence
from functools import reduce
from itertools import product

import numpy as np
from numpy.typing import NDArray

from hoqlab.quantum.ensembles import basis
from hoqlab.quantum.gates import STANDARD
from hoqlab.quantum.notation import EXACT
from hoqlab.quantum.register import Register
from hoqlab.quantum.tensors import Array, trace_of

_LETTERS = "01+i"
_PAULIS = np.array([STANDARD[name].matrix for name in "IXYZ"])
# A user's gate may miss being unitary by 1e-9.
_NEARLY = 1e-8


def spanning(qubits: int, letters: str = _LETTERS) -> list[str]:
    """The product states over these letters, where `i` is |+i⟩. All four span every state."""
    return list(map("".join, product(letters, repeat=qubits)))


def product_state(letters: str) -> Register:
    return basis(len(letters))[reduce(lambda at, each: 4 * at + _LETTERS.index(each), letters, 0)]


def choi_matrix(outputs: Sequence[Array]) -> Array:
    """The matrix Σ |i⟩⟨j| ⊗ Φ(|i⟩⟨j|), from Φ of each `spanning` state."""
    qubits, size = (len(outputs).bit_length() - 1) // 2, len(outputs[0])
    inputs = [product_state(letters).density().ravel() for letters in spanning(qubits)]
    images = np.linalg.solve(inputs, np.reshape(outputs, (len(outputs), -1)))
    blocks = images.reshape(2**qubits, 2**qubits, size, size).transpose(0, 2, 1, 3)
    return np.asarray(blocks.reshape(size << qubits, -1), np.complex128)


def bloch_map(choi: Array) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The M and c of r ↦ Mr + c on Bloch vectors, for a one-qubit channel that keeps the trace."""
    transfer = np.einsum("pba,iajb,qij->pq", _PAULIS, choi.reshape(2, 2, 2, 2), _PAULIS).real / 2
    return transfer[1:, 1:], transfer[1:, 0]


def pure_part(matrix: Array) -> Array | None:
    """The unit vector of a state of rank one, or None for a mixed state."""
    shares, vectors = np.linalg.eigh(matrix / trace_of(matrix))
    return np.asarray(vectors[:, -1], np.complex128) if shares[-1] > 1 - EXACT else None


def unitary_of(on_the_basis: Sequence[Array], on_all_plus: Array) -> Array | None:
    """The U with Φ(ρ) = UρU†, if any, from Φ of each basis state and the vector Φ(|+…+⟩).

    If the basis goes to orthogonal pure states, all that Φ can do besides U is to dephase it, and
    then |+…+⟩ would not stay pure. U takes its global phase from the vector.
    """
    size = len(on_the_basis)
    unitary: Array = np.transpose([state @ on_all_plus for state in on_the_basis]) * size**0.5
    if np.abs(unitary.conj().T @ unitary - np.eye(size)).max() > _NEARLY:
        return None
    unitary /= np.linalg.norm(unitary, axis=0)
    return unitary if all(pure_part(state) is not None for state in on_the_basis) else None
