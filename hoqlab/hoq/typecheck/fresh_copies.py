"""The notes on a program that uses a `new` state twice, which may pass for something else.

    let q = new |+> in <q, q>
    let q = new |0> in let r = H q in meas q

Both are well typed, because a `new` state has a `!` and each use of `q` prepares it again. But the
first looks like cloning, and the second as if `H` changed its qubit in place, as in Qiskit.
"""

from collections.abc import Hashable
from typing import NamedTuple

from hoqlab.frontend.text import Source, Span, shorten
from hoqlab.hoq import terms
from hoqlab.hoq.derivation import Derivation, TypingRule
from hoqlab.hoq.terms import WILDCARD, Binder, Term
from hoqlab.hoq.typecheck.errors import holds_qubits
from hoqlab.hoq.typecheck.scope import Binding, Scope
from hoqlab.hoq.types import Qubits, Sum, Tensor, Type, is_bang, leaves, unbang
from hoqlab.quantum.register import Ket

NOT_COPIED = "a `new` state, which each use prepares afresh: no qubit is copied."


class _Use(NamedTuple):
    owner: Hashable
    """A variable's binding, or the name of a definition."""
    span: Span
    value: Term | None


class FreshCopies:
    """The uses of registers in one item, in the order of checking, and the notes on them."""

    def __init__(self, source: Source, scope: Scope, notes: list[str]) -> None:
        self._source, self._scope, self._notes = source, scope, notes
        self._repeated: set[Binding] = set()
        self._like_cloning: str | None = None
        self._has_dropped_result = False
        self._uses: list[_Use] = []
        self._latest: dict[Hashable, int] = {}

    def add(self, owner: Hashable, type_: Type, span: Span, value: Term | None) -> None:
        if isinstance(unbang(type_), Qubits):
            self._latest[owner] = len(self._uses)
            self._uses.append(_Use(owner, span, value))

    def mark(self) -> int:
        return len(self._uses)

    def used_again(self, binding: Binding, span: Span) -> None:
        """Look at a use of a variable that is not its first, or that a recursion repeats."""
        if binding in self._repeated or binding.binder.written or not binding.bound:
            return
        self._repeated.add(binding)
        name = f"`{shorten(binding.binder.name)}` is used more than once. It"
        if isinstance(binding.bound, terms.Lam):
            if any(each.bound for each in self._with_qubits(binding.bound)):
                self._looks_like_cloning(span, f"{name} holds")
        elif holds_qubits(binding.binder.type) and self._is_prepared(binding.bound):
            self._looks_like_cloning(span, f"{name} stands for")

    def passed(self, argument: Derivation, function: Span, needed: Type) -> None:
        """Look at an argument, which the function may use twice if it needs a `!` on it."""
        if _has_reusable_qubits(needed) and self._is_prepared(argument.term):
            user = f"`{shorten(self._source[function])}` may use its argument more than once."
            self._looks_like_cloning(argument.span, f"{user} That is")

    def after_let(
        self, binders: list[Binder], bound: Derivation, body: Derivation, in_bound: range
    ) -> None:
        """Note a dropped result. `in_bound` spans the marks around `bound`."""
        if not in_bound or any(each.name in body.term.free for each in binders):
            return
        is_computed = bound.rule is not TypingRule.DEFINITION and not is_bang(bound.type)
        if not is_computed or not all(isinstance(part, Qubits) for part in leaves(bound.type)):
            return
        for index in in_bound:
            if (latest := self._latest[self._uses[index].owner]) >= in_bound.stop:
                self._notes.append(self._worded(binders, bound, self._uses[latest]))
                self._has_dropped_result = True
                return

    def finish(self) -> None:
        """Add the note on cloning, unless another note has explained the fresh copy."""
        is_told = self._has_dropped_result or any(NOT_COPIED in note for note in self._notes)
        if self._like_cloning and not is_told:
            self._notes.append(self._like_cloning)

    def _looks_like_cloning(self, span: Span, opening: str) -> None:
        if not self._like_cloning:
            line = self._source.locate(span.start)[0]
            self._like_cloning = f"On line {line}, {opening} {NOT_COPIED}"

    def _is_prepared(self, term: Term) -> bool:
        """Whether its qubits come from a `new` in sight, and not from a function's parameter."""
        return all(each.bound for each in self._with_qubits(term))

    def _with_qubits(self, term: Term) -> list[Binding]:
        bindings = filter(None, map(self._scope.find, term.free))
        return [each for each in bindings if holds_qubits(each.binder.type)]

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


def _has_reusable_qubits(type_: Type) -> bool:
    pending = [type_]
    for part in pending:
        if isinstance(part, Tensor | Sum):
            pending += [part.left, part.right]
        elif is_bang(part) and holds_qubits(part):
            return True
    return False
