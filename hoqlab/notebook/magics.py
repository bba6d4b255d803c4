"""`%%hoq` and its companions. They hold the notebook's workspace, and delegate all else."""

from collections import ChainMap
from collections.abc import Iterator, Mapping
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
from hoqlab.goi.denotation import Denotation
from hoqlab.hoq.result import Result
from hoqlab.notebook.flags import TABS, flags_help, parse_flags
from hoqlab.notebook.hoq_cell import HoqCell
from hoqlab.notebook.output import progress_line, show
from hoqlab.workspace import Workspace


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
    def hoq(
        self, line: str, cell: str | None = None, local_ns: Any = None
    ) -> Result | Denotation | None:
        """Type-check and run a cell of Hoq. `%hoq TERM` runs one term and returns its Result."""
        names = ChainMap(local_ns or {}, self.shell.user_ns)
        with _quietly_interruptible(), progress_line():
            flag, _, term = line.strip().partition(" ")
            if cell is not None or (flag in TABS and term):
                self._run(*((term, names, flag) if cell is None else (cell, names, line)))
                return None
            if flag == "--denote" and term:
                return self._workspace.denote(term, names)
            if not flag or flag.startswith("--"):
                raise UsageError(
                    "%hoq takes one term, after at most --denote or the flag of a tab. "
                    "For a whole cell, write %%hoq"
                )
            return self._workspace.run(line, names)

    hoq.__doc__ = f"{hoq.__doc__}\n\n{flags_help()}"

    def _run(self, text: str, names: Mapping[str, object], flags: str) -> None:
        self.shell.user_ns.update(HoqCell(self._workspace, text, names, parse_flags(flags)).run())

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
