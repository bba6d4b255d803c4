"""A learner's program, together with the text of every definition that it uses."""

import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from functools import cached_property
from graphlib import TopologicalSorter
from typing import Any, NamedTuple

from hoqlab.exercises.comparers.comparer import Comparer, Program
from hoqlab.frontend.definitions import Item
from hoqlab.frontend.diagnostics import HoqError


class Part(NamedTuple):
    """The answer's own term, or one definition that it uses."""

    name: str | None
    text: str
    """Its source as an item of a cell, with no comments."""
    built_ins: frozenset[str]
    """Its free names that are no definition, such as `H`."""
    with_parameters: frozenset[str] = frozenset()
    """The definitions that it gives numbers to."""
    meaning: Program | None = None


class Answer:
    """A learner's program, as a test is given it."""

    def __init__(
        self,
        comparer: Comparer,
        item: Item[Program],
        scope: Mapping[str, Item[Program]],
        given: str,
        asked_type: str | None = None,
    ) -> None:
        self._comparer, self._item, self._scope, self._given = comparer, item, scope, given
        self._program, self._asked_type = item.meaning, asked_type

    @property
    def type(self) -> str:
        """The answer's most general type, as text."""
        return str(self._program.written_type())

    def run(self, source: str = "answer") -> Any:
        """The `Result` of a program in which `answer` names this one."""
        return self._comparer.result(self._within(source))

    @property
    def _parameters(self) -> tuple[str, ...]:
        return getattr(self._program, "parameters", ())

    def _within(self, source: str) -> Program:
        """The asked type settles what the answer leaves open, unless `source` needs another."""
        program, text = self._comparer.calculus.program, f"{self._given}\n{source}"
        if self._settled is not self._program:
            with suppress(HoqError):
                return program(text, {"answer": self._settled})
        return program(text, {"answer": self._program})

    @cached_property
    def _settled(self) -> Program:
        if self._asked_type is None or self._parameters:
            return self._program
        return self._comparer.settled(self._program, self._asked_type)

    def _parts(self, skipped: Collection[str] = ()) -> list[Part]:
        """The definitions that the answer uses, each after those that it uses, and then itself."""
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
        if name and not re.match(r"(gate|def|type)\s", text):  # Some spans include the name.
            text = f"def {name} = {text}"
        used = item.free_names.intersection(self._scope)
        families = (each for each in used if getattr(self._scope[each].meaning, "parameters", ()))
        return Part(name, text, item.free_names - used, frozenset(families), item.meaning)

    def _source(self) -> str:
        """A program that needs no earlier cell."""
        return "\n".join(part.text for part in self._parts())


def without_comments(source: str) -> str:
    return re.sub(r"#.*|\A\s*%%.*", "", source)
