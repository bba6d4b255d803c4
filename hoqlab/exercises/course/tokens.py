"""Lesson 10: the token, tree(M) and adequacy."""

from collections.abc import Callable
from numbers import Integral
from typing import Any

import numpy as np

from hoqlab.exercises.answer import Answer
from hoqlab.exercises.course.checks import has_weights, require_kind, stays_in_the_paper
from hoqlab.exercises.exercise import Exercise
from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.limits import DEFAULT
from hoqlab.quantum.notation import real


def _is_the_path(answer: object) -> None:
    assert isinstance(answer, str), 'A path is a string, such as "01".'
    assert len(answer) == 3, "That label lies after two measurements and a value: three digits."
    assert answer != "011", (
        "The outcomes are right. The last digit is the value that the program then gives."
    )
    assert answer == "010", "The label ⅛ is expected on that edge. Which outcomes have ½ and ¼?"


def _has_the_tree(
    labels: dict[str, float], weights: tuple[float, float]
) -> Callable[[Answer], None]:
    """A test of these labels. By adequacy, the weights account for all the others."""

    def test(answer: Answer) -> None:
        # Imported here, since every notebook imports this module.
        from hoqlab.goi.denotation import Denotation
        from hoqlab.goi.semantics.model import Model

        stays_in_the_paper(answer)
        tree = Denotation(Model(answer._program, DEFAULT, None, "jumping", 200_000)).tree
        for path, label in labels.items():
            try:
                found = tree.label(path)
            except HoqError as error:
                raise AssertionError(
                    f"The token for the path `{path}` does not come back. Does the program loop "
                    "with no measurement?"
                ) from error
            assert np.isclose(found, label), (
                f"The token for the path `{path}` brings back {real(float(found))}, where "
                f"{real(label)} is expected. To see your tree, run the program with `--denote`."
            )
        has_weights(answer, weights)

    return test


def _is_the_matrix(answer: Any) -> None:
    kind = "One qubit is left, so two rows of two numbers are expected, as in `[[1, 0], [0, 0]]`."
    try:
        entries = np.asarray(answer)
        found = entries.astype(complex)
    except (TypeError, ValueError, OverflowError):  # Its rows are ragged, or hold something else.
        raise AssertionError(kind) from None
    assert found.shape == (2, 2) and (abs(found) < 1e100).all(), kind
    assert not any(isinstance(each, str | bytes) for each in entries.flat), kind
    assert np.isclose(found.trace(), 0.5), (
        f"Its trace is {real(found.trace().real)}, but a label's trace is the probability of the "
        "outcomes on its path."
    )
    assert not np.allclose(found, np.diag([0, 0.5])), "The token has that before it passes `H`."
    assert not np.allclose(found, 0.25), "That is the label of `00`. Here the outcome is 1."
    assert np.allclose(found, np.outer([1, -1], [1, -1]) / 4), (
        "The trace is right, but not the state. Which state does outcome 1 leave, and what does "
        "`H` make of it?"
    )


def _is_the_depth(answer: Any) -> None:
    is_whole = isinstance(answer, Integral) and not isinstance(answer, bool)
    require_kind(answer, is_whole, "a whole number, such as `3`,")
    assert answer >= 0, "A depth is a whole number that is not negative."
    depth = min(int(answer), 64)
    total = 1 - 0.5**depth
    assert total > 0.99, f"At that depth the sum is only {total:.4g}, where over 0.99 is expected."
    assert 1 - 0.5 ** (depth - 1) <= 0.99, (
        "That is deep enough, but so is a smaller depth. The least is expected."
    )


detour = Exercise(
    type="(qbit -o qbit) -o bit",
    cases={
        f"answer {gate}": f"new |+> |> {gate} |> H |> meas"
        for gate in ("Z", "X", "T", r"(\q. Ry(1) (S (Rx(2) q)))", r"(\q. new |0>)")
    },
)
eighth = Exercise(test=_is_the_path, language="python")
grow_tree = Exercise(
    type="bit", test=_has_the_tree({"11": 1 / 4, "000": 3 / 8, "011": 3 / 8}, (3 / 8, 5 / 8))
)
weight_two = Exercise(type="bit", test=lambda answer: has_weights(answer, (2, 0)))
matrix_label = Exercise(test=_is_the_matrix, language="python")
deep_enough = Exercise(test=_is_the_depth, language="python")
endless_tree = Exercise(
    type="bit",
    test=_has_the_tree(
        {f"{'1' * tails}0{tails % 2}": 0.5 ** (tails + 1) for tails in range(8)}, (2 / 3, 1 / 3)
    ),
)
