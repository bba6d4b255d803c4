"""The note on a program that treats a gate as if it changed its qubit in place.

    let q = new |0> in let r = H q in meas q

This is well typed, because `new |0>` has a `!` and each use of `q` prepares the state again. But
the result of `H` is dropped, which a reader who comes from Qiskit does not expect.
"""

from collections.abc import Hashable
from typing import NamedTuple

from hoqlab.frontend.text import Source, Span, shorten
from hoqlab.hoq import terms
from hoqlab.hoq.derivation import Derivation, TypingRule
from hoqlab.hoq.terms import WILDCARD, Binder, Term
from hoqlab.hoq.types import Qubits, Type, is_bang, leaves, unbang
from hoqlab.quantum.register import Ket


class _Use(NamedTuple):
    owner: Hashable
    """A variable's binding, or the name of a definition."""
    span: Span
    value: Term | None


class RegisterUses:
    """The uses of variables and definitions that stand for a register, in the order of checking."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._uses: list[_Use] = []
        self._latest: dict[Hashable, int] = {}

    def add(self, owner: Hashable, type_: Type, span: Span, value: Term | None) -> None:
        if isinstance(unbang(type_), Qubits):
            self._latest[owner] = len(self._uses)
            self._uses.append(_Use(owner, span, value))

    def mark(self) -> int:
        return len(self._uses)

    def note(
        self, binders: list[Binder], bound: Derivation, body: Derivation, in_bound: range
    ) -> str | None:
        """The note on a `let` that was just checked. `in_bound` spans the marks around `bound`."""
        if not in_bound or any(each.name in body.term.free for each in binders):
            return None
        is_computed = bound.rule is not TypingRule.DEFINITION and not is_bang(bound.type)
        if not is_computed or not all(isinstance(part, Qubits) for part in leaves(bound.type)):
            return None
        for index in in_bound:
            if (latest := self._latest[self._uses[index].owner]) >= in_bound.stop:
                return self._worded(binders, bound, self._uses[latest])
        return None

    def _worded(self, binders: list[Binder], bound: Derivation, again: _Use) -> str:
        name, computed = shorten(binders[0].name), shorten(self._source[bound.span])
        is_named = len(binders) == 1 and name != WILDCARD
        fault = f"`{name}` is never used" if is_named else f"the result of `{computed}` is dropped"
        old = shorten(self._source[again.span])
        line, column = self._source.locate(again.span.start)
        value = again.value and terms.unfold(again.value)
        state = "its old state"
        if isinstance(value, terms.New) and isinstance(value.register, Ket):
            state = f"|{value.register.symbols}⟩"
        return (
            f"On line {self._source.locate(bound.span.start)[0]}, {fault}, and the "
            f"`{old}` at line {line}, column {column} is a fresh "
            f"copy of {state}. A gate returns the qubit, and does not change it in place: "
            + (f"go on with `{name}`." if is_named else "name the result, and go on with that.")
        )
