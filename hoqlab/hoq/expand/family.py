"""A definition with parameters. It is checked afresh for each list of arguments."""

from dataclasses import dataclass, field
from typing import NamedTuple

from hoqlab.frontend.diagnostics import HoqError, Marker
from hoqlab.frontend.text import Span, counted, shorten
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.expand.context import CellContext, Check
from hoqlab.hoq.syntax.ast import Plain
from hoqlab.hoq.types import Type


class Instance(NamedTuple):
    program: Program
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Recipe:
    """All that it takes to check an instance."""

    item: Plain
    parameters: tuple[str, ...]
    context: CellContext
    check: Check
    definitions: dict[str, Program | None]
    """What the item's free names mean."""
    gates: frozenset[str]
    types: dict[str, Type]
    takes_probability: bool = False
    instances: dict[tuple[str, tuple[object, ...]], Instance] = field(default_factory=dict)
    """The checked instances, by how the use is written and by its arguments."""

    def look_up(self, name: str, span: Span) -> Program | None:
        return self.definitions.get(name)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Family(Program):
    """A definition with parameters. If it `has_example`, the views show that small instance."""

    recipe: Recipe
    example: Program | None = None

    @property
    def has_example(self) -> bool:
        return self.example is not None

    def written_type(self, symbols: bool = False) -> str:
        return super().written_type(symbols) if self.has_example else "checked at each use"


def wrong_count(name: str, family: Family, span: Span, given: int) -> HoqError:
    noun = "argument" if family.recipe.gates else "number"
    wanted, name = counted(len(family.parameters), noun), shorten(name)
    return HoqError(
        "type",
        f"`{name}` takes {wanted}, but it is given {given or 'none'}",
        Marker(span),
        hint=f"the form is `{name}({shorten(', '.join(family.parameters))})`"
        + ("." if given else ", with no space before the bracket."),
    )
