"""Unitaries, kept as small matrices placed on qubits and never multiplied out.

>>> bell = sequence([placed(STANDARD["H"], (0,), 2), STANDARD["CNOT"]])
>>> [operation.targets for operation in bell.operations()]
[(0,), (0, 1)]
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hoqlab.frontend.text import Place
from hoqlab.quantum.tensors import Array, act, frozen, inverse_of, is_permutation, qubits_of

_WIDEST_POWER, _LONGEST_PRODUCT, _MOST_TABLE_WORK = 6, 10_000, 2**24
_LONGEST_REPETITION = 1_000
"""A power that comes to no more operations keeps its gates, so that a circuit shows them."""


class Operation(NamedTuple):
    matrix: Array
    targets: tuple[int, ...]
    controls: tuple[int, ...]


class Part(NamedTuple):
    """A gate within a larger one."""

    gate: "Gate"
    targets: tuple[int, ...]
    controls: tuple[int, ...] = ()
    inverse: bool = False
    place: Place | None = None
    """Where the part is written."""

    def inner(self) -> Iterator["Part"]:
        """The parts of this part, on the larger gate's qubits, and last first."""
        gate, targets, controls, inverse, place = self
        for part in gate.parts if inverse else reversed(gate.parts):
            yield Part(
                part.gate,
                tuple(targets[qubit] for qubit in part.targets),
                controls + tuple(targets[qubit] for qubit in part.controls),
                inverse != part.inverse,
                part.place or place,
            )


@dataclass(eq=False, repr=False)
class Gate:
    """A unitary: one matrix, or other gates in turn. Parts are shared, so doubling is free."""

    qubits: int
    matrix: Array | None = None
    """The matrix, or for an oracle a table with one axis: see `tensors.act`."""
    parts: tuple[Part, ...] = ()
    length: int = 1
    """How many operations the gate comes to."""
    name: str | None = None

    def __reduce__(self) -> tuple[object, ...]:
        """A standard gate is loaded as itself, and not as a copy."""
        for name, gate in STANDARD.items():
            if gate is self:
                return _standard, (name,)
        return Gate, (self.qubits, self.matrix, self.parts, self.length, self.name)

    def operations(self) -> Iterator[Operation]:
        pending = list(self.parts[::-1]) or [Part(self, tuple(range(self.qubits)))]
        while pending:
            gate, targets, controls, inverse, _ = part = pending.pop()
            if gate.matrix is None:
                pending.extend(part.inner())
            else:
                yield Operation(
                    inverse_of(gate.matrix) if inverse else gate.matrix, targets, controls
                )


def _standard(name: str) -> Gate:
    return STANDARD[name]


def from_matrix(entries: ArrayLike, name: str | None = None) -> Gate:
    matrix = frozen(np.asarray(entries, dtype=np.complex128))
    return Gate(qubits_of(matrix), matrix, name=name)


def named(gate: Gate, name: str, place: Place | None = None) -> Gate:
    """What `gate NAME = …` defines, or with no place a part such as `H@all` under its own text."""
    if place and gate.name and gate.parts and not gate.parts[0].place:
        gate = replace(gate, name=None)  # One box is enough for `gate G = for …`.
    if gate.matrix is not None and (gate.name or "$").startswith("$"):
        return replace(gate, name=name)
    return replace(_composite(gate.qubits, Part(gate, _span(0, gate), place=place)), name=name)


def placed(gate: Gate, targets: Sequence[int], qubits: int) -> Gate:
    return Gate(qubits, None, (Part(gate, tuple(targets)),), gate.length)


def sequence(gates: Sequence[Gate], places: Sequence[Place] = ()) -> Gate:
    """The gates in turn, with the first acting first."""
    parts = (Part(gate, _span(0, gate), place=place) for gate, place in zip_longest(gates, places))
    return _composite(gates[0].qubits, *parts)


def kron(left: Gate, right: Gate) -> Gate:
    parts = Part(left, _span(0, left)), Part(right, _span(left.qubits, right))
    return _composite(left.qubits + right.qubits, *parts)


def dagger(gate: Gate) -> Gate:
    return _composite(gate.qubits, Part(gate, _span(0, gate), inverse=True))


def controlled(gate: Gate, count: int = 1) -> Gate:
    """The gate under the control of so many new first qubits."""
    return _composite(gate.qubits + count, Part(gate, _span(count, gate), tuple(range(count))))


def identity(qubits: int) -> Gate:
    return _composite(qubits)


def on_each(gate: Gate, qubits: int) -> Gate:
    return _composite(qubits, *(Part(gate, (qubit,)) for qubit in range(qubits)))


def power(gate: Gate, exponent: int) -> Gate:
    """A power of the gate by repeated squaring: of one matrix or table, or else of shared parts."""
    if not (exponent and gate.length):
        return identity(gate.qubits)
    is_long = gate.length * abs(exponent) > _LONGEST_REPETITION
    if gate.length == 1:
        ((matrix, targets, controls),) = gate.operations()
        is_small = len(targets) <= _WIDEST_POWER and (is_long or gate.matrix is not None)
        if matrix.ndim == 1 or is_small:
            raised = Gate(len(targets), frozen(_raised(matrix, exponent)))
            if gate.matrix is not None or (targets, controls) == (_span(0, gate), ()):
                return raised
            return _composite(gate.qubits, Part(raised, targets, controls))
    elif is_long and abs(exponent) > 1 and (whole := _as_one(gate)) is not None:
        return Gate(gate.qubits, frozen(_raised(whole, exponent)))
    square, factors = gate if exponent > 0 else dagger(gate), []
    for bit in reversed(f"{abs(exponent):b}"):
        factors += [square] * int(bit)
        square = sequence([square, square])
    return sequence(factors)


def _as_one(gate: Gate) -> Array | None:
    """The gate as one table, or as one matrix if it is small."""
    if gate.length > _LONGEST_PRODUCT:
        return None
    operations, size = list(gate.operations()), 2**gate.qubits
    whole: Array
    if gate.qubits <= _WIDEST_POWER:
        whole = np.eye(size, dtype=np.complex128)
    elif size * len(operations) > _MOST_TABLE_WORK:
        return None
    elif all(_is_diagonal(each.matrix) for each in operations):
        whole = np.ones(size, dtype=np.complex128)
    elif all(is_permutation(m) or np.isin(m, (0, 1)).all() for m, _, _ in operations):
        whole = np.arange(size, dtype=np.complex128)
    else:
        return None
    is_table_of_rows = whole.ndim == 1 and not whole[0]
    for matrix, targets, controls in operations:
        whole = act(matrix, whole, targets, controls)
    return cast(Array, whole.real.astype(np.intp)) if is_table_of_rows else whole


def _is_diagonal(matrix: Array) -> bool:
    if matrix.ndim == 1:
        return not is_permutation(matrix)
    return bool(np.count_nonzero(matrix) == np.count_nonzero(matrix.diagonal()))


def _raised(matrix: Array, exponent: int) -> Array:
    def times(left: Array, right: Array) -> Array:
        if is_permutation(left):
            return left[cast(NDArray[np.intp], right)]
        if left.ndim == 1:
            return left * right / np.abs(left * right)
        product = left @ right  # One Newton step takes it back to a unitary, and keeps its zeros.
        return product @ (3 * np.eye(len(product)) - product.conj().T @ product) / 2

    result = base = matrix if exponent > 0 else inverse_of(matrix)
    for bit in f"{abs(exponent):b}"[1:]:
        result = times(result, result)
        result = times(result, base) if bit == "1" else result
    return result


def is_exact(gate: Gate) -> bool:
    """Whether it only permutes the basis and turns phases by right angles, with no rounding."""
    entries = (m for m, _, _ in gate.operations() if not is_permutation(m))
    return all(np.isin(each, (0, 1, -1, 1j, -1j)).all() for each in entries)


def permutation(images: NDArray[np.intp]) -> Gate:
    """The gate |x⟩ ↦ |images[x]⟩, as a table."""
    table = inverse_of(cast(Array, images))
    return Gate(qubits_of(table), frozen(table))


def oracle(values: NDArray[np.intp], outputs: int = 1) -> Gate:
    """The gate |x⟩|y⟩ ↦ |x⟩|y ⊕ f(x)⟩, as a permutation. It is its own inverse."""
    table = cast(Array, np.arange(len(values) << outputs) ^ np.repeat(values, 1 << outputs))
    return Gate(qubits_of(table), frozen(table))


def phase_oracle(values: NDArray[np.intp]) -> Gate:
    """The gate |x⟩ ↦ (−1)^f(x) |x⟩, as a table of phases."""
    return from_matrix(np.where(values, -1, 1))


def euler(theta: float, phi: float, lambda_: float) -> Gate:
    """The gate U(θ, φ, λ) = P(φ) Ry(θ) P(λ), as in Qiskit."""
    cos, sin = _cos_sin(theta / 2)
    after, before = complex(*_cos_sin(phi)), complex(*_cos_sin(lambda_))
    return from_matrix(np.array([[cos, -sin * before], [sin * after, cos * after * before]]))


def _span(first: int, gate: Gate) -> tuple[int, ...]:
    return tuple(range(first, first + gate.qubits))


def _composite(qubits: int, *parts: Part) -> Gate:
    return Gate(qubits, None, parts, sum(part.gate.length for part in parts))


def _cos_sin(angle: float) -> tuple[float, float]:
    """The cosine and sine, exact at multiples of π/4, so that no loop leaks through Ry(π)."""
    noise = min(4e-16 * abs(angle), 1e-13)
    cos, sin = math.cos(angle), math.sin(angle)
    cos, sin = cos if abs(cos) > noise else 0.0, sin if abs(sin) > noise else 0.0
    if abs(abs(cos) - abs(sin)) <= noise:
        return math.copysign(0.5**0.5, cos), math.copysign(0.5**0.5, sin)
    return cos, sin


def _phases(*angles: float) -> Gate:
    return from_matrix(np.diag([complex(*_cos_sin(angle)) for angle in angles]))


def _rotation(pauli: ArrayLike) -> Callable[[float], Gate]:
    """The family θ ↦ exp(−iθσ/2)."""
    (a, b), (c, d) = (-1j * np.asarray(pauli)).tolist()

    def rotation(angle: float) -> Gate:
        cos, sin = _cos_sin(angle / 2)
        return from_matrix([[cos + sin * a, sin * b], [sin * c, cos + sin * d]])

    return rotation


_X, _Y, _Z = [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]

_UNNAMED = {
    "I": from_matrix(np.eye(2)),
    "X": from_matrix(_X),
    "Y": from_matrix(np.array(_Y)),
    "Z": from_matrix(_Z),
    "H": from_matrix(np.array([[1, 1], [1, -1]]) / np.sqrt(2)),
    "S": from_matrix(np.diag([1, 1j])),
    "T": _phases(0, np.pi / 4),
    "CNOT": from_matrix(np.eye(4)[[0, 1, 3, 2]]),
    "CZ": from_matrix(np.diag([1, 1, 1, -1])),
    "SWAP": from_matrix(np.eye(4)[[0, 2, 1, 3]]),
    "CCX": from_matrix(np.eye(8)[[0, 1, 2, 3, 4, 5, 7, 6]]),
}
STANDARD = {name: replace(gate, name=name) for name, gate in _UNNAMED.items()}
BUILT_IN = STANDARD | {
    "CX": STANDARD["CNOT"],
    "CY": controlled(STANDARD["Y"]),
    "CSWAP": controlled(STANDARD["SWAP"]),
    "SX": from_matrix(np.array([[1 + 1j, 1 - 1j], [1 - 1j, 1 + 1j]]) / 2, "SX"),
}
"""Every gate that a program may name. Only the standard ones are recognised in a matrix."""

ROTATIONS: dict[str, Callable[[float], Gate]] = {
    "Rx": _rotation(_X),
    "Ry": _rotation(np.array(_Y)),
    "Rz": _rotation(_Z),
    "P": lambda angle: _phases(0, angle),
    "CP": lambda angle: _phases(0, 0, 0, angle),
}
