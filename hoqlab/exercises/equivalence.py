"""Whether two programs act alike, and if not, where they differ."""

from functools import cached_property
from typing import Any

from hoqlab.exercises.comparers.comparer import Comparer, Program
from hoqlab.frontend.calculus import Calculus
from hoqlab.frontend.text import shorten
from hoqlab.support import progress
from hoqlab.support.display import Displayed


class Counterexample(Displayed):
    """An input on which two programs differ. It displays the two outcomes side by side."""

    def __init__(
        self,
        calculus: Calculus[Any, Displayed],
        arguments: str,
        programs: list[Program],
        outcomes: tuple[object, object],
    ) -> None:
        self._calculus, self._arguments = calculus, arguments
        self._programs, self._outcomes = programs, outcomes

    @property
    def input(self) -> str | None:
        """The argument, or the arguments in a row, as source text. None for two values."""
        return self._arguments or None

    @cached_property
    def actual(self) -> Displayed:
        """The first program's `Result` on the input."""
        return self._calculus.result(self._programs[0])

    @cached_property
    def expected(self) -> Displayed:
        """The second program's `Result` on the input."""
        return self._calculus.result(self._programs[1])


class Equivalence(Displayed):
    """Whether two programs act alike. If not, it has a `counterexample`, unless types differ."""

    def __init__(
        self, why_not: str = "", counterexample: Counterexample | None = None, extent: str = ""
    ) -> None:
        self._why_not, self._extent = why_not, extent
        self._counterexample = counterexample

    @property
    def counterexample(self) -> Counterexample | None:
        """An input on which the programs differ. It is None if they agree, or differ in type."""
        return self._counterexample

    @counterexample.setter
    def counterexample(self, counterexample: Counterexample | None) -> None:
        self._counterexample = counterexample

    def __bool__(self) -> bool:
        """Whether the two programs act alike."""
        return not self._why_not


def compare(
    comparer: Comparer, actual: Program, expected: Program, rounding: float = 0
) -> Equivalence:
    """Compare two programs. If either serves many types, the outcome names those tried."""
    is_open, tried = comparer.is_open(actual) or comparer.is_open(expected), []
    for ours, theirs in comparer.instances(actual, expected):
        tried.append(f"`{shorten(comparer.type_as_run(theirs), 120)}`")
        if not (outcome := _compare_at_a_type(comparer, ours, theirs, rounding)):
            if comparer.is_open(expected) and outcome.counterexample:
                outcome._why_not += f" That is at the type {tried[-1]}."
            return outcome
    *first, last = tried
    where = f"at the types {', '.join(first)} and {last}" if first else f"only at the type {last}"
    return Equivalence(extent=f"The comparison was {where}." * is_open)


def _compare_at_a_type(
    comparer: Comparer, actual: Program, expected: Program, rounding: float
) -> Equivalence:
    inputs = comparer.test_inputs(actual, expected)
    if inputs is None:
        ours, theirs = (shorten(each.written_type(), 120) for each in (actual, expected))
        return Equivalence(f"The type is `{ours}`, where `{theirs}` is expected.")
    for count, arguments in enumerate(inputs):
        progress.report("Inputs tried", count, len(inputs))
        programs = [comparer.applied(each, arguments) for each in (actual, expected)]
        if outcomes := comparer.differences(programs[0], programs[1], rounding):
            shown = shorten(arguments.removeprefix("@ "), 100)
            where = f"On the input `{shown}`, the" if arguments else "The"
            return Equivalence(
                f"{where} result is not the expected one.",
                Counterexample(comparer.calculus, arguments, programs, outcomes),
            )
    return Equivalence()
