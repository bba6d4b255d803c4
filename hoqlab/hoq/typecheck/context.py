"""What the checker is given beside a term."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from hoqlab.frontend import limits
from hoqlab.frontend.text import Source
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.syntax import ast
from hoqlab.hoq.syntax.ast import Node
from hoqlab.hoq.types import Type
from hoqlab.support.trampoline import Trampolined


@dataclass
class CellContext:
    """What the items of one cell share. `defined` and `python` serve only for hints."""

    source: Source
    budget: limits.Budget
    defined: Iterable[str] = ()
    defined_in_cell: Collection[str] = ()
    notes: list[str] = field(default_factory=list)
    python: Mapping[str, object] = field(default_factory=dict)
    parameters: Collection[str] = ()
    """Those of the definition whose instance is being checked."""

    @cached_property
    def words(self) -> frozenset[str]:
        return frozenset(re.findall(r"\w+", self.source.text))


class Inferred(NamedTuple):
    """What a term leaves out, by the node that lacks it."""

    labels: Mapping[Node, Type]
    sizes: Mapping[Node, tuple[int, ...]]
    instance: Callable[[Program, ast.Name], Trampolined[Program]]
    """A definition that leaves labels out, checked with those that this use of it needs."""


class Unlabelled(Exception):
    """The term needs inference."""
