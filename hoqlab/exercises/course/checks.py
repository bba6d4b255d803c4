"""What the exercises of several lessons share."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from hoqlab.exercises.answer import Answer
from hoqlab.exercises.equivalence import compare
from hoqlab.exercises.exercise import Exercise
from hoqlab.frontend.text import counted
from hoqlab.quantum.notation import real
from hoqlab.support.display import Displayed

WRITTEN_BITS = "tt ff inl inr"


def act_alike(answer: Answer, first: str, second: str) -> bool:
    """Whether two programs, which may use the name `answer`, are equivalent."""
    return bool(compare(answer._comparer, answer._within(first), answer._within(second)))


def require_kind(value: object, is_of_it: bool, kind: str) -> None:
    assert is_of_it, f"It is of type `{type(value).__name__}`, where {kind} is expected."


def python_function(parameters: str, test: Callable[[Any], None]) -> Exercise:
    """An exercise that asks for a function of the parameters, which are listed with commas."""
    names = parameters.split(", ")

    def checked(answer: Any) -> None:
        kind = f"a function of {counted(len(names), 'argument')} (`{parameters}`)"
        require_kind(answer, callable(answer) and not isinstance(answer, Displayed), kind)
        try:
            inspect.signature(answer).bind(*names)
        except (TypeError, ValueError):
            raise AssertionError(f"It takes other arguments, where {kind} is expected.") from None
        test(answer)

    return Exercise(test=checked, language="python")


def is_equal(found: object, expected: object) -> bool:
    """Whether a learner's result equals a plain value. On an array, `==` may raise."""
    try:
        return np.ndim(same := found == expected) == 0 and bool(same)
    except ValueError:
        return False


def stays_in_the_paper(answer: Answer) -> None:
    assert not answer._program.beyond_paper, (
        "Weights and tree(M) belong to the paper's calculus, so this exercise is to be done "
        "without `split`, `kraus` and a gate on a tuple."
    )


def has_weights(answer: Answer, expected: tuple[float, float]) -> None:
    stays_in_the_paper(answer)
    found = answer.run().weights
    assert np.allclose(found, expected), (
        f"Its weights are ({found[0]:.3g}, {found[1]:.3g}), "
        f"where ({real(expected[0])}, {real(expected[1])}) are expected."
    )
