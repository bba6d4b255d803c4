"""Typed expressions: what the checker makes, and the interpreter runs."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from hoqlab.frontend.text import Source, Span
from hoqlab.rpi import types
from hoqlab.rpi.types import Type

_Named: TypeAlias = Literal["primitive", "def", "parameter"]
_Data: TypeAlias = Literal["F", "T", "()", ",", "left", "right", "{}", "[]", "++"]
_Combinator: TypeAlias = Literal[";", "+", "*", "inverse"]
Core: TypeAlias = Literal["arr", ">>>", "second", "strength", "state", "eta", "eps"]
Form: TypeAlias = _Named | _Data | _Combinator | Core | Literal["run", "@", "dual", "measure"]
"""A closed union. The forms are the words and operators that have no definition, and `_Named`."""


@dataclass(eq=False, repr=False)
class Expression:
    form: Form
    type: Type
    span: Span
    parts: tuple["Expression", ...] = ()
    used: "Program | None" = None
    """The definition, or the derived word, that this names."""
    instance: dict[Type, Type] = field(default_factory=dict)
    """What the type variables of `used` stand for here."""
    word: str = ""
    """The name of a primitive, a derived word or a parameter."""


@dataclass(frozen=True, eq=False, repr=False)
class Program:
    expression: Expression
    source: Source
    parameters: dict[str, Type] = field(default_factory=dict)

    @property
    def type(self) -> Type:
        return types.resolved(self.expression.type)

    @property
    def span(self) -> Span:
        return self.expression.span

    def written_type(self, symbols: bool = False) -> str:
        return types.write(self.type, symbols)
