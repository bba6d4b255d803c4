"""Whether two programs act alike, and if not, where they differ."""

from functools import cached_property

from hoqlab.exercises.languages import Language, Program
from hoqlab.source.text import shorten
from hoqlab.support import progress
from hoqlab.support.display import Displayed


class Counterexample(Displayed):
    """An input on which two programs differ. It displays the two outcomes side by side."""

    def __init__(
        self, language: Language, trial: str, programs: list[Program], seen: tuple[object, object]
    ) -> None:
        self._language, self._trial, self._programs, self._seen = language, trial, programs, seen

    @property
    def input(self) -> str | None:
        """The argument, or the arguments in a row, as source text. None for two values."""
        return self._trial or None

    @cached_property
    def actual(self) -> Displayed:
        """The first program's `Result` on the input."""
        return self._language.result(self._programs[0])

    @cached_property
    def expected(self) -> Displayed:
        """The second program's."""
        return self._language.result(self._programs[1])


class Equivalence(Displayed):
    """True or false. If false, it has a `counterexample`, unless the very types differ."""

    def __init__(self, why_not: str = "", counterexample: Counterexample | None = None) -> None:
        self._why_not = why_not
        self.counterexample = counterexample

    def __bool__(self) -> bool:
        return not self._why_not


def compare(language: Language, actual: Program, expected: Program) -> Equivalence:
    trials = language.trials(actual, expected)
    if trials is None:
        ours, theirs = (shorten(each.written_type(), 120) for each in (actual, expected))
        return Equivalence(f"The type is `{ours}`, where `{theirs}` is expected.")
    for count, trial in enumerate(trials):
        progress.report("Inputs tried", count, len(trials))
        programs = [language.tried(each, trial) for each in (actual, expected)]
        if seen := language.differences(*programs):
            where = (
                f"On the input `{shorten(trial.removeprefix('@ '), 100)}`, the" if trial else "The"
            )
            return Equivalence(
                f"{where} result is not the expected one.",
                Counterexample(language, trial, programs, seen),
            )
    return Equivalence()
