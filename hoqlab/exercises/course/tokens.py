"""Lesson 10: the token, tree(M) and adequacy."""

import operator

from hoqlab.exercises.course.checks import has_weights
from hoqlab.exercises.exercise import Exercise


def _is_the_path(answer: object) -> None:
    assert isinstance(answer, str), 'A path is a string, such as "01".'
    assert len(answer) == 3, "That label lies after two measurements and a value: three digits."
    assert answer == "010", "The label ⅛ is expected on that edge. Which outcomes have ½ and ¼?"


def _is_the_depth(answer: int) -> None:
    total = 1 - 0.5 ** operator.index(answer)
    assert total > 0.99, f"At that depth the sum is only {total:.4g}, where over 0.99 is expected."
    assert 1 - 0.5 ** (answer - 1) <= 0.99, (
        "That is deep enough, but so is a smaller depth. The least is expected."
    )


eighth = Exercise(test=_is_the_path, language="python")
weight_two = Exercise(type="bit", test=lambda answer: has_weights(answer, (2, 0)))
deep_enough = Exercise(test=_is_the_depth, language="python")
