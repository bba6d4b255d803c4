"""One `%%lambda_s` or `%%rpi` cell: what its flags ask for."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from hoqlab.draw.hoq import results
from hoqlab.frontend.calculus import Companion
from hoqlab.frontend.cells import Cell, no_term
from hoqlab.notebook.explorer.steps_tab import CompanionStepsTab
from hoqlab.notebook.explorer.tabs import Tabs
from hoqlab.notebook.magics.magic_cell import MagicCell
from hoqlab.notebook.output import explore, show
from hoqlab.support.display import Displayed, paint


class CompanionCell(MagicCell[Any]):
    _calculus: Companion[Any, Displayed]

    def _show(self, cell: Cell[Any]) -> dict[str, object]:
        flags = self._flags
        if (flags.out and not cell.programs) or (flags.tab and not cell.subject):
            raise no_term(self._calculus.example)
        # A stepper opens at once, however long the whole run would take.
        runs = flags.out or not (flags.check or flags.tab)
        found = [self._calculus.result(program) for program in cell.programs if runs]
        self._require_no_error_expected()
        heading = partial(_show_results, cell, found)
        if flags.tab:
            explore(partial(self._tabs, cell.subject), self._text, heading)
        else:
            heading()
        return {flags.out: found[-1]} if flags.out else {}

    def _tabs(self, program: Any) -> Tabs:
        run, line = self._calculus.steps(program)
        steps = CompanionStepsTab(line, paint(run, "slides", line=line))
        return Tabs({"Steps": lambda: steps}, "Steps")


def _show_results(cell: Cell[Any], found: list[Displayed]) -> None:
    def blocks() -> Iterator[str]:
        yield from results.cell_blocks(cell, with_terms=not found)
        for result in found:
            yield from paint(result._subject(), "blocks")

    if cell.subject:
        show(blocks(), [*results.cell_lines(cell, with_terms=not found), *map(repr, found)])
