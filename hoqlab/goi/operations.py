"""Quantum operations in Kraus form (Def. 2.6), and the Löwner order (Def. 2.4 and 2.12).

An operation is ρ ↦ Σ K ρ K†, with Σ K†K ⊑ 1. These are the weights of the monad Q. One is below
another if the difference of their results is a positive matrix, for every ρ.

>>> zero = Operation([[1, 0]])
>>> zero([[0.25, 0], [0, 0.75]]).real.tolist()
[[0.25]]
>>> zero <= zero + Operation([[0, 1]])
True
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.parsing.python_values import copy_array
from hoqlab.quantum.tensors import Array
from hoqlab.quantum.validation import TOLERANCE, tolerance_for

MOST_DIMENSION = 2**10
_STARTS, _ROUNDS = 12, 60


def as_matrix(value: object, what: str) -> Array:
    matrix = copy_array(value, what, MOST_DIMENSION**2)
    if matrix.ndim not in (0, 2) or not matrix.size:
        raise HoqError("matrix", f"{what} must be a matrix, but has the shape {matrix.shape}")
    return np.atleast_2d(matrix)


def as_state(value: object, what: str) -> Array:
    """The value as a matrix. A ket, as a list of amplitudes or a column, stands for |ψ⟩⟨ψ|."""
    array = copy_array(value, what, MOST_DIMENSION**2)
    if 1 < array.size <= MOST_DIMENSION and array.shape in ((array.size,), (array.size, 1)):
        length = np.linalg.norm(array)
        ket = array / length if abs(length - 1) <= tolerance_for(array) else array
        array = np.outer(ket, ket.conj())
    return as_matrix(array, what)


def is_positive(matrix: Array, tolerance: float = TOLERANCE) -> bool:
    is_hermitian = matrix.shape == matrix.T.shape and np.allclose(
        matrix, matrix.conj().T, 0, tolerance
    )
    return bool(is_hermitian and np.linalg.eigvalsh(matrix)[0] >= -tolerance)


def as_density(value: object) -> Array:
    """The value as a density matrix (Def. 2.3) of any dimension, or an error."""
    matrix = as_state(value, "a token's state")
    tolerance = tolerance_for(matrix)
    if not is_positive(matrix, tolerance) or matrix.trace().real > 1 + tolerance:
        raise HoqError("matrix", "a token's state must be a positive matrix with trace at most 1")
    return matrix


class Operation:
    """The quantum operation ρ ↦ Σ K ρ K†, for Kraus matrices K with Σ K†K ⊑ 1 (Def. 2.6).

    >>> Operation([[0, 1], [1, 0]], name="X")([1, 0]).real.tolist()
    [[0.0, 0.0], [0.0, 1.0]]
    """

    def __init__(self, *kraus: ArrayLike, name: str | None = None) -> None:
        self._kraus = [as_matrix(each, "a Kraus operator") for each in kraus]
        if len({each.shape for each in self._kraus}) != 1:
            raise HoqError("matrix", "an operation needs one or more Kraus operators of one shape")
        self._outputs, self._inputs = self._kraus[0].shape
        self._name = str(name or "")
        gain = require_trace_condition([self], "this operation")
        if gain > 1 + TOLERANCE:  # Rounding in single precision, which must not build up.
            self._kraus = [each / gain**0.5 for each in self._kraus]

    def __repr__(self) -> str:
        return f"<operation {self._name or 'E'} from dimension {self._inputs} to {self._outputs}>"

    def __call__(self, state: ArrayLike) -> Array:
        """The matrix that this operation makes of a density matrix or a ket."""
        matrix = as_state(state, "a state")
        if matrix.shape != (self._inputs, self._inputs):
            raise HoqError("matrix", f"this operation takes a {self._inputs}×{self._inputs} matrix")
        return self._act(matrix)

    def __add__(self, other: "Operation") -> "Operation":
        """The sum of two operations, which has the Kraus matrices of both."""
        if not isinstance(other, Operation):
            return NotImplemented
        return Operation(*self._kraus, *other._kraus, name=self._joined(" + ", other))

    def __matmul__(self, first: "Operation") -> "Operation":
        """The composition `g @ f`, which is f and then g."""
        if not isinstance(first, Operation):
            return NotImplemented
        if first._outputs != self._inputs:
            raise HoqError("matrix", f"{first!r} does not fit into {self!r}")
        products = (late @ early for late in self._kraus for early in first._kraus)
        return Operation(*products, name=self._joined("∘", first))

    def __le__(self, other: "Operation") -> bool:
        """Whether self(ρ) ⊑ other(ρ) for every ρ."""
        if not isinstance(other, Operation):
            return NotImplemented
        is_alike = self._kraus[0].shape == other._kraus[0].shape
        return is_alike and is_positive_map(other._images() - self._images())

    def _joined(self, sign: str, other: "Operation") -> str:
        return self._name and other._name and f"{self._name}{sign}{other._name}"

    def _act(self, matrix: Array) -> Array:
        return np.asarray(sum(each @ matrix @ each.conj().T for each in self._kraus))

    def _images(self) -> Array:
        return np.asarray(np.einsum("kai,kbj->iajb", self._kraus, np.conj(self._kraus)))


def require_trace_condition(operations: Iterable[Operation], where: str) -> float:
    """Check that no state gains trace, summed over all the exits of one entrance (eq. 38).

    Returns the largest trace that a state of trace 1 comes out with.
    """
    effects: dict[int, Array] = {}
    tolerance, largest = TOLERANCE, 0.0
    for operation in operations:
        for kraus in operation._kraus:
            tolerance = max(tolerance, tolerance_for(kraus))
            with np.errstate(over="ignore", invalid="ignore"):
                effects[kraus.shape[1]] = effects.get(kraus.shape[1], 0) + kraus.conj().T @ kraus
    for dimension, effect in effects.items():
        most = np.linalg.eigvalsh(effect)[-1] if np.isfinite(effect).all() else np.inf
        largest = max(largest, float(most))
        if most > 1 + tolerance:
            raise HoqError(
                "matrix",
                f"{where} breaks the trace condition",
                reason=f"a state of dimension {dimension} and trace 1 would come out with a total "
                f"trace of {most:.4g}. That is a probability, so Σ K†K must be at most 1.",
            )
    return largest


def is_positive_map(images: Array) -> bool:
    """Whether the map that takes |i⟩⟨j| to `images[i, :, j, :]` keeps matrices positive.

    A positive Choi matrix proves it. Otherwise no cheap proof is known, and a state with a negative
    image is searched for, by minimising over the input and the output in turn.
    """
    inputs, outputs = images.shape[:2]
    if is_positive(images.reshape(inputs * outputs, -1)):
        return True
    chance = np.random.default_rng(0)
    for _ in range(_STARTS):
        ket = np.array([1, 1j]) @ chance.normal(size=(2, inputs))
        for _ in range(_ROUNDS):
            seen = np.linalg.eigh(np.einsum("i,iajb,j->ab", ket.conj(), images, ket))[1][:, 0]
            values, kets = np.linalg.eigh(np.einsum("a,iajb,b->ij", seen.conj(), images, seen))
            if values[0] < -TOLERANCE:
                return False
            ket = kets[:, 0]
    return True
