"""A state over named qubits that is independent of all the others.

Tracing a qubit out of a vector squares its size. So a dropped qubit stays in a large vector without
its name, for as long as that is smaller than the density matrix of the others.

>>> from hoqlab.quantum.gates import STANDARD
>>> from hoqlab.quantum.register import Ket
>>> pair = joined([Factor((1,), Ket("+")), Factor((2,), Ket("0"))], max_qubits=24)
>>> bell = pair.transformed(STANDARD["CNOT"], (1, 2))
>>> bell.keeping({2}, max_qubits=24).state.data.real.round(9).tolist()
[[0.5, 0.0], [0.0, 0.5]]
"""

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import TypeAlias

import numpy as np

from hoqlab.frontend.diagnostics import HoqError
from hoqlab.quantum import gates, tensors
from hoqlab.quantum.kraus import KrausChannel
from hoqlab.quantum.mixture import too_large_for_a_matrix
from hoqlab.quantum.register import NO_QUBITS, Register, from_density

Name: TypeAlias = int
_LOST = 1e-20
"""A channel that keeps less probability than this has kept only rounding error."""


@dataclass(frozen=True, slots=True, eq=False)
class Factor:
    names: tuple[Name | None, ...]
    """The name of each qubit of the state, or None for one that was dropped."""
    state: Register

    @property
    def named(self) -> list[Name]:
        return [name for name in self.names if name is not None]

    def axes(self, names: Iterable[Name]) -> tuple[int, ...]:
        return tuple(map(self.names.index, names))

    def transformed(self, gate: gates.Gate, names: Sequence[Name]) -> "Factor":
        placed = gates.placed(gate, self.axes(names), len(self.names))
        return Factor(self.names, self.state.transformed(placed))

    def through(
        self, channel: KrausChannel, names: Sequence[Name], max_qubits: int
    ) -> tuple["Factor", float]:
        """The factor after the channel, and the probability that the channel keeps."""
        unseen, named = channel.environment, self.named
        if self.state.is_pure and (
            not unseen or _is_better_pure(len(named), len(self.names) + unseen, max_qubits)
        ):
            _require_room(len(named), len(self.names) + unseen, max_qubits)
            vector = channel.purified(self.state.data, self.axes(names))
            kept = tensors.trace_of(vector)
            after = Factor(self.names + (None,) * unseen, Register(vector / (kept**0.5 or 1)))
        else:
            before = self.part(named, max_qubits)
            state = from_density(channel.applied(before.state.density(), before.axes(names)))
            kept, after = state.trace, Factor(before.names, Register(state.data))
        return after, 1.0 if channel.keeps_trace else min(1.0, kept) * (kept > _LOST)

    def measure(self, name: Name) -> list[tuple[float, "Factor"]]:
        """Each outcome's probability, with what it leaves."""
        axis = self.names.index(name)
        others = self.names[:axis] + self.names[axis + 1 :]
        return [(each.probability, Factor(others, each.rest)) for each in self.state.measure(axis)]

    def keeping(self, live: Container[Name], max_qubits: int) -> "Factor":
        """The same state of the live qubits. The others are traced out, or lose their names."""
        kept = [name for name in self.named if name in live]
        if len(kept) == len(self.names):
            return self
        if not (self.state.is_pure and _is_better_pure(len(kept), len(self.names), max_qubits)):
            return self.part(kept, max_qubits)
        axes = [axis for axis, name in enumerate(self.names) if name is None or name in live]
        if len(axes) == len(self.names):
            return self
        if (vector := tensors.pure_restriction(self.state.data, axes)) is not None:
            return Factor(tuple(self.names[axis] for axis in axes), Register(vector))
        return Factor(tuple(name if name in kept else None for name in self.names), self.state)

    def arranged(self, names: Sequence[Name]) -> "Factor":
        """The same state with all its names in this order, and the dropped qubits last."""
        dropped = [axis for axis, name in enumerate(self.names) if name is None]
        order = (*names, *[None] * len(dropped))
        if order == self.names:
            return self
        return Factor(order, self.state.restricted([*self.axes(names), *dropped]))

    def part(self, names: Sequence[Name], max_qubits: int) -> "Factor":
        """The state of these qubits alone, in this order."""
        axes, state = self.axes(names), self.state
        if len(axes) <= max_qubits // 2 or len(axes) == len(self.names):
            return Factor(tuple(names), state.restricted(axes))
        if not state.is_pure or (vector := tensors.pure_restriction(state.data, axes)) is None:
            raise too_large_for_a_matrix(len(axes), max_qubits // 2)
        return Factor(tuple(names), Register(vector, state.trace, state.uncounted))


def joined(factors: Sequence[Factor], max_qubits: int) -> Factor:
    """One factor for several, as a vector or as a matrix, whichever is smaller."""
    if len(factors) == 1:
        return factors[0]
    named = sum(len(each.named) for each in factors)
    mixed = [each.state.qubits for each in factors if not each.state.is_pure]
    as_a_vector = sum(len(each.names) for each in factors) + sum(mixed)
    if as_a_vector == named or _is_better_pure(named, as_a_vector, max_qubits):
        if max(mixed, default=0) <= max_qubits // 4:  # A larger matrix takes too long to factorise.
            factors = list(map(_purified, factors))
            _require_room(named, sum(len(each.names) for each in factors), max_qubits)
            return _product(factors)
        if named > max_qubits // 2:
            raise too_large_for_a_matrix(named, max_qubits // 2)
    return _product([each.part(each.named, max_qubits) for each in factors])


def state_of(factors: Iterable[Factor], names: Sequence[Name], max_qubits: int) -> Register:
    """The state of these qubits, in this order, with all the others of the factors traced out."""
    if len(names) > max_qubits:
        raise _too_many(len(names), max_qubits)
    parts = [
        each.part(wanted, max_qubits)
        for each in factors
        if (wanted := [name for name in names if name in each.names])
    ]
    if len(names) > max_qubits // 2 and not all(each.state.is_pure for each in parts):
        raise too_large_for_a_matrix(len(names), max_qubits // 2)
    return _product(parts).arranged(names).state if parts else NO_QUBITS


def _product(factors: Sequence[Factor]) -> Factor:
    state = reduce(lambda left, right: left.tensor(right), (each.state for each in factors))
    return Factor(tuple(name for each in factors for name in each.names), state)


def _is_better_pure(named: int, qubits: int, max_qubits: int) -> bool:
    """Whether a vector of so many qubits is far smaller than a matrix of the named ones."""
    return named > max_qubits // 2 or qubits + 4 < 2 * named


def _purified(factor: Factor) -> Factor:
    if factor.state.is_pure:
        return factor
    root = tensors.cholesky(factor.state.data)
    unseen = max(0, int(np.count_nonzero(root.any(axis=0))) - 1).bit_length()
    return Factor(factor.names + (None,) * unseen, Register(root[:, : 1 << unseen].flatten()))


def _require_room(named: int, qubits: int, max_qubits: int) -> None:
    if named > max_qubits:
        raise _too_many(named, max_qubits)
    if qubits > max_qubits:
        raise too_large_for_a_matrix(named, max_qubits // 2)


def _too_many(qubits: int, most: int) -> HoqError:
    return HoqError(
        "limit",
        f"one state of {qubits} qubits is too large",
        reason=f"each qubit doubles the memory, and the limit is {most}. Qubits that no gate has "
        "joined are kept apart, and do not count together.",
        hint="raise it with `--max-qubits`, or `max_qubits=` in Python.",
    )
