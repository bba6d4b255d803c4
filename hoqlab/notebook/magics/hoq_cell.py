"""One `%%hoq` cell: what its flags ask for."""

from argparse import Namespace
from collections.abc import Mapping
from contextlib import AbstractContextManager
from functools import partial

from hoqlab.goi.denotation import Denotation
from hoqlab.goi.semantics.model import Model
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.evaluation.evaluator import Evaluation
from hoqlab.hoq.result import Result
from hoqlab.hoq.typecheck.dialects import dialect_named
from hoqlab.hoq.typecheck.partial_derivation import partial_derivation
from hoqlab.notebook.explorer.hoq_tabs import hoq_tabs, open_term_tabs
from hoqlab.notebook.explorer.tabs import Tabs
from hoqlab.notebook.explorer.typing_tab import TypingTab
from hoqlab.notebook.magics.magic_cell import MagicCell
from hoqlab.notebook.output import explore, show_cell
from hoqlab.source.cells import Cell, no_term
from hoqlab.source.diagnostics import HoqError
from hoqlab.source.options import budget_of
from hoqlab.source.reading import read_text
from hoqlab.workspace import Workspace


class HoqCell(MagicCell[Program]):
    def __init__(
        self, workspace: Workspace, text: str, names: Mapping[str, object], flags: Namespace
    ) -> None:
        super().__init__(text, names, flags)
        self._workspace = workspace
        self._budget = budget_of(flags)
        if flags.given:
            self._text = " ".join(f"\\{variable}." for variable in flags.given) + f"\n{text}"

    def _checked(self) -> AbstractContextManager[Cell[Program]]:
        source = read_text(self._text)
        return self._workspace._cell(source, self._names, self._budget, self._flags.dialect)

    def _show(self, cell: Cell[Program]) -> dict[str, object]:
        flags, budget = self._flags, self._budget
        needs_result = flags.out or flags.shots or flags.denote
        if (needs_result and not cell.programs) or (flags.tab and not cell.subject):
            raise no_term()
        # An explorer opens at once, however long the whole run would take.
        runs = (needs_result or not (flags.check or flags.tab or flags.given)) and not flags.denote
        evaluations = [Evaluation(each, budget) for each in cell.programs if runs]
        models = [Model(each, budget) for each in cell.programs if flags.denote]
        self._require_no_error_expected()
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

    def _show_refusal(self, error: HoqError) -> None:
        if self._flags.tab != "Typing" or error.kind in ("syntax", "limit"):
            return
        draft = self._workspace._definitions.draft(dialect_named(self._flags.dialect))
        if root := partial_derivation(read_text(self._text), self._names, self._budget, draft):
            explore(Tabs({"Typing": lambda: TypingTab(root)}, "Typing"), self._text)
