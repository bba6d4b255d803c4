"""The variables in scope, and which have been used: the contexts !Δ, Γ of the typing rules.

Instead of guessing how to split Γ between two premises, the checker goes through the text once,
and a linear variable belongs to the premise that uses it first.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from hoqlab.frontend.text import Span
from hoqlab.hoq.terms import WILDCARD, Binder, Term
from hoqlab.hoq.types import is_bang


@dataclass(eq=False)
class Binding:
    binder: Binder
    span: Span
    recursions: int
    """How many recursive functions enclose the binder."""
    holds: "Binding | None" = None
    """A linear variable that the value closes over."""
    used_at: Span | None = None
    bound: Term | None = None
    """The term that a `let` or a `match` takes the variable's value from."""

    @property
    def is_linear(self) -> bool:
        return not is_bang(self.binder.type)


Uses = list[tuple[Binding, Span]]


class Scope:
    def __init__(self) -> None:
        self._bindings: dict[str, list[Binding]] = {}
        self._used: list[Binding] = []
        self.recursions: list[Span] = []
        """The names of the recursive functions being defined, outermost first."""

    def __iter__(self) -> Iterator[str]:
        return (name for name in self._bindings if self.find(name))

    def find(self, name: str) -> Binding | None:
        bindings = self._bindings.get(name)
        return bindings[-1] if bindings and name != WILDCARD else None

    def bind(
        self, binder: Binder, span: Span, holds: Binding | None = None, bound: Term | None = None
    ) -> Binding:
        binding = Binding(binder, span, len(self.recursions), holds, bound=bound)
        self._bindings.setdefault(binder.name, []).append(binding)
        return binding

    def unbind(self, binder: Binder) -> Binding:
        return self._bindings[binder.name].pop()

    def first_linear(self, term: Term) -> Binding | None:
        """A free variable of the term that has no `!`."""
        bindings = (self._bindings[name][-1] for name in term.free)
        return next((binding for binding in bindings if binding.is_linear), None)

    def use(self, binding: Binding, span: Span) -> None:
        if binding.used_at is None:
            binding.used_at = span
            self._used.append(binding)

    def mark(self) -> int:
        """A point in the list of uses, for `uses_since` and `undo_uses`."""
        return len(self._used)

    def uses_since(self, mark: int) -> Uses:
        return [(binding, binding.used_at) for binding in self._used[mark:] if binding.used_at]

    def undo_uses(self, mark: int) -> Uses:
        """Undo the uses since the mark, so that the other arm of a match may make them too."""
        uses = self.uses_since(mark)
        del self._used[mark:]
        for binding, _ in uses:
            binding.used_at = None
        return uses
