"""Running to the end with every measurement deferred.

The rules are those of `reduction`, but a measurement gives an `Unread` bit. At a `match` on such a
bit both arms are run, and if they only compute with bits, their values are joined into one.
Otherwise the bit steers the run, which goes on as two `Case`s.
"""

from collections.abc import Iterator
from typing import assert_never

from hoqlab.frontend.limits import Budget, require_gate_length
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.evaluation.bulk.unread import Case, NotInBulk, Rest, Unread
from hoqlab.hoq.evaluation.configurations import collected
from hoqlab.hoq.evaluation.divergence import RepetitionWatch
from hoqlab.hoq.evaluation.meter import ENTRIES_PER_STEP, steps_for
from hoqlab.hoq.evaluation.reduction import (
    Position,
    Rule,
    decompose,
    prepared,
    primitive_of,
    reductions,
)
from hoqlab.hoq.evaluation.values import side_of_bit
from hoqlab.hoq.terms import (
    BITS,
    WILDCARD,
    App,
    Binder,
    Cmp,
    Held,
    Inj,
    Kraus,
    Lam,
    Match,
    Meas,
    New,
    Pair,
    Primitive,
    Split,
    Term,
    Unit,
    Unitary,
    Var,
    unfold,
)
from hoqlab.hoq.types import TOP
from hoqlab.support.progress import Work
from hoqlab.support.trampoline import Trampolined, unwind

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
        self._reductions = Work(most_reductions, refusal=NotInBulk)
        self.steps = Work(budget.max_steps, "Steps", NotInBulk)

    def ends(self, start: Position) -> Iterator[tuple[Position, Case]]:
        """The final value in each case. It raises `NotInBulk` if there are too many."""
        pending = [(start, Case({}, {}, {}))]
        while pending:
            position, case = pending.pop()
            position = unwind(self._run(position, case, 0))
            if position.focus.is_value:
                yield position, case.ended(position.store)
                continue
            if len(case.given) == _MOST_STEERING_BITS or case.measurements < _UNREAD_BITS_TO_STEER:
                raise NotInBulk
            bit = position.focus.children()[0]
            assert isinstance(bit, Unread)
            pending += [
                (position, Case(case.given | {bit: side}, dict(case.states), dict(case.names)))
                for side in (1, 0)
            ]

    def _run(self, position: Position, case: Case, depth: int) -> Trampolined[Position]:
        """Reduce to a value, or to a `match` that steers. `depth` counts the arms around it."""
        watch = RepetitionWatch()
        while not (redex := position.focus).is_value:
            self.steps.spend()
            self._reductions.spend()
            if isinstance(redex, Match) and isinstance(bit := redex.subject, Unread):
                if bit in case.given:
                    contractum = _arm(redex, case.given[bit])
                elif (contractum := (yield self._both_arms(redex, bit, case, depth))) is None:
                    break
            elif isinstance(redex, App) and not isinstance(unfold(redex.function), Lam):
                if depth:
                    break
                if position.store:
                    position = self._on_the_store(position, case)
                    continue
                contractum = self._quantum_step(redex, case)
            else:
                (reduction,) = reductions(redex, self._budget)
                if reduction.rule is Rule.REC and watch.repeats(position):
                    raise NotInBulk
                contractum = reduction.contractum
            position = decompose(contractum, position.context, position.store)
        return position

    def _both_arms(
        self, redex: Match, bit: Unread, case: Case, depth: int
    ) -> Trampolined[Term | None]:
        """Find one value for both outcomes of the bit, or None if it steers."""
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
        constant, state = unfold(redex.function), unfold(redex.argument)
        assert isinstance(constant, Primitive)
        match constant:
            case Meas(_, index):
                if case.measurements == _MOST_MEASUREMENTS:
                    raise NotInBulk
                rest = case.keep(_as_rest(state).measure(index - 1, outcome := Unread()))
                return Pair(outcome, rest) if rest.live else outcome
            case Unitary(gate):
                require_gate_length(gate.length)
                if self._is_recursive:
                    self.steps.count(steps_for(_as_rest(state).whole, gate.length) - 1)
                if isinstance(state, Rest):
                    return case.keep(state.transformed(gate))
            case Cmp():
                left, right = state.children()
                if isinstance(left, Rest) or isinstance(right, Rest):
                    return self._composed(_as_rest(left), _as_rest(right), case)
            case Split() | Kraus():
                raise NotInBulk  # The run has no store yet.
            case _:
                assert_never(constant)
        (reduction,) = reductions(redex, self._budget)
        return reduction.contractum

    def _on_the_store(self, position: Position, case: Case) -> Position:
        """Take a quantum step. A measured qubit leaves the term, but stays in the store."""
        constant = primitive_of(position)
        redex, context, store = collected(position, case.names.values())
        assert store is not None
        if isinstance(constant, Meas):
            store, names, kept = prepared(redex.children()[1], store)
            if kept < 1 or case.measurements == _MOST_MEASUREMENTS:
                raise NotInBulk
            case.names[outcome := Unread()] = names[constant.index - 1]
            rest = Held(names[: constant.index - 1] + names[constant.index :])
            return decompose(Pair(outcome, rest) if rest.names else outcome, context, store)
        (reduction,) = reductions(redex, self._budget, store)
        assert reduction.store is not None
        for name in case.names.values():
            before, after = (each.by_name[name].state.entries for each in (store, reduction.store))
            if after > max(before, _MOST_JOINED_ENTRIES):
                raise NotInBulk
        if reduction.is_lossy:
            raise NotInBulk
        passes = constant.gate.length if isinstance(constant, Unitary) else 1
        for factor in reduction.store.factors_since(store) if self._is_recursive else ():
            self.steps.count(steps_for(factor.state, passes))
        return position.after(reduction)

    def _composed(self, left: Rest, right: Rest, case: Case) -> Rest:
        first, second = left.whole, right.whole
        axes = (first.qubits + second.qubits) * (1 if first.is_pure and second.is_pure else 2)
        is_too_large = axes > self._budget.max_qubits or 2**axes > _MOST_JOINED_ENTRIES
        # The zero state would erase the earlier outcomes from the whole.
        if is_too_large or not (first.trace and second.trace):
            raise NotInBulk
        self.steps.count(2**axes // ENTRIES_PER_STEP)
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
    # Values of any other form steer, which is never wrong.
    if isinstance(if_tt, Unit):
        return if_tt
    if isinstance(if_tt, Pair) and isinstance(if_ff, Pair):
        left = yield _joined(bit, if_tt.left, if_ff.left)
        return Pair(left, (yield _joined(bit, if_tt.right, if_ff.right)))
    if isinstance(if_tt, Inj) and isinstance(if_ff, Inj):
        if (if_tt.side, if_tt.other) != (if_ff.side, if_ff.other):
            raise _Steers
        return Inj(if_tt.side, if_tt.other, (yield _joined(bit, if_tt.content, if_ff.content)))
    if isinstance(if_tt, Lam) and isinstance(if_ff, Lam):
        unit, x = Binder(WILDCARD, TOP), if_tt.binder._replace(name="x")
        return Lam(x, Match(unit, unit, bit, App(if_tt, Var("x")), App(if_ff, Var("x"))))
    raise _Steers


def _as_bit(value: Term) -> Term | None:
    if isinstance(value, Unread):
        return value
    return None if (side := side_of_bit(value)) is None else BITS[side]
