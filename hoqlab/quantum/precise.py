"""Small states in high precision, for loops that run too many rounds for floats.

A gate in floats is unitary only to 1e-16, and 1e16 rounds make that an error of order 1. Here each
gate is first moved to the nearest unitary. A state is a matrix V with ρ = VV†, as an array of shape
(2ⁿ, rank, 2) whose last axis holds the real and the imaginary part. As in `support.precise`,
everything is computed in two samples.

>>> from hoqlab.quantum.gates import ROTATIONS
>>> from hoqlab.quantum.register import Ket
>>> from hoqlab.support.precise import high_precision
>>> with high_precision():
...     stays, leaves = lifted(Ket("0")).transformed(ROTATIONS["Ry"](2e-12)).measure(0)
...     f"{1 - stays.probability:.3g}"
'1e-24'
"""

from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from hoqlab.quantum import tensors
from hoqlab.quantum.gates import Gate
from hoqlab.quantum.register import Outcome, Register
from hoqlab.quantum.tensors import Array
from hoqlab.support.precise import EXACT_ZERO, PERTURBATION, Decimals, Precise, perturbed, spread

_MOST_AMPLITUDES, _WIDEST_MATRIX, _LONGEST_GATE = 2**8, 2**4, 2_000
_DOUBTFUL, _SMALLEST = 1e-14, 1e-20
_TIMES_I = np.array([[0, -1], [1, 0]])
# From a qubit's ρ₀₀, ρ₀₁, ρ₁₀, ρ₁₁ to its coefficients for |0⟩, |1⟩, |+⟩ and |+i⟩.
_TO_BASIS = np.array(
    [
        [1, -0.5 - 0.5j, -0.5 + 0.5j, 0],
        [0, -0.5 - 0.5j, -0.5 + 0.5j, 1],
        [0, 1, 1, 0],
        [0, 1j, -1j, 0],
    ]
)


class PreciseRegister(Register):
    """A state in high precision. What is too large for that falls back on `data`, in floats."""

    def __init__(self, samples: list[Decimals], trace: float, uncounted: float) -> None:
        self._samples = samples
        self.qubits, self.is_pure = len(samples[0]).bit_length() - 1, samples[0].shape[1] == 1
        self.trace, self.uncounted = trace, uncounted

    @cached_property
    def data(self) -> Array:
        factor = self._samples[0].astype(float) @ np.array([1, 1j])
        return tensors.frozen(factor[:, 0] if self.is_pure else factor @ factor.conj().T)

    def transformed(self, gate: Gate) -> Register:
        if gate.length > _LONGEST_GATE or any(
            len(each.matrix) > _WIDEST_MATRIX for each in gate.operations()
        ):
            return super().transformed(gate)
        samples = self._samples
        for matrix, targets, controls in gate.operations():
            samples = [
                _act(unitary, sample, targets, controls)
                for unitary, sample in zip(
                    _unitaries(tensors.dense(matrix).tobytes()), samples, strict=True
                )
            ]
        return PreciseRegister(samples, self.trace, self.uncounted)

    def tensor(self, other: Register) -> Register:
        if (
            not isinstance(other, PreciseRegister)
            or self._samples[0].size * other._samples[0].size > 4 * _MOST_AMPLITUDES
        ):
            return super().tensor(other)
        samples = [
            np.stack([np.kron(a, c) - np.kron(b, d), np.kron(a, d) + np.kron(b, c)], axis=-1)
            for (a, b), (c, d) in zip(self._parts(), other._parts(), strict=True)
        ]
        return PreciseRegister(samples, self.trace * other.trace, self.uncounted * other.uncounted)

    def measure(self, qubit: int) -> tuple[Outcome, Outcome]:
        """Measure. An outcome is impossible if its amplitudes cancel, not if they are small."""
        halves = [
            [
                each.reshape(2**qubit, 2, -1)[:, outcome].reshape(-1, *each.shape[1:])
                for each in self._samples
            ]
            for outcome in (0, 1)
        ]
        norms = [Precise(*map(_norm, half)) for half in halves]
        traces = [0.0 if norm.is_zero else norm * norm for norm in norms]
        zero, one = (
            Outcome(
                self.uncounted * (share := trace / sum(traces)),
                PreciseRegister(list(map(_normalised, half)), self.trace * share, 1.0),
            )
            if trace
            else Outcome(0.0, Register(np.zeros(len(half[0]), np.complex128), 0.0, 0.0))
            for half, trace in zip(halves, traces, strict=True)
        )
        return zero, one

    def restricted(self, kept: Sequence[int]) -> Register:
        """The state of these qubits, in this order. The others become columns of V."""
        order = [*kept, *(axis for axis in range(self.qubits + 1) if axis not in kept), -1]
        samples = [
            each.reshape(*(2,) * self.qubits, -1, 2).transpose(order).reshape(2 ** len(kept), -1, 2)
            for each in self._samples
        ]
        return PreciseRegister(samples, self.trace, self.uncounted)

    def coordinates(self, with_traces: bool) -> list[float]:
        """The coefficients of the state over `ensembles.basis`."""
        shares = self._coordinates
        if with_traces:
            shares = [*(self.trace * share for share in shares), 1 - self.trace]
        return [share if abs(share) + spread(share) > EXACT_ZERO else 0.0 for share in shares]

    @cached_property
    def _coordinates(self) -> list[float]:
        samples, count = [], self.qubits
        to_basis = _as_real(_exact(_TO_BASIS.real), _exact(_TO_BASIS.imag))
        for a, b in self._parts():
            density = np.stack([a @ a.T + b @ b.T, b @ a.T - a @ b.T], axis=-1)
            for qubit in range(count):
                density = _act(to_basis, density, (qubit, count + qubit))
            pairs = [axis for qubit in range(count) for axis in (qubit, count + qubit)]
            samples.append(density[..., 0].reshape((2,) * 2 * count).transpose(pairs).ravel())
        return list(map(Precise, *samples))

    def _parts(self) -> list[tuple[Decimals, Decimals]]:
        return [(each[..., 0], each[..., 1]) for each in self._samples]


class _LargeRegister(Register):
    """A state that stays in floats. An outcome that may be their noise is kept, as in doubt."""

    def _probability(self, part: Array) -> float:
        if (trace := tensors.trace_of(part)) <= 0:
            return 0.0
        noise = PERTURBATION * (trace**0.5 if self.is_pure else 1)
        return Precise(Decimal(trace), Decimal(trace) - Decimal(min(noise, trace / 10)))


def lifted(state: Register) -> Register:
    """The state in high precision, if it is small enough."""
    if isinstance(state, PreciseRegister | _LargeRegister):
        return state
    if state.entries > _MOST_AMPLITUDES:
        return _LargeRegister(state.data, state.trace, state.uncounted)
    factor = state.data[:, None] if state.is_pure else tensors.cholesky(state.data)
    samples = _sampled(np.stack([factor.real, factor.imag], axis=-1))
    return PreciseRegister(list(map(_normalised, samples)), state.trace, state.uncounted)


def rounded(state: Register) -> Register:
    """The state in floats again."""
    return Register(state.data, float(state.trace), state.uncounted)


def exactly_equal(first: Register, second: Register, with_traces: bool) -> bool:
    """Whether two states are equal in both samples. It is False if they are too large to tell."""
    if not (isinstance(first, PreciseRegister) and isinstance(second, PreciseRegister)):
        return False
    if 4**first.qubits > _MOST_AMPLITUDES:
        return False
    pairs = zip(first.coordinates(with_traces), second.coordinates(with_traces), strict=True)
    return all(abs(a - b) + spread(a - b) <= EXACT_ZERO for a, b in pairs)


def _exact(entries: NDArray[np.float64]) -> Decimals:
    return np.asarray(np.frompyfunc(Decimal, 1, 1)(entries))


def _sampled(entries: NDArray[np.float64]) -> list[Decimals]:
    """The two samples. An entry such as 6e-17 may be cos(π/2), so it is never significant."""
    is_doubtful = np.abs(entries) < _DOUBTFUL
    entries = np.sign(entries) * np.maximum(np.abs(entries), _SMALLEST)
    moved = np.asarray(np.frompyfunc(perturbed, 1, 1)(entries))
    return [_exact(entries), np.where(is_doubtful, _exact(0.9 * entries), moved)]


@lru_cache(maxsize=256)
def _unitaries(matrix: bytes) -> list[Decimals]:
    """The unitary nearest to each sample of a square matrix, by Newton and Schulz's iteration."""
    entries = np.frombuffer(matrix, np.complex128)
    entries = entries.reshape(round(len(entries) ** 0.5), -1)
    samples = []
    for real, imaginary in _sampled(np.stack([entries.real, entries.imag])):
        unitary = _as_real(real, imaginary)
        for _ in range(4):  # Each doubles the correct digits, of which there are 8 or more.
            unitary = (3 * unitary - unitary @ (unitary.T @ unitary)) / 2
        samples.append(unitary)
    return samples


def _as_real(real: Decimals, imaginary: Decimals) -> Decimals:
    """A complex matrix as a real one, which also acts on the axis of real and imaginary parts."""
    return np.asarray(np.kron(real, np.eye(2, dtype=int)) + np.kron(imaginary, _TIMES_I))


def _act(
    matrix: Decimals, data: Decimals, targets: tuple[int, ...], controls: tuple[int, ...] = ()
) -> Decimals:
    return tensors.act(matrix, data, (*targets, data.size.bit_length() - 2), controls)


def _norm(sample: Decimals) -> Decimal:
    return Decimal((sample * sample).sum()).sqrt()


def _normalised(sample: Decimals) -> Decimals:
    return np.asarray(sample / np.array(_norm(sample) or 1, dtype=object))
