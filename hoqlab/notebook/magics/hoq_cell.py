"""One `%%hoq` cell: what its flags ask for."""

from argparse import Namespace
from collections.abc import Mapping
from contextlib import AbstractContextManager
from functools import partial

from hoqlab.draw.backends import markup
from hoqlab.draw.backends.source_text import translation_html
from hoqlab.exchange.convert import translation
from hoqlab.frontend.cells import Cell, no_term
from hoqlab.frontend.definitions import Definitions
from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.options import budget_of
from hoqlab.frontend.reading import read_text
from hoqlab.goi.denotation import Denotation
from hoqlab.goi.semantics.model import Model
from hoqlab.hoq.calculus import Hoq
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.evaluation.evaluator import Evaluation
from hoqlab.hoq.result import Result
from hoqlab.hoq.typecheck.partial_derivation import partial_derivation
from hoqlab.notebook.explorer.hoq_tabs import hoq_tabs, open_term_tabs
from hoqlab.notebook.explorer.tabs import Tabs
from hoqlab.notebook.explorer.typing_tab import TypingTab
from hoqlab.notebook.magics.magic_cell import MagicCell
from hoqlab.notebook.output import explore, show, show_cell


class HoqCell(MagicCell[Program]):
    _calculus: Hoq

    def __init__(
        self,
        definitions: Definitions[Program],
        text: str,
        names: Mapping[str, object],
        flags: Namespace,
    ) -> None:
        calculus = Hoq(flags.dialect, budget_of(flags), names, may_import=not flags.exercise)
        super().__init__(calculus, definitions, text, names, flags)
        if flags.given:  # An open term is checked as a function of its free variables.
            self._text = " ".join(f"\\{variable}." for variable in flags.given) + f"\n{text}"

    def _checked(self) -> AbstractContextManager[Cell[Program]]:
        if self._flags.qasm:
            self._text, notes = translation(read_text(self._text), self._calculus.budget.max_qubits)
            show([translation_html(self._text), *map(markup.note, notes)], [self._text])
            # It means what the file says whatever the notebook has defined, and redefines nothing.
            self._definitions = self._calculus.no_definitions()
        return super()._checked()

    def _show(self, cell: Cell[Program]) -> dict[str, object]:
        flags, budget = self._flags, self._calculus.budget
        needs_result = flags.out or flags.shots or flags.denote or flags.numbers
        if (needs_result and not cell.programs) or (flags.tab and not cell.subject):
            raise no_term()
        # An explorer opens at once, however long the whole run would take.
        runs = (needs_result or not (flags.check or flags.tab or flags.given)) and not flags.denote
        evaluations = [Evaluation(each, budget) for each in cell.programs if runs]
        models = [Model(each, budget) for each in cell.programs if flags.denote]
        self._require_no_error_expected()
        heading = partial(show_cell, cell, evaluations, models, flags)
        if flags.given:
            tabs = partial(
                open_term_tabs,
                cell.programs[0],
                budget,
                flags.tab or "Diagram",
                len(flags.given),
                self._check,
            )
            explore(tabs, self._text)
        elif flags.tab and cell.subject:
            tabs = partial(
                hoq_tabs,
                cell.subject,
                budget,
                flags.tab,
                flags.seed,
                cell.subject_name,
                self._check,
            )
            explore(tabs, self._text, heading)
        else:
            heading()
        if not flags.out:
            return {}
        return {flags.out: Denotation(models[-1]) if models else Result(evaluations[-1])}

    def _check(self, text: str) -> Program | None:
        """Check a term that is typed into the explorer. It defines nothing."""
        draft = self._definitions.draft(self._calculus.setting)
        return self._calculus.check_cell(read_text(text), draft).subject

    def _show_partial_derivation(self, error: HoqError) -> None:
        if self._flags.tab != "Typing" or self._flags.qasm or error.kind in ("syntax", "limit"):
            return
        draft = self._definitions.draft(self._calculus.setting)
        check_cell = partial(self._calculus.check_cell, read_text(self._text), draft)
        if root := partial_derivation(check_cell):
            explore(lambda: Tabs({"Typing": lambda: TypingTab(root)}, "Typing"), self._text)
