"""How the programs of one calculus are compared. `hoq`, `lambda_s` and `rpi` each say how."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, ClassVar

from hoqlab.frontend.calculus import Calculus

Program = Any
"""A checked program of the comparer's calculus."""


class Comparer(ABC):
    constants: ClassVar[frozenset[str]]
    """The keywords that `only=` restricts, as it does the built-in names."""

    def __init__(self, calculus: Calculus[Any, Any]) -> None:
        self.calculus = calculus

    @abstractmethod
    def has_type(self, program: Program, written: str) -> bool:
        """Whether the program may be used where the written type is asked for."""

    def why_not_the_type(self, program: Program, written: str) -> str:
        """A sentence on the cause, if there is a plain one."""
        return ""

    def is_open(self, program: Program) -> bool:
        """Whether the program serves many types."""
        return False

    def settled(self, program: Program, written: str) -> Program:
        """An open program at the written type, if it has that type. Any other stays as it is."""
        return program

    def type_as_run(self, program: Program) -> str:
        """The program's type, with what stands in for anything that it leaves open."""
        return str(program.written_type())

    def instances(self, actual: Program, expected: Program) -> Iterator[tuple[Program, Program]]:
        """The two programs at each type at which to compare them, the least first."""
        yield actual, expected

    def ending(self, program: Program) -> tuple[float, float]:
        """The probabilities that a use of the program ends, and that it surely never does."""
        return 1, 0

    def result(self, program: Program) -> Any:
        return self.calculus.result(program)

    def are_comparable(self, actual: Program, expected: Program) -> bool:
        return self.test_inputs(*next(self.instances(actual, expected))) is not None

    @abstractmethod
    def test_inputs(self, actual: Program, expected: Program) -> list[str] | None:
        """The arguments on which to try both, as source text. None if their types do not match."""

    def applied(self, program: Program, arguments: str) -> Program:
        return self.calculus.program(f"it {arguments}", {"it": program}) if arguments else program

    @abstractmethod
    def differences(
        self, actual: Program, expected: Program, rounding: float
    ) -> tuple[object, object] | None:
        """The outcomes of two programs that are not functions, or None if they agree.

        Numbers that differ by less than `rounding` count as equal.
        """
