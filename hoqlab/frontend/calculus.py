"""The interface through which `run`, the magics and the exercises use any calculus.

Each of `hoq`, `lambda_s` and `rpi` implements it in its own `calculus.py`. An instance also holds
the options of a run, such as the dialect, the ring or the step budget.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any, ClassVar, Generic, TypeVar

from hoqlab.frontend.cells import Cell, check_items, no_term
from hoqlab.frontend.definitions import Definitions, LookUp, Meaning
from hoqlab.frontend.parsing.items import ItemParser
from hoqlab.frontend.parsing.parse_tree import ParseTree, name_of
from hoqlab.frontend.reading import read_text
from hoqlab.frontend.stepping import Line
from hoqlab.frontend.text import Source
from hoqlab.support.display import Displayed

Outcome = TypeVar("Outcome", bound=Displayed)


class Calculus(ABC, Generic[Meaning, Outcome]):
    """A calculus whose checked programs are `Meaning`s, and whose results are `Outcome`s."""

    example: ClassVar[str]
    """A term to suggest to a user whose program has none."""

    @property
    @abstractmethod
    def magic(self) -> str:
        """The first line of a cell in this calculus, with the flag for its setting."""

    @property
    def setting(self) -> object:
        """The option that type checking depends on: a dialect, or a ring."""
        return None

    @abstractmethod
    def no_definitions(self) -> Definitions[Meaning]: ...

    @abstractmethod
    def check_cell(self, source: Source, draft: Definitions[Meaning]) -> Cell[Meaning]: ...

    @abstractmethod
    def result(self, program: Meaning) -> Outcome: ...

    @contextmanager
    def checking(
        self, source: Source, definitions: Definitions[Meaning]
    ) -> Iterator[Cell[Meaning]]:
        """The checked cell. What it defines is kept only if the block raises nothing."""
        with definitions.drafting(self.setting) as draft:
            yield self.check_cell(source, draft)

    def run(self, text: str) -> Outcome:
        """The result of the last term."""
        with self.checking(read_text(text), self.no_definitions()) as cell:
            if not cell.programs:
                raise no_term(self.example)
            return self.result(cell.programs[-1])

    def cell(self, text: str) -> Cell[Meaning]:
        """The text checked by itself, with no earlier definitions."""
        return self.check_cell(read_text(text), self.no_definitions().draft(self.setting))

    def program(self, text: str, known: Mapping[str, Meaning] = {}) -> Meaning:
        """The last term or, if there is none, the last definition. It may use `known` by name."""
        draft = self.no_definitions().draft(self.setting)
        for name, program in known.items():
            draft.define(name, lambda look_up, setting, program=program: program)  # type: ignore[misc]
        if (subject := self.check_cell(read_text(text), draft).subject) is None:
            raise no_term(self.example)
        return subject


class Companion(Calculus[Meaning, Outcome]):
    """Lambda-S* or RΠ. A run never forks, so its steps form a line."""

    parser: ClassVar[ItemParser]
    cycle_hint: ClassVar[str]

    def no_definitions(self) -> Definitions[Meaning]:
        return Definitions(self.cycle_hint)

    def check_cell(self, source: Source, draft: Definitions[Meaning]) -> Cell[Meaning]:
        def check(items: list[ParseTree]) -> Cell[Meaning]:
            known = [*draft, *filter(None, map(name_of, items))]
            checks = (partial(self.check_item, source, known, item) for item in items)
            return check_items(zip(map(name_of, items), checks, strict=True), draft)

        return self.parser.check(source, check)

    @staticmethod
    @abstractmethod
    def check_item(
        source: Source, known: list[str], item: ParseTree, look_up: LookUp[Meaning], setting: Any, /
    ) -> Meaning:
        """Check one term or definition. The hint for a misspelt name is one of the `known`."""

    @abstractmethod
    def steps(self, program: Meaning) -> tuple[object, Line[Any]]:
        """What `draw` needs to paint the run as slides, and the steps themselves."""
