"""The average Σ pᵢρᵢ / Σ pᵢ of the states that a program's branches end in.

>>> from hoqlab.quantum.register import Ket
>>> mixture = Mixture(qubits=1, most_mixed_qubits=12)
>>> mixture.add(0.1, Ket("0"))
>>> mixture.add(0.3, Ket("1"))
>>> mixture.average().density().real.round(9).tolist()
[[0.25, 0.0], [0.0, 0.75]]
"""

from collections.abc import Iterator
from copy import copy

import numpy as np
from numpy.typing import NDArray

from hoqlab.frontend.diagnostics import HoqError
from hoqlab.quantum.register import Register, from_density
from hoqlab.quantum.tensors import SAME_RAY, Array


class Mixture:
    """A sum of states, which stays a vector while all its parts are one pure state, up to phase."""

    def __init__(self, qubits: int, most_mixed_qubits: int) -> None:
        self.qubits = qubits
        self._most_mixed_qubits = most_mixed_qubits
        self._vectors: list[tuple[float, Register]] = []
        self._matrix: Array | None = None
        self._refusal: HoqError | None = None
        self._only: Register | None = None
        self._first_mass: float | None = None
        self.mass = 0.0

    def add(self, probability: float, register: Register) -> None:
        self.mass += probability
        if self._first_mass is None:  # Most programs end in one state, which then needs no copy.
            self._only, self._first_mass = register, probability
            return
        if self._only:
            self._add(self._first_mass, self._only)
            self._only = None
        self._add(probability, register)

    def add_all(self, probabilities: NDArray[np.float64], parts: Array, uncounted: float) -> None:
        """Add many states: a stack of vectors or of matrices, which is normalised in place."""
        is_pure = parts.ndim == 2
        if is_pure:
            parts /= np.sqrt(np.vecdot(parts, parts).real)[:, None]
        else:
            parts /= parts.trace(axis1=1, axis2=2).real[:, None, None]
        total, likeliest = float(probabilities.sum()), parts[probabilities.argmax()]
        if len(parts) == 1 or (is_pure and all(_same_rays(likeliest, parts))):
            self.add(total, Register(likeliest.copy(), uncounted, uncounted))
        elif is_pure and self.qubits > self._most_mixed_qubits:
            self.give_up(total)
        elif is_pure:
            self.add(total, from_density((parts.T * (probabilities / total)) @ parts.conj()))
        else:
            self.add(total, from_density(np.tensordot(probabilities / total, parts, 1)))

    def give_up(self, probability: float, error: HoqError | None = None) -> None:
        """Add a state that is too large to work out. `average` then raises the error."""
        self.mass, self._vectors = self.mass + probability, []
        self._refusal = error or too_large_for_a_matrix(self.qubits, self._most_mixed_qubits)

    def copy(self) -> "Mixture":
        twin = copy(self)
        twin._vectors = list(self._vectors)
        return twin

    def _add(self, probability: float, register: Register) -> None:
        if self._refusal:
            return
        if not register.is_pure:
            self._add_matrix(probability * register.data)
        elif self._vectors and same_ray(self._vectors[0][1].data, register.data):
            self._vectors[0] = (self._vectors[0][0] + probability, self._vectors[0][1])
        elif self._vectors and self.qubits > self._most_mixed_qubits:
            self.give_up(0)
        else:
            self._vectors.append((probability, register))
            if len(self._vectors) >= 256:
                self._fold_vectors()

    def average(self) -> Register:
        if self._refusal:
            raise self._refusal
        if self._only:
            return self._only
        if self._matrix is None and len(self._vectors) == 1:
            return self._vectors[0][1]
        self._fold_vectors()
        assert self._matrix is not None
        return from_density(self._matrix / (self._matrix.trace().real or 1))

    def _fold_vectors(self) -> None:
        if self._vectors:
            shares = np.array([share for share, _ in self._vectors])
            rows = np.array([register.data for _, register in self._vectors])
            self._vectors = []
            self._add_matrix((rows.T * shares) @ rows.conj())

    def _add_matrix(self, matrix: Array) -> None:
        self._matrix = matrix if self._matrix is None else self._matrix + matrix


def same_ray(first: Array, second: Array, tolerance: float = SAME_RAY) -> bool:
    """Whether two unit vectors are equal up to a phase."""
    overlap = np.vdot(first, second)
    return bool(abs(overlap) > 0.5 and np.linalg.norm(second - overlap * first) < tolerance)


def _same_rays(first: Array, others: Array) -> Iterator[bool]:
    """Whether rows are all on the first vector's ray, for a few rows at a time."""
    at_once = 1 + 2**16 // len(first)
    for start in range(0, len(others), at_once):
        rows = others[start : start + at_once]
        apart = rows - np.outer(rows @ first.conj(), first)
        yield bool(np.linalg.norm(apart, axis=1).max() < SAME_RAY)


def too_large_for_a_matrix(qubits: int, most: int) -> HoqError:
    return HoqError(
        "limit",
        f"a density matrix of {qubits} qubits is too large",
        reason=f"it has 4^{qubits} entries, and the limit is {most} qubits.",
        hint="a pure state can have twice as many qubits, and `state.ket` is its vector.",
    )
