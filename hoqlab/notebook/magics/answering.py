"""Which exercise `--exercise NAME` means."""

from argparse import Namespace
from collections.abc import Mapping

from IPython.core.error import UsageError

from hoqlab.exercises import Exercise, course
from hoqlab.exercises.languages import language_named
from hoqlab.source.diagnostics import did_you_mean


def exercise_for(flags: Namespace, variables: Mapping[str, object]) -> Exercise:
    """A Python variable that holds one or, failing that, one of the course."""
    known = {
        name: value
        for names in (vars(course), variables)
        for name, value in names.items()
        if isinstance(value, Exercise)
    }
    if (exercise := known.get(flags.exercise)) is None:
        hint = did_you_mean(flags.exercise, known) or "run the cell that defines it."
        raise UsageError(f"there is no exercise `{flags.exercise}`; {hint}")
    if exercise._language_name == "python":
        raise UsageError(f"this exercise takes a Python value: call `{flags.exercise}.judge(…)`")
    here = flags.dialect if flags.magic == "%%hoq" else flags.magic.removeprefix("%%")
    wanted = exercise._language().magic
    if language_named(f"{here} {getattr(flags, 'ring', '')}".strip()).magic != wanted:
        raise UsageError(f"this exercise is answered in a cell that starts with `{wanted}`")
    return exercise
