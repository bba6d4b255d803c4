"""`%%hoq` and its companions. They hold the notebook's workspace, and delegate all else."""

from argparse import Namespace
from collections import ChainMap
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING, Any

from IPython.core.error import UsageError
from IPython.core.interactiveshell import InteractiveShell
from IPython.core.magic import (
    Magics,
    line_cell_magic,
    line_magic,
    magics_class,
    needs_local_scope,
    no_var_expand,
)

from hoqlab.draw import markup, results
from hoqlab.hoq.evaluation import Evaluation
from hoqlab.hoq.refusal import partial_derivation
from hoqlab.hoq.result import Result
from hoqlab.notebook.flags import flags_help, parse_flags
from hoqlab.notebook.hoq_tabs import TypingTab, hoq_tabs
from hoqlab.notebook.output import show, show_cell
from hoqlab.notebook.tabs import Tabs
from hoqlab.source.diagnostics import HoqError
from hoqlab.source.options import budget_of
from hoqlab.source.reading import read_text
from hoqlab.source.text import Source
from hoqlab.workspace import Names, Workspace, no_term

if TYPE_CHECKING:
    from hoqlab.notebook.explorer import OpenExplorers


class _Interrupted(KeyboardInterrupt):
    def _render_traceback_(self) -> list[str]:
        return ["Interrupted. The definitions are as they were."]


@contextmanager
def _quietly_interruptible() -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        raise _Interrupted from None


@magics_class
class HoqMagics(Magics):
    shell: InteractiveShell

    def __init__(self, shell: InteractiveShell) -> None:
        super().__init__(shell)
        self._workspace = Workspace()

    @no_var_expand
    @needs_local_scope
    @line_cell_magic
    def hoq(self, line: str, cell: str | None = None, local_ns: Any = None) -> Result | None:
        """Type-check and run a cell of Hoq. `%hoq TERM` runs one term and returns its Result."""
        names = ChainMap(local_ns or {}, self.shell.user_ns)
        with _quietly_interruptible():
            if cell is not None:
                self._run_expecting(cell, names, parse_flags(line))
                return None
            if not line.strip() or line.lstrip().startswith("--"):
                raise UsageError("%hoq takes one term and no flags. For a whole cell, write %%hoq")
            return self._workspace.run(line, names)

    hoq.__doc__ = f"{hoq.__doc__}\n\n{flags_help()}"

    def _run_expecting(self, text: str, names: Names, flags: Namespace) -> None:
        try:
            self._run(text, names, flags)
        except HoqError as error:
            if flags.tab == "Typing":
                self._explore_refusal(text, names, flags)
            if not flags.expect_error:
                raise
            show(
                [results.error_html(error), markup.aside("This error was expected.")], [str(error)]
            )

    def _run(self, text: str, names: Names, flags: Namespace) -> None:
        budget, needs_result = budget_of(flags), flags.out or flags.shots
        with self._workspace._cell(_source(text), names, budget) as cell:
            if (needs_result and not cell.programs) or (flags.tab and not cell.subject):
                raise no_term()
            # An explorer opens at once, however long the whole run would take.
            runs = needs_result or not (flags.check or flags.tab)
            evaluations = [Evaluation(each, budget) for each in cell.programs if runs]
            if flags.expect_error:
                raise UsageError("%%hoq --expect-error: the cell has no error")
            show_cell(cell, evaluations, flags)
            if flags.tab and cell.subject:
                self._explore(hoq_tabs(cell.subject, budget, flags.tab, flags.seed), text)
            if flags.out:
                self.shell.user_ns[flags.out] = Result(evaluations[-1])

    def _explore_refusal(self, text: str, names: Names, flags: Namespace) -> None:
        definitions = self._workspace._definitions
        if root := partial_derivation(_source(text), names or {}, budget_of(flags), definitions):
            self._explore(Tabs({"Typing": lambda: TypingTab(root)}, "Typing"), text)

    def _explore(self, tabs: Tabs, text: str) -> None:
        self._explorers.show(tabs, self.shell, text)

    @cached_property
    def _explorers(self) -> "OpenExplorers":
        from hoqlab.notebook.explorer import OpenExplorers  # The widgets are slow to import.

        return OpenExplorers()

    @line_magic
    def hoq_defs(self, line: str) -> None:
        """List the definitions, with their types."""
        _refuse_arguments("%hoq_defs", line)
        definitions = self._workspace._definitions
        meanings = {name: definitions.meaning(name) for name in definitions}
        empty = "Nothing is defined yet."
        html = results.definitions_html(meanings) or markup.aside(empty)
        show([html], list(results.definitions_text(meanings)) or [empty])

    @line_magic
    def hoq_reset(self, line: str) -> None:
        """Forget all definitions."""
        _refuse_arguments("%hoq_reset", line)
        self._workspace = Workspace()


def _source(text: str) -> Source:
    """With the magic's own line put back, line numbers are those of the editor."""
    return read_text(f"%%hoq\n{text}")


def _refuse_arguments(magic: str, line: str) -> None:
    if line.partition("#")[0].strip():
        raise UsageError(f"{magic} takes no arguments")
