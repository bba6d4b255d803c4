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
from hoqlab.hoq.evaluation.final_states import Branch, End, FinalStates, added
from hoqlab.hoq.evaluation.paths import Follow, Status
from hoqlab.hoq.evaluation.reduction import Position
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
        runner = self._runner()
        try:
            self._run(runner)
        except HoqError:
            if not (program.beyond_paper and runner.has_mixed):
                raise
            # A state that merging mixed has been joined to others, and is too large for a matrix.
            runner = self._runner()
            runner.most_mixed_qubits = -1
            self._run(runner)
        self._most_mixed_qubits = runner.most_mixed_qubits

    def _runner(self) -> Runner:
        return Runner(self.program, self.budget, Follow.NONZERO_PROBABILITY, in_bulk=True)

    def _run(self, runner: Runner) -> None:
        self.states = FinalStates(self.budget)
        self.closures: Position | None = None
        """Where the run ends, if it has a store, measures nothing, and gives functions."""
        unfinished: dict[Status, list[float]] = defaultdict(list)
        with without_cycle_collection():
            self.outcomes = Distribution(self._tables(runner, unfinished))
        self.has_measured = runner.measurements > 0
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
                continue
            self.states.add(end := self._end(position), mass)
            if isinstance(position.focus, Tabulated):
                yield position.focus.table.scaled(mass)
            elif isinstance(end, Branch):
                singles[end.seen.text] += mass
                if position.store and not runner.measurements and "fun" in end.seen.text:
                    self.closures = position
        yield from starmap(Table.of, singles.items())

    def _end(self, position: Position) -> End | None:
        if isinstance(position.focus, Tabulated):
            return position.focus.states
        return Branch(observe(position.focus, position.store), self.budget.max_qubits)

    @property
    def lost(self) -> float:
        """The probability that is missing from 1 because a state or a channel lacked trace."""
        missing = 1 - self.outcomes.total - self.diverges - self.unresolved
        return missing if missing > 1e-9 else 0.0

    @property
    def state(self) -> Register | None:
        """The one register that every branch ends with, averaged."""
        layouts = self.states.layouts
        return self._all_qubits if len(layouts) == 1 and len(min(layouts)) == 1 else None

    @property
    def joint_state(self) -> Register | None:
        """All the qubits of the value, averaged, if every branch ends with the same number."""
        counts = set(map(sum, self.states.layouts))
        return self._all_qubits if len(counts) == 1 and 0 not in counts else None

    @cached_property
    def _all_qubits(self) -> Register:
        if self.states.is_whole or max(map(len, self.states.layouts)) == 1:
            return self.states.overall().average()
        runner = self._runner()  # The ends were too many to keep, so they are found again.
        runner.most_mixed_qubits = self._most_mixed_qubits
        ends = (
            (end, mass)
            for status, position, mass in shares(runner)
            if status is Status.VALUE and position and (end := self._end(position))
        )
        mixture = Mixture(sum(min(self.states.layouts)), self.budget.max_qubits // 2)
        return added(mixture, ends, None, None).average()

    @property
    def has_weights(self) -> bool:
        """Whether the paper gives the program a (p, q): it is in its calculus, and is a `bit`."""
        return is_subtype(self.program.type, BIT) and not self.program.beyond_paper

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
