"""The name of a small unitary, up to a global phase, as a `gate` item would write it.

>>> recognise(np.diag([1j, 1])).name, recognise(np.eye(4)[[0, 3, 2, 1]]).name
('S†', 'CNOT@(2,1)')
"""

import cmath
import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import permutations
from typing import NamedTuple

import numpy as np

from hoqlab.quantum.gates import ROTATIONS, STANDARD, Gate
from hoqlab.quantum.notation import EXACT
from hoqlab.quantum.tensors import Array, qubits_of

IDENTITY = "I"


class Named(NamedTuple):
    """A unitary that is `phase` times the gate of this name."""

    name: str
    phase: complex

    @property
    def is_exact(self) -> bool:
        return abs(self.phase - 1) <= EXACT


def recognise(unitary: Array) -> Named | None:
    """Name a unitary as standard gates or rotations: controlled, placed or side by side."""
    if phase := _phase(unitary, np.eye(len(unitary), dtype=np.complex128)):
        return Named(IDENTITY, phase)
    return _placed(unitary) or _side_by_side(unitary)


def angle_text(angle: float) -> str | None:
    """An angle as a simple multiple of π or a short decimal, or None if it is neither.

    >>> angle_text(-3 * math.pi / 4), angle_text(0.25), angle_text(math.e)
    ('-3*pi/4', '0.25', None)
    """
    turns = Fraction(angle / math.pi).limit_denominator(64)
    if turns and abs(turns * math.pi - angle) <= EXACT:
        times = {1: "", -1: "-"}.get(turns.numerator, f"{turns.numerator}*")
        return f"{times}pi/{turns.denominator}".removesuffix("/1")
    return f"{round(angle, 4):g}" if abs(round(angle, 4) - angle) <= EXACT < abs(angle) else None


def _phase(unitary: Array, gate: Array) -> complex | None:
    """The c with unitary = c · gate, if there is one."""
    if unitary.shape != gate.shape:
        return None
    phase = complex(np.vdot(gate, unitary)) / len(gate)
    return phase if np.abs(unitary - phase * gate).max() <= EXACT else None


def _factors(unitary: Array, left_qubits: int) -> tuple[Array, Array] | None:
    """The A and B with unitary = A ⊗ B, if there are such."""
    a, b = 2**left_qubits, len(unitary) >> left_qubits
    blocks = unitary.reshape(a, b, a, b).transpose(0, 2, 1, 3).reshape(a * a, b * b)
    sizes = np.linalg.norm(blocks, axis=1)
    right = blocks[sizes.argmax()] * (b**0.5 / sizes.max())
    left = blocks @ right.conj() / b
    if np.abs(blocks - np.outer(left, right)).max() > EXACT:
        return None
    return left.reshape(a, a), right.reshape(b, b)


def _placed(unitary: Array) -> Named | None:
    """Name the unitary as one gate, on as few of the qubits as will do."""
    qubits = qubits_of(unitary)
    tensor = unitary.reshape((2,) * 2 * qubits)
    for count in range(1, qubits + 1):
        for targets in permutations(range(qubits), count):
            order = [*targets, *(qubit for qubit in range(qubits) if qubit not in targets)]
            moved = tensor.transpose(order + [qubits + each for each in order])
            idle = 2 ** (qubits - count)
            moved = moved.reshape(unitary.shape)
            gate = moved[::idle, ::idle]
            if np.abs(moved - np.kron(gate, np.eye(idle))).max() > EXACT:
                continue
            if named := _best(gate):
                listed = ",".join(str(qubit + 1) for qubit in targets)
                place = f"@{listed}" if count == 1 else f"@({listed})"
                is_whole = targets == tuple(range(qubits))
                return named if is_whole else Named(named.name + place, named.phase)
    return None


def _side_by_side(unitary: Array) -> Named | None:
    for left_qubits in range(1, qubits_of(unitary)):
        if factors := _factors(unitary, left_qubits):
            left, right = (_best(factor) or _side_by_side(factor) for factor in factors)
            if left and right:
                return Named(f"{left.name} ⊗ {right.name}", left.phase * right.phase)
    return None


def _best(unitary: Array) -> Named | None:
    """The name of a standard gate, or else one that needs no phase, such as P(1) or Rz(1)."""
    names = list(_names(unitary))
    standard = (each for each in names if each.name.rstrip("†") in STANDARD)
    return next(standard, None) or min(names, key=lambda each: not each.is_exact, default=None)


def _names(unitary: Array) -> Iterator[Named]:
    for name, gate in _candidates(unitary):
        if phase := _phase(unitary, gate):
            yield Named(name, phase)
    half, corner = len(unitary) // 2, complex(unitary[0, 0])
    if half > 1 and np.abs(unitary[:half, :half] - corner * np.eye(half)).max() <= EXACT < abs(
        corner
    ):
        exact = (each for each in _names(unitary[half:, half:] / corner) if each.is_exact)
        yield from (Named(f"ctrl({each.name})", corner) for each in exact)


def _candidates(unitary: Array) -> Iterator[tuple[str, Array]]:
    yield from ((name, _matrix(gate)) for name, gate in STANDARD.items())
    yield from ((f"{name}†", _matrix(STANDARD[name]).conj().T) for name in "ST")
    # The entries give a rotation's angle, but for its sign and a whole turn.
    tilt = 2 * math.atan2(abs(unitary[1, 0]), abs(unitary[0, 0]))
    twist = cmath.phase(unitary[-1, -1] * unitary[0, 0].conjugate())
    nearest = [tilt, -tilt] if tilt > EXACT else [twist]
    for angle in nearest + [each - math.copysign(math.tau, each) for each in nearest]:
        if text := angle_text(angle):
            yield from ((f"{name}({text})", _matrix(at(angle))) for name, at in ROTATIONS.items())


def _matrix(gate: Gate) -> Array:
    assert gate.matrix is not None
    return gate.matrix
