"""One `%%hoq` cell: what its flags ask for."""

from argparse import Namespace
from collections.abc import Mapping
from functools import partial

from IPython.core.error import UsageError

from hoqlab.draw import markup, results
from hoqlab.goi.denotation import Denotation
from hoqlab.goi.model import Model
from hoqlab.hoq.cell import Cell
from hoqlab.hoq.evaluation import Evaluation
from hoqlab.hoq.refusal import partial_derivation
from hoqlab.hoq.result import Result
from hoqlab.notebook.hoq_tabs import TypingTab, hoq_tabs, open_term_tabs
from hoqlab.notebook.output import explore, show, show_cell
from hoqlab.notebook.tabs import Tabs
from hoqlab.source.diagnostics import HoqError
from hoqlab.source.options import budget_of
from hoqlab.source.reading import read_text
from hoqlab.workspace import Workspace, no_term


class HoqCell:
    def __init__(
        self, workspace: Workspace, text: str, names: Mapping[str, object], flags: Namespace
    ) -> None:
        self._workspace = workspace
        self._names = names
        self._flags = flags
        self._budget = budget_of(flags)
        # With a first line in place of the magic's own, line numbers are those of the editor.
        first = " ".join(f"\\{variable}." for variable in flags.given) if flags.given else "%%hoq"
        self._text = f"{first}\n{text}"

    def run(self) -> dict[str, object]:
        """Returns the Python variables to bind."""
        try:
            with self._workspace._cell(read_text(self._text), self._names, self._budget) as cell:
                return self._show(cell)
        except HoqError as error:
            if self._flags.tab == "Typing" and error.kind not in ("syntax", "limit"):
                self._explore_refusal()
            if not self._flags.expect_error:
                raise
            show(
                [results.error_html(error), markup.aside("This error was expected.")], [str(error)]
            )
            return {}

    def _show(self, cell: Cell) -> dict[str, object]:
        flags, budget = self._flags, self._budget
        needs_result = flags.out or flags.shots or flags.denote
        if (needs_result and not cell.programs) or (flags.tab and not cell.subject):
            raise no_term()
        # An explorer opens at once, however long the whole run would take.
        runs = (needs_result or not (flags.check or flags.tab or flags.given)) and not flags.denote
        evaluations = [Evaluation(each, budget) for each in cell.programs if runs]
        models = [Model(each, budget) for each in cell.programs if flags.denote]
        if flags.expect_error:
            raise UsageError("%%hoq --expect-error: the cell has no error")
        heading = partial(show_cell, cell, evaluations, models, flags)
        if flags.given:
            tabs = open_term_tabs(
                cell.programs[0], budget, flags.tab or "Diagram", len(flags.given)
            )
            explore(tabs, self._text)
        elif flags.tab and cell.subject:
            explore(hoq_tabs(cell.subject, budget, flags.tab, flags.seed), self._text, heading)
        else:
            heading()
        if not flags.out:
            return {}
        return {flags.out: Denotation(models[-1]) if models else Result(evaluations[-1])}

    def _explore_refusal(self) -> None:
        definitions = self._workspace._definitions
        if root := partial_derivation(
            read_text(self._text), self._names, self._budget, definitions
        ):
            explore(Tabs({"Typing": lambda: TypingTab(root)}, "Typing"), self._text)
