"""Running from one measurement to the next, under a budget."""

from collections.abc import Iterator

from hoqlab.frontend.limits import Budget
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.evaluation.bulk.attempts import Attempts
from hoqlab.hoq.evaluation.configurations import collected
from hoqlab.hoq.evaluation.divergence import RepetitionWatch
from hoqlab.hoq.evaluation.meter import Meter, steps_for
from hoqlab.hoq.evaluation.paths import Ending, Follow, Path, Status
from hoqlab.hoq.evaluation.reduction import (
    Position,
    Reduction,
    Rule,
    after_gates,
    primitive_of,
    reductions,
    start_of,
)
from hoqlab.hoq.terms import Cmp, Meas, New, Pair, Primitive, Split, Term, Unitary, unfold
from hoqlab.quantum.precise import lifted
from hoqlab.quantum.register import Register
from hoqlab.quantum.store.store import Store

_TIME_SLICE, _GATES_AT_ONCE, _NAMES_PER_STEP = 2_000, 32, 16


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
        self.is_precise, self.measurements = is_precise, 0
        self.as_weights = follow is Follow.NONZERO_WEIGHT
        self.most_mixed_qubits, self.has_mixed = _most_mixed_qubits(program, budget), False
        self.meter = Meter(budget)
        self._bulk = Attempts(program, budget, self.meter, self.as_weights) if in_bulk else None

    def start(self) -> Path:
        return Path(start_of(self.program, self.budget))

    def advance(self, path: Path, slices: int = 0) -> Iterator[Ending]:
        """Take the measurement that the path stands at, if any, and run each branch to the next."""
        constant = primitive_of(path.position)
        if not isinstance(constant, Meas) or self.meter.exhausted():
            if self._admits(ending := self._run(path, slices)):
                yield ending
            return
        self.measurements += 1
        if self._bulk and (ends := self._bulk.ends(path)) is not None:
            yield from (Ending(Status.VALUE, end) for end in ends)
            return
        children = list(map(path.after, self._reduce(path.position, constant), "01"))
        while children:  # Popped, so that a large state is freed as soon as it is used.
            if self.follow.admits(child := children.pop(0)):
                ending = self._run(child, 0)
                if self._admits(ending):
                    yield ending

    def _admits(self, ending: Ending) -> bool:
        """Whether a run goes on. In a store, a channel can take all its probability."""
        return ending.path.position.store is None or self.follow.admits(ending.path)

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
            constant = primitive_of(position)
            is_due = self.program.is_recursive and steps.done > slice_ends
            if is_due or isinstance(constant, Meas):
                status = Status.PAUSED
                break
            if isinstance(constant, Unitary) and (later := self._after_gates(position)):
                position = later
                continue
            (reduction,) = self._reduce(position, constant)
            if reduction.rule is Rule.REC and watch.repeats(position):
                status = Status.DIVERGES
                break
            if reduction.is_lossy:  # Like a measurement, this depends on the state.
                return Ending(Status.PAUSED, Path(position, *so_far).after(reduction))
            position = position.after(reduction)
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

    def _reduce(self, position: Position, constant: Primitive | None) -> tuple[Reduction, ...]:
        if constant is None:
            self.meter.count(1)
            return reductions(position.focus)
        if not isinstance(constant, Cmp | Split):
            position = collected(position)
        redex, _, store = _with_precise_states(position) if self.is_precise else position
        choices, steps = reductions(redex, self.budget, store), 1
        passes = constant.gate.length if isinstance(constant, Unitary) else 1
        for made in (state for reduction in choices for state in _made_by(reduction, store)):
            self.meter.hold(made, made.bytes)
            steps += steps_for(made, passes) - 1 if self.program.is_recursive else 0
        if store and self.program.is_recursive:
            steps = max(1, steps) + len(store.by_name) // _NAMES_PER_STEP
        self.meter.count(steps)
        return choices


def _most_mixed_qubits(program: Program, budget: Budget) -> int:
    """The largest state that merging may mix. It must stay in its limit when it is joined."""
    if program.widest <= budget.max_qubits // 2:
        return budget.max_qubits // 2
    # A store takes a small mixed state into a large vector, by purifying it.
    return budget.max_qubits // 4 if program.beyond_paper else -1


def _made_by(reduction: Reduction, before: Store | None) -> list[Register]:
    if reduction.store is None:
        return [made] if (made := reduction.made) else []
    return [factor.state for factor in reduction.store.factors_since(before)]


def _with_precise_states(position: Position) -> Position:
    def precise(argument: Term) -> Term:
        if isinstance(argument := unfold(argument), Pair):
            return Pair(precise(argument.left), precise(argument.right))
        return New(lifted(argument.register)) if isinstance(argument, New) else argument

    redex, context, store = position
    argument = precise(redex.children()[1])
    return Position(redex.with_child(1, argument), context, store and store.mapped(lifted))
