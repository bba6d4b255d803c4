"""The small-step semantics (Def. 3.5 and 3.7).

A closed term is a value, or it is E[R] for one evaluation context E and one redex R. A `Position`
is a term split so. E is a linked stack of frames, which successive positions share.

>>> from hoqlab.quantum.register import Ket
>>> position = decompose(Pair(BITS[0], App(Meas(1, 1), New(Ket("+")))))
>>> [(str(step.rule), step.weight) for step in reductions(position.focus)]
[('meas₃', 0.5), ('meas₄', 0.5)]
"""

from collections.abc import Iterator, Mapping
from enum import StrEnum
from typing import NamedTuple, assert_never

from hoqlab.frontend import limits
from hoqlab.hoq.terms import (
    BITS,
    App,
    Cmp,
    Constant,
    Inj,
    Lam,
    LetPair,
    LetRec,
    LetUnit,
    Match,
    Meas,
    New,
    Opaque,
    Pair,
    Ref,
    Separated,
    Substituted,
    Term,
    Unit,
    Unitary,
    Var,
    substitute,
    unfold,
)
from hoqlab.quantum.mixture import too_large_for_a_matrix
from hoqlab.quantum.register import Register

_NEVER_STUCK = "a well-typed term is never stuck (Lemma 3.24)"


class Rule(StrEnum):
    BETA = "⊸"
    PAIR = "⊠"
    UNIT = "⊤"
    LEFT = "+₁"
    RIGHT = "+₂"
    REC = "rec"
    GATE = "U"
    CMP = "cmp"
    MEAS_1 = "meas₁"
    MEAS_2 = "meas₂"
    MEAS_3 = "meas₃"
    MEAS_4 = "meas₄"

    @property
    def is_quantum(self) -> bool:
        return self in _QUANTUM


_QUANTUM = frozenset({Rule.GATE, Rule.CMP, Rule.MEAS_1, Rule.MEAS_2, Rule.MEAS_3, Rule.MEAS_4})


class Reduction(NamedTuple):
    """A step R → contractum, with the paper's number on its arrow, and Born's probability."""

    rule: Rule
    contractum: Term
    weight: float = 1.0
    probability: float = 1.0

    @property
    def made(self) -> Register | None:
        """The state that the step computes."""
        if self.rule not in _QUANTUM:
            return None
        state = self.contractum.right if isinstance(self.contractum, Pair) else self.contractum
        return state.register if isinstance(state, New) else None


class Frame:
    """A term with a hole at one child, inside the frames `outer`."""

    __slots__ = ("depth", "hole", "outer", "separated", "term")

    def __init__(self, term: Term, hole: int, outer: "Frame | None") -> None:
        self.term = term
        self.hole = hole
        self.outer = outer
        self.separated: Separated | None = None
        """The cached configuration of the context. Only `configurations` reads or writes it."""
        self.depth: int = 1 if outer is None else 1 + outer.depth


def depth_of(context: Frame | None) -> int:
    return 0 if context is None else context.depth


class Position(NamedTuple):
    """A redex in its context, or a value in the empty context."""

    focus: Term
    context: Frame | None

    def frames(self) -> Iterator[Frame]:
        """The frames of the context, from the inside out."""
        frame = self.context
        while frame is not None:
            yield frame
            frame = frame.outer

    def term(self) -> Term:
        term = self.focus
        for frame in self.frames():
            term = frame.term.with_child(frame.hole, term)
        return term


def decompose(term: Term, context: Frame | None = None) -> Position:
    """Find the next redex of context[term], without walking down to the hole again."""
    while True:
        if term.is_value:
            if context is None:
                return Position(term, None)
            term, context = context.term.with_child(context.hole, term), context.outer
            continue
        term = unfold(term)
        children = term.children()
        if term.strict > 0 and not children[0].is_value:
            term, context = children[0], Frame(term, 0, context)
        elif term.strict > 1 and not children[1].is_value:
            term, context = children[1], Frame(term, 1, context)
        else:
            return Position(term, context)


def reductions(redex: Term, budget: limits.Budget = limits.DEFAULT) -> tuple[Reduction, ...]:
    """The redex's one reduction, or a measurement's two buddies with outcome 0 first."""
    match redex:
        case App(function, argument):
            return _applied(function, argument, budget)
        case LetPair(x, y, bound, body):
            v, w = unfold(bound).children()
            return (Reduction(Rule.PAIR, substitute(body, {x.name: v, y.name: w})),)
        case LetUnit(_, body):
            return (Reduction(Rule.UNIT, body),)
        case Match(x, y, subject, if_left, if_right):
            injection = unfold(subject)
            assert isinstance(injection, Inj), _NEVER_STUCK
            if injection.side == 0:
                return (Reduction(Rule.LEFT, substitute(if_left, {x.name: injection.content})),)
            return (Reduction(Rule.RIGHT, substitute(if_right, {y.name: injection.content})),)
        case LetRec(f, _, _, body):
            return (Reduction(Rule.REC, substitute(body, {f.name: _unrolled(redex)})),)
        case Var() | Unit() | Lam() | Pair() | Inj() | Ref() | Substituted() | Opaque():
            raise AssertionError(_NEVER_STUCK)
        case New() | Unitary() | Cmp() | Meas():
            raise AssertionError(_NEVER_STUCK)
        case _:
            assert_never(redex)


def _applied(function: Term, value: Term, budget: limits.Budget) -> tuple[Reduction, ...]:
    while isinstance(function, Ref):
        function = function.body
    values: Mapping[str, Term] = {}
    if isinstance(function, Substituted):  # Its values go into the body along with the argument.
        values, function = function.values, function.term
    if isinstance(function, Lam):
        body = substitute(function.body, {**values, function.binder.name: value})
        return (Reduction(Rule.BETA, body),)
    assert isinstance(function, Constant), _NEVER_STUCK
    match function:
        case Unitary(gate):
            limits.require_gate_length(gate.length)
            return (Reduction(Rule.GATE, _made(_state_of(value).transformed(gate))),)
        case Cmp():
            rho, sigma = map(_state_of, unfold(value).children())
            return (Reduction(Rule.CMP, _made(_tensor(rho, sigma, budget))),)
        case Meas(1):
            zero, one = _state_of(value).measure(0)
            return (
                Reduction(Rule.MEAS_3, BITS[0], zero.rest.trace, zero.probability),
                Reduction(Rule.MEAS_4, BITS[1], one.rest.trace, one.probability),
            )
        case Meas(_, index):
            zero, one = _state_of(value).measure(index - 1)
            return (
                Reduction(Rule.MEAS_1, Pair(BITS[0], _made(zero.rest)), 1.0, zero.probability),
                Reduction(Rule.MEAS_2, Pair(BITS[1], _made(one.rest)), 1.0, one.probability),
            )
        case New():
            raise AssertionError(_NEVER_STUCK)
        case _:
            assert_never(function)


def _state_of(value: Term) -> Register:
    value = unfold(value)
    assert isinstance(value, New), _NEVER_STUCK
    return value.register


def is_measurement(position: Position) -> bool:
    redex = position.focus
    if not isinstance(redex, App) or isinstance(redex.function, Substituted):  # `meas` is closed.
        return False
    return isinstance(unfold(redex.function), Meas)


def measured(position: Position) -> Register | None:
    """The state that the next step measures, if it is a measurement."""
    state = unfold(position.focus.children()[1]) if is_measurement(position) else None
    return state.register if isinstance(state, New) else None


def after_gates(position: Position, most: int) -> tuple[Position, Register, int] | None:
    """Take up to `most` steps by the rule (U) in a row, without making the terms between them.

    Returns where they end, the state that they made, and how many they were.
    """
    redex, context = position
    if not (isinstance(redex, App) and isinstance(redex.argument, New)):
        return None
    rho, steps = redex.argument.register, 0
    frame: Frame | None = Frame(redex, 1, context)
    while frame and frame.hole and steps < most and isinstance(term := frame.term, App):
        if not isinstance(constant := term.function, Unitary):
            break
        limits.require_gate_length(constant.gate.length)
        rho, steps, frame = rho.transformed(constant.gate), steps + 1, frame.outer
    return (decompose(_made(rho), frame), rho, steps) if steps else None


def _made(state: Register) -> New:
    return New(state, is_made=True)


def _unrolled(letrec: LetRec) -> Term:
    """The function that a `letrec` defines: λx. letrec f x = M in M."""
    f, x, definition = letrec.function, letrec.parameter, letrec.definition
    if f.name == x.name:
        # The parameter hides the function, which M therefore never calls. Under the inner letrec
        # it would be the other way round.
        return Lam(x, definition)
    return Lam(x, LetRec(f, x, definition, definition))


def _tensor(rho: Register, sigma: Register, budget: limits.Budget) -> Register:
    qubits, most = rho.qubits + sigma.qubits, budget.max_qubits // 2
    if not (rho.is_pure and sigma.is_pure) and qubits > most:
        raise too_large_for_a_matrix(qubits, most)
    return rho.tensor(sigma)
