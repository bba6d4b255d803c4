"""What a cell of every calculus does around its own work."""

from abc import ABC, abstractmethod
from argparse import Namespace
from collections.abc import Mapping
from contextlib import AbstractContextManager
from typing import Generic

from IPython.core.error import UsageError

from hoqlab.draw.backends import markup
from hoqlab.draw.hoq import results
from hoqlab.exercises.exercise import has_a_hole
from hoqlab.notebook.magics.answering import exercise_for
from hoqlab.notebook.output import show
from hoqlab.source.cells import Cell
from hoqlab.source.definitions import Meaning
from hoqlab.source.diagnostics import HoqError
from hoqlab.support.display import paint


class MagicCell(ABC, Generic[Meaning]):
    def __init__(self, text: str, names: Mapping[str, object], flags: Namespace) -> None:
        self._names = names
        self._flags = flags
        # With a first line in place of the magic's own, line numbers are those of the editor.
        self._text = f"{flags.magic}\n{text}"

    def run(self) -> dict[str, object]:
        """Returns the Python variables to bind."""
        if self._flags.exercise:
            return self._answer()
        try:
            with self._checked() as cell:
                return self._show(cell)
        except HoqError as error:
            self._show_refusal(error)
            if not self._flags.expect_error:
                raise
            expected = markup.aside("This error was expected.")
            show([results.error_html(error), expected], [str(error)])
            return {}

    def _answer(self) -> dict[str, object]:
        """No answer fails the cell, so that Run All goes on."""
        exercise, variables = exercise_for(self._flags, self._names), {}
        verdict = exercise.judge(None)
        if not has_a_hole(self._text):
            try:
                with self._checked() as cell:
                    variables = self._show(cell)
            except HoqError as error:
                self._show_refusal(error)
                verdict = exercise._judge_error(error)
            else:
                verdict = exercise._judge_program(cell.subject)
        show(paint(verdict, "blocks"), [repr(verdict)])
        return variables

    @abstractmethod
    def _checked(self) -> AbstractContextManager[Cell[Meaning]]:
        """Its definitions are kept only if the block ends well."""

    @abstractmethod
    def _show(self, cell: Cell[Meaning]) -> dict[str, object]: ...

    def _show_refusal(self, error: HoqError) -> None:
        """What goes above the error's own message."""

    def _require_no_error_expected(self) -> None:
        if self._flags.expect_error:
            raise UsageError(f"{self._flags.magic} --expect-error: the cell has no error")
