"""The qubits that cross the cursor: a store in which a qubit's name is its wire's number.

The store joins two factors only when a gate spans both. So a factor may hold part of a register, or
wires of several. The registers only say which wires to show together, and in which order.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from hoqlab.hoq.circuit.operations import Wire
from hoqlab.quantum.gates import Gate
from hoqlab.quantum.kraus import KrausChannel
from hoqlab.quantum.register import Register
from hoqlab.quantum.store.factor import Factor
from hoqlab.quantum.store.store import Store

Wires = tuple[Wire, ...]


class Crossing(NamedTuple):
    store: Store
    registers: frozenset[Wires] = frozenset()

    @property
    def factors(self) -> list[Wires]:
        wires = {wire.number: wire for register in self.registers for wire in register}
        return [tuple(wires[name] for name in each.named) for each in self.store.factors]

    def state_of(self, wires: Wires) -> Register:
        return self.store.state_of(_names(wires))

    def prepared(self, wires: Wires, state: Register) -> "Crossing":
        added = dict.fromkeys(_names(wires), Factor(_names(wires), state))
        store = replace(self.store, by_name=self.store.by_name | added)
        return self._replace(store=store).regrouped(wires)

    def regrouped(self, wires: Wires) -> "Crossing":
        """The crossing in which these wires are one register. No state changes."""
        return self._replace(registers=self._without(wires) | {wires}) if wires else self

    def moved(self, wires: Wires) -> "Crossing":
        """The crossing after two wires have exchanged what they carry."""
        other = dict(zip(wires, wires[::-1], strict=True))
        names = {wire.number: other[wire].number for wire in wires}
        factors = (
            Factor(tuple(name and names.get(name, name) for name in each.names), each.state)
            for each in self.store.factors
        )
        return Crossing(
            replace(self.store, by_name={name: each for each in factors for name in each.named}),
            frozenset(tuple(other.get(wire, wire) for wire in each) for each in self.registers),
        )

    def transformed(self, gate: Gate, wires: Wires) -> "Crossing":
        return self._replace(store=self.store.transformed(gate, _names(wires)))

    def through(self, channel: KrausChannel, wires: Wires) -> tuple["Crossing", float]:
        """The crossing after a channel, and the probability that the channel keeps."""
        store, kept = self.store.through(channel, _names(wires))
        return self._replace(store=store), kept

    def measured(self, wire: Wire) -> Iterator[tuple[float, "Crossing"]]:
        """The probability of each outcome, and what it leaves."""
        for chance, store in self.store.measure(wire.number):
            yield chance, Crossing(store, self._without((wire,)))

    def dropped(self, wires: Wires) -> "Crossing":
        live = self.store.by_name.keys() - _names(wires)
        return Crossing(self.store.keeping(live), self._without(wires))

    def _without(self, wires: Wires) -> frozenset[Wires]:
        gone = set(wires)
        rests = (tuple(wire for wire in each if wire not in gone) for each in self.registers)
        return frozenset(filter(None, rests))


def shown_together(crossings: Iterable[Crossing]) -> list[Wires]:
    """The groups of wires that share a factor or a small register, in any of the crossings."""
    links: dict[Wires, None] = {}
    places: dict[Wire, tuple[int, int]] = {}
    for crossing in crossings:
        links |= dict.fromkeys(crossing.factors)
        for register in crossing.registers:
            if len(register) <= crossing.store.max_qubits // 2:
                links[register] = None
            least = min(_names(register))
            places = {wire: (least, index) for index, wire in enumerate(register)} | places
    groups: dict[Wire, frozenset[Wire]] = {}
    for link in links:
        group = frozenset(link).union(*{groups[wire] for wire in link if wire in groups})
        groups |= dict.fromkeys(group, group)
    return [
        tuple(sorted(group, key=lambda wire: (places[wire], wire.number)))
        for group in dict.fromkeys(groups.values())
    ]


def _names(wires: Wires) -> tuple[int, ...]:
    return tuple(wire.number for wire in wires)
