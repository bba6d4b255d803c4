"""Running from one measurement to the next, under a budget."""

from collections.abc import Iterator

from hoqlab.frontend.limits import Budget
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.evaluation.bulk.attempts import Attempts
from hoqlab.hoq.evaluation.divergence import RepetitionWatch
from hoqlab.hoq.evaluation.meter import Meter, steps_for
from hoqlab.hoq.evaluation.paths import Ending, Follow, Path, Status
from hoqlab.hoq.evaluation.reduction import (
    Position,
    Reduction,
    Rule,
    after_gates,
    decompose,
    is_measurement,
    reductions,
)
from hoqlab.hoq.terms import App, Cmp, Meas, New, Pair, Term, Unitary, unfold
from hoqlab.quantum.precise import lifted

_TIME_SLICE, _GATES_AT_ONCE = 2_000, 32


class Runner:
    """Takes the steps of one program, and keeps the meter.

    If it `is_precise`, states are computed in high precision. `in_bulk` lets a path end in a
    `Tabulated`, which stands for many values.
    """

    def __init__(
        self,
        program: Program,
        budget: Budget,
        follow: Follow,
        is_precise: bool = False,
        in_bulk: bool = False,
    ) -> None:
        self.program, self.budget, self.follow = program, budget, follow
        self.is_precise, self.has_measured = is_precise, False
        self.as_weights = follow is Follow.NONZERO_WEIGHT
        self.meter = Meter(budget)
        self._bulk = Attempts(program, budget, self.meter, self.as_weights) if in_bulk else None

    def start(self) -> Path:
        return Path(decompose(self.program.term))

    def advance(self, path: Path, slices: int = 0) -> Iterator[Ending]:
        """Take the measurement that the path stands at, if any, and run each branch to the next."""
        if not is_measurement(path.position) or self.meter.exhausted():
            yield self._run(path, slices)
            return
        self.has_measured = True
        if self._bulk and (ends := self._bulk.ends(path)) is not None:
            yield from (Ending(Status.VALUE, end) for end in ends)
            return
        children = list(map(path.after, self._reduce(path.position), "01"))
        while children:  # Popped, so that a large state is freed as soon as it is used.
            if self.follow.admits(child := children.pop(0)):
                yield self._run(child, 0)

    def _run(self, path: Path, slices: int) -> Ending:
        """Reduce up to the next measurement.

        A recursive run may never get there, so it is paused after a time slice, to let the other
        branches run. The slice is longer the more `slices` the run has already had.
        """
        watch, steps = RepetitionWatch(), self.meter.steps
        slice_ends = steps.done + _TIME_SLICE * (1 + slices)
        position, so_far, status = path.position, path[1:], Status.VALUE
        del path  # It would keep its states alive.
        while not position.focus.is_value:
            if cause := self.meter.exhausted():
                status = cause
                break
            if is_measurement(position) or (self.program.is_recursive and steps.done > slice_ends):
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
        """Take a run of gates at once, unless each step has to be weighed or made precise."""
        if self.program.is_recursive or self.is_precise:
            return None
        run = after_gates(position, min(_GATES_AT_ONCE, self.meter.steps.left))
        if run is None:
            return None
        position, made, steps = run
        self.meter.count(steps)
        self.meter.hold(made, made.bytes)
        return position

    def _reduce(self, position: Position) -> tuple[Reduction, ...]:
        redex = _with_precise_states(position.focus) if self.is_precise else position.focus
        choices, steps = reductions(redex, self.budget), 1
        for reduction in choices:
            if (made := reduction.made) is None:
                continue
            self.meter.hold(made, made.bytes)
            if self.program.is_recursive:
                function = unfold(position.focus.children()[0])
                passes = function.gate.length if isinstance(function, Unitary) else 1
                steps += steps_for(made, passes) - 1
        self.meter.count(steps)
        return choices


def _with_precise_states(redex: Term) -> Term:
    def precise(argument: Term) -> Term:
        if isinstance(argument := unfold(argument), Pair):
            return Pair(precise(argument.left), precise(argument.right))
        assert isinstance(argument, New)
        return New(lifted(argument.register))

    if isinstance(redex, App) and isinstance(unfold(redex.function), Unitary | Cmp | Meas):
        return App(redex.function, precise(redex.argument))
    return redex
