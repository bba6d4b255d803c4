"""A learner's program, together with the text of every definition that it uses."""

import re
from collections.abc import Collection, Mapping
from graphlib import TopologicalSorter
from typing import Any, NamedTuple

from hoqlab.exercises.comparer import Comparer, Program
from hoqlab.frontend.definitions import Item


class Part(NamedTuple):
    """The answer's own term, or one definition that it uses."""

    name: str | None
    text: str
    """As an item of a cell, with no comments."""
    built_ins: frozenset[str]
    """Its free names that are no definition, such as `H`."""
    with_parameters: frozenset[str] = frozenset()
    """The definitions that it gives numbers to."""


class Answer:
    """A learner's program, as a test is given it."""

    def __init__(
        self,
        comparer: Comparer,
        item: Item[Program],
        scope: Mapping[str, Item[Program]],
        given: str,
    ) -> None:
        self._comparer, self._item, self._scope, self._given = comparer, item, scope, given
        self._program = item.meaning

    @property
    def type(self) -> str:
        return str(self._program.written_type())

    def run(self, source: str = "answer") -> Any:
        """The `Result` of a program in which `answer` names this one."""
        return self._comparer.calculus.result(self._within(source))

    @property
    def _parameters(self) -> tuple[str, ...]:
        return getattr(self._program, "parameters", ())

    def _within(self, source: str) -> Program:
        known = {"answer": self._program}
        return self._comparer.calculus.program(f"{self._given}\n{source}", known)

    def _parts(self, skipped: Collection[str] = ()) -> list[Part]:
        """Each after those that it uses, so the answer's own is last."""
        uses: dict[str | None, set[str]] = {}
        pending: list[str | None] = [None]
        items: dict[str | None, Item[Program]] = {None: self._item}
        items.update(self._scope.items())
        while pending:
            if (name := pending.pop()) not in uses:
                free = items[name].free_names
                uses[name] = {each for each in free if each in items and each not in skipped}
                pending += sorted(uses[name])
        order = TopologicalSorter({name: sorted(used) for name, used in uses.items()})
        return [self._part(name, items[name]) for name in order.static_order()]

    def _part(self, name: str | None, item: Item[Program]) -> Part:
        text = without_comments(item.meaning.source[item.meaning.span])
        if name and not re.match(r"(gate|def)\s", text):  # Some spans include the name.
            text = f"def {name} = {text}"
        used = item.free_names.intersection(self._scope)
        families = (each for each in used if getattr(self._scope[each].meaning, "parameters", ()))
        return Part(name, text, item.free_names - used, frozenset(families))

    def _source(self) -> str:
        """A program that needs no earlier cell."""
        return "\n".join(part.text for part in self._parts())


def without_comments(source: str) -> str:
    return re.sub(r"#.*|\A\s*%%.*", "", source)
