"""The classical configuration of a run: the shape of its term, without the states that steps made.

Two runs of one shape take the same steps for the same outcomes. Equal shapes are one object, and
each term and frame caches its own, so finding a run's shape costs only as much as has changed.

>>> from hoqlab.quantum.register import Ket
>>> zero, plus = (split(Position(New(Ket(ket), is_made=True), None)) for ket in "0+")
>>> zero.shape is plus.shape, plus.states[0].symbols
(True, '+')
"""

from collections.abc import Iterable, Mapping
from typing import assert_never
from weakref import ref

from hoqlab.hoq import terms
from hoqlab.hoq.evaluation.reduction import Frame, Position
from hoqlab.hoq.terms import New, Separated, Substituted, Term
from hoqlab.quantum.register import Register
from hoqlab.support.interning import Shape
from hoqlab.support.trampoline import Trampolined, unwind

_NO_CONTEXT = Separated(Shape())


def _joined(head: object, parts: Iterable[Separated]) -> Separated:
    key: list[object] = [head]
    places: dict[Register, int] = {}
    for shape, states in parts:
        key.append(shape)
        for state in states:
            key.append(places.setdefault(state, len(places)))
    return Separated(Shape(*key), tuple(places))


def _parts(term: Term) -> tuple[Term, ...]:
    return (term.term, *term.values.values()) if isinstance(term, Substituted) else term.children()


def _head(term: Term) -> object:
    """What tells the term from another with the same parts. It keeps no program alive."""
    match term:
        case Substituted():
            return tuple(term.values)
        case terms.App():
            return terms.App
        case terms.Inj(side, other):
            return side, other
        case terms.Var(name):
            return name
        case terms.Ref(_, body):
            return ref(body)
        case New(register):
            return ref(register)
        case terms.Unitary(gate):
            return ref(gate)
        case terms.Meas(first, second) | terms.Cmp(first, second):
            return type(term), first, second
        case terms.Lam() | terms.LetPair() | terms.Match() | terms.LetRec():
            return type(term), *map(term.binders, range(len(term.children())))
        case terms.Unit() | terms.Pair() | terms.LetUnit() | terms.Opaque():
            return type(term)
        case _:
            assert_never(term)


def _split_term(term: Term) -> Trampolined[Separated]:
    known = term.separated
    if known is None:
        if isinstance(term, New) and term.is_made:
            head = New, term.register.qubits, round(term.register.uncounted, 14)
            known = _joined(head, [])._replace(states=(term.register,))
        else:
            parts = []
            for part in _parts(term):
                parts.append(part.separated or (yield _split_term(part)))
            known = _joined(_head(term), parts)
        term.separated = known
    return known


def _split_context(frame: Frame | None) -> Trampolined[Separated]:
    if frame is None:
        return _NO_CONTEXT
    if frame.separated is None:
        parts = [(frame.outer and frame.outer.separated) or (yield _split_context(frame.outer))]
        for index, child in enumerate(frame.term.children()):
            parts += [] if index == frame.hole else [child.separated or (yield _split_term(child))]
        frame.separated = _joined((frame.hole, _head(frame.term)), parts)
    return frame.separated


def split(position: Position) -> Separated:
    return _joined(
        Position, [unwind(_split_context(position.context)), unwind(_split_term(position.focus))]
    )


def with_states(position: Position, changes: Mapping[Register, Register]) -> Position:
    """The position with some states replaced. `split` must have been called on it."""
    done: dict[Term, Term] = {}

    def is_touched(part: Term | Frame) -> bool:
        assert part.separated is not None
        return not changes.keys().isdisjoint(part.separated.states)

    def changed(term: Term) -> Trampolined[Term]:
        if is_touched(term) and term not in done:
            parts = []
            for part in _parts(term):
                parts.append((yield changed(part)))
            if isinstance(term, New):
                done[term] = New(changes[term.register], is_made=True)
            elif isinstance(term, Substituted):
                done[term] = Substituted(parts[0], dict(zip(term.values, parts[1:], strict=True)))
            else:
                done[term] = term.rebuild(*parts)
        return done.get(term, term)

    touched, context = [], position.context
    while context is not None and is_touched(context):
        touched.append(context)
        context = context.outer
    for frame in reversed(touched):
        children = enumerate(frame.term.children())
        parts = [
            terms.UNIT if index == frame.hole else unwind(changed(child))
            for index, child in children
        ]
        context = Frame(frame.term.rebuild(*parts), frame.hole, context)
    return Position(unwind(changed(position.focus)), context)
