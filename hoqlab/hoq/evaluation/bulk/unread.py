"""The values of a run whose measurements are deferred: bits not yet read, and what they leave.

A measured qubit stays in its state, as an axis that no later gate touches. So the state holds every
outcome at once, and Born's rule can wait until the run has ended.
"""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from hoqlab.hoq.terms import Opaque, Term
from hoqlab.quantum import gates
from hoqlab.quantum.register import Register
from hoqlab.quantum.store.factor import Factor, Name
from hoqlab.quantum.store.store import Store


class NotInBulk(Exception):
    """The run must be followed one outcome at a time, or is cheaper so."""


@dataclass(slots=True, eq=False, repr=False)
class Unread(Opaque):
    """A bit: the outcome of one measurement or, with a `choice`, a function of other bits."""

    choice: "tuple[Unread, Term, Term] | None" = None
    """The test and the two arms of the `if` that gives the bit. An arm is unread, or in `BITS`."""


@dataclass(slots=True, eq=False, repr=False)
class Rest(Opaque):
    """The qubits that measurements have left, as a part of the `whole` state."""

    whole: Register
    live: tuple[int, ...]
    """The qubits of the whole that are not measured."""
    measured: dict[Unread, int] = field(default_factory=dict)
    """The measured qubits, by their outcomes, in the order of measurement."""
    counted: float = 1.0
    uncounted: float = 1.0
    """The part of the trace that the next measurement moves into `counted`."""
    factor: Factor | None = None
    """The factor of the store that has the whole state, in a run that has a store."""

    @staticmethod
    def of(register: Register) -> "Rest":
        return Rest(register, tuple(range(register.qubits)), uncounted=register.uncounted)

    def transformed(self, gate: gates.Gate) -> "Rest":
        placed = gates.placed(gate, self.live, self.whole.qubits)
        return replace(self, whole=self.whole.transformed(placed))

    def measure(self, qubit: int, outcome: Unread) -> "Rest":
        live = self.live[:qubit] + self.live[qubit + 1 :]
        measured = self.measured | {outcome: self.live[qubit]}
        return Rest(self.whole, live, measured, self.counted * self.uncounted)

    def tensor(self, other: "Rest") -> "Rest":
        shift = self.whole.qubits
        measured = self.measured | {bit: shift + qubit for bit, qubit in other.measured.items()}
        return Rest(
            self.whole.tensor(other.whole),
            self.live + tuple(shift + qubit for qubit in other.live),
            measured,
            self.counted * other.counted,
            self.uncounted * other.uncounted,
        )


class Case(NamedTuple):
    """The runs in which some unread bits are as given. All of them take the same steps."""

    given: dict[Unread, int]
    states: dict[Unread, Rest]
    """The latest state of each measured register, by its first outcome."""
    names: dict[Unread, Name]
    """The qubit of each outcome, in a run that has a store."""

    @property
    def measurements(self) -> int:
        return len(self.names) + sum(len(rest.measured) for rest in self.states.values())

    def ended(self, store: Store | None) -> "Case":
        """The case with each measured factor of the store as one of its states."""
        if store is None:
            return self
        measured: dict[Factor, dict[Unread, int]] = {}
        for bit, name in self.names.items():
            factor = store.by_name[name]
            measured.setdefault(factor, {})[bit] = factor.names.index(name)
        states = {
            next(iter(bits)): Rest(factor.state, (), bits, factor=factor)
            for factor, bits in measured.items()
        }
        return Case(self.given, self.states | states, {})

    def keep(self, rest: Rest) -> Rest:
        self.states[next(iter(rest.measured))] = rest
        return rest
