"""How the programs of one calculus are compared. `hoq`, `lambda_s` and `rpi` each say how."""

from abc import ABC, abstractmethod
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

    def aligned(self, actual: Program, expected: Program) -> tuple[Program, Program]:
        """Where either serves many types, the two at a type that both have."""
        return actual, expected

    @abstractmethod
    def test_inputs(self, actual: Program, expected: Program) -> list[str] | None:
        """The arguments on which to try both, as source text. None if their types do not match."""

    def applied(self, program: Program, arguments: str) -> Program:
        return self.calculus.program(f"it {arguments}", {"it": program}) if arguments else program

    @abstractmethod
    def differences(
        self, actual: Program, expected: Program, rounding: float
    ) -> tuple[object, object] | None:
        """For two programs that are not functions: the outcome of each, or None if they agree.

        Numbers that differ by less than `rounding` count as equal.
        """
