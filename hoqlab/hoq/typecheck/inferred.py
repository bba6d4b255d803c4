"""What inference tells the checker."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from hoqlab.hoq.derivation import Program
from hoqlab.hoq.syntax import ast
from hoqlab.hoq.syntax.ast import Node
from hoqlab.hoq.types import Type
from hoqlab.support.trampoline import Trampolined


class Inferred(NamedTuple):
    """What a term leaves out, by the node that lacks it."""

    annotations: Mapping[Node, Type]
    sizes: Mapping[Node, tuple[int, ...]]
    instance: Callable[[Program, ast.Name], Trampolined[Program]]
    """A definition that leaves annotations out, checked with those that this use of it needs."""


class Unannotated(Exception):
    """The term leaves out an annotation or a size, and so needs inference."""
