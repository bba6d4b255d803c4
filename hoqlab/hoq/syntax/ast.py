"""A program as it is written: annotations and sizes may be missing, and names not looked up."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeAlias

from hoqlab.frontend.parsing.library_gates import Use
from hoqlab.frontend.parsing.numbers import Number
from hoqlab.frontend.parsing.truth_tables import TruthTable
from hoqlab.frontend.text import Source, Span
from hoqlab.hoq.terms import Side, Unitary
from hoqlab.hoq.types import Type
from hoqlab.quantum.tensors import Array


@dataclass(slots=True, eq=False, repr=False)
class Node:
    span: Span


@dataclass(slots=True, eq=False, repr=False)
class Variable(Node):
    """A pattern that binds one name."""

    name: str
    annotation: Type | None = None


@dataclass(slots=True, eq=False, repr=False)
class PairPattern(Node):
    left: Pattern
    right: Pattern


@dataclass(slots=True, eq=False, repr=False)
class Unit(Node):
    """The unit `*`, as a term or as a pattern."""


Pattern: TypeAlias = Variable | PairPattern | Unit


def annotation_of(pattern: Pattern) -> Type | None:
    return pattern.annotation if isinstance(pattern, Variable) else None


@dataclass(slots=True, eq=False, repr=False)
class Name(Node):
    name: str

    @property
    def shown(self) -> str:
        """The name without the `#2` that tells an instance from another that reads alike."""
        return self.name.partition("#")[0]


@dataclass(slots=True, eq=False, repr=False)
class Lambda(Node):
    parameter: Pattern
    body: Term


@dataclass(slots=True, eq=False, repr=False)
class Apply(Node):
    function: Term
    argument: Term
    written_as: Literal["call", "pipe"]


@dataclass(slots=True, eq=False, repr=False)
class Pair(Node):
    left: Term
    right: Term


@dataclass(slots=True, eq=False, repr=False)
class Let(Node):
    pattern: Pattern
    bound: Term
    body: Term


@dataclass(slots=True, eq=False, repr=False)
class Inject(Node):
    side: Side
    other: Type | None
    content: Term


@dataclass(slots=True, eq=False, repr=False)
class Match(Node):
    subject: Term
    arms: tuple[tuple[Pattern, Term], tuple[Pattern, Term]]
    keyword: Literal["match", "if"]


@dataclass(slots=True, eq=False, repr=False)
class LetRec(Node):
    function: Variable
    parameter: Pattern
    result: Type | None
    definition: Term
    body: Term


@dataclass(slots=True, eq=False, repr=False)
class Ascribe(Node):
    term: Term
    type: Type


@dataclass(slots=True, eq=False, repr=False)
class Numbers(Node):
    """A list, a matrix or a `$name`. Where a term is expected, it is a gate."""

    array: Array
    variable: str | None = None
    note: str | None = None


@dataclass(slots=True, eq=False, repr=False)
class LibraryGate(Node):
    """A `$name` that holds a gate or a circuit of Qiskit or Cirq."""

    parts: Use
    variable: str
    note: str | None


@dataclass(slots=True, eq=False, repr=False)
class New(Node):
    state: str | Numbers | LibraryGate


@dataclass(slots=True, eq=False, repr=False)
class Rotation(Node):
    name: str
    angles: tuple[Number, ...]
    text: str | None = None
    """How it reads with values in place of its variables."""


@dataclass(slots=True, eq=False, repr=False)
class Oracle(Node):
    word: str
    """The word is `oracle`, `phase` or `perm`."""
    table: TruthTable
    bits: int
    outputs: int = 1

    @property
    def qubits(self) -> int:
        return self.bits + self.outputs * (self.word == "oracle")


@dataclass(slots=True, eq=False, repr=False)
class Given(Node):
    """A parameter that stands for a gate, with the gate that this instance is given."""

    gate: Unitary


@dataclass(slots=True, eq=False, repr=False)
class Placed(Node):
    gate: Term
    size: int | None
    targets: tuple[int, ...]
    spread: str | None = None
    """The text after the `@`: `all`, which lists no targets, or ranges such as `(2..4)`."""


@dataclass(slots=True, eq=False, repr=False)
class Measure(Node):
    size: int | None
    index: int


@dataclass(slots=True, eq=False, repr=False)
class MeasureSome(Node):
    size: int | None
    targets: tuple[int, ...]
    text: str
    """The text after the `@`, such as `(1..3)`."""


@dataclass(slots=True, eq=False, repr=False)
class MeasureAll(Node):
    size: int | None


@dataclass(slots=True, eq=False, repr=False)
class Compose(Node):
    sizes: tuple[int, ...] | None


@dataclass(slots=True, eq=False, repr=False)
class Split(Node):
    sizes: tuple[int, ...] | None


@dataclass(slots=True, eq=False, repr=False)
class SplitAll(Node):
    size: int | None


@dataclass(slots=True, eq=False, repr=False)
class Kraus(Node):
    matrices: Numbers


@dataclass(slots=True, eq=False, repr=False)
class GateOperation(Node):
    operator: str
    """The operator is `;`, `kron`, `dagger`, `†`, `ctrl`, `^`, or a `for` that is unfolded."""
    operands: tuple[Term, ...]
    power: int = 1
    """The exponent, or the number of controls of a `ctrl`."""
    text: str = ""
    """How a `for` reads."""


@dataclass(slots=True, eq=False, repr=False)
class Def(Node):
    name: str
    term: Term


@dataclass(slots=True, eq=False, repr=False)
class GateDef(Node):
    name: str
    size: Number | None
    gate: Term


# The nodes below are gone once numbers are settled, so the checker never sees them.


@dataclass(slots=True, eq=False, repr=False)
class Template(Node):
    """An item that has parameters, or something in it to expand."""

    item: Plain
    parameters: tuple[str, ...]
    gates: frozenset[str] = frozenset()
    """The parameters that stand for gates."""
    types: tuple[tuple[str, Span], ...] = ()
    """Each use of a type's abbreviation. In an annotation, a `Letter` stands for it."""


@dataclass(slots=True, eq=False, repr=False)
class Import(Node):
    path: str
    definitions: tuple[tuple[Source, Plain | Template], ...] = ()
    """The definitions of the file and of those that it imports, once it is read."""


@dataclass(slots=True, eq=False, repr=False)
class Call(Node):
    """A use of a definition with parameters, such as `ghz(5)`."""

    name: str
    arguments: tuple[Number | Term, ...]


@dataclass(slots=True, eq=False, repr=False)
class Loop(Node):
    variables: tuple[str, ...]
    rounds: tuple[Number, ...]
    """The two ends of a range, or one list."""
    is_reversed: bool
    body: Term


@dataclass(slots=True, eq=False, repr=False)
class Choice(Node):
    """An `if` on numbers. Its test is 1 or 0."""

    test: Number
    if_true: Term
    if_false: Term


@dataclass(slots=True, eq=False, repr=False)
class Deferred(Node):
    """The term `make(span, *parts)`, which is made once the numbers in the parts have values."""

    make: Callable[..., Term]
    parts: tuple[object, ...]


# Closed unions: a `match` over one ends in `assert_never`, so mypy lists what a new form needs.
Gate: TypeAlias = Numbers | LibraryGate | Rotation | Oracle | Given | Placed | GateOperation
Sized: TypeAlias = Measure | MeasureSome | MeasureAll | Compose | Split | SplitAll
Constant: TypeAlias = Gate | New | Kraus | Sized
Compound: TypeAlias = Lambda | Apply | Pair | Let | Inject | Match | LetRec | Ascribe
Unexpanded: TypeAlias = Call | Loop | Choice | Deferred
Term: TypeAlias = Name | Unit | Compound | Constant | Unexpanded
Plain: TypeAlias = Def | GateDef | Term
Item: TypeAlias = Plain | Template | Import


TYPE = "type "
"""What a type's name follows in the table of definitions, apart from the terms and gates."""


def defined_name(item: Item) -> str | None:
    item = item.item if isinstance(item, Template) else item
    return item.name if isinstance(item, Def | GateDef) else None
