"""A program as it is written: labels and sizes may be missing, and names are not yet looked up."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from hoqlab.hoq.terms import Side
from hoqlab.hoq.types import Type
from hoqlab.quantum.tensors import Array
from hoqlab.source.text import Span


@dataclass(slots=True, eq=False, repr=False)
class Node:
    span: Span


@dataclass(slots=True, eq=False, repr=False)
class Variable(Node):
    """A pattern that binds one name."""

    name: str
    label: Type | None = None


@dataclass(slots=True, eq=False, repr=False)
class PairPattern(Node):
    left: "Pattern"
    right: "Pattern"


@dataclass(slots=True, eq=False, repr=False)
class Unit(Node):
    """`*`, as a term or as a pattern."""


Pattern: TypeAlias = Variable | PairPattern | Unit


def label_of(pattern: Pattern) -> Type | None:
    return pattern.label if isinstance(pattern, Variable) else None


@dataclass(slots=True, eq=False, repr=False)
class Name(Node):
    name: str


@dataclass(slots=True, eq=False, repr=False)
class Lambda(Node):
    parameter: Pattern
    body: Node


@dataclass(slots=True, eq=False, repr=False)
class Apply(Node):
    function: Node
    argument: Node
    written_as: Literal["call", "pipe"]


@dataclass(slots=True, eq=False, repr=False)
class Pair(Node):
    left: Node
    right: Node


@dataclass(slots=True, eq=False, repr=False)
class Let(Node):
    pattern: Pattern
    bound: Node
    body: Node


@dataclass(slots=True, eq=False, repr=False)
class Inject(Node):
    side: Side
    other: Type | None
    content: Node


@dataclass(slots=True, eq=False, repr=False)
class Match(Node):
    subject: Node
    arms: tuple[tuple[Pattern, Node], tuple[Pattern, Node]]
    keyword: Literal["match", "if"]


@dataclass(slots=True, eq=False, repr=False)
class LetRec(Node):
    function: Variable
    parameter: Pattern
    result: Type | None
    definition: Node
    body: Node


@dataclass(slots=True, eq=False, repr=False)
class Ascribe(Node):
    term: Node
    type: Type


@dataclass(slots=True, eq=False, repr=False)
class Numbers(Node):
    """A list, a matrix or a `$name`. Where a term is expected, it is a gate."""

    array: Array
    variable: str | None = None
    note: str | None = None


@dataclass(slots=True, eq=False, repr=False)
class New(Node):
    state: str | Numbers


@dataclass(slots=True, eq=False, repr=False)
class Rotation(Node):
    name: str
    angle: complex


@dataclass(slots=True, eq=False, repr=False)
class Placed(Node):
    gate: Node
    size: int | None
    targets: tuple[int, ...]


@dataclass(slots=True, eq=False, repr=False)
class Measure(Node):
    size: int | None
    index: int


@dataclass(slots=True, eq=False, repr=False)
class MeasureAll(Node):
    size: int | None


@dataclass(slots=True, eq=False, repr=False)
class Compose(Node):
    sizes: tuple[int, int] | None


@dataclass(slots=True, eq=False, repr=False)
class GateOperation(Node):
    operator: str
    """`;`, `kron`, `dagger` or `ctrl`."""
    operands: tuple[Node, ...]


@dataclass(slots=True, eq=False, repr=False)
class Def(Node):
    name: str
    term: Node


@dataclass(slots=True, eq=False, repr=False)
class GateDef(Node):
    name: str
    size: int | None
    gate: Node
