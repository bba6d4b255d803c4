"""The small-step semantics (Def. 3.5 and 3.7).

A closed term is a value, or it is E[R] for one evaluation context E and one redex R. A `Position`
is a term split so. E is a linked stack of frames, which successive positions share.

>>> from hoqlab.quantum.register import Ket
>>> position = decompose(Pair(BITS[0], App(Meas(1, 1), New(Ket("+")))))
>>> [(str(step.rule), step.weight) for step in reductions(position.focus)]
[('meas₃', 0.5), ('meas₄', 0.5)]

In the paper each register is a `new ρ` of its own. After a `split`, two registers can be entangled.
So a program that goes beyond the paper has a store, which holds the one state of all its qubits,
and a register is a list of names. Only the rules for the constants differ: see `_on_the_store`.
"""

from collections.abc import Iterator, Mapping
from enum import StrEnum
from typing import NamedTuple, assert_never, cast

from hoqlab.frontend import limits
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.terms import (
    BITS,
    App,
    Cmp,
    Held,
    Inj,
    Kraus,
    Lam,
    LetPair,
    LetRec,
    LetUnit,
    Match,
    Meas,
    New,
    Opaque,
    Pair,
    Primitive,
    Ref,
    Separated,
    Split,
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
from hoqlab.quantum.store.factor import Name
from hoqlab.quantum.store.store import Store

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
    SPLIT = "split"
    KRAUS = "kraus"
    MEAS_1 = "meas₁"
    MEAS_2 = "meas₂"
    MEAS_3 = "meas₃"
    MEAS_4 = "meas₄"

    @property
    def is_quantum(self) -> bool:
        return self in _QUANTUM


_QUANTUM = frozenset(Rule) - {Rule.BETA, Rule.PAIR, Rule.UNIT, Rule.LEFT, Rule.RIGHT, Rule.REC}


class Reduction(NamedTuple):
    """A step R → contractum, with the paper's number on its arrow, and Born's probability."""

    rule: Rule
    contractum: Term
    weight: float = 1.0
    probability: float = 1.0
    store: Store | None = None
    """The store after the step, if the step acts on one."""
    is_lossy: bool = False
    """Whether the step can lose probability, by a state or a channel that lacks some trace."""

    @property
    def made(self) -> Register | None:
        """The state that the step computes, by the paper's rules."""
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
    store: Store | None = None

    def after(self, reduction: Reduction) -> "Position":
        return decompose(reduction.contractum, self.context, reduction.store or self.store)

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


def start_of(program: Program, budget: limits.Budget) -> Position:
    return decompose(program.term, None, Store(budget.max_qubits) if program.beyond_paper else None)


def decompose(term: Term, context: Frame | None = None, store: Store | None = None) -> Position:
    """Find the next redex of context[term], without walking down to the hole again."""
    while True:
        if term.is_value:
            if context is None:
                return Position(term, None, store)
            term, context = context.term.with_child(context.hole, term), context.outer
            continue
        term = unfold(term)
        children = term.children()
        if term.strict > 0 and not children[0].is_value:
            term, context = children[0], Frame(term, 0, context)
        elif term.strict > 1 and not children[1].is_value:
            term, context = children[1], Frame(term, 1, context)
        else:
            return Position(term, context, store)


def reductions(
    redex: Term, budget: limits.Budget = limits.DEFAULT, store: Store | None = None
) -> tuple[Reduction, ...]:
    """The redex's one reduction, or a measurement's two buddies with outcome 0 first."""
    match redex:
        case App(function, argument):
            return _applied(function, argument, budget, store)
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
        case New() | Unitary() | Cmp() | Meas() | Split() | Kraus():
            raise AssertionError(_NEVER_STUCK)
        case _:
            assert_never(redex)


def _applied(
    function: Term, value: Term, budget: limits.Budget, store: Store | None
) -> tuple[Reduction, ...]:
    while isinstance(function, Ref):
        function = function.body
    values: Mapping[str, Term] = {}
    if isinstance(function, Substituted):  # Its values go into the body along with the argument.
        values, function = function.values, function.term
    if isinstance(function, Lam):
        body = substitute(function.body, {**values, function.binder.name: value})
        return (Reduction(Rule.BETA, body),)
    assert isinstance(function, Primitive), _NEVER_STUCK
    if isinstance(function, Unitary):
        limits.require_gate_length(function.gate.length)
    if store or isinstance(function, Split | Kraus):
        return _on_the_store(function, value, store or Store(budget.max_qubits))
    match function:
        case Unitary(gate):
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
        case _:
            assert_never(function)


def _on_the_store(constant: Primitive, value: Term, store: Store) -> tuple[Reduction, ...]:
    """The rules for a constant where a register is a list of names. Each weight is Born's."""
    store, names, kept = prepared(value, store)
    is_lossy = kept < 1

    def step(rule: Rule, contractum: Term, after: Store, share: float = 1.0) -> Reduction:
        return Reduction(rule, contractum, kept * share, kept * share, after, is_lossy)

    match constant:
        case Unitary(gate):
            return (step(Rule.GATE, Held(names), store.transformed(gate, names)),)
        case Cmp():
            return (step(Rule.CMP, Held(names), store),)
        case Split(left):
            return (step(Rule.SPLIT, Pair(Held(names[:left]), Held(names[left:])), store),)
        case Kraus(channel):
            is_lossy = is_lossy or not channel.keeps_trace
            return (step(Rule.KRAUS, Held(names), *store.through(channel, names)),)
        case Meas(qubits, index):
            rest = Held(names[: index - 1] + names[index:])
            rules = (Rule.MEAS_1, Rule.MEAS_2) if qubits > 1 else (Rule.MEAS_3, Rule.MEAS_4)
            outcomes = zip(rules, BITS, store.measure(names[index - 1]), strict=True)
            return tuple(
                step(rule, Pair(bit, rest) if qubits > 1 else bit, after, share)
                for rule, bit, (share, after) in outcomes
            )
        case _:
            assert_never(constant)


def prepared(value: Term, store: Store) -> tuple[Store, tuple[Name, ...], float]:
    """Prepare each `new ρ` in a constant's argument, on fresh names.

    Returns the store, the names of all the argument's qubits, and the product of the traces.
    """
    names: tuple[Name, ...] = ()
    value, kept = unfold(value), 1.0
    for register in map(unfold, value.children() or [value]):
        if isinstance(register, Held):
            names += register.names
        else:
            store, fresh = store.prepared(recipe := _state_of(register))
            names, kept = names + fresh, kept * recipe.uncounted
    return store, names, kept


def _state_of(value: Term) -> Register:
    value = unfold(value)
    assert isinstance(value, New), _NEVER_STUCK
    return value.register


def primitive_of(position: Position) -> Primitive | None:
    """The constant that the next step applies, if it applies one."""
    redex = position.focus
    if not isinstance(redex, App) or isinstance(redex.function, Substituted):  # It is closed.
        return None
    function = unfold(redex.function)
    return None if isinstance(function, Lam) else cast("Primitive", function)


def is_measurement(position: Position) -> bool:
    return isinstance(primitive_of(position), Meas)


def measured(position: Position) -> Register | None:
    """The state in which the next step measures a qubit, if it is a measurement."""
    if not isinstance(measurement := primitive_of(position), Meas):
        return None
    register = unfold(position.focus.children()[1])
    if isinstance(register, Held) and position.store:
        return position.store.by_name[register.names[measurement.index - 1]].state
    return _state_of(register)


def after_gates(position: Position, most: int) -> tuple[Position, Register, int] | None:
    """Take up to `most` steps by the rule (U) in a row, without making the terms between them.

    Returns where they end, the state that they made, and how many they were.
    """
    redex, context, store = position
    if store or not (isinstance(redex, App) and isinstance(redex.argument, New)):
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
