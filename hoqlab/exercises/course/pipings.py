"""Lessons 8 and 9: pipings, and the combinatory algebra."""

from collections.abc import Callable, Collection, Iterator
from itertools import permutations
from typing import Any

import numpy as np

from hoqlab.exercises.exercise import Exercise
from hoqlab.goi import B, C, I, K, Piping, bang, piping, trace
from hoqlab.goi.net import App, Named
from hoqlab.quantum.notation import real

_MOST_MOVES = 20_000
"""A small budget, so that a token which circles for ever is soon given up."""

# 8. Pipes

_KETS: dict[str, list[complex]] = {"+": [1, 1], "−": [1, -1], "0": [2**0.5, 0], "+i": [1, 1j]}
_STATES = {name: np.outer(ket, np.conj(ket)) / 2 for name, ket in _KETS.items()}
"""Four density matrices that span the states of a qubit."""


def _sends(
    what: str, pipes: Piping, entrance: int, expected: dict[int, Any], state: Any = None
) -> None:
    found = pipes.send(entrance, state, max_moves=_MOST_MOVES)
    is_right = all(
        np.shape(found.get(exit_, 0)) in (np.shape(load := expected.get(exit_, 0)), (1, 1))
        and np.allclose(found.get(exit_, 0), load)
        for exit_ in found.keys() | expected.keys()
    )
    loads = (f"{exit_}: {_written(load)}" for exit_, load in expected.items() if np.any(load))
    assert is_right, (
        f"{what}, entrance {entrance} gives `{found}`, where `{{{', '.join(loads)}}}` is expected."
        + " So the token gets stuck." * (not found)
    )


def _written(load: Any) -> str:
    if np.ndim(load):
        return f"[{', '.join(map(_written, load))}]"
    return str(load) if load is True else real(float(load))


def _undoes_the_mix(answer: Piping) -> None:
    mix = piping({0: 2, 1: 0, 2: 1}, "L")
    for entrance in range(3):
        _sends("In `unmix @ mix`", answer @ mix, entrance, {entrance: True})


def _halves(answer: Piping) -> None:
    for entrance in (*range(8), 1000, 1001, 123_456):
        _sends("In your piping", answer, entrance, {} if entrance % 2 else {entrance // 2: True})


def _finds_the_remainder(answer: Piping) -> None:
    numbers = (*range(12), 100, 101, 102)
    for n in numbers:
        _sends("In its trace", trace(answer), n, {n % 3: True})
    for entrance in range(2 * max(numbers) + 2):
        for exit_ in answer.send(entrance):
            assert abs(exit_ - entrance) <= 10, (
                f"Its trace is right, but entrance {entrance} leads to exit {exit_}, which is more "
                "than 10 away. Let the feedback do the work."
            )


def _fed_back(pipes: Piping, states: Collection[Any] = (None,)) -> Iterator[int]:
    """The first entrances, and those that the trace would bring their tokens back to."""
    entrances = list(range(64))
    for entrance in entrances:
        yield entrance
        for exit_ in (each for state in states for each in pipes.send(entrance, state)):
            if exit_ % 2 and exit_ not in entrances and len(entrances) < 1024:
                entrances.append(exit_)


def _is_a_fair_three(answer: Piping) -> None:
    for entrance in _fed_back(answer):
        found = answer.send(entrance)
        assert all(np.ndim(load) == 0 and load in (0.5, 1) for load in found.values()), (
            f"Entrance {entrance} gives `{found}`, where each probability is expected to be ½."
        )
    _sends("In its trace", trace(answer), 0, dict.fromkeys(range(3), 1 / 3))


def _tells_plus_from_minus(answer: Piping) -> None:
    for name, share in {"+": 1, "−": 0, "0": 0.5, "+i": 0.5}.items():
        _sends(f"With the state |{name}⟩", answer, 0, {0: share, 1: 1 - share}, _STATES[name])


def _resets_by_trying(answer: Piping) -> None:
    zero, one = np.diag([1, 0]), np.diag([0, 1])
    states = _STATES.values()
    for name, state in _STATES.items():
        _sends(f"In its trace, with the state |{name}⟩", trace(answer), 0, {0: zero}, state)
    allowed = (zero, one, np.array([[1, 1], [1, -1]]) / np.sqrt(2), np.eye(2))
    images = [np.array([each @ state @ each for state in states]) for each in allowed]
    for entrance in _fed_back(answer, states):
        arrivals = [answer.send(entrance, state) for state in states]
        for exit_ in set().union(*arrivals):
            loads = [each.get(exit_, 0 * zero) for each in arrivals]
            assert any(np.allclose(loads, image) for image in images), (
                f"Its trace is right, but the pipe from entrance {entrance} to exit {exit_} is "
                "none of `hadamard`, `keep_0` and `keep_1`."
            )


def _of_a_piping(test: Callable[[Piping], None]) -> Exercise:
    def checked(answer: Any) -> None:
        assert isinstance(answer, Piping), f"It is a `{type(answer).__name__}`, and not a piping."
        test(answer)

    return Exercise(test=checked, language="python")


unmix = _of_a_piping(_undoes_the_mix)
halve = _of_a_piping(_halves)
remainder_loop = _of_a_piping(_finds_the_remainder)
fair_three = _of_a_piping(_is_a_fair_three)
plus_or_minus = _of_a_piping(_tells_plus_from_minus)
reset_loop = _of_a_piping(_resets_by_trying)


# 9. The combinatory algebra


def _adding(amount: int) -> Piping:
    """The piping that, applied to x, acts as x and then adds the amount to the exit."""
    return piping(lambda n: n + 2 * amount - 1 if n % 2 else n + 1, "L")


def _times(factor: int) -> Piping:
    return piping(lambda n: factor * n, "L")


# Two pairs, so that an answer which ignores its arguments fails.
_ARGUMENTS = (("add_ten", 10, "double", 2), ("add_seven", 7, "times_three", 3))


def _is_built_from(answer: Piping, *combinators: Piping) -> None:
    *first, last = (f"`{each}`" for each in combinators)
    allowed, pending = [each._net for each in combinators], [answer._net]
    while pending:
        if (node := pending.pop()) not in allowed:
            assert isinstance(node, App | Named), (
                f"It behaves as it should, but it is expected to be made from {', '.join(first)} "
                f"and {last} alone, by applying one to another."
            )
            pending += [node.net] if isinstance(node, Named) else node.children


def _asks_the_next_question(answer: Piping) -> None:
    for _, _, argument, factor in _ARGUMENTS:
        for n in (*range(6), 1000):
            applied = answer(_times(factor))
            _sends(f"In `ask_next({argument})`", applied, n, {factor * (n + 1): True})


def _keeps_the_second(answer: Piping) -> None:
    for (*_, dropped, unused), (*_, kept, factor) in permutations(_ARGUMENTS):
        applied = answer(_times(unused), _times(factor))
        for n in range(1, 6):
            _sends(f"In `second({dropped}, {kept})`", applied, n, {factor * n: True})
    _is_built_from(answer, K, I)


def _takes_the_argument_first(answer: Piping) -> None:
    for function, amount, argument, factor in _ARGUMENTS:
        applied = answer(_times(factor), _adding(amount))
        for n in range(6):
            _sends(f"In `t({argument}, {function})`", applied, n, {factor * n + amount: True})
    _is_built_from(answer, C, I)


def _makes_a_pair(answer: Piping) -> None:
    for function, amount, argument, factor in _ARGUMENTS:
        applied = answer(_adding(amount), _times(factor), I)
        where = f"`both({function}, {argument}, I)` should be `{function}({argument})`. In it"
        for n in range(6):
            _sends(where, applied, n, {factor * n + amount: True})
    for chooser, factor in ((K, 2), (K(I), 3)):
        applied = answer(_times(2), _times(3), chooser)
        _sends(f"In `both(double, times_three, {chooser})`", applied, 1, {factor: True})
    _is_built_from(answer, B, C, I)


def _applies_three_times(answer: Piping) -> None:
    for function, amount, argument, factor in _ARGUMENTS:
        applied = answer(bang(_adding(amount)), _times(factor))
        where = f"In `thrice(bang({function}), {argument})`"
        for n in range(6):
            _sends(where, applied, n, {factor * n + 3 * amount: True})


def _carries_an_epr_pair(answer: Piping) -> None:
    _sends("In your piping", answer, 0, {0: np.outer([1, 0, 0, 1], [1, 0, 0, 1]) / 2})


ask_next = _of_a_piping(_asks_the_next_question)
keep_second = _of_a_piping(_keeps_the_second)
apply_to = _of_a_piping(_takes_the_argument_first)
pairing_combinator = _of_a_piping(_makes_a_pair)
thrice_piping = _of_a_piping(_applies_three_times)
pair_piping = _of_a_piping(_carries_an_epr_pair)
