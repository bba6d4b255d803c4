"""The values of Hoq, with wires in place of states and conditions in place of outcomes."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count

from hoqlab.frontend.text import Place, Source
from hoqlab.hoq import terms
from hoqlab.hoq.circuit.conditions import FALSE, TRUE, Condition
from hoqlab.hoq.circuit.operations import Role, Wire
from hoqlab.hoq.derivation import Derivation
from hoqlab.hoq.types import Arrow, Type, unbang


@dataclass(eq=False, repr=False, slots=True)
class Symbol:
    parts: tuple["Symbol", ...] = ()
    holds_wires: bool = field(init=False)

    def __post_init__(self) -> None:
        self.holds_wires = any(part.holds_wires for part in self.parts)

    @property
    def is_function(self) -> bool:
        return False

    @property
    def label(self) -> object:
        """What tells it from a symbol with the same parts, wires and conditions aside."""
        return self


UNIT = Symbol()
NEVER = Symbol()
"""The value of a term that does not return, and the side of a sum that cannot occur."""


@dataclass(eq=False, repr=False, slots=True, kw_only=True)
class Qubits(Symbol):
    wires: tuple[Wire, ...]

    def __post_init__(self) -> None:
        self.holds_wires = True

    @property
    def label(self) -> object:
        return len(self.wires)


@dataclass(eq=False, repr=False, slots=True)
class Pair(Symbol):
    @property
    def label(self) -> object:
        return Pair


@dataclass(eq=False, repr=False, slots=True, kw_only=True)
class Either(Symbol):
    """The first of its two parts where `tag` is 0, and the second where it is 1."""

    tag: Condition

    @property
    def label(self) -> object:
        return type(self)


class Sum(Either):
    """`inl` of the first part, or `inr` of the second."""

    __slots__ = ()


@dataclass(eq=False, repr=False, slots=True, kw_only=True)
class Choice(Either):
    """One of two functions, or of two states that have no wires yet."""

    of_functions: bool

    @property
    def is_function(self) -> bool:
        return self.of_functions


def sum_of(tag: Condition, left: Symbol, right: Symbol) -> Symbol:
    if left is NEVER or tag is TRUE:
        return Sum((NEVER, right), tag=TRUE)
    if right is NEVER or tag is FALSE:
        return Sum((left, NEVER), tag=FALSE)
    return Sum((left, right), tag=tag)


@dataclass(eq=False, repr=False, slots=True, kw_only=True)
class Constant(Symbol):
    """A `new`, a gate, `meas`, `meas_all` or `cmp`. A `new` gets wires each time it is used."""

    term: terms.Term
    place: Place
    definition: str = ""
    variable: str = ""
    """The first definition and the first variable to name a state."""

    @property
    def is_function(self) -> bool:
        return not isinstance(self.term, terms.New)

    @property
    def label(self) -> object:
        return self.term


@dataclass(eq=False, repr=False, slots=True, kw_only=True)
class Closure(Symbol):
    """Its parts are the values of `names`."""

    names: tuple[str, ...]
    parameter: terms.Binder
    body: Derivation
    source: Source
    recursion: str = ""
    """The name of the `letrec` in whose definition it is written."""
    is_recursive: bool = False
    """Whether it is that function itself."""

    @property
    def is_function(self) -> bool:
        return True

    @property
    def label(self) -> object:
        return self.body


@dataclass(eq=False, repr=False, slots=True, kw_only=True)
class Named(Symbol):
    """Its one part, a function, whose calls are boxes with this name."""

    role: Role
    name: str
    text: Place | None = None
    copies: Iterator[int] | None = None
    """Numbers the uses of an argument that has a `!`."""

    @property
    def is_function(self) -> bool:
        return True


def passed(function: Symbol, name: str, has_bang: bool) -> Symbol:
    """The function as the argument of that name."""
    if isinstance(function, Named) and function.role is Role.ARGUMENT:
        (function,) = function.parts
    if isinstance(function, Unknown):
        return function
    return Named((function,), role=Role.ARGUMENT, name=name, copies=count(1) if has_bang else None)


@dataclass(eq=False, repr=False, slots=True, kw_only=True)
class Unknown(Symbol):
    """A function from outside with the arguments that it has got so far, or a state with a `!`."""

    name: str
    type: Type
    number: int

    @property
    def is_function(self) -> bool:
        return isinstance(unbang(self.type), Arrow)

    @property
    def label(self) -> object:
        return Unknown, self.number
