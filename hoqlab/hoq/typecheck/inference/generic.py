"""A program that leaves annotations out, and so may be used at many types.

A definition is an abbreviation, so each use is inferred afresh. To unfold it would take time that
doubles with each definition that uses the last one twice. So it keeps a summary for each phase of
inference, and its checked term for each type at which it has been used.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

from hoqlab.frontend.text import Span
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.expand.context import CellContext
from hoqlab.hoq.syntax.ast import Node, Term
from hoqlab.hoq.typecheck.dialects import Dialect
from hoqlab.hoq.typecheck.inference.clauses import Clause
from hoqlab.hoq.typecheck.inference.decorations import Template
from hoqlab.hoq.typecheck.inference.shapes import Shape
from hoqlab.hoq.typecheck.inference.sizes import Sizes
from hoqlab.hoq.types import Type


@dataclass(frozen=True, eq=False)
class Text:
    """A term, with all that it takes to check it again."""

    term: Term
    context: CellContext
    dialect: Dialect
    definitions: dict[str, Program | None] = field(default_factory=dict)
    """What the term's free names meant when it was first checked."""

    def look_up(self, name: str, span: Span) -> Program | None:
        return self.definitions.get(name)


@dataclass(eq=False)
class Problem:
    """A term whose shapes and sizes are settled. Only its flags are open."""

    clauses: list[Clause]
    type: Template
    annotations: dict[Node, Template]
    sizes: dict[Node, tuple[int, ...]]
    summary: list[Clause] | None = None
    """What the clauses say of the flags of `type`, once a use has asked."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Generic(Program):
    """A program that serves many types. Its own term has the least annotations that will do."""

    text: Text
    shape: Shape
    """The most general shape. `sizes` holds the bounds on its sizes."""
    sizes: Sizes
    problems: dict[Type, Problem]
    """The problem for each type, written with no `!`, at which the program has been used."""
    instances: dict[Type, Program] = field(default_factory=dict)
    balanced: Callable[[], Program | None] | None = None
    """A way to choose open sizes anew, so that each hole gives back the qubits that it takes."""
