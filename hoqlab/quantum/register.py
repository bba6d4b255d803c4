"""The state of a register: the ρ of the paper's `new_ρ` (Def. 2.3), whose trace may be below 1.

It is kept normalised, with the trace beside it, so that a long run never underflows.

>>> zero, one = Ket("+1").measure(0)
>>> round(one.probability, 9), round(one.rest.trace, 9), one.rest.data.real.round(9).tolist()
(0.5, 0.5, [0.0, 1.0])
"""

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hoqlab.frontend.limits import room_for
from hoqlab.quantum import kernels, tensors
from hoqlab.quantum.gates import Gate
from hoqlab.quantum.tensors import Array
from hoqlab.support import progress

# A probability below this is taken for rounding error: of a vector (1), or of a matrix (2).
# Vectors do better, since their errors are squared.
_NOISE_FLOOR = {1: 1e-20, 2: 1e-14}
_LARGEST_UNFUSED, _MOST_WAITING = 2**10, 4_000
_Gates: TypeAlias = "tuple[Gate, _Gates] | None"
_Reals: TypeAlias = NDArray[np.float64]
_HALF = np.sqrt(0.5)
_AMPLITUDES = {"0": (1, 0), "1": (0, 1), "+": (_HALF, _HALF), "-": (_HALF, -_HALF)}


class Register:
    """An immutable state. `data` is a unit vector if it is known to be pure, else a matrix."""

    __slots__ = ("__weakref__", "_data", "is_pure", "qubits", "trace", "uncounted")

    def __init__(self, data: Array, trace: float = 1.0, uncounted: float = 1.0) -> None:
        self._data = tensors.frozen(data)
        self.qubits = tensors.qubits_of(data)
        self.is_pure = data.ndim == 1
        self.trace = trace
        self.uncounted = uncounted
        """The factor of the trace that no measurement has yet turned into a probability.

        It is 1 unless the state comes from a `new` whose matrix has a trace below 1.
        """

    @property
    def data(self) -> Array:
        return self._data

    def __reduce__(self) -> tuple[object, ...]:
        return Register, (self.data, self.trace, self.uncounted)

    @property
    def entries(self) -> int:
        return 1 << (self.qubits if self.is_pure else 2 * self.qubits)

    @property
    def bytes(self) -> int:
        return 16 * self.entries

    def density(self) -> Array:
        with room_for(4**self.qubits):
            data = self.data
            return np.outer(data, data.conj()) if self.is_pure else data

    def with_trace(self, trace: float) -> "Register":
        return Register(self.data, trace, self.uncounted)

    def transformed(self, gate: Gate) -> "Register":
        """The state UρU†."""
        if self.entries > _LARGEST_UNFUSED:
            return _Pending(self, gate)
        data = self.data
        for count, (matrix, targets, controls) in enumerate(gate.operations()):
            if count % 16 == 15:
                progress.report("Gates", count, gate.length)
            data = tensors.act(matrix, data, targets, controls)
            if not self.is_pure:
                columns = [[self.qubits + qubit for qubit in axes] for axes in (targets, controls)]
                data = tensors.act(matrix.conj(), data, *columns)
        return Register(data, self.trace, self.uncounted)

    def _unshared_data(self) -> tuple[Array, bool]:
        """The data, and whether it is a fresh array that may be overwritten."""
        return self.data, False

    def tensor(self, other: "Register") -> "Register":
        """The state ρ ⊗ σ."""
        is_pure = self.is_pure and other.is_pure
        with room_for((2 if is_pure else 4) ** (self.qubits + other.qubits)):
            if is_pure:
                data = np.outer(self.data, other.data).reshape(-1)
            else:
                data = np.asarray(np.kron(self.density(), other.density()), dtype=np.complex128)
        return Register(data, self.trace * other.trace, self.uncounted * other.uncounted)

    def restricted(self, kept: Sequence[int]) -> "Register":
        """The state of these qubits in this order, with the others traced out."""
        if list(kept) == list(range(self.qubits)):
            return self
        data = tensors.pure_restriction(self.data, kept) if self.is_pure else None
        if data is None:
            data = from_density(tensors.restricted(self.data, kept)).data
        return Register(data, self.trace, self.uncounted)

    def measure(self, qubit: int) -> tuple["Outcome", "Outcome"]:
        """The states ⟨0ᵢ|ρ|0ᵢ⟩ and ⟨1ᵢ|ρ|1ᵢ⟩, each with its probability by Born's rule."""
        data = self.data
        parts = [tensors.project(data, qubit, outcome) for outcome in (0, 1)]
        traces = [self._probability(part) for part in parts]
        zero, one = (
            self._outcome(part, trace, sum(traces))
            for part, trace in zip(parts, traces, strict=True)
        )
        return zero, one

    def probabilities(self, measured: Sequence[int], wanted: Sequence[int]) -> _Reals:
        """Born's rule for measuring these qubits in turn, summed over all but the wanted ones.

        An entry's index is the outcomes of the wanted qubits, in binary. `uncounted` is left out.
        """
        data = self.data
        if self.is_pure:
            masses = np.abs(data)
            masses *= masses
        else:
            masses = data.diagonal().real.clip(min=0)
        kept = sorted(measured)
        masses, floor = _marginal(masses, range(self.qubits), kept), _NOISE_FLOOR[data.ndim]
        if masses.min() <= floor:
            masses, kept = _marginal(masses, kept, measured), list(measured)
            _remove_noise(masses, floor)
        masses = _marginal(masses, kept, wanted)
        masses /= masses.sum() or 1
        return masses

    def projections(
        self, measured: Sequence[int], outcomes: NDArray[np.int64], rest: Sequence[int]
    ) -> Array:
        """A new stack of the unnormalised ⟨x|ρ|x⟩, for each outcome x of the measured qubits."""
        digits = np.unravel_index(outcomes, (2,) * len(measured))
        sides = range(0, self.qubits * self.data.ndim, self.qubits)
        order = [side + qubit for group in (measured, rest) for side in sides for qubit in group]
        tensor = self.data.reshape((2,) * len(order)).transpose(order)
        return tensor[digits * len(sides)].reshape(-1, *(2 ** len(rest),) * len(sides))

    def _probability(self, part: Array) -> float:
        trace = tensors.trace_of(part)
        return trace if trace > _NOISE_FLOOR[part.ndim] else 0.0

    def _outcome(self, part: Array, trace: float, total: float) -> "Outcome":
        if not trace:
            return Outcome(0.0, Register(np.zeros_like(part), 0.0, 0.0))
        share = trace / total
        normalised = part / (trace**0.5 if self.is_pure else trace)
        return Outcome(self.uncounted * share, Register(normalised, self.trace * share))


def _marginal(masses: _Reals, qubits: Sequence[int], wanted: Sequence[int]) -> _Reals:
    """Sum a table over some qubits down to one over the wanted, in their order."""
    left = list(qubits)
    for qubit in qubits:
        if qubit not in wanted:  # One at a time, which is faster than NumPy's sum over many axes.
            halves = masses.reshape(2 ** left.index(qubit), 2, -1)
            masses = halves[:, 0] + halves[:, 1]
            left.remove(qubit)
    return masses.reshape((2,) * len(left)).transpose([left.index(q) for q in wanted]).ravel()


def _remove_noise(masses: _Reals, floor: float) -> None:
    """Zero each outcome that is below the floor given those before it, as `measure` does."""
    level = masses
    while len(level) > 1:
        before = level[0::2] + level[1::2]
        least = floor * before
        for outcome in (0, 1):
            if (is_noise := level[outcome::2] <= least).any():
                np.copyto(
                    masses.reshape(len(before), 2, -1)[:, outcome], 0, where=is_noise[:, None]
                )
        level = before


NO_QUBITS = Register(np.ones(1, dtype=np.complex128))
"""The 1×1 matrix 1."""


class Outcome(NamedTuple):
    probability: float
    rest: Register


class Ket(Register):
    """A product of |0⟩, |1⟩, |+⟩ and |−⟩. It takes no memory until its amplitudes are asked for."""

    __slots__ = ("symbols",)

    def __init__(self, symbols: str) -> None:
        self.symbols = symbols
        self.qubits = len(symbols)
        self.is_pure = True
        self.trace = self.uncounted = 1.0

    def __reduce__(self) -> tuple[object, ...]:
        return Ket, (self.symbols,)

    @property
    def data(self) -> Array:
        return tensors.frozen(self._unshared_data()[0])

    def _unshared_data(self) -> tuple[Array, bool]:
        def amplitudes(symbols: str) -> Array:
            if len(symbols) == 1:
                return np.array(_AMPLITUDES[symbols], dtype=np.complex128)
            half = len(symbols) // 2
            return np.outer(amplitudes(symbols[:half]), amplitudes(symbols[half:])).ravel()

        with room_for(self.entries):
            return amplitudes(self.symbols), True


class _Pending(Register):
    """A large state with gates still to act on it. They wait, so that they can be fused."""

    __slots__ = ("_before", "_gates", "_length")

    def __init__(self, before: Register, gate: Gate) -> None:
        self.qubits, self.is_pure = before.qubits, before.is_pure
        self.trace, self.uncounted = before.trace, before.uncounted
        self._before: Register | None = before
        self._gates: _Gates = gate, None
        self._length: int = gate.length
        if isinstance(before, _Pending) and before._before and before._length < _MOST_WAITING:
            self._before, self._gates = before._before, (gate, before._gates)
            self._length += before._length
        elif isinstance(before, _Pending):
            before._apply_gates()

    @property
    def data(self) -> Array:
        with room_for():
            self._apply_gates()
        return self._data

    def _apply_gates(self) -> None:
        if self._before:
            waiting, gates = self._gates, []
            while waiting:
                gate, waiting = waiting
                gates.append(gate)
            operations = (each for gate in reversed(gates) for each in gate.operations())
            data, is_fresh = self._before._unshared_data()
            while batch := list(islice(operations, _MOST_WAITING)):
                data, is_fresh = kernels.run(batch, data, is_fresh)
            self._data, self._before, self._gates = tensors.frozen(data), None, None


def from_density(matrix: Array) -> Register:
    """The register of a positive matrix, as a vector if it has rank one."""
    trace = tensors.trace_of(matrix)
    if trace < np.finfo(float).tiny:  # One over a smaller number is infinite.
        return Register(np.zeros(len(matrix), dtype=np.complex128), 0.0, 0.0)
    data = matrix if abs(trace - 1) < 1e-15 else matrix * (1 / trace)
    largest = int(data.diagonal().real.argmax())
    column = data[:, largest] / np.sqrt(data[largest, largest].real)
    # In a diagonal matrix nothing has cancelled, so even a tiny second entry is meant.
    is_diagonal_mixture = (
        np.count_nonzero(column) == 1 < np.count_nonzero(data.diagonal().real > 1e-28)
    )
    if abs(tensors.trace_of(column) - 1) < _NOISE_FLOOR[2] and not is_diagonal_mixture:
        data = column
    trace = 1.0 if abs(trace - 1) <= 1e-9 else trace
    return Register(data, trace, trace)
