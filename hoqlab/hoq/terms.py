"""The terms of Hoq (Def. 3.2), with every annotation and size filled in. Terms never change.

Substitution is lazy: M[V/x] is a `Substituted` node, which `expose` pushes down one level when
someone looks. So a reduction step costs the same however large the term is.

>>> pair = Pair(Var("x"), Var("y"))
>>> half_done = substitute(pair, {"x": BITS[0]})
>>> half_done.free, bit_of(expose(half_done).left)
(('y',), 'tt')
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar, Literal, NamedTuple, TypeAlias, cast

from hoqlab.hoq.types import TOP, Type
from hoqlab.quantum.gates import Gate
from hoqlab.quantum.kraus import KrausChannel
from hoqlab.quantum.register import Register
from hoqlab.quantum.store.factor import Name
from hoqlab.quantum.tensors import Array
from hoqlab.support.interning import Shape

WILDCARD = "_"
PATTERN = "rest"
"""The stem of the name that the checker gives to a nested pattern, as in `rest1`."""
Side: TypeAlias = Literal[0, 1]
WrittenAs: TypeAlias = Literal["call", "pipe", "let", "tuple"]
"""How an application reads. With `tuple`, `split (G (cmp <a, b>))` reads `G <a, b>`."""


class Binder(NamedTuple):
    name: str
    type: Type
    written: bool = True
    """Whether the program spells the annotation out."""
    is_named: bool = True
    """Whether the program chose the name. A short form's own variables name no wire."""


class Separated(NamedTuple):
    """The classical shape of a term or a context, apart from the states that steps have made."""

    shape: Shape
    states: tuple[Register | Name, ...] = ()
    """Each state or qubit stands here once, though both arms of a `match` may hold it."""


@dataclass(slots=True, weakref_slot=True, eq=False, repr=False)
class _Form:
    strict: ClassVar[int] = 0
    """How many of the first children are evaluated, left to right (Def. 3.5)."""
    computes: ClassVar[bool] = False
    """Whether the term is a redex, and not a value, once its strict children are values."""

    free: tuple[str, ...] = field(init=False)
    is_value: bool = field(init=False)
    separated: Separated | None = field(init=False, default=None)
    """The cached configuration. Only `evaluation.configurations` reads or writes it."""

    def __post_init__(self) -> None:
        free: tuple[str, ...] = ()
        is_value = not self.computes
        for index, child in enumerate(self.children()):
            if index < self.strict:
                is_value = is_value and child.is_value
            if names := child.free:
                if bound := self.binders(index):
                    hidden = [binder.name for binder in bound]
                    names = tuple([name for name in names if name not in hidden])
                free = tuple(dict.fromkeys(free + names)) if free else names
        self.free, self.is_value = free, is_value

    def __reduce__(self) -> tuple[object, ...]:
        """Pickle the term through its constructor, and so without its cache."""
        arguments: tuple[str, ...] = self.__match_args__
        return type(self), tuple(getattr(self, name) for name in arguments)

    def children(self) -> tuple[Term, ...]:
        return ()

    def binders(self, index: int) -> tuple[Binder, ...]:
        """The variables that this term binds in one of its children."""
        return ()

    def rebuild(self, *children: Term) -> Term:
        return cast("Term", self)

    def with_child(self, index: int, child: Term) -> Term:
        children = list(self.children())
        children[index] = child
        return self.rebuild(*children)


@dataclass(slots=True, eq=False, repr=False)
class Var(_Form):
    name: str

    def __post_init__(self) -> None:
        self.free, self.is_value = (self.name,), True


@dataclass(slots=True, eq=False, repr=False)
class Lam(_Form):
    binder: Binder
    body: Term
    form: tuple[str | Term, ...] = ()
    """The pieces of the short form that it stands for, such as `f@2`."""

    def __post_init__(self) -> None:
        free, name = self.body.free, self.binder.name
        self.free = tuple([each for each in free if each != name]) if name in free else free
        self.is_value = True

    def children(self) -> tuple[Term, ...]:
        return (self.body,)

    def binders(self, index: int) -> tuple[Binder, ...]:
        return (self.binder,)

    def rebuild(self, *children: Term) -> Term:
        return Lam(self.binder, children[0])


@dataclass(slots=True, eq=False, repr=False)
class App(_Form):
    strict, computes = 2, True
    function: Term
    argument: Term
    written_as: WrittenAs = "call"

    def __post_init__(self) -> None:
        # Most steps build an application, so it has shortcuts: here, below, and in `expose`.
        left, right = self.function.free, self.argument.free
        self.free = tuple(dict.fromkeys(left + right)) if left and right else left or right
        self.is_value = False

    def with_child(self, index: int, child: Term) -> Term:
        if index:
            return App(self.function, child, self.written_as)
        return App(child, self.argument, self.written_as)

    def children(self) -> tuple[Term, ...]:
        return self.function, self.argument

    def rebuild(self, *children: Term) -> Term:
        return App(children[0], children[1], self.written_as)


@dataclass(slots=True, eq=False, repr=False)
class Pair(_Form):
    strict = 2
    left: Term
    right: Term

    def children(self) -> tuple[Term, ...]:
        return self.left, self.right

    def rebuild(self, *children: Term) -> Term:
        return Pair(*children)


@dataclass(slots=True, eq=False, repr=False)
class LetPair(_Form):
    strict, computes = 1, True
    left: Binder
    right: Binder
    bound: Term
    body: Term

    def children(self) -> tuple[Term, ...]:
        return self.bound, self.body

    def binders(self, index: int) -> tuple[Binder, ...]:
        return (self.left, self.right) if index else ()

    def rebuild(self, *children: Term) -> Term:
        return LetPair(self.left, self.right, *children)


@dataclass(slots=True, eq=False, repr=False)
class Unit(_Form):
    pass


@dataclass(slots=True, eq=False, repr=False)
class LetUnit(_Form):
    strict, computes = 1, True
    bound: Term
    body: Term

    def children(self) -> tuple[Term, ...]:
        return self.bound, self.body

    def rebuild(self, *children: Term) -> Term:
        return LetUnit(*children)


@dataclass(slots=True, eq=False, repr=False)
class Inj(_Form):
    strict = 1
    side: Side
    other: Type
    content: Term
    written: bool = True
    """Whether the program spells the other summand out."""

    def children(self) -> tuple[Term, ...]:
        return (self.content,)

    def rebuild(self, *children: Term) -> Term:
        return Inj(self.side, self.other, children[0], self.written)


@dataclass(slots=True, eq=False, repr=False)
class Match(_Form):
    strict, computes = 1, True
    left: Binder
    right: Binder
    subject: Term
    if_left: Term
    if_right: Term

    def children(self) -> tuple[Term, ...]:
        return self.subject, self.if_left, self.if_right

    def binders(self, index: int) -> tuple[Binder, ...]:
        return ((), (self.left,), (self.right,))[index]

    def rebuild(self, *children: Term) -> Term:
        return Match(self.left, self.right, *children)


@dataclass(slots=True, eq=False, repr=False)
class LetRec(_Form):
    computes = True
    function: Binder
    parameter: Binder
    definition: Term
    body: Term

    def children(self) -> tuple[Term, ...]:
        return self.definition, self.body

    def binders(self, index: int) -> tuple[Binder, ...]:
        return (self.function,) if index else (self.function, self.parameter)

    def rebuild(self, *children: Term) -> Term:
        return LetRec(self.function, self.parameter, *children)


@dataclass(slots=True, eq=False, repr=False)
class New(_Form):
    register: Register
    is_made: bool = False
    """Whether a step computed it. A state that the program spells out is the same in every run."""

    def __post_init__(self) -> None:
        self.free, self.is_value = (), True


@dataclass(slots=True, eq=False, repr=False)
class Unitary(_Form):
    """The gate `G[n]@targets`, or plain `G` if there are no targets."""

    gate: Gate
    name: str | None
    """How G is written: `H`, `Rx(pi/2)`, `$U`, or None for a matrix."""
    base: Gate
    targets: tuple[int, ...] | None = None
    form: tuple[str | Array | Unitary, ...] = ()
    """The pieces of a gate expression. Unlike `name`, they are complete, and parse back."""
    written: bool = True
    """Whether the program spells the size out."""

    @property
    def listed_targets(self) -> str:
        listed = ",".join(map(str, self.targets or ()))
        return listed if listed.isdigit() else f"({listed})"


@dataclass(slots=True, eq=False, repr=False)
class Meas(_Form):
    qubits: int
    index: int
    written: bool = True


@dataclass(slots=True, eq=False, repr=False)
class Cmp(_Form):
    left: int
    right: int
    written: bool = True


@dataclass(slots=True, eq=False, repr=False)
class Split(_Form):
    """The inverse of `cmp`, whose two parts stay entangled. It goes beyond the paper."""

    left: int
    right: int
    written: bool = True


@dataclass(slots=True, eq=False, repr=False)
class Kraus(_Form):
    """A channel on a register. It goes beyond the paper."""

    channel: KrausChannel
    name: str
    """How the channel is written, such as `kraus($noise)`."""


@dataclass(slots=True, eq=False, repr=False)
class Ref(_Form):
    """A use of a definition, the paper's `:≡`."""

    name: str
    """The definition's name, with its size if it has one, as in `meas_all[3]`."""
    body: Term
    written: bool = True

    def __post_init__(self) -> None:
        self.free, self.is_value = (), self.body.is_value


@dataclass(slots=True, eq=False, repr=False)
class Substituted(_Form):
    """A term with closed values for some of its free variables."""

    term: Term
    values: Mapping[str, Term]

    def __post_init__(self) -> None:
        free, values = self.term.free, self.values
        self.free = () if len(free) == len(values) else tuple([x for x in free if x not in values])
        self.is_value = self.term.is_value


@dataclass(slots=True, eq=False, repr=False)
class Opaque(_Form):
    """The base of a closed value that one phase puts into a term, and that only it can read."""


@dataclass(slots=True, eq=False, repr=False)
class Held(Opaque):
    """A register of a run that has a store: the names that its qubits have there."""

    names: tuple[Name, ...]


# Closed unions: a `match` over one ends in `assert_never`, so mypy lists what a new form needs.
Primitive: TypeAlias = Unitary | Meas | Cmp | Split | Kraus
Constant: TypeAlias = New | Primitive
Compound: TypeAlias = Lam | App | Pair | LetPair | LetUnit | Inj | Match | LetRec
Core: TypeAlias = Var | Unit | Compound | Constant | Opaque
Exposed: TypeAlias = Core | Ref
Term: TypeAlias = Exposed | Substituted

UNIT = Unit()
BITS = Inj(0, TOP, UNIT), Inj(1, TOP, UNIT)


def substitute(term: Term, values: Mapping[str, Term]) -> Term:
    """Put closed values in place of variables. Only the values that are used are kept alive."""
    if not term.free:
        return term
    if isinstance(term, Var):
        return values.get(term.name, term)
    used = {name: values[name] for name in term.free if name in values}
    if not used:
        return term
    if isinstance(term, Substituted):
        return Substituted(term.term, {**term.values, **used})
    return Substituted(term, used)


def expose(term: Term) -> Exposed:
    """The same term, with no substitution pending at its top."""
    if not isinstance(term, Substituted):
        return term
    inner, values, children = term.term, term.values, []
    if isinstance(inner, App):
        function, argument = substitute(inner.function, values), substitute(inner.argument, values)
        return App(function, argument, inner.written_as)
    for index, child in enumerate(inner.children()):
        values = term.values
        for binder in inner.binders(index) if child.free else ():
            if binder.name in values:
                values = {name: value for name, value in values.items() if name != binder.name}
        children.append(substitute(child, values))
    if isinstance(inner, Lam) and inner.form:
        form = (each if isinstance(each, str) else substitute(each, values) for each in inner.form)
        return Lam(inner.binder, children[0], tuple(form))
    return cast("Exposed", inner.rebuild(*children))


def unfold(term: Term) -> Core:
    """The same term, with neither a substitution nor a definition's name at its top."""
    while isinstance(term, Ref):
        term = term.body
    # A definition is closed, so no substitution is ever pending on its name.
    return cast("Core", expose(term)) if isinstance(term, Substituted) else term


def bit_of(term: Term) -> str | None:
    """The word `tt` or `ff`, if the term is one of them."""
    if isinstance(term, Inj) and term.other is TOP and isinstance(term.content, Unit):
        return ("tt", "ff")[term.side]
    return None
