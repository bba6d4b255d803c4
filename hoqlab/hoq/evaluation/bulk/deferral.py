"""Running to the end with every measurement deferred.

The rules are those of `reduction`, but a measurement gives an `Unread` bit. At a `match` on such a
bit both arms are run, and if they only compute with bits, their values are joined into one.
Otherwise the bit steers the run, which goes on as two `Case`s.
"""

from collections.abc import Iterator

from hoqlab.frontend.limits import Budget, require_gate_length
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.evaluation.bulk.unread import Case, NotInBulk, Rest, Unread
from hoqlab.hoq.evaluation.divergence import RepetitionWatch
from hoqlab.hoq.evaluation.reduction import Position, Rule, decompose, reductions
from hoqlab.hoq.evaluation.values import side_of_bit
from hoqlab.hoq.terms import (
    BITS,
    WILDCARD,
    App,
    Binder,
    Cmp,
    Inj,
    Lam,
    Match,
    Meas,
    New,
    Pair,
    Term,
    Unit,
    Unitary,
    Var,
    unfold,
)
from hoqlab.hoq.types import TOP
from hoqlab.support import progress
from hoqlab.support.trampoline import Trampolined, unwind

ENTRIES_PER_STEP = 1_024
"""In a recursive program, work on so many entries of a state counts as a step."""
_MOST_MEASUREMENTS, _MOST_NESTED_MATCHES = 256, 64
_MOST_STEERING_BITS, _UNREAD_BITS_TO_STEER = 4, 6
"""Each steering bit doubles the work. With few other bits, it is better measured at once."""
_MOST_JOINED_ENTRIES = 2**16
"""A measured qubit still takes room, so a register that is refilled doubles each time."""


class _Steers(Exception):
    """The arms of a `match` differ in more than bits."""


class Deferral:
    def __init__(self, program: Program, budget: Budget, most_reductions: int) -> None:
        self._is_recursive, self._budget = program.is_recursive, budget
        self._reductions_left = most_reductions
        self.steps = 0

    def ends(self, start: Position) -> Iterator[tuple[Term, Case]]:
        """The final value in each case. It raises `NotInBulk` if there are too many."""
        pending = [(start, Case({}, {}))]
        while pending:
            position, case = pending.pop()
            position = unwind(self._run(position, case, 0))
            if position.focus.is_value:
                yield position.focus, case
                continue
            if len(case.given) == _MOST_STEERING_BITS or case.measurements < _UNREAD_BITS_TO_STEER:
                raise NotInBulk
            bit = position.focus.children()[0]
            assert isinstance(bit, Unread)
            pending += [
                (position, Case(case.given | {bit: side}, dict(case.states))) for side in (1, 0)
            ]

    def _run(self, position: Position, case: Case, depth: int) -> Trampolined[Position]:
        """Reduce to a value, or to a `match` that steers. `depth` counts the arms around it."""
        watch = RepetitionWatch()
        while not (redex := position.focus).is_value:
            self._count_a_reduction()
            if isinstance(redex, Match) and isinstance(bit := redex.subject, Unread):
                if bit in case.given:
                    contractum = _arm(redex, case.given[bit])
                elif (contractum := (yield self._both_arms(redex, bit, case, depth))) is None:
                    break
            elif isinstance(redex, App) and not isinstance(unfold(redex.function), Lam):
                if depth:
                    break
                contractum = self._quantum_step(redex, case)
            else:
                (reduction,) = reductions(redex, self._budget)
                if reduction.rule is Rule.REC and watch.repeats(position):
                    raise NotInBulk
                contractum = reduction.contractum
            position = decompose(contractum, position.context)
        return position

    def _count_a_reduction(self) -> None:
        self.steps += 1
        self._reductions_left -= 1
        if self._reductions_left < 0 or self.steps > self._budget.max_steps:
            raise NotInBulk
        progress.report("Steps", self.steps, self._budget.max_steps)

    def _both_arms(
        self, redex: Match, bit: Unread, case: Case, depth: int
    ) -> Trampolined[Term | None]:
        """One value for both outcomes, or None if the bit steers."""
        if depth == _MOST_NESTED_MATCHES:
            return None
        values = []
        for side in (0, 1):
            within = case._replace(given=case.given | {bit: side})
            end = yield self._run(decompose(_arm(redex, side)), within, depth + 1)
            if not end.focus.is_value:
                return None
            values.append(end.focus)
        try:
            return unwind(_joined(bit, *values))
        except _Steers:
            return None

    def _quantum_step(self, redex: App, case: Case) -> Term:
        match unfold(redex.function), unfold(redex.argument):
            case Meas(_, index), state:
                if case.measurements == _MOST_MEASUREMENTS:
                    raise NotInBulk
                rest = case.keep(_as_rest(state).measure(index - 1, outcome := Unread()))
                return Pair(outcome, rest) if rest.live else outcome
            case Unitary(gate), state:
                require_gate_length(gate.length)
                if self._is_recursive:
                    entries = _as_rest(state).whole.entries
                    self.steps += gate.length * max(1, entries // ENTRIES_PER_STEP) - 1
                if isinstance(state, Rest):
                    return case.keep(state.transformed(gate))
            case Cmp(), Pair(left, right) if isinstance(left, Rest) or isinstance(right, Rest):
                return self._composed(_as_rest(left), _as_rest(right), case)
        (reduction,) = reductions(redex, self._budget)
        return reduction.contractum

    def _composed(self, left: Rest, right: Rest, case: Case) -> Rest:
        first, second = left.whole, right.whole
        axes = (first.qubits + second.qubits) * (1 if first.is_pure and second.is_pure else 2)
        is_too_large = axes > self._budget.max_qubits or 2**axes > _MOST_JOINED_ENTRIES
        # The zero state would erase the earlier outcomes from the whole.
        if is_too_large or not (first.trace and second.trace):
            raise NotInBulk
        self.steps += 2**axes // ENTRIES_PER_STEP
        if right.measured:
            del case.states[next(iter(right.measured))]
        return case.keep(left.tensor(right))


def _as_rest(state: Term) -> Rest:
    if isinstance(state := unfold(state), Rest):
        return state
    assert isinstance(state, New)
    return Rest.of(state.register)


def _arm(redex: Match, side: int) -> Term:
    (reduction,) = reductions(redex.with_child(0, BITS[side]))
    return reduction.contractum


def _joined(bit: Unread, if_tt: Term, if_ff: Term) -> Trampolined[Term]:
    """The value that is the one or the other, as the bit is."""
    if if_tt is if_ff:
        return if_tt
    if_tt, if_ff = unfold(if_tt), unfold(if_ff)
    if (first := _as_bit(if_tt)) and (second := _as_bit(if_ff)):
        if first is second:
            return first
        return bit if (first, second) == BITS else Unread((bit, first, second))
    match if_tt, if_ff:
        case Unit(), Unit():
            return if_tt
        case Pair(a, b), Pair(c, d):
            return Pair((yield _joined(bit, a, c)), (yield _joined(bit, b, d)))
        case Inj(side, other, a), Inj(_, _, b) if (side, other) == (if_ff.side, if_ff.other):
            return Inj(side, other, (yield _joined(bit, a, b)))
        case Lam(x), Lam():
            unit, named = Binder(WILDCARD, TOP), x._replace(name="x")
            return Lam(named, Match(unit, unit, bit, App(if_tt, Var("x")), App(if_ff, Var("x"))))
    raise _Steers


def _as_bit(value: Term) -> Term | None:
    if isinstance(value, Unread):
        return value
    return None if (side := side_of_bit(value)) is None else BITS[side]
