"""Which exercise `--exercise NAME` means."""

from collections.abc import Mapping

from IPython.core.error import UsageError

from hoqlab.exercises import Exercise, course
from hoqlab.frontend.diagnostics import did_you_mean


def exercise_for(name: str, magic: str, variables: Mapping[str, object]) -> Exercise:
    """The exercise in that Python variable or, if there is none, the course's of that name.

    `magic` is the answering cell's first line, which must suit the exercise's language.
    """
    known = {
        key: value
        for names in (vars(course), variables)
        for key, value in names.items()
        if isinstance(value, Exercise)
    }
    if (exercise := known.get(name)) is None:
        hint = did_you_mean(name, known) or "run the cell that defines it."
        raise UsageError(f"there is no exercise `{name}`; {hint}")
    if exercise._language == "python":
        raise UsageError(f"this exercise takes a Python value: call `{name}.judge(…)`")
    if (wanted := exercise._comparer().calculus.magic) != magic:
        raise UsageError(f"this exercise is answered in a cell that starts with `{wanted}`")
    return exercise
