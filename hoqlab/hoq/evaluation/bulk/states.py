"""The registers in the values of a table, each worked out when it is asked for."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import prod
from typing import NamedTuple

import numpy as np

from hoqlab.hoq.evaluation.distribution import Codes, Masses, Table, summed
from hoqlab.quantum.mixture import Mixture
from hoqlab.quantum.register import Register
from hoqlab.quantum.store.factor import Factor, Name, joined, state_of
from hoqlab.quantum.tensors import Array

_NOISE = 1e-20


class Leftover(NamedTuple):
    """An independent state that holds qubits of the value, and perhaps measured ones too."""

    factor: Factor
    measured: list[Name]
    uncounted: float
    shift: int
    """The digit of a row that holds the last of the measured qubits."""


@dataclass(frozen=True)
class States:
    table: Table
    leftovers: list[Leftover]
    registers: list[tuple[Name, ...]]
    max_qubits: int
    rows: Codes
    codes: Codes
    masses: Masses

    @property
    def sizes(self) -> list[int]:
        return list(map(len, self.registers))

    @property
    def bytes(self) -> int:
        return sum(each.factor.state.bytes for each in self.leftovers)

    @property
    def links(self) -> list[list[int]]:
        """The indices of the registers that have a qubit in each independent state."""
        return [
            [index for index, names in enumerate(self.registers) if _holds(each, names)]
            for each in self.leftovers
        ]

    def ends_in(self, value: str) -> bool:
        return self.table.code_of(value) >= 0

    def add_to(
        self, mixture: Mixture, indices: Iterable[int], mass: float, value: str | None
    ) -> None:
        """Add the joint state of these registers in the rows that end in this value, or in all."""
        chosen = slice(None) if value is None else self.codes == self.table.code_of(value)
        rows, masses = self.rows[chosen], mass * self.masses[chosen]
        if not len(rows):
            return
        names = [name for index in indices for name in self.registers[index]]
        leftovers = [each for each in self.leftovers if _holds(each, names)]
        factors = [each.factor for each in leftovers]
        uncounted = prod(each.uncounted for each in leftovers)
        if not (measured := [name for each in leftovers for name in each.measured]):
            state = state_of(factors, names, self.max_qubits)
            mixture.add(float(masses.sum()), Register(state.data, uncounted, uncounted))
            return
        outcomes = np.zeros_like(rows)
        for each in leftovers:
            outcomes <<= len(each.measured)
            outcomes |= rows >> each.shift & (1 << len(each.measured)) - 1
        outcomes, shares = summed(outcomes, masses)
        whole = joined(factors, self.max_qubits)
        read, shown = whole.axes(measured), whole.axes(names)
        hidden = [axis for axis in range(whole.state.qubits) if axis not in read + shown]
        parts = whole.state.projections(read, outcomes, [*hidden, *shown])
        mixture.add_all(*_without(len(hidden), shares, parts), uncounted)


def _holds(leftover: Leftover, names: Iterable[Name]) -> bool:
    return any(name in leftover.factor.names for name in names)


def _without(hidden: int, shares: Masses, parts: Array) -> tuple[Masses, Array]:
    """The same mixture with its first qubits traced out. A vector becomes one for each value."""
    if not hidden:
        return shares, parts
    if parts.ndim == 3:
        sides = 1 << hidden, parts.shape[1] >> hidden
        return shares, parts.reshape(-1, *sides, *sides).trace(axis1=1, axis2=3)
    parts = parts.reshape(len(parts), 1 << hidden, -1)
    norms = np.vecdot(parts, parts).real
    norms /= norms.sum(axis=1, keepdims=True)
    happens = norms > _NOISE
    return (shares[:, None] * norms)[happens], parts[happens]
