"""Ensembles of several registers, Σ pᵢ · ρᵢ ⊗ σᵢ ⊗ …, rewritten with fewer summands.

Such a sum is in general no product. But two summands that differ in one register only add up to a
product. And where there are more summands than the space has dimensions, some are combinations of
the others, which can take over their mass (Carathéodory's theorem).

>>> from hoqlab.quantum.register import Ket
>>> one = Ket("1")
>>> (both,) = shortened([Summand(0.25, (Ket(ket), one)) for ket in "01"], False, 12)
>>> both.mass, both.states[0].density().real.tolist()
(0.5, [[0.5, 0.0], [0.0, 0.5]])
"""

from functools import cache, reduce
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hoqlab.quantum.mixture import same_ray
from hoqlab.quantum.register import Register, from_density

_MOST_DIMENSIONS = 300


class Summand(NamedTuple):
    mass: float
    states: tuple[Register, ...]


def same_state(
    first: Register, second: Register, with_traces: bool, tolerance: float = 1e-13
) -> bool:
    if first is second:
        return True
    if first.is_pure != second.is_pure or (
        with_traces and abs(first.trace - second.trace) > tolerance * first.trace
    ):
        return False
    if first.is_pure:
        return (with_traces and not first.trace) or same_ray(first.data, second.data, tolerance)
    return bool(np.abs(first.data - second.data).max() < tolerance)


def shortened(summands: list[Summand], with_traces: bool, most_mixed_qubits: int) -> list[Summand]:
    """The same sum in fewer summands. `with_traces` is for weights, where traces matter."""
    if len(summands) == 1:
        return summands
    columns = [
        _representatives([each.states[at] for each in summands], with_traces)
        for at in range(len(summands[0].states))
    ]
    merged: dict[tuple[Register, ...], float] = {}
    for summand, *states in zip(summands, *columns, strict=True):
        merged[tuple(states)] = merged.get(tuple(states), 0.0) + summand.mass
    summands = [Summand(mass, states) for states, mass in merged.items()]
    for at, state in enumerate(summands[0].states):
        if state.qubits <= most_mixed_qubits:
            groups: dict[tuple[Register, ...], list[Summand]] = {}
            for summand in summands:
                groups.setdefault(summand.states[:at] + summand.states[at + 1 :], []).append(
                    summand
                )
            summands = [
                each for group in groups.values() for each in _mixed(group, at, with_traces)
            ]
    return _without_dependent(summands, with_traces)


def _representatives(states: list[Register], with_traces: bool) -> list[Register]:
    """Each state, or an equal one that came before it."""
    seen: dict[object, list[Register]] = {}
    firsts = []
    for state in states:
        alike = seen.setdefault(fingerprint(state), [])
        first = next((each for each in alike[:8] if same_state(each, state, with_traces)), state)
        alike += [state] if first is state else []
        firsts.append(first)
    return firsts


def fingerprint(state: Register) -> float:
    """A number that is nearly always equal for equal states, and different for different ones."""
    probe, data = _probe(min(state.qubits, 12)), state.data
    if state.is_pure:
        return round(float((np.abs(data.reshape(-1, len(probe)) @ probe) ** 2).sum()), 9)
    return round(float(np.vdot(probe, data[: len(probe), : len(probe)] @ probe).real), 9)


@cache
def _probe(qubits: int) -> NDArray[np.complex128]:
    phases = np.exp(1j * np.arange(1, 2**qubits + 1) ** 1.5)
    return np.asarray(phases * np.linspace(0.5, 1, 2**qubits))


def _mixed(group: list[Summand], at: int, with_traces: bool) -> list[Summand]:
    """Add summands that differ only in register `at`, unless as vectors they are smaller."""
    states = [each.states[at] for each in group]
    if len(group) == 1 or sum(each.entries for each in states) * 16 < 4 ** states[0].qubits:
        return group
    mass = sum(each.mass for each in group)
    shares = [each.mass / mass * (each.states[at].trace if with_traces else 1) for each in group]
    trace = sum(shares)  # It is taken out first, since after many rounds it is too small to invert.
    parts = (
        share / (trace or 1) * rho.density() for share, rho in zip(shares, states, strict=True)
    )
    state = Register(from_density(reduce(np.add, parts)).data, trace, states[0].uncounted)
    return [Summand(mass, (*group[0].states[:at], state, *group[0].states[at + 1 :]))]


def _without_dependent(summands: list[Summand], with_traces: bool) -> list[Summand]:
    """Carathéodory's reduction: each linear dependency among the summands empties one."""
    varying = [
        at
        for at, state in enumerate(summands[0].states)
        if any(each.states[at] is not state for each in summands)
    ]
    dimensions = int(
        np.prod([4.0 ** summands[0].states[at].qubits + with_traces for at in varying]).clip(
            max=1e9
        )
    )
    if (
        dimensions > _MOST_DIMENSIONS
        or not min(dimensions, 16) < len(summands) <= 8 * _MOST_DIMENSIONS
    ):
        return summands
    points = np.array(
        [
            reduce(
                lambda a, b: np.outer(a, b).ravel(),
                (coordinates(each.states[at], with_traces) for at in varying),
            )
            for each in summands
        ]
    )
    masses = np.array([each.mass for each in summands])
    left, sizes, _ = np.linalg.svd(points)
    dependencies = left[:, np.count_nonzero(sizes > 1e-14 * sizes[0]) :].T.copy()
    for index, direction in enumerate(dependencies):  # Moving mass along one changes no sum.
        rising = np.flatnonzero(direction > 1e-12 * np.abs(direction).max())
        emptied = rising[(masses[rising] / direction[rising]).argmin()]
        masses -= masses[emptied] / direction[emptied] * direction
        later = dependencies[index + 1 :]
        later -= np.outer(later[:, emptied] / direction[emptied], direction)
        masses[emptied], later[:, emptied] = 0, 0
    return [
        Summand(float(mass), each.states)
        for mass, each in zip(masses, summands, strict=True)
        if mass > 0
    ]


_HALF = 0.5**0.5
_KETS = np.array([[1, 0], [0, 1], [_HALF, _HALF], [_HALF, 1j * _HALF]])


@cache
def basis(qubits: int) -> list[Register]:
    """The products of |0⟩, |1⟩, |+⟩ and |+i⟩, which span all matrices, and last the zero state."""
    kets = (reduce(np.kron, each, np.ones(1, complex)) for each in product(_KETS, repeat=qubits))
    return [*map(Register, kets), Register(np.zeros(2**qubits, complex), 0.0, 0.0)]


@cache
def _to_coordinates(qubits: int) -> NDArray[np.complex128]:
    return np.asarray(
        np.linalg.inv(np.array([each.density().ravel() for each in basis(qubits)[:-1]]).T)
    )


def coordinates(state: Register, with_traces: bool) -> NDArray[np.float64]:
    """The state as a sum of the basis states, with coefficients that add up to 1."""
    shares = (_to_coordinates(state.qubits) @ state.density().ravel()).real
    return np.append(state.trace * shares, 1 - state.trace) if with_traces else shares
