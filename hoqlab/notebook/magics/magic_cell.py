"""What a cell of every calculus does: check its text, then show a result, error or verdict."""

from abc import ABC, abstractmethod
from argparse import Namespace
from collections.abc import Mapping
from contextlib import AbstractContextManager
from typing import Any, Generic

from IPython.core.error import UsageError

from hoqlab.draw.backends import markup
from hoqlab.draw.hoq import results
from hoqlab.frontend.calculus import Calculus
from hoqlab.frontend.cells import Cell
from hoqlab.frontend.definitions import Definitions, Meaning
from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.reading import read_text
from hoqlab.notebook.magics.exercise_lookup import exercise_for
from hoqlab.notebook.output import show
from hoqlab.support.display import paint


class MagicCell(ABC, Generic[Meaning]):
    def __init__(
        self,
        calculus: Calculus[Meaning, Any],
        definitions: Definitions[Meaning],
        text: str,
        names: Mapping[str, object],
        flags: Namespace,
    ) -> None:
        self._calculus = calculus
        self._definitions = definitions
        self._names = names
        self._flags = flags
        # IPython removes the magic's line. Putting one back makes line numbers match the editor's.
        self._text = f"{flags.magic}\n{text}"

    def run(self) -> dict[str, object]:
        """Check and show the cell, and return the Python variables to bind."""
        variables: dict[str, object] = {}

        def shown() -> Cell[Meaning]:
            try:
                with self._checked() as cell:
                    variables.update(self._show(cell))
                    return cell
            except HoqError as error:
                self._show_partial_derivation(error)
                raise

        if self._flags.exercise:  # A wrong answer does not fail the cell, so that Run All goes on.
            exercise = exercise_for(self._flags.exercise, self._calculus.magic, self._names)
            verdict = exercise._judge_text(self._text, shown, self._flags.qasm)
            show(paint(verdict, "blocks"), [repr(verdict)])
            return variables
        try:
            shown()
        except HoqError as error:
            if not self._flags.expect_error:
                raise
            expected = markup.aside("This error was expected.")
            show([results.error_html(error), expected], [str(error)])
            return {}
        return variables

    def _checked(self) -> AbstractContextManager[Cell[Meaning]]:
        return self._calculus.checking(read_text(self._text), self._definitions)

    @abstractmethod
    def _show(self, cell: Cell[Meaning]) -> dict[str, object]:
        """Run and display the cell as its flags ask. Returns the Python variables to bind."""

    def _show_partial_derivation(self, error: HoqError) -> None:
        """Show how far type checking got, above the error's own message. Only Hoq does."""

    def _require_no_error_expected(self) -> None:
        if self._flags.expect_error:
            raise UsageError(f"{self._flags.magic} --expect-error: the cell has no error")
