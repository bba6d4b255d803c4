"""The exact result of a program, over all its branches."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import starmap
from math import fsum

from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.limits import Budget, without_cycle_collection
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.evaluation.bulk.tabulation import Tabulated
from hoqlab.hoq.evaluation.distribution import Distribution, Table
from hoqlab.hoq.evaluation.final_states import FinalStates
from hoqlab.hoq.evaluation.paths import Follow, Status
from hoqlab.hoq.evaluation.runner import Runner
from hoqlab.hoq.evaluation.totals import shares
from hoqlab.hoq.evaluation.values import observe
from hoqlab.hoq.evaluation.weights import weighted_states
from hoqlab.hoq.types import BIT, is_subtype
from hoqlab.quantum.mixture import Mixture
from hoqlab.quantum.register import Register


class Evaluation:
    def __init__(self, program: Program, budget: Budget) -> None:
        self.program = program
        self.budget = budget
        self.notes: list[str] = []
        self._states = FinalStates(budget.max_qubits // 2)
        unfinished: dict[Status, list[float]] = defaultdict(list)
        runner = Runner(program, budget, Follow.NONZERO_PROBABILITY, in_bulk=True)
        with without_cycle_collection():
            self.outcomes = Distribution(self._tables(runner, unfinished))
        self.has_measured = runner.has_measured
        # Rounding can carry a sum of probabilities just past 1.
        self.diverges = min(1.0, fsum(unfinished.pop(Status.DIVERGES, [])))
        self.unresolved = min(1.0, fsum(mass for each in unfinished.values() for mass in each))
        self.stopped_by = set(unfinished)

    def _tables(self, runner: Runner, unfinished: dict[Status, list[float]]) -> Iterator[Table]:
        """Run the program. The masses of the runs that give no value go into `unfinished`."""
        singles: dict[str, float] = defaultdict(float)
        for status, position, mass in shares(runner):
            if status is not Status.VALUE or not position:
                unfinished[status].append(mass)
            elif isinstance(end := position.focus, Tabulated):
                self._states.add_table(end.states, mass)
                yield end.table.scaled(mass)
            else:
                value, registers = observe(end)
                self._states.add(value, registers, mass)
                singles[value] += mass
        yield from starmap(Table.of, singles.items())

    @property
    def lost(self) -> float:
        """The probability that is missing from 1 because a literal had a trace below 1."""
        missing = 1 - self.outcomes.total - self.diverges - self.unresolved
        return missing if missing > 1e-9 else 0.0

    @cached_property
    def state(self) -> Register | None:
        """The one register that every branch ends with, averaged."""
        return self._states.overall()

    def states_in(self, value: str) -> list[Mixture]:
        """The average of each register in the value, over the branches that end in it."""
        return self._states.within(value)

    @property
    def is_bit(self) -> bool:
        return is_subtype(self.program.type, BIT)

    @cached_property
    def weights(self) -> tuple[tuple[float, float], bool]:
        """The paper's (p, q), and whether they are only lower bounds."""
        totals, is_cut = weighted_states(self.program, self.budget)
        p, q = (totals[bit].mass if bit in totals else 0.0 for bit in ("tt", "ff"))
        return (p, q), is_cut

    @property
    def remainders(self) -> dict[str, float]:
        """The probabilities of the runs that give no value, by a name for each cause."""
        rest = {"(diverges)": self.diverges, "(unresolved)": self.unresolved, "(lost)": self.lost}
        return {name: mass for name, mass in rest.items() if mass}


def average_or_none(mixture: Mixture) -> Register | None:
    """The average, or None if it is mixed and too large for a matrix."""
    try:
        return mixture.average()
    except HoqError:
        return None
