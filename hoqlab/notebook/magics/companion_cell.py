"""One cell of a companion calculus, whose runs never fork."""

from abc import abstractmethod
from argparse import Namespace
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any, ClassVar

from hoqlab.draw.hoq import results
from hoqlab.notebook.explorer.tabs import Tab, Tabs
from hoqlab.notebook.magics.magic_cell import MagicCell
from hoqlab.notebook.output import explore, show
from hoqlab.source.cells import Cell, no_term
from hoqlab.source.definitions import Definitions
from hoqlab.source.reading import read_text
from hoqlab.source.text import Source
from hoqlab.support.display import Displayed, paint


class CompanionCell(MagicCell[Any]):
    example: ClassVar[str]
    no_definitions: ClassVar[Callable[[], Definitions[Any]]]
    check_cell: ClassVar[Callable[[Source, Definitions[Any]], Cell[Any]]]

    def __init__(
        self,
        definitions: Definitions[Any],
        text: str,
        names: Mapping[str, object],
        flags: Namespace,
    ) -> None:
        super().__init__(text, names, flags)
        self._definitions = definitions

    def _setting(self) -> object:
        return None

    @abstractmethod
    def _result(self, program: Any) -> Displayed: ...

    @abstractmethod
    def _steps(self, program: Any) -> Tab: ...

    @contextmanager
    def _checked(self) -> Iterator[Cell[Any]]:
        with self._definitions.drafting(self._setting()) as draft:
            yield type(self).check_cell(read_text(self._text), draft)

    def _show(self, cell: Cell[Any]) -> dict[str, object]:
        flags = self._flags
        if (flags.out and not cell.programs) or (flags.tab and not cell.subject):
            raise no_term(self.example)
        # A stepper opens at once, however long the whole run would take.
        runs = flags.out or not (flags.check or flags.tab)
        found = [self._result(program) for program in cell.programs if runs]
        self._require_no_error_expected()
        heading = partial(_show_results, cell, found)
        if flags.tab:
            steps = self._steps(cell.subject)
            explore(Tabs({"Steps": lambda: steps}, "Steps"), self._text, heading)
        else:
            heading()
        return {flags.out: found[-1]} if flags.out else {}


def _show_results(cell: Cell[Any], found: list[Displayed]) -> None:
    def blocks() -> Iterator[str]:
        yield from results.cell_blocks(cell, with_terms=not found)
        for result in found:
            yield from paint(result._subject(), "blocks")

    if cell.subject:
        show(blocks(), [*results.cell_lines(cell, with_terms=not found), *map(repr, found)])
