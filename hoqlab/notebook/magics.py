"""`%%hoq` and its companions. They hold the notebook's workspace, and delegate all else."""

from argparse import Namespace
from collections import ChainMap
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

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
from hoqlab.hoq.result import Result
from hoqlab.hoq.workspace import Names, Workspace, no_term
from hoqlab.notebook.flags import flags_help, parse_flags
from hoqlab.notebook.output import show, show_cell
from hoqlab.source.diagnostics import HoqError
from hoqlab.source.options import budget_of
from hoqlab.source.reading import read_text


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
            if not flags.expect_error:
                raise
            show(
                [results.error_html(error), markup.aside("This error was expected.")], [str(error)]
            )

    def _run(self, text: str, names: Names, flags: Namespace) -> None:
        # With the magic's own line put back, line numbers are those of the editor.
        source, budget = read_text(f"%%hoq\n{text}"), budget_of(flags)
        with self._workspace._cell(source, names, budget) as cell:
            if (flags.out or flags.shots) and not cell.programs:
                raise no_term()
            evaluations = [Evaluation(each, budget) for each in cell.programs if not flags.check]
            if flags.expect_error:
                raise UsageError("%%hoq --expect-error: the cell has no error")
            show_cell(cell, evaluations, flags)
            if flags.out:
                self.shell.user_ns[flags.out] = Result(evaluations[-1])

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


def _refuse_arguments(magic: str, line: str) -> None:
    if line.partition("#")[0].strip():
        raise UsageError(f"{magic} takes no arguments")
