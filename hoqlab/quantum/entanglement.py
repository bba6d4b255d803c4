"""Which qubits of a state are entangled, as far as that can be shown. Qubits count from 0.

A state is first split into independent factors. A pure factor of several qubits is entangled. A
mixed one is entangled if a partial transpose has a negative eigenvalue (Peres, "Separability
criterion for density matrices"). The converse holds for two qubits, but not for more (Horodecki,
Horodecki and Horodecki, "Separability of mixed states: necessary and sufficient conditions").

>>> factors(np.array([1, 0, 0, 0, 0, 1, 0, 0]) / 2**0.5)
[Factor(qubits=(0, 2), entangled=(0, 2)), Factor(qubits=(1,), entangled=())]
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import combinations
from typing import NamedTuple

import numpy as np

from hoqlab.quantum.tensors import Array, qubits_of, restricted, trace_of

_ROUNDING = 1e-12


class Factor(NamedTuple):
    """Qubits that are independent of all the others, and cannot be split so themselves."""

    qubits: tuple[int, ...]
    entangled: tuple[int, ...] | None
    """The qubits that are shown to be entangled, or None if the tests show nothing either way."""


def factors(data: Array) -> list[Factor]:
    """The independent factors of a state. It tries every cut, so it is for a few qubits only."""
    found, rest = [], tuple(range(qubits_of(data)))
    while rest:
        parts = ((rest[0], *others) for others in _subsets(rest[1:]))
        part = next((each for each in parts if _is_independent(data, each)), rest)
        found.append(Factor(part, _entangled(data, part)))
        rest = tuple(qubit for qubit in rest if qubit not in part)
    return found


def is_mixed(qubit_state: Array) -> bool:
    """Whether a qubit's own state is mixed, which in a pure register means that it is entangled."""
    return bool(np.linalg.det(qubit_state).real > _ROUNDING)


def is_product(vector: Array, qubit_states: Sequence[Array]) -> bool:
    """Whether a vector is the product of its qubits' own states."""

    def product(states: Sequence[Array]) -> Array:
        kets = (np.linalg.eigh(each).eigenvectors[:, -1] for each in states)
        return np.ravel(reduce(lambda left, right: np.outer(left, right), kets))

    half = len(qubit_states) // 2
    left, right = product(qubit_states[:half]), product(qubit_states[half:])
    rows = vector.reshape(len(left), -1)
    difference = np.outer(-(left.conj() @ rows @ right.conj()) * left, right)
    difference += rows
    return trace_of(difference.ravel()) <= (10 * _ROUNDING) ** 2


def _subsets(qubits: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
    """The subsets other than the whole, the smallest first."""
    for size in range(len(qubits)):
        yield from combinations(qubits, size)


def _is_independent(data: Array, part: tuple[int, ...]) -> bool:
    """Whether the state has rank one, as a matrix from the part's axes to those of the rest."""
    count = qubits_of(data)
    axes = [side * count + qubit for side in range(data.ndim) for qubit in part]
    tensor = np.moveaxis(data.reshape((2,) * (count * data.ndim)), axes, range(len(axes)))
    sizes = np.linalg.svd(tensor.reshape(2 ** len(axes), -1), compute_uv=False)
    return bool(sizes[1] <= _ROUNDING)


def _entangled(data: Array, part: tuple[int, ...]) -> tuple[int, ...] | None:
    if len(part) == 1:
        return ()
    if data.ndim == 1 or all(cuts := _negative_cuts(data, part)):
        return part
    if any(cuts):
        return next((few for few in _subsets(part) if any(_negative_cuts(data, few))), part)
    matrix = restricted(data, part)
    is_classical = np.abs(matrix - np.diag(matrix.diagonal())).max() <= _ROUNDING
    return () if len(part) == 2 or is_classical else None


def _negative_cuts(matrix: Array, part: tuple[int, ...]) -> list[bool]:
    """Whether Peres's criterion shows entanglement, for each way to cut the part in two."""
    state, cuts = restricted(matrix, part), _subsets(tuple(range(1, len(part))))
    return [is_entangled_across(state, (0, *others)) for others in cuts]


def is_entangled_across(matrix: Array, side: Sequence[int]) -> bool:
    """Whether Peres's criterion shows that these qubits are entangled with the others."""
    count = qubits_of(matrix)
    tensor = matrix.reshape((2,) * 2 * count)
    for axis in side:
        tensor = tensor.swapaxes(axis, count + axis)
    return bool(np.linalg.eigvalsh(tensor.reshape(matrix.shape))[0] < -_ROUNDING)
