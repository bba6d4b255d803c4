"""A quantum state as users get it."""

from collections.abc import Iterable, Mapping
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.limits import places_among
from hoqlab.frontend.text import counted, shorten
from hoqlab.quantum import tensors, validation
from hoqlab.quantum.gates import STANDARD
from hoqlab.quantum.mixture import too_large_for_a_matrix
from hoqlab.quantum.register import Register
from hoqlab.quantum.store.factor import Factor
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

    def reduced(self, qubits: Iterable[int]) -> "State":
        """The state of these qubits in this order, with the others traced out. They count from 1.

        >>> import hoqlab
        >>> hoqlab.run("new |011>").state.reduced([3, 1]).ket.real.tolist()
        [0.0, 0.0, 1.0, 0.0]
        """
        wanted = places_among(qubits, self.qubits, "qubit")
        whole = Factor(tuple(range(self.qubits)), self._register)
        return State(whole.part(wanted, 2 * self._most_mixed_qubits).state, self._most_mixed_qubits)

    def expectation(self, observable: "str | Mapping[str, complex] | ArrayLike") -> Any:
        """The mean tr(Oρ) of a matrix, a Pauli string, or a dict of Pauli strings to coefficients.

        A string has a letter for each qubit, with qubit 1 first. The mean is a float if the
        observable is Hermitian, and else complex.

        >>> import hoqlab
        >>> round(hoqlab.run("new |1+>").state.expectation({"ZI": 2, "IX": 0.5}), 9)
        -1.5
        """
        data = self._register.data
        if isinstance(observable, str | Mapping):
            terms = {observable: 1} if isinstance(observable, str) else observable
            coefficients = _numbers(list(terms.values()), "the coefficients", (len(terms),))
            total = complex(coefficients @ [self._pauli_mean(letters) for letters in terms])
            return total if coefficients.imag.any() else total.real
        matrix = _numbers(observable, "the observable", (len(data),) * 2)
        mean = np.vdot(data, matrix @ data) if data.ndim == 1 else np.vdot(data, matrix)
        is_hermitian = np.allclose(matrix, matrix.conj().T, rtol=0, atol=1e-9 * abs(matrix).max())
        return float(mean.real) if is_hermitian else complex(mean)

    def _pauli_mean(self, letters: object) -> float:
        if (
            not isinstance(letters, str)
            or len(letters) != self.qubits
            or set(letters) - set("IXYZ")
        ):
            raise HoqError(
                "type",
                f"{shorten(repr(letters))} is no Pauli string for {counted(self.qubits, 'qubit')}",
                hint=f"write I, X, Y or Z for each qubit, as in {'Z'.ljust(self.qubits, 'I')!r}.",
            )
        data = turned = self._register.data
        for qubit, letter in enumerate(letters):
            if letter != "I":
                turned = tensors.act(cast(Array, STANDARD[letter].matrix), turned, [qubit])
        return float((np.vdot(data, turned) if data.ndim == 1 else turned.trace()).real)

    def fidelity(self, other: "State | ArrayLike") -> float:
        """The squared fidelity (tr √(√ρ σ √ρ))² with a state, a unit vector or a density matrix.

        >>> import hoqlab
        >>> round(hoqlab.run("new |+>").state.fidelity([1, 0]), 9)
        0.5
        """
        size = 2**self.qubits
        given = other._register.data if isinstance(other, State) else other
        theirs = _numbers(given, "the other state", (size,), (size, size))
        if not isinstance(other, State):
            theirs = (validation.unit_vector, validation.density_matrix)[theirs.ndim - 1](
                theirs
            ).array
        first, second = sorted([self._register.data, theirs], key=np.ndim)
        if first.ndim == 2:
            overlaps = tensors.cholesky(first).conj().T @ tensors.cholesky(second)
            found = np.linalg.svd(overlaps, compute_uv=False).sum() ** 2
        elif second.ndim == 2:
            found = np.vdot(first, second @ first).real
        else:
            found = abs(np.vdot(first, second)) ** 2
        return min(1.0, max(0.0, float(found)))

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


def _numbers(given: object, what: str, *shapes: tuple[int, ...]) -> Array:
    """A user's array of finite numbers, which must have one of these shapes."""
    try:
        array = np.asarray(given)
    except ValueError:
        raise HoqError("matrix", f"{what} must have rows of one length") from None
    if array.dtype.kind not in "biufc" or not np.isfinite(array).all():
        raise HoqError("matrix", f"{what} must be made of finite numbers")
    if array.shape not in shapes:
        wanted = " or ".join(map(str, shapes))
        raise HoqError("matrix", f"{what} must have the shape {wanted}, and not {array.shape}")
    return array.astype(np.complex128, copy=False)
