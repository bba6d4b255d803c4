"""The magics as IPython sees them. They hold the notebook's definitions, and delegate the rest."""

from argparse import Namespace
from collections import ChainMap
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from IPython.core import magic
from IPython.core.error import UsageError
from IPython.core.interactiveshell import InteractiveShell

from hoqlab.frontend.calculus import Companion
from hoqlab.frontend.definitions import Definitions
from hoqlab.goi.denotation import Denotation
from hoqlab.hoq.result import Result
from hoqlab.hoq.typecheck.cell import no_definitions
from hoqlab.notebook.editor import completion
from hoqlab.notebook.magics import help_texts
from hoqlab.notebook.magics.companion_cell import CompanionCell
from hoqlab.notebook.magics.flags import parse_flags, split_line
from hoqlab.notebook.magics.hoq_cell import HoqCell
from hoqlab.notebook.magics.verbatim import pass_verbatim
from hoqlab.notebook.output import progress_line, show_definitions
from hoqlab.rpi.calculus import Rpi
from hoqlab.workspace import Workspace


class _Interrupted(KeyboardInterrupt):
    """An interruption for which IPython prints one line, in place of a traceback."""

    def _render_traceback_(self) -> list[str]:
        return ["Interrupted. The definitions are as they were."]


@contextmanager
def _quietly_interruptible() -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        raise _Interrupted from None


@magic.magics_class
class HoqMagics(magic.Magics):
    shell: InteractiveShell
    _workspace: Workspace
    _definitions: dict[str, Definitions[Any]]

    def __init__(self, shell: InteractiveShell) -> None:
        super().__init__(shell)
        self._workspace = Workspace()
        self._forget()
        early = shell.magics_manager.registry.get(type(self).__name__)
        is_reloaded = shell.extension_manager and "hoqlab" in shell.extension_manager.loaded
        if early and not is_reloaded:  # What was defined before `%load_ext hoqlab` stays.
            self._workspace, self._definitions = early._workspace, early._definitions
        Workspace._of_the_notebook, Workspace._notebook_variables = self._workspace, shell.user_ns
        completion.install(shell, lambda name: self._definitions.get(name, ()))
        if pass_verbatim not in shell.input_transformers_cleanup:
            shell.input_transformers_cleanup.insert(0, pass_verbatim)

    def _forget(self) -> None:
        self._workspace._definitions = no_definitions()
        self._definitions = {"%%hoq": self._workspace._definitions}

    @magic.no_var_expand
    @magic.needs_local_scope
    @magic.line_cell_magic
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
        cell = HoqCell(self._definitions["%%hoq"], text, names, parse_flags(flags))
        self.shell.user_ns.update(cell.run())

    @magic.no_var_expand
    @magic.cell_magic
    def lambda_s(self, line: str, cell: str) -> None:
        from hoqlab.lambda_s.calculus import LambdaS  # It loads SymPy, which is slow.

        flags = parse_flags(line, "%%lambda_s")
        self._run_companion(LambdaS(flags.ring, flags.max_steps or LambdaS.max_steps), cell, flags)

    @magic.no_var_expand
    @magic.cell_magic
    def rpi(self, line: str, cell: str) -> None:
        flags = parse_flags(line, "%%rpi")
        self._run_companion(Rpi(flags.union, flags.max_steps or Rpi.max_steps), cell, flags)

    hoq.__doc__ = help_texts.HOQ
    lambda_s.__doc__ = help_texts.LAMBDA_S
    rpi.__doc__ = help_texts.RPI

    def _run_companion(self, calculus: Companion[Any, Any], text: str, flags: Namespace) -> None:
        definitions = self._definitions.setdefault(flags.magic, calculus.no_definitions())
        with _quietly_interruptible(), progress_line():
            variables = self.shell.user_ns
            variables.update(CompanionCell(calculus, definitions, text, variables, flags).run())

    @magic.line_magic
    def hoq_defs(self, line: str) -> None:
        """List the definitions of each calculus, with their types."""
        _refuse_arguments("%hoq_defs", line)
        show_definitions(self._definitions)

    @magic.line_magic
    def hoq_reset(self, line: str) -> None:
        """Forget all definitions."""
        _refuse_arguments("%hoq_reset", line)
        self._forget()


def load_ipython_extension(shell: InteractiveShell) -> None:
    """Load the magics as a kernel starts, and leave a later `%load_ext hoqlab` nothing to say."""
    shell.register_magics(HoqMagics)


def _refuse_arguments(name: str, line: str) -> None:
    if line.partition("#")[0].strip():
        raise UsageError(f"{name} takes no arguments")
