"""Any state as gates on |0…0⟩, up to a global phase. A mixed state is purified, a channel dilated.

>>> bell = Register(np.array([1, 0, 0, 1]) / np.sqrt(2))
>>> [(each.gate, each.qubits) for each in preparation(bell).gates]
[('h', (0,)), ('x', (0, 1))]
"""

import cmath
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hoqlab.exchange.export import errors
from hoqlab.exchange.export.instructions import Apply
from hoqlab.exchange.export.tables import NOISE, bits_of, reduced
from hoqlab.exchange.export.unitaries import controlled, gates_for, givens
from hoqlab.frontend import limits
from hoqlab.frontend.diagnostics import HoqError
from hoqlab.quantum.kraus import KrausChannel
from hoqlab.quantum.register import Ket, Register
from hoqlab.quantum.tensors import Array, qubits_of

_KETS = {"0": "", "1": "x", "+": "h", "-": "xh"}
_DIGITS = 13

_Angles = tuple[float, float]
"""θ and φ of a qubit's state on the Bloch sphere."""


class Preparation(NamedTuple):
    qubits: int
    """The number of qubits. Its own come first. The others start in |0⟩, and are dropped."""
    gates: list[Apply]


def preparation(state: Register) -> Preparation:
    if isinstance(state, Ket):
        gates = [
            Apply(name, (at,)) for at, each in enumerate(state.symbols) for name in _KETS[each]
        ]
        return Preparation(state.qubits, gates)
    vector = state.data if state.is_pure else _purified(state.data)
    indices = np.flatnonzero(np.abs(vector) > NOISE)
    if len(indices) > limits.EXPORT_AMPLITUDES:
        raise _too_large(f"has more than {limits.EXPORT_AMPLITUDES:,} amplitudes")
    amplitudes = dict(zip(indices.tolist(), vector[indices].tolist(), strict=True))
    gates = []
    for qubit in reversed(range(qubits_of(vector))):
        amplitudes, states = _without_last_qubit(amplitudes)
        gates[:0] = _steered(qubit, states)
    return Preparation(qubits_of(vector), gates)


def dilation(channel: KrausChannel) -> Preparation:
    """Stinespring's isometry |v⟩ ↦ Σ Kᵢ|v⟩|i⟩, with as few more qubits as the rank allows."""
    own, rows = channel.qubits, channel.matrices.reshape(len(channel.matrices), -1)
    _, weights, basis = np.linalg.svd(rows, full_matrices=False)
    spare = (int(np.count_nonzero(weights > NOISE)) - 1).bit_length()
    if spare < channel.environment:
        rows = (weights[:, None] * basis)[: 1 << spare]
    if 4**own << spare > limits.EXPORT_AMPLITUDES:
        raise errors.too_large(
            f"this channel's dilation has more than {limits.EXPORT_AMPLITUDES:,} entries",
            hint="build it from gates, and from channels on fewer qubits.",
        )
    isometry = np.pad(rows, ((0, (1 << spare) - len(rows)), (0, 0))).reshape(-1, 1 << own)
    gates = givens(isometry) if spare else gates_for(isometry)
    order = [*range(own, own + spare), *range(own)]
    return Preparation(own + spare, [each.on(order) for each in gates if each.qubits])


def _too_large(excess: str) -> HoqError:
    return errors.too_large(f"this state {excess}", hint="prepare it with gates, from `|0…0>`.")


def _purified(density: Array) -> Array:
    """Σ √λᵢ |vᵢ⟩|i⟩, with as few more qubits as the rank allows."""
    if qubits_of(density) > limits.EXPORT_MATRIX_QUBITS:
        raise _too_large(f"is a matrix on more than {limits.EXPORT_MATRIX_QUBITS} qubits")
    weights, vectors = np.linalg.eigh(density)
    weights, vectors = np.where(weights > NOISE, weights, 0)[::-1], vectors[:, ::-1]
    columns = 1 << (int(np.count_nonzero(weights)) - 1).bit_length()
    return np.asarray((vectors * np.sqrt(weights))[:, :columns]).reshape(-1)


def _without_last_qubit(
    amplitudes: dict[int, complex],
) -> tuple[dict[int, complex], dict[int, _Angles]]:
    """The amplitudes of the other qubits, and for each of their values the state of the last."""
    rest, states = {}, {}
    for prefix in dict.fromkeys(index >> 1 for index in amplitudes):
        zero, one = (amplitudes.get(2 * prefix + value, 0) for value in (0, 1))
        rest[prefix] = cmath.rect(math.hypot(abs(zero), abs(one)), cmath.phase(zero or one))
        theta, phi = 2 * math.atan2(abs(one), abs(zero)), cmath.phase(one / zero) if zero else 0.0
        states[prefix] = round(theta, _DIGITS), round(reduced(phi), _DIGITS) if one else 0.0
    return rest, states


def _steered(target: int, states: dict[int, _Angles]) -> Iterator[Apply]:
    """Put a qubit in the state that goes with the qubits before it, reading as few as will do."""
    controls = list(range(target))
    for qubit in range(target):
        fewer: dict[int, _Angles] = {}
        mask = ~(1 << (target - 1 - qubit))
        if all(fewer.setdefault(key & mask, state) == state for key, state in states.items()):
            states = fewer
            controls.remove(qubit)
    for prefix, angles in states.items():
        gates = [each.on([target]) for each in _from_zero(*angles)]
        yield from controlled(gates, controls, bits_of(prefix, target, controls))


def _from_zero(theta: float, phi: float) -> Iterator[Apply]:
    if phi == round(math.pi, _DIGITS):
        theta, phi = -theta, 0
    if name := {round(math.pi, _DIGITS): "x", round(math.pi / 2, _DIGITS): "h"}.get(theta):
        yield Apply(name, (0,))
    elif theta:
        yield Apply("ry", (0,), (theta,))
    if phi:
        yield Apply("p", (0,), (phi,))
