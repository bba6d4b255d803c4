"""Lessons 8 and 9: pipings, and the combinatory algebra."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from hoqlab.exercises.exercise import Exercise
from hoqlab.goi import C, I, Piping, bang, piping, trace
from hoqlab.goi.net import App, Named, Node
from hoqlab.quantum.notation import real

# 8. Pipes


def _sends(
    what: str, pipes: Piping, entrance: int, expected: dict[int, Any], state: Any = None
) -> None:
    found = pipes.send(entrance, state)
    is_right = all(
        np.shape(found.get(exit_, 0)) in (np.shape(load := expected.get(exit_, 0)), (1, 1))
        and np.allclose(found.get(exit_, 0), load)
        for exit_ in found.keys() | expected.keys()
    )
    loads = (f"{exit_}: {_written(load)}" for exit_, load in expected.items() if np.any(load))
    assert is_right, (
        f"{what}, entrance {entrance} gives `{found}`, where `{{{', '.join(loads)}}}` is expected."
    )


def _written(load: Any) -> str:
    if np.ndim(load):
        return f"[{', '.join(map(_written, load))}]"
    return str(load) if load is True else real(float(load))


def _halves(answer: Piping) -> None:
    for entrance in (*range(8), 1000, 1001, 123_456):
        _sends("In your piping", answer, entrance, {} if entrance % 2 else {entrance // 2: True})


def _is_a_fair_three(answer: Piping) -> None:
    """The trace feeds each odd exit back, so every pipe that the token can reach is looked at."""
    entrances = list(range(64))
    for entrance in entrances:
        for exit_, load in answer.send(entrance).items():
            assert np.ndim(load) == 0 and load in (0.5, 1), (
                f"Entrance {entrance} gives `{answer.send(entrance)}`, where each probability is "
                "expected to be ½."
            )
            if exit_ % 2 and exit_ not in entrances and len(entrances) < 1024:
                entrances.append(exit_)
    _sends("In its trace", trace(answer), 0, dict.fromkeys(range(3), 1 / 3))


def _tells_plus_from_minus(answer: Piping) -> None:
    kets: dict[str, tuple[list[complex], float]]
    kets = {"+": ([1, 1], 1), "−": ([1, -1], 0), "0": ([2**0.5, 0], 0.5), "+i": ([1, 1j], 0.5)}
    for name, (ket, share) in kets.items():
        state = np.outer(ket, np.conj(ket)) / 2
        _sends(f"With the state |{name}⟩", answer, 0, {0: share, 1: 1 - share}, state)


def _of_a_piping(test: Callable[[Piping], None]) -> Callable[[object], None]:
    def checked(answer: object) -> None:
        assert isinstance(answer, Piping), f"It is a `{type(answer).__name__}`, and not a piping."
        test(answer)

    return checked


halve = Exercise(test=_of_a_piping(_halves), language="python")
fair_three = Exercise(test=_of_a_piping(_is_a_fair_three), language="python")
plus_or_minus = Exercise(test=_of_a_piping(_tells_plus_from_minus), language="python")


# 9. The combinatory algebra


def _adding(amount: int) -> Piping:
    """Applied to x, it acts as x and then adds the amount to the exit."""
    return piping(lambda n: n + 2 * amount - 1 if n % 2 else n + 1, "L")


def _times(factor: int) -> Piping:
    return piping(lambda n: factor * n, "L")


# Two pairs, so that an answer which ignores its arguments fails.
_ARGUMENTS = (("add_ten", 10, "double", 2), ("add_seven", 7, "triple", 3))


def _is_built_from(net: Node, combinators: Iterable[Piping]) -> bool:
    allowed, pending = [each._net for each in combinators], [net]
    while pending:
        if (node := pending.pop()) not in allowed:
            if not isinstance(node, App | Named):
                return False
            pending += [node.net] if isinstance(node, Named) else node.children
    return True


def _takes_the_argument_first(answer: Piping) -> None:
    for function, amount, argument, factor in _ARGUMENTS:
        applied = answer(_times(factor), _adding(amount))
        for n in range(6):
            _sends(f"In `t({argument}, {function})`", applied, n, {factor * n + amount: True})
    assert _is_built_from(answer._net, (C, I)), (
        "It behaves as it should, but it is expected to be made from `C` and `I` alone, by "
        "applying one to another."
    )


def _applies_three_times(answer: Piping) -> None:
    for function, amount, argument, factor in _ARGUMENTS:
        applied = answer(bang(_adding(amount)), _times(factor))
        where = f"In `thrice(bang({function}), {argument})`"
        for n in range(6):
            _sends(where, applied, n, {factor * n + 3 * amount: True})


def _carries_an_epr_pair(answer: Piping) -> None:
    _sends("In your piping", answer, 0, {0: np.outer([1, 0, 0, 1], [1, 0, 0, 1]) / 2})


apply_to = Exercise(test=_of_a_piping(_takes_the_argument_first), language="python")
thrice_piping = Exercise(test=_of_a_piping(_applies_three_times), language="python")
pair_piping = Exercise(test=_of_a_piping(_carries_an_epr_pair), language="python")
