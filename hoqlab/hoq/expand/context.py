"""What the items of a cell share, and the error for a name that none of them defines."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

from hoqlab.frontend import limits
from hoqlab.frontend.definitions import LookUp
from hoqlab.frontend.diagnostics import HoqError, Marker, did_you_mean, undefined
from hoqlab.frontend.text import Source, Span, shorten
from hoqlab.hoq import words
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.syntax import foreign_names
from hoqlab.hoq.syntax.ast import Name, Plain
from hoqlab.quantum.gates import BUILT_IN, ROTATIONS, STANDARD, Gate

_ARRAY_LIBRARIES = ("numpy", "scipy", "qiskit", "cirq", "qutip")
_BIND_IT = "bind it with `\\` or `let`, or run the cell that defines it."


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
    """The parameters of the definition whose instance is being checked."""
    closed_terms: "ClosedTerms | None" = None

    @cached_property
    def words(self) -> frozenset[str]:
        return frozenset(re.findall(r"\w+", self.source.text))


Check: TypeAlias = Callable[[CellContext, Plain, LookUp[Program]], Program]
"""The type checker, for an item that is expanded."""


@dataclass(frozen=True)
class ClosedTerms:
    """What it takes for a closed term to stand as a gate. Later phases supply it."""

    check: Check
    gate_of: Callable[[Program], Gate]
    checked: dict[tuple[object, ...], Program] = field(default_factory=dict)
    """Each term's program, by the term, its size and the meanings of its names."""


def not_a_fixed_gate(variable: Name) -> HoqError:
    name = shorten(variable.name)
    return HoqError(
        "type",
        f"`{name}` is a function that is passed in, where a gate is needed",
        Marker(variable.span, "this is a variable"),
        reason="`Z` and `Rz(pi)` are the same function, but their controlled forms differ. So no "
        "circuit can control a function that it is only handed (Araújo, Feix, Costa and Brukner, "
        '"Quantum circuits cannot control unknown operations"). Nor can one call undo it.',
        hint=f"take it as a gate, in brackets right after a definition's name: "
        f"`def controlled({name}) r = ctrl({name}) r`.",
    )


def unknown_name(
    name: str, span: Span, context: CellContext, variables: Iterable[str] = ()
) -> HoqError:
    before = context.source.text[max(0, span.start - 2_000) : span.start]
    if name == "_":
        hint: str | None = "`_` drops a value. Give it a name to use it."
    elif name in context.defined_in_cell:
        hint = "it is defined further down: move that definition up. For recursion, use `letrec`."
    elif re.search(rf"\bfor\s[\w\s,(]*\b{re.escape(name)}\b[\w\s,)]*\sin\b", before):
        hint = (
            "a `for` above binds it, but only to numbers, as in "
            f"`Rx({shorten(name)})` or `if {shorten(name)} == 0`. For a list of matrices, pass "
            "their product from Python, or name each there and write `($a ; $b)`."
        )
    elif re.search(rf"\blet\s(?:[^=]*[\s<,(])?{re.escape(name)}[\s>,:)=](?s:.*)\bin\b", before):
        hint = (
            "a `let` above binds it, but only for the one term after its `in`. To do two things "
            f"in turn, name the result of the first: `let {shorten(name)} = … in …`."
        )
    elif type(context.python.get(name)).__module__.partition(".")[0] in _ARRAY_LIBRARIES:
        hint = f"it is a Python variable, which Hoq reads as `${shorten(name)}`."
    elif len(name) == 1 and name not in ROTATIONS:
        gate = f" The gate is `{name.upper()}`." if name.upper() in STANDARD else ""
        hint = _BIND_IT + gate
    else:
        known = [
            *variables,
            *context.defined,
            *BUILT_IN,
            *words.RESERVED,
            *words.NOISE,
            *words.SPLITS,
        ]
        hint = (
            did_you_mean(name, [each for each in known if each.lower() == name.lower()])
            or foreign_names.hint_for(name)
            or did_you_mean(name, known)
            or _BIND_IT
        )
    return undefined(name, span, (), hint)
