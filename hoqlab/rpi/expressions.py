"""Typed expressions: what the checker makes, and the interpreter runs."""

from dataclasses import dataclass, field

from hoqlab.frontend.text import Source, Span
from hoqlab.rpi import types
from hoqlab.rpi.types import Type


@dataclass(eq=False, repr=False)
class Expression:
    form: str
    """A word or an operator; `()`, `{}`, `[]` or `eta`; `def`; or a derived word's parameter."""
    type: Type
    span: Span
    parts: tuple["Expression", ...] = ()
    used: "Program | None" = None
    """The definition, or the derived word, that this names."""
    instance: dict[Type, Type] = field(default_factory=dict)
    """What its type variables stand for here."""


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
