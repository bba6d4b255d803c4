"""The exact result of a program, over all its branches."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import cached_property
from math import fsum

from hoqlab.hoq.derivation import Program
from hoqlab.hoq.evaluation.runner import Follow, Runner, Status
from hoqlab.hoq.evaluation.totals import shares
from hoqlab.hoq.evaluation.values import observe, value_order
from hoqlab.hoq.evaluation.weights import weighted_states
from hoqlab.hoq.types import BIT, is_subtype
from hoqlab.quantum.mixture import Mixture
from hoqlab.quantum.register import Register
from hoqlab.source.diagnostics import HoqError
from hoqlab.source.limits import Budget


@dataclass
class Outcome:
    """The branches that end in one printed value."""

    probability: float = 0.0
    states: list[Mixture] = field(default_factory=list)
    """For each register in the value, its average over those branches."""


class Evaluation:
    def __init__(self, program: Program, budget: Budget) -> None:
        self.program = program
        self.budget = budget
        self.outcomes: dict[str, Outcome] = {}
        self.notes: list[str] = []
        self._entries_kept = 0
        self._only_state: Mixture | None = None
        self._has_one_register = True
        unfinished: dict[Status, list[float]] = defaultdict(list)
        runner = Runner(program, budget, Follow.NONZERO_PROBABILITY)
        for status, position, mass in shares(runner):
            if status is Status.VALUE and position:
                self._record(*observe(position.focus), mass)
            else:
                unfinished[status].append(mass)
        self.has_measured = runner.has_measured
        self.outcomes = {
            text: self.outcomes[text] for text in sorted(self.outcomes, key=value_order)
        }
        # Rounding can carry a sum of probabilities just past 1.
        for outcome in self.outcomes.values():
            outcome.probability = min(1.0, outcome.probability)
        self.diverges = min(1.0, fsum(unfinished.pop(Status.DIVERGES, [])))
        self.unresolved = min(1.0, fsum(mass for each in unfinished.values() for mass in each))
        self.stopped_by = set(unfinished)

    def _record(self, text: str, registers: tuple[Register, ...], probability: float) -> None:
        most_mixed = self.budget.max_qubits // 2
        if text not in self.outcomes:
            self.outcomes[text] = Outcome()
            # These averages are only for display, so they are left out once they grow large.
            self._entries_kept += sum(4 ** min(each.qubits, most_mixed) for each in registers)
            if len(self.outcomes) == 1 or self._entries_kept <= 2**25:
                self.outcomes[text].states = [
                    Mixture(each.qubits, most_mixed) for each in registers
                ]
        outcome = self.outcomes[text]
        outcome.probability += probability
        for mixture, register in zip(outcome.states, registers, strict=False):
            mixture.add(probability, register)
        if self._has_one_register and len(registers) == 1:
            self._only_state = self._only_state or Mixture(registers[0].qubits, most_mixed)
            if self._only_state.qubits == registers[0].qubits:
                self._only_state.add(probability, registers[0])
                return
        self._has_one_register, self._only_state = False, None

    @property
    def lost(self) -> float:
        """What is missing from 1 because a literal had a trace below 1."""
        total = fsum(outcome.probability for outcome in self.outcomes.values())
        missing = 1 - total - self.diverges - self.unresolved
        return missing if missing > 1e-9 else 0.0

    @cached_property
    def state(self) -> Register | None:
        """The one register that every branch ends with, averaged."""
        return self._only_state.average() if self._only_state else None

    @property
    def is_bit(self) -> bool:
        return is_subtype(self.program.type, BIT)

    @cached_property
    def weights(self) -> tuple[tuple[float, float], bool]:
        """(p, q), and whether they are only lower bounds."""
        totals, is_cut = weighted_states(self.program, self.budget)
        p, q = (totals[bit].mass if bit in totals else 0.0 for bit in ("tt", "ff"))
        return (p, q), is_cut

    def masses(self) -> dict[str, float]:
        """The distribution, with whatever is not an outcome under its own name."""
        rest = {"(diverges)": self.diverges, "(unresolved)": self.unresolved, "(lost)": self.lost}
        masses = {text: outcome.probability for text, outcome in self.outcomes.items()}
        return masses | {name: mass for name, mass in rest.items() if mass}


def average_or_none(mixture: Mixture) -> Register | None:
    """None if the average is mixed, and too large for a matrix."""
    try:
        return mixture.average()
    except HoqError:
        return None
