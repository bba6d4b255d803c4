"""What the exercises of several lessons share."""

import numpy as np

from hoqlab.exercises.answer import Answer
from hoqlab.exercises.equivalence import compare
from hoqlab.quantum.notation import real

WRITTEN_BITS = "tt ff inl inr"


def act_alike(answer: Answer, first: str, second: str) -> bool:
    """Whether two programs, which may use the name `answer`, are equivalent."""
    return bool(compare(answer._comparer, answer._within(first), answer._within(second)))


def has_weights(answer: Answer, expected: tuple[float, float]) -> None:
    found = answer.run().weights
    assert np.allclose(found, expected), (
        f"Its weights are ({found[0]:.3g}, {found[1]:.3g}), "
        f"where ({real(expected[0])}, {real(expected[1])}) are expected."
    )
