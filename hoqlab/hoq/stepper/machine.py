"""Hoq for the stepper: the rules of Def. 3.7, one step at a time.

The machine's state is a `Snapshot`. Its `moves` are the reductions of the snapshot's redex.
"""

from typing import NamedTuple
from weakref import WeakKeyDictionary

from hoqlab.frontend.diagnostics import HoqError, located
from hoqlab.frontend.limits import Budget
from hoqlab.frontend.stepping import Move, effort
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.evaluation.configurations import live_names
from hoqlab.hoq.evaluation.paths import Path
from hoqlab.hoq.evaluation.reduction import Position, Reduction, Rule, reductions, start_of
from hoqlab.quantum.register import Register
from hoqlab.support.progress import Work


class Snapshot(NamedTuple):
    """A term on a run, with the step that made it."""

    path: Path
    steps: int = 0
    before: Position | None = None
    reduction: Reduction | None = None
    size: int = 0
    """The bytes of the last state that a step made."""
    operations: int = 0
    """How many of the steps were gates and measurements."""


class HoqMachine:
    def __init__(self, program: Program, budget: Budget) -> None:
        self.program = program
        self.budget = budget
        self.start = Snapshot(Path(start_of(program, budget)))
        self._origins: WeakKeyDictionary[Register, tuple[int, int]] = WeakKeyDictionary()

    def moves(self, config: Snapshot) -> list[Move[Snapshot]]:
        """The next steps. There are none at a value, or where one would pass a limit."""
        choices = self._reductions(config)
        if isinstance(choices, HoqError):
            return []
        outcomes = "01" if len(choices) == 2 else [""]
        return [self._move(config, *choice) for choice in zip(choices, outcomes, strict=False)]

    def size(self, config: Snapshot) -> int:
        return config.size

    def limit_error(self, config: Snapshot) -> HoqError | None:
        choices = self._reductions(config)
        return choices if isinstance(choices, HoqError) else None

    def identity(self, register: Register) -> object:
        """A key that is equal for a state and for the copy of it that a replay makes."""
        return self._origins.get(register, register)

    def _reductions(self, config: Snapshot) -> tuple[Reduction, ...] | HoqError:
        redex, _, store = config.path.position
        try:
            with located(self.program.source, self.program.derivation.span):
                return () if redex.is_value else reductions(redex, self.budget, store)
        except HoqError as error:
            return error

    def _move(self, config: Snapshot, reduction: Reduction, outcome: str) -> Move[Snapshot]:
        path, size = config.path.after(reduction, outcome), config.size
        if made := reduction.made:
            self._origins[made], size = (config.steps, hash(path.outcomes)), made.bytes
        elif store := path.position.store:
            size = sum(factor.state.bytes for factor in store.factors)
            store = store.keeping(live_names(path.position))
            path = path._replace(position=path.position._replace(store=store))
        operations = config.operations + (
            reduction.rule.is_quantum and reduction.rule not in (Rule.CMP, Rule.SPLIT)
        )
        snapshot = Snapshot(
            path, config.steps + 1, config.path.position, reduction, size, operations
        )
        return Move(snapshot, reduction.probability, reduction.rule.is_quantum)


class Run(NamedTuple):
    """Successive snapshots of one branch."""

    machine: HoqMachine
    snapshots: list[Snapshot]


def run_of(
    machine: HoqMachine, outcomes: str, most_steps: int, first: Snapshot | None = None
) -> Run:
    """Follow the branch with these outcomes. Past them, each measurement takes the likelier."""
    snapshots, work = [first or machine.start], Work(100 * most_steps)
    while (
        len(snapshots) <= most_steps and work.left > 0 and (moves := machine.moves(snapshots[-1]))
    ):
        wanted = outcomes[len(snapshots[-1].path.outcomes) :][:1] if len(moves) == 2 else ""
        likeliest = max(moves, key=lambda move: round(move.probability, 12))
        snapshots.append((moves[int(wanted)] if wanted else likeliest).after)
        work.count(effort(machine, snapshots[-1]))
    return Run(machine, snapshots)
