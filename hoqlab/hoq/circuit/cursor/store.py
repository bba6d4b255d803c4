"""The state of the wires that cross the cursor, as independent factors.

Two factors are joined only when a gate spans both. So a factor may hold part of a register, or
wires of several. The registers only say which wires to show together, and in which order.
"""

from collections.abc import Iterable, Iterator, Mapping
from functools import reduce
from typing import NamedTuple

import numpy as np

from hoqlab.hoq.circuit.operations import Wire
from hoqlab.quantum import gates
from hoqlab.quantum.mixture import too_large_for_a_matrix
from hoqlab.quantum.register import Register, from_density

Wires = tuple[Wire, ...]


class Store(NamedTuple):
    max_qubits: int
    factors: Mapping[Wires, Register] = {}
    registers: frozenset[Wires] = frozenset()

    def prepared(self, wires: Wires, state: Register) -> "Store":
        return self._replace(factors={**self.factors, wires: state}) if wires else self

    def regrouped(self, wires: Wires) -> "Store":
        """The store in which these wires are one register. No state changes."""
        return self._replace(registers=self._registers_without(wires) | {wires}) if wires else self

    def moved(self, wires: Wires) -> "Store":
        """The store after two wires have exchanged what they carry."""
        other = dict(zip(wires, wires[::-1], strict=True))

        def renamed(group: Wires) -> Wires:
            return tuple(other.get(wire, wire) for wire in group)

        factors = {renamed(group): state for group, state in self.factors.items()}
        return Store(self.max_qubits, factors, frozenset(map(renamed, self.registers)))

    def transformed(self, gate: gates.Gate, wires: Wires) -> "Store":
        if not wires:
            return self
        whole, state = self._joined(wires)
        placed = gates.placed(gate, [whole.index(wire) for wire in wires], len(whole))
        factors = {**self._factors_without(wires), whole: state.transformed(placed)}
        return self._replace(factors=factors)

    def measured(self, wire: Wire) -> Iterator[tuple[float, "Store"]]:
        """The probability of each outcome, and the store that it leaves."""
        whole, state = self._joined((wire,))
        for chance, rest in state.measure(whole.index(wire)):
            yield chance, self._left(whole, (wire,), rest)

    def dropped(self, wires: Wires) -> "Store":
        """The store with these wires traced out."""
        store = self
        for whole in self.touched(wires):
            state, kept = self.factors[whole], tuple(each for each in whole if each not in wires)
            if len(kept) > self.max_qubits // 2:
                raise too_large_for_a_matrix(len(kept), self.max_qubits // 2)
            if kept:
                gone = tuple(each for each in whole if each in wires)
                data, size = _reordered(state, whole, kept + gone).data, 2 ** len(kept)
                if state.is_pure:
                    matrix = (rows := data.reshape(size, -1)) @ rows.conj().T
                else:
                    matrix = np.einsum("ikjk->ij", data.reshape((size, 2 ** len(gone)) * 2))
                state = Register(from_density(matrix).data, state.trace, state.uncounted)
            store = store._left(whole, wires, state)
        return store

    def state_of(self, wires: Wires) -> Register:
        """The state of some whole factors, with their wires in this order."""
        whole, state = self._joined(wires)
        return _reordered(state, whole, wires)

    def touched(self, wires: Wires) -> list[Wires]:
        wanted = set(wires)
        return [each for each in self.factors if not wanted.isdisjoint(each)]

    def _joined(self, wires: Wires) -> tuple[Wires, Register]:
        """The product of the factors that hold these wires, and all its wires."""
        touched = self.touched(wires)
        states = [self.factors[each] for each in touched]
        whole = tuple(wire for each in touched for wire in each)
        most = self.max_qubits if all(state.is_pure for state in states) else self.max_qubits // 2
        if len(states) > 1 and len(whole) > most:
            raise too_large_for_a_matrix(len(whole), self.max_qubits // 2)
        return whole, reduce(Register.tensor, states)

    def _left(self, whole: Wires, gone: Wires, rest: Register) -> "Store":
        """The store in which a factor has lost some wires, and `rest` is on its others."""
        store = Store(self.max_qubits, self._factors_without(whole), self._registers_without(gone))
        return store.prepared(tuple(each for each in whole if each not in gone), rest)

    def _factors_without(self, wires: Wires) -> dict[Wires, Register]:
        touched = self.touched(wires)
        return {group: state for group, state in self.factors.items() if group not in touched}

    def _registers_without(self, wires: Wires) -> frozenset[Wires]:
        gone = set(wires)
        rests = (tuple(wire for wire in each if wire not in gone) for each in self.registers)
        return frozenset(filter(None, rests))


def shown_together(stores: Iterable[Store]) -> list[Wires]:
    """The groups of wires that share a factor or a small register, in any of the stores."""
    links: dict[Wires, None] = {}
    places: dict[Wire, tuple[int, int]] = {}
    for store in stores:
        links |= dict.fromkeys(store.factors)
        for register in store.registers:
            if len(register) <= store.max_qubits // 2:
                links[register] = None
            least = min(wire.number for wire in register)
            places = {wire: (least, index) for index, wire in enumerate(register)} | places
    groups: dict[Wire, frozenset[Wire]] = {}
    for link in links:
        group = frozenset(link).union(*{groups[wire] for wire in link if wire in groups})
        groups |= dict.fromkeys(group, group)
    return [
        tuple(sorted(group, key=lambda wire: (places.get(wire, (wire.number, 0)), wire.number)))
        for group in dict.fromkeys(groups.values())
    ]


def _reordered(state: Register, wires: Wires, order: Wires) -> Register:
    if wires == order:
        return state
    data, count = state.data, len(wires)
    axes = [side * count + wires.index(wire) for side in range(data.ndim) for wire in order]
    reordered = data.reshape((2,) * len(axes)).transpose(axes).reshape(data.shape)
    return Register(reordered, state.trace, state.uncounted)
