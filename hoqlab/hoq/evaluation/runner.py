"""Running from one measurement to the next, under a budget."""

import weakref
from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.limits import Budget
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.evaluation.bulk.deferral import ENTRIES_PER_STEP, Deferral
from hoqlab.hoq.evaluation.bulk.tabulation import Tabulated, Tabulation
from hoqlab.hoq.evaluation.bulk.unread import NotInBulk
from hoqlab.hoq.evaluation.divergence import RepetitionWatch
from hoqlab.hoq.evaluation.reduction import (
    Position,
    Reduction,
    Rule,
    after_gates,
    decompose,
    reductions,
)
from hoqlab.hoq.terms import App, Cmp, Meas, New, Pair, Substituted, Term, Unitary, unfold
from hoqlab.quantum.precise import PreciseRegister, lifted
from hoqlab.quantum.register import Register
from hoqlab.support import progress

_TIME_SLICE, _GATES_AT_ONCE = 2_000, 32
_PRECISE_ENTRIES_PER_STEP, _OUTCOMES_PER_STEP = 16, 128
_BULK_MEASUREMENTS, _BULK_ENTRIES = 5, 2**10
"""Fewer measurements than this, of a smaller state, are as quickly taken one by one."""


class Path(NamedTuple):
    """A node of the reduction tree, and the way to it."""

    position: Position
    outcomes: str = ""
    probability: float = 1.0
    weight: float = 1.0

    def after(self, reduction: Reduction, outcome: str = "") -> "Path":
        return Path(
            decompose(reduction.contractum, self.position.context),
            self.outcomes + outcome,
            self.probability * reduction.probability,
            self.weight * reduction.label,
        )


class Status(Enum):
    """Why a run stopped."""

    VALUE = "value"
    PAUSED = "at a measurement, or at the end of its time slice"
    DIVERGES = "diverges"
    NEGLIGIBLE = "negligible"
    IN_DOUBT = "where it ends depends on rounding"
    OUT_OF_STEPS = "steps"
    OUT_OF_MEMORY = "memory"


class Ending(NamedTuple):
    status: Status
    path: Path


class Follow(Enum):
    """Which branches a runner follows."""

    NONZERO_PROBABILITY = "the branches with a probability above 0"
    NONZERO_WEIGHT = "the branches with a weight above 0"
    ALL = "every branch"

    def admits(self, path: Path) -> bool:
        return (
            self is Follow.ALL
            or (path.weight if self is Follow.NONZERO_WEIGHT else path.probability) > 0
        )


class Runner:
    """Takes steps, and counts against the budget both them and the bytes of the live states."""

    def __init__(
        self,
        program: Program,
        budget: Budget,
        follow: Follow,
        is_precise: bool = False,
        in_bulk: bool = False,
    ) -> None:
        self.program, self.budget, self.follow = program, budget, follow
        self.is_precise = is_precise
        """Whether states are computed in high precision."""
        self.in_bulk = in_bulk
        """Whether a path may end in a `Tabulated`, which stands for many values."""
        self.steps = self.bytes = 0
        self._steps_in_vain = 0
        self.has_measured = False

    def start(self) -> Path:
        return Path(decompose(self.program.term))

    def exhausted(self) -> Status | None:
        if self.bytes > self.budget.max_memory << 20:
            return Status.OUT_OF_MEMORY
        return Status.OUT_OF_STEPS if self.steps >= self.budget.max_steps else None

    def advance(self, path: Path, slices: int = 0) -> Iterator[Ending]:
        """Take the measurement that the path stands at, if any, and run each branch to the next."""
        if not is_measurement(path.position) or self.exhausted():
            yield self._run(path, slices)
            return
        self.has_measured = True
        if self.in_bulk and (ends := self._in_bulk(path)) is not None:
            yield from (Ending(Status.VALUE, end) for end in ends)
            return
        children = list(map(path.after, self._reduce(path.position), "01"))
        while children:  # Popped, so that a large state is freed as soon as it is used.
            if self.follow.admits(child := children.pop(0)):
                yield self._run(child, 0)

    def _in_bulk(self, path: Path) -> list[Path] | None:
        """All the ends of a path that stands at a measurement, or None if it must branch."""
        state = measured(path.position)
        assert state is not None
        # Attempts that fail may take a share of the time, which grows with what they could save.
        if self._steps_in_vain > _TIME_SLICE + self.steps * state.qubits**2 // 32:
            return None
        left = self.budget.max_steps - self.steps
        reductions = min(left, _TIME_SLICE if self.program.is_recursive else 10 * _TIME_SLICE)
        deferral, tabulations = Deferral(self.program, self.budget, reductions), []
        try:
            ends = list(deferral.ends(path.position))
            measurements = max(case.measurements for _, case in ends)
            if measurements < _BULK_MEASUREMENTS and state.entries < _BULK_ENTRIES:
                raise NotInBulk
            tabulations = [Tabulation(*end, self.follow is Follow.NONZERO_WEIGHT) for end in ends]
            results = [each.result(2**self.budget.max_qubits) for each in tabulations]
        except (NotInBulk, HoqError):  # The error may lie on a branch that cannot happen.
            results = None
        steps = deferral.steps + sum(each.entries for each in tabulations) // _OUTCOMES_PER_STEP
        if results is None:
            self._steps_in_vain += steps
            return None
        self.steps += steps
        return [self._ended(path, *result) for result in results if result]

    def _ended(self, path: Path, end: Tabulated, mass: float) -> Path:
        self._hold(end.table, 2 * end.table.masses.nbytes)
        if end.states:
            self._hold(end.states, end.states.bytes)
        return Path(Position(end, None), path.outcomes, path.probability * mass, path.weight * mass)

    def _run(self, path: Path, slices: int) -> Ending:
        """Reduce up to the next measurement.

        A recursive run may never get there, so it is paused after a time slice, to let the other
        branches run. The slice is longer the more `slices` the run has already had.
        """
        watch, slice_ends = RepetitionWatch(), self.steps + _TIME_SLICE * (1 + slices)
        position, so_far, status = path.position, path[1:], Status.VALUE
        del path  # It would keep its states alive.
        while not position.focus.is_value:
            if cause := self.exhausted():
                status = cause
                break
            if is_measurement(position) or (self.program.is_recursive and self.steps > slice_ends):
                status = Status.PAUSED
                break
            if later := self._after_gates(position):
                position = later
                continue
            (reduction,) = self._reduce(position)
            if reduction.rule is Rule.REC and watch.repeats(position):
                status = Status.DIVERGES
                break
            position = decompose(reduction.contractum, position.context)
        return Ending(status, Path(position, *so_far))

    def _after_gates(self, position: Position) -> Position | None:
        """A run of gates at once, unless each step has to be weighed or made precise."""
        if self.program.is_recursive or self.is_precise:
            return None
        run = after_gates(position, min(_GATES_AT_ONCE, self.budget.max_steps - self.steps))
        if run is None:
            return None
        position, made, steps = run
        self.steps += steps
        progress.report("Steps", self.steps, self.budget.max_steps)
        if made.bytes > 256:
            self._hold(made, made.bytes)
        return position

    def _reduce(self, position: Position) -> tuple[Reduction, ...]:
        redex = _with_precise_states(position.focus) if self.is_precise else position.focus
        choices = reductions(redex, self.budget)
        self.steps += 1
        progress.report("Steps", self.steps, self.budget.max_steps)
        for reduction in choices:
            if (made := reduction.made) is None:
                continue
            if made.bytes > 256:
                self._hold(made, made.bytes)
            if self.program.is_recursive:
                # Otherwise a loop on a large state would take hours to use its budget up.
                function = unfold(position.focus.children()[0])
                passes = function.gate.length if isinstance(function, Unitary) else 1
                per_step = (
                    _PRECISE_ENTRIES_PER_STEP
                    if isinstance(made, PreciseRegister)
                    else ENTRIES_PER_STEP
                )
                self.steps += passes * max(1, made.entries // per_step) - 1
        return choices

    def _hold(self, owner: object, size: int) -> None:
        self.bytes += size
        weakref.finalize(owner, self._release, size)

    def _release(self, size: int) -> None:
        self.bytes -= size


def is_measurement(position: Position) -> bool:
    redex = position.focus
    if not isinstance(redex, App) or isinstance(redex.function, Substituted):  # `meas` is closed.
        return False
    return isinstance(unfold(redex.function), Meas)


def measured(position: Position) -> Register | None:
    """The state that the next step measures, if it is a measurement."""
    state = unfold(position.focus.children()[1]) if is_measurement(position) else None
    return state.register if isinstance(state, New) else None


def _with_precise_states(redex: Term) -> Term:
    def precise(argument: Term) -> Term:
        if isinstance(argument := unfold(argument), Pair):
            return Pair(precise(argument.left), precise(argument.right))
        assert isinstance(argument, New)
        return New(lifted(argument.register))

    if isinstance(redex, App) and isinstance(unfold(redex.function), Unitary | Cmp | Meas):
        return App(redex.function, precise(redex.argument))
    return redex
