"""The store: the state of all the qubits of a run, by name. It never changes.

It is a product of independent factors, which are joined only when a gate spans two. So 40 Bell
pairs are 40 small states, and the limits on qubits hold for each.

>>> from hoqlab.quantum.gates import STANDARD
>>> store, (a, b, c) = Store(max_qubits=24).prepared(Ket("+00"))
>>> store = store.transformed(STANDARD["CNOT"], (a, c))
>>> [factor.names for factor in store.factors]
[(1, 3), (2,)]
>>> probability, after = store.measure(a)[1]
>>> round(probability, 9), after.state_of([c]).data.real.tolist()
(0.5, [0.0, 1.0])
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field

from hoqlab.quantum.gates import Gate, Part
from hoqlab.quantum.kraus import KrausChannel
from hoqlab.quantum.register import Ket, Register
from hoqlab.quantum.store.factor import Factor, Name, joined, state_of
from hoqlab.support import progress

_KETS = {symbol: Register(Ket(symbol).data) for symbol in "01+-"}


@dataclass(frozen=True, slots=True, eq=False)
class Store:
    max_qubits: int
    by_name: dict[Name, Factor] = field(default_factory=dict)
    last_name: Name = 0

    @property
    def factors(self) -> list[Factor]:
        return list(dict.fromkeys(self.by_name.values()))

    def factors_of(self, names: Iterable[Name]) -> list[Factor]:
        return list(dict.fromkeys(self.by_name[name] for name in names))

    def factors_since(self, earlier: "Store | None") -> list[Factor]:
        """The factors that an earlier store did not have."""
        old = earlier.by_name if earlier else {}
        return self.factors_of(
            name for name, now in self.by_name.items() if old.get(name) is not now
        )

    def state_of(self, names: Sequence[Name]) -> Register:
        """The state of these qubits, in this order, with all the others traced out."""
        return state_of(self.factors_of(names), names, self.max_qubits)

    def prepared(self, recipe: Register) -> tuple["Store", tuple[Name, ...]]:
        """The store with a normalised copy of a state on fresh names, and those names."""
        names = tuple(range(self.last_name + 1, self.last_name + 1 + recipe.qubits))
        if isinstance(recipe, Ket):
            pairs = zip(names, recipe.symbols, strict=True)
            factors = [Factor((name,), _KETS[symbol]) for name, symbol in pairs]
        else:
            factors = [Factor(names, recipe if recipe.uncounted == 1 else Register(recipe.data))]
        store = Store(self.max_qubits, self.by_name, self.last_name + recipe.qubits)
        return store._with(factors), names

    def transformed(self, gate: Gate, names: Sequence[Name]) -> "Store":
        if len(spanned := self.factors_of(names)) == 1:
            return self._with([spanned[0].transformed(gate, names)])
        store = self._with([])
        for count, (matrix, targets, controls) in enumerate(gate.operations()):
            progress.report("Gates", count, gate.length)
            touched, size = [names[qubit] for qubit in controls + targets], len(controls)
            if touched:
                places = tuple(range(len(touched)))
                part = Part(Gate(len(targets), matrix), places[size:], places[:size])
                factor = joined(store.factors_of(touched), self.max_qubits)
                factor = factor.transformed(Gate(len(touched), None, (part,)), touched)
                store.by_name.update(dict.fromkeys(factor.named, factor))  # Nobody else has it yet.
        return store

    def through(self, channel: KrausChannel, names: Sequence[Name]) -> tuple["Store", float]:
        """The store after a channel, and the probability that the channel keeps."""
        factor = joined(self.factors_of(names), self.max_qubits)
        after, kept = factor.through(channel, names, self.max_qubits)
        return self._with([after]), kept

    def measure(self, name: Name) -> list[tuple[float, "Store"]]:
        """Each outcome's probability by Born's rule, with the store that it leaves."""
        outcomes = self.by_name[name].measure(name)
        return [(probability, self._with([rest], [name])) for probability, rest in outcomes]

    def keeping(self, live: Collection[Name]) -> "Store":
        """The store with every other name traced out."""
        if len(live) == len(self.by_name):
            return self
        wanted = set(live)
        dropped = self.by_name.keys() - wanted
        touched = [each for each in self.factors_of(dropped) if not wanted.isdisjoint(each.named)]
        return self._with([each.keeping(wanted, self.max_qubits) for each in touched], dropped)

    def arranged(self, names: Sequence[Name]) -> "Store":
        """The state of these names alone, with its factors and their qubits in that order."""
        live, parts = set(names), dict[Factor, list[Name]]()
        for name in names:
            parts.setdefault(self.by_name[name], []).append(name)
        factors = [
            each.keeping(live, self.max_qubits).arranged(order) for each, order in parts.items()
        ]
        return Store(self.max_qubits, {}, self.last_name)._with(factors)

    def joining(self, names: Iterable[Name]) -> "Store":
        """The same state, with these names in one factor."""
        return self._with([joined(self.factors_of(names), self.max_qubits)])

    def with_states(self, states: Iterable[Register]) -> "Store":
        """The store with another state for each of its factors."""
        pairs = zip(self.factors, states, strict=True)
        return self._with([Factor(each.names, state) for each, state in pairs])

    def mapped(self, change: Callable[[Register], Register]) -> "Store":
        return self.with_states(change(each.state) for each in self.factors)

    def _with(self, factors: Iterable[Factor], without: Iterable[Name] = ()) -> "Store":
        by_name = self.by_name | {name: each for each in factors for name in each.named}
        for name in without:
            del by_name[name]
        return Store(self.max_qubits, by_name, self.last_name)
