"""The classical configuration of a run: the shape of its term, without the states that steps made.

Two runs of one shape take the same steps for the same outcomes. Equal shapes are one object, and
each term and frame caches its own, so finding a run's shape costs only as much as has changed.

In a store, the qubits count in the order in which they stand in the term, and the states are the
factors of those that the term still holds.

>>> from hoqlab.quantum.register import Ket
>>> zero, plus = (configuration(Position(New(Ket(ket), is_made=True), None)) for ket in "0+")
>>> zero.shape is plus.shape, plus.states[0].symbols
(True, '+')
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, assert_never
from weakref import ref

from hoqlab.hoq import terms
from hoqlab.hoq.evaluation.reduction import Frame, Position
from hoqlab.hoq.terms import Held, New, Separated, Substituted, Term
from hoqlab.quantum.register import Register
from hoqlab.quantum.store.factor import Name
from hoqlab.support.interning import Shape
from hoqlab.support.trampoline import Trampolined, unwind

_NO_CONTEXT = Separated(Shape())


def _joined(head: object, parts: Iterable[Separated]) -> Separated:
    key: list[object] = [head]
    places: dict[Register | Name, int] = {}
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
        case terms.Kraus(channel):
            return ref(channel)
        case terms.Meas(first, second) | terms.Cmp(first, second) | terms.Split(first, second):
            return type(term), first, second
        case terms.Lam() | terms.LetPair() | terms.Match() | terms.LetRec():
            return type(term), *map(term.binders, range(len(term.children())))
        case terms.Unit() | terms.Pair() | terms.LetUnit() | terms.Opaque():
            return type(term)
        case _:
            assert_never(term)


def _separate_term(term: Term) -> Trampolined[Separated]:
    known = term.separated
    if known is None:
        if isinstance(term, New) and term.is_made:
            head = New, term.register.qubits, round(term.register.uncounted, 14)
            known = _joined(head, [])._replace(states=(term.register,))
        elif isinstance(term, Held):
            known = Separated(Shape(Held, len(term.names)), term.names)
        else:
            parts = []
            for part in _parts(term):
                parts.append(part.separated or (yield _separate_term(part)))
            known = _joined(_head(term), parts)
        term.separated = known
    return known


def _separate_context(frame: Frame | None) -> Trampolined[Separated]:
    if frame is None:
        return _NO_CONTEXT
    if frame.separated is None:
        parts = [(frame.outer and frame.outer.separated) or (yield _separate_context(frame.outer))]
        for index, child in enumerate(frame.term.children()):
            parts += (
                [] if index == frame.hole else [child.separated or (yield _separate_term(child))]
            )
        frame.separated = _joined((frame.hole, _head(frame.term)), parts)
    return frame.separated


def _separated(position: Position) -> Separated:
    parts = unwind(_separate_context(position.context)), unwind(_separate_term(position.focus))
    return _joined(Position, parts)


def shape_of_context(context: Frame | None) -> Shape:
    return ((context and context.separated) or unwind(_separate_context(context))).shape


def live_names(position: Position) -> list[Name]:
    """The qubits of the store that the term still holds, in the order in which it holds them."""
    return [each for each in _separated(position).states if isinstance(each, Name)]


def collected(position: Position, also: Iterable[Name] = ()) -> Position:
    """The position with the qubits that it has dropped traced out of its store.

    A store that is far below every limit is left as it is, which is quicker than looking.
    """
    if not position.store or len(position.store.by_name) <= position.store.max_qubits // 4:
        return position
    return position._replace(store=position.store.keeping([*live_names(position), *also]))


class Configuration(NamedTuple):
    position: Position
    shape: Shape
    states: tuple[Register, ...]
    """The states in the term, and then the factors of the store."""
    term_shape: Shape
    """The shape without regard to which qubits share a factor."""

    def with_states(self, states: Sequence[Register]) -> Position:
        position, store = self.position, self.position.store
        in_term = len(states) - (len(store.factors) if store else 0)
        pairs = zip(self.states[:in_term], states, strict=False)
        if changes := {old: new for old, new in pairs if old is not new}:
            position = _replaced(position, changes)
        return position._replace(store=store and store.with_states(states[in_term:]))


def configuration(position: Position) -> Configuration:
    shape, held = _separated(position)
    states = tuple([each for each in held if not isinstance(each, Name)])
    if position.store is None:
        return Configuration(position, shape, states, shape)
    names = [each for each in held if isinstance(each, Name)]
    store = position.store.arranged(names)
    places: dict[Name | None, int] = {name: place for place, name in enumerate(names)}
    layout = [tuple(map(places.get, factor.names)) for factor in store.factors]
    states += tuple(factor.state for factor in store.factors)
    return Configuration(position._replace(store=store), Shape(shape, *layout), states, shape)


def aligned(alike: list[Configuration], most_qubits: int) -> list[Configuration]:
    """Configurations of one term shape, with factors joined so that they have one shape too.

    A gate in one arm of a `match` joins factors that the other arm leaves apart. Factors that would
    come to more than `most_qubits` stay as they are.
    """
    if len({each.shape for each in alike}) == 1:
        return alike
    orders = [live_names(each.position) for each in alike]
    blocks = {place: frozenset([place]) for place in range(len(orders[0]))}
    for each, names in zip(alike, orders, strict=True):
        assert each.position.store is not None
        for factor in each.position.store.factors:
            block = frozenset().union(*(blocks[names.index(name)] for name in factor.named))
            blocks.update(dict.fromkeys(block, block))
    small = [block for block in dict.fromkeys(blocks.values()) if 1 < len(block) <= most_qubits]
    found = []
    for each, names in zip(alike, orders, strict=True):
        store = each.position.store
        for block in small:
            store = store and store.joining(names[place] for place in sorted(block))
        found.append(configuration(each.position._replace(store=store)))
    return found


def _replaced(position: Position, changes: Mapping[Register, Register]) -> Position:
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
    return Position(unwind(changed(position.focus)), context, position.store)
