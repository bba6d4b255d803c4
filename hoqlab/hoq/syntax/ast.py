"""A program as it is written: labels and sizes may be missing, and names are not yet looked up."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypeAlias

from hoqlab.frontend.parsing.library_gates import Use
from hoqlab.frontend.parsing.numbers import Number
from hoqlab.frontend.parsing.truth_tables import TruthTable
from hoqlab.frontend.text import Span
from hoqlab.hoq.terms import Side
from hoqlab.hoq.types import Type
from hoqlab.quantum.tensors import Array

GATE_OPERATORS = {"dagger": "one gate", "ctrl": "one gate", "kron": "two gates or more"}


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
    """With values in place of the variables that the source has."""


@dataclass(slots=True, eq=False, repr=False)
class Oracle(Node):
    word: str
    """`oracle` or `phase`."""
    table: TruthTable
    bits: int

    @property
    def qubits(self) -> int:
        return self.bits + (self.word == "oracle")


@dataclass(slots=True, eq=False, repr=False)
class Placed(Node):
    gate: Node
    size: int | None
    targets: tuple[int, ...]
    spread: str | None = None
    """`all`, which lists no targets, or a text such as `(2..4)`."""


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
    """`;`, `kron`, `dagger`, `†`, `ctrl`, `^`, or a `for` that is unfolded."""
    operands: tuple[Node, ...]
    power: int = 1
    text: str = ""
    """How a `for` reads."""


@dataclass(slots=True, eq=False, repr=False)
class Def(Node):
    name: str
    term: Node


@dataclass(slots=True, eq=False, repr=False)
class GateDef(Node):
    name: str
    size: Number | None
    gate: Node


# The nodes below are gone once numbers are settled, so the checker never sees them.


@dataclass(slots=True, eq=False, repr=False)
class Template(Node):
    """An item that has parameters, or a `Call` or a `Loop` in it."""

    item: Node
    parameters: tuple[str, ...]


@dataclass(slots=True, eq=False, repr=False)
class Call(Node):
    """`ghz(5)`"""

    name: str
    arguments: tuple[Number, ...]


@dataclass(slots=True, eq=False, repr=False)
class Loop(Node):
    variable: str
    first: Number
    last: Number
    body: Node


@dataclass(slots=True, eq=False, repr=False)
class Deferred(Node):
    """`make(span, *parts)`, once the numbers in the parts have values."""

    make: Callable[..., Node]
    parts: tuple[object, ...]


def defined_name(item: Node) -> str | None:
    item = item.item if isinstance(item, Template) else item
    return item.name if isinstance(item, Def | GateDef) else None
