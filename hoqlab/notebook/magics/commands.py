"""`%%hoq` and its companions. They hold the notebook's workspace, and delegate all else."""

from collections import ChainMap
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from IPython.core.error import UsageError
from IPython.core.interactiveshell import InteractiveShell
from IPython.core.magic import (
    Magics,
    cell_magic,
    line_cell_magic,
    line_magic,
    magics_class,
    needs_local_scope,
    no_var_expand,
)

from hoqlab.goi.denotation import Denotation
from hoqlab.hoq.result import Result
from hoqlab.notebook.editor import completion
from hoqlab.notebook.magics import cribs
from hoqlab.notebook.magics.companion_cell import CompanionCell
from hoqlab.notebook.magics.flags import parse_flags, split_line
from hoqlab.notebook.magics.hoq_cell import HoqCell
from hoqlab.notebook.output import progress_line, show_definitions
from hoqlab.source.definitions import Definitions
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
        self._forget()
        matcher = completion.matcher(lambda magic: self._definitions.get(magic, ()), shell.user_ns)
        shell.Completer.custom_matchers.append(matcher)

    def _forget(self) -> None:
        self._workspace = Workspace()
        self._definitions: dict[str, Definitions[Any]] = {"%%hoq": self._workspace._definitions}

    @no_var_expand
    @needs_local_scope
    @line_cell_magic
    def hoq(
        self, line: str, cell: str | None = None, local_ns: Any = None
    ) -> Result | Denotation | None:
        names = ChainMap(local_ns or {}, self.shell.user_ns)
        with _quietly_interruptible(), progress_line():
            if cell is not None:
                self._run(cell, names, line)
                return None
            flags, term = split_line(line)
            parsed = parse_flags(flags)
            if parsed.tab:
                self._run(term, names, flags)
                return None
            evaluate = self._workspace.denote if parsed.denote else self._workspace.run
            return evaluate(term, names, dialect=parsed.dialect)

    def _run(self, text: str, names: Mapping[str, object], flags: str) -> None:
        self.shell.user_ns.update(HoqCell(self._workspace, text, names, parse_flags(flags)).run())

    @no_var_expand
    @cell_magic
    def lambda_s(self, line: str, cell: str) -> None:
        from hoqlab.notebook.magics.lambda_s_cell import LambdaSCell  # SymPy is slow to import.

        self._run_companion(LambdaSCell, "%%lambda_s", line, cell)

    @no_var_expand
    @cell_magic
    def rpi(self, line: str, cell: str) -> None:
        from hoqlab.notebook.magics.rpi_cell import RpiCell

        self._run_companion(RpiCell, "%%rpi", line, cell)

    hoq.__doc__, lambda_s.__doc__, rpi.__doc__ = cribs.HOQ, cribs.LAMBDA_S, cribs.RPI

    def _run_companion(self, kind: type[CompanionCell], magic: str, line: str, text: str) -> None:
        definitions = self._definitions.setdefault(magic, kind.no_definitions())
        with _quietly_interruptible(), progress_line():
            variables = self.shell.user_ns
            variables.update(kind(definitions, text, variables, parse_flags(line, magic)).run())

    @line_magic
    def hoq_defs(self, line: str) -> None:
        """List the definitions of each calculus, with their types."""
        _refuse_arguments("%hoq_defs", line)
        show_definitions(self._definitions)

    @line_magic
    def hoq_reset(self, line: str) -> None:
        """Forget all definitions."""
        _refuse_arguments("%hoq_reset", line)
        self._forget()


def _refuse_arguments(magic: str, line: str) -> None:
    if line.partition("#")[0].strip():
        raise UsageError(f"{magic} takes no arguments")
