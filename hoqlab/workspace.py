"""Definitions that last from one program to the next."""

from collections.abc import Mapping
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, ClassVar

from hoqlab.frontend.cells import Cell, no_term
from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.limits import DEFAULT, TOKEN_MOVES, Budget
from hoqlab.frontend.reading import read_text
from hoqlab.frontend.text import Source
from hoqlab.hoq.calculus import Hoq
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.evaluation.evaluator import Evaluation
from hoqlab.hoq.result import Result
from hoqlab.hoq.typecheck.cell import no_definitions
from hoqlab.hoq.types import Type
from hoqlab.support.pickling import Portable

# The model and the circuit are imported when they are first used, for a quick start.
if TYPE_CHECKING:
    from hoqlab.exercises.equivalence import Equivalence
    from hoqlab.goi.denotation import Denotation
    from hoqlab.goi.semantics.trips import Token
    from hoqlab.hoq.circuit.circuit import Circuit

Names = Mapping[str, object] | None


class Workspace(Portable):
    """Keeps the definitions of the programs that it is given. One that fails changes nothing."""

    _of_the_notebook: ClassVar["Workspace | None"] = None
    _notebook_variables: ClassVar[Mapping[str, object]] = {}

    def __init__(self) -> None:
        self._definitions = no_definitions()

    @staticmethod
    def current() -> "Workspace":
        """The notebook's own workspace, in which Python sees what `%%hoq` cells have defined.

        Where it is given no `names`, it reads the notebook's variables.
        """
        if Workspace._of_the_notebook is None:
            raise HoqError(
                "scope",
                "there is no notebook with Hoq cells here",
                hint="run `%load_ext hoqlab` first, or make a workspace with `Workspace()`.",
            )
        return Workspace._of_the_notebook

    def check(
        self,
        source: str,
        names: Names = None,
        *,
        max_qubits: int = DEFAULT.max_qubits,
        dialect: str = "hoq",
    ) -> Type | None:
        """The type of the last term, or None if there are only definitions."""
        with self._cell(read_text(source), names, Budget(max_qubits=max_qubits), dialect) as cell:
            return cell.programs[-1].shown_type if cell.programs else None

    def run(
        self,
        source: str,
        names: Names = None,
        *,
        max_steps: int = DEFAULT.max_steps,
        max_memory: int = DEFAULT.max_memory,
        max_qubits: int = DEFAULT.max_qubits,
        dialect: str = "hoq",
    ) -> Result | None:
        """The result of the last term, or None if there are only definitions."""
        budget = Budget(max_steps, max_memory, max_qubits)
        with self._cell(read_text(source), names, budget, dialect) as cell:
            if not cell.programs:
                return None
            evaluation = Evaluation(cell.programs[-1], budget)
            evaluation.notes = cell.notes
            return Result(evaluation)

    def denote(
        self,
        source: str,
        names: Names = None,
        *,
        depth: int | None = None,
        token: "Token" = "jumping",
        max_moves: int = TOKEN_MOVES,
        max_qubits: int = DEFAULT.max_qubits,
        dialect: str = "hoq",
    ) -> "Denotation | None":
        """The meaning of the last term in the model, or None if there are only definitions."""
        from hoqlab.goi.denotation import Denotation
        from hoqlab.goi.semantics.model import Model

        budget = Budget(max_qubits=max_qubits)
        with self._cell(read_text(source), names, budget, dialect) as cell:
            if not cell.programs:
                return None
            return Denotation(Model(cell.programs[-1], budget, depth, token, max_moves))

    def circuit(
        self,
        source: str,
        names: Names = None,
        *,
        max_qubits: int = DEFAULT.max_qubits,
        dialect: str = "hoq",
    ) -> "Circuit | None":
        """The circuit of the last term or, if there is none, of the last definition."""
        from hoqlab.hoq.circuit.circuit import circuit_of

        with self._cell(read_text(source), names, Budget(max_qubits=max_qubits), dialect) as cell:
            return circuit_of(cell.subject, cell.subject_name) if cell.subject else None

    def equivalent(self, a: str, b: str, names: Names = None) -> "Equivalence":
        """Whether two programs, which may use the definitions here, mean the same.

        It compares as `hoqlab.exercises.equivalent` does, and keeps no definition of either.

        >>> space = Workspace()
        >>> space.run("def twice f q = f (f q)")
        >>> bool(space.equivalent("twice S", "Z"))
        True
        """
        from hoqlab.exercises.equivalence import compare
        from hoqlab.exercises.languages import comparer_for

        programs = []
        for source in a, b:
            (copy := Workspace())._definitions = self._definitions.draft(self._definitions.setting)
            with copy._cell(read_text(source), self._names(names), DEFAULT) as cell:
                if cell.subject is None:
                    raise no_term()
                programs.append(cell.subject)
        return compare(comparer_for("hoq"), programs[0], programs[1])

    def _cell(
        self, source: Source, names: Names, budget: Budget, dialect: str = "hoq"
    ) -> AbstractContextManager[Cell[Program]]:
        """The checked cell. Its definitions are kept only if the `with` block raises nothing."""
        if names is not None and not isinstance(names, Mapping):
            raise HoqError("scope", f"`names` must be a dict, but it is a `{type(names).__name__}`")
        calculus = Hoq(dialect, budget, self._names(names))
        return calculus.checking(source, self._definitions)

    def _names(self, given: Names) -> Mapping[str, object]:
        if given is not None:
            return given
        return self._notebook_variables if self is self._of_the_notebook else {}
