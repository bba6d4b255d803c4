"""Permutations of the basis and tables of phases, as X, Z and P with many controls.

>>> [(each.gate, each.qubits) for each in permutation(np.array([0, 1, 3, 2]))]
[('x', (0, 1))]
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hoqlab.exchange.export import errors
from hoqlab.exchange.export.instructions import Apply
from hoqlab.frontend import limits

NOISE = 1e-13
"""An amplitude or an angle that is no larger is taken for rounding error."""

_Term = tuple[list[int], list[int], float]
"""Some qubits, a value for each, and what is added where they have those values."""


def bits_of(index: int, qubits: int, chosen: Iterable[int]) -> list[int]:
    return [index >> (qubits - 1 - qubit) & 1 for qubit in chosen]


def reduced(angle: float) -> float:
    """The same angle, above −π and up to π."""
    angle = math.remainder(angle, math.tau)
    return 0.0 if abs(angle) <= NOISE else math.pi if math.pi - abs(angle) <= NOISE else angle


def phase_where(angle: float, qubits: Sequence[int], values: Sequence[int]) -> list[Apply]:
    """Turn the phase of the basis states in which these qubits have these values."""
    if not (angle := reduced(angle)):
        return []
    if not qubits:
        return [Apply("gphase", (), (angle,))]
    *controls, (value, target) = sorted(zip(values, qubits, strict=True))
    name, angles = ("z", ()) if angle == math.pi else ("p", (angle,))
    lines = (*(qubit for _, qubit in controls), target)
    flips = [] if value else [Apply("x", (target,))]
    return [*flips, Apply(name, lines, angles, tuple(value for value, _ in controls)), *flips]


def diagonal(angles: NDArray[Any]) -> list[Apply]:
    terms = _terms(angles, math.tau)
    return [gate for qubits, values, angle in terms for gate in phase_where(angle, qubits, values)]


def permutation(images: NDArray[Any]) -> list[Apply]:
    """The gates that do |i⟩ ↦ |images[i]⟩."""
    qubits, indices = len(images).bit_length() - 1, np.arange(len(images))
    changes = images ^ indices
    changed = int(np.bitwise_or.reduce(changes))
    if not np.array_equal(changes, changes[indices & ~changed]):
        return list(_transformations(images))[::-1]
    gates = []  # It is |x, y⟩ ↦ |x, y ⊕ f(x)⟩, so each qubit of y can be taken alone.
    for target in _ones(changed, qubits):
        for controls, values, _ in _terms(changes >> (qubits - 1 - target) & 1, 2):
            gates.append(Apply("x", (*controls, target), (), tuple(values)))
        errors.require_room(len(gates))
    return gates


def _ones(index: int, qubits: int) -> list[int]:
    return [qubit for qubit in range(qubits) if index >> (qubits - 1 - qubit) & 1]


def _terms(table: NDArray[Any], period: float) -> Iterator[_Term]:
    """The table as a sum, modulo the period: of its entries, or of products of qubits if those
    are fewer."""

    def nonzero(entries: NDArray[Any]) -> NDArray[np.intp]:
        return np.flatnonzero(np.abs(entries - period * np.round(entries / period)) > NOISE)

    entries, qubits = table.reshape((2,) * (len(table).bit_length() - 1)), list[int]()
    for qubit in range(entries.ndim):  # Leave out the qubits that it does not depend on.
        low, high = (entries.take(value, axis=len(qubits)) for value in (0, 1))
        if np.array_equal(low, high):
            entries = low
        else:
            qubits.append(qubit)
    products = np.array(entries, dtype=float)
    for axis in range(len(qubits)):  # Möbius's transform
        halves = products.reshape(2**axis, 2, -1)
        halves[:, 1] = (halves[:, 1] - halves[:, 0]) % period
    entries, products = entries.reshape(-1), products.reshape(-1)
    by_entry, by_product = nonzero(entries), nonzero(products)
    errors.require_room(min(len(by_entry), len(by_product)))
    if len(by_entry) < len(by_product):
        for index in by_entry.tolist():
            yield qubits, bits_of(index, len(qubits), range(len(qubits))), float(entries[index])
    else:
        for index in by_product.tolist():
            factors = [qubits[each] for each in _ones(index, len(qubits))]
            yield factors, [1] * len(factors), float(products[index])


def _transformations(images: NDArray[Any]) -> Iterator[Apply]:
    """Gates that undo a permutation, one row after another (Miller, Maslov and Dueck, "A
    transformation based algorithm for reversible logic synthesis")."""
    qubits, images = len(images).bit_length() - 1, images.copy()
    if qubits > limits.EXPORT_TABLE_QUBITS:
        raise errors.too_large(
            f"this gate is one permutation of more than {limits.EXPORT_TABLE_QUBITS} qubits",
            hint="build it from smaller gates, in a `gate` item.",
        )
    for row in range(len(images)):
        image = int(images[row])
        for controls, flipped in ((image, row & ~image), (row, image & ~row)):
            if flipped:
                images[images & controls == controls] ^= flipped
                lines = _ones(controls, qubits)
                for target in _ones(flipped, qubits):
                    yield Apply("x", (*lines, target), (), (1,) * len(lines))
