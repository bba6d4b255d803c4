"""The `test=` functions of the course's exercises. Each message says what was expected."""

import operator
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from hoqlab.exercises.answer import Answer
from hoqlab.exercises.equivalence import compare
from hoqlab.exercises.hoq_literals import AMPLITUDES, literals
from hoqlab.goi import C, I, Piping, bang, piping, trace
from hoqlab.goi.net import App, Named, Node
from hoqlab.quantum.notation import real


def _act_alike(answer: Answer, first: str, second: str) -> bool:
    return bool(compare(answer._comparer, answer._within(first), answer._within(second)))


# 4. Measurement

_THREE = "new [1/sqrt(3), 0, 1/sqrt(3), 1/sqrt(3)]"
_ANOTHER_STATE, _ITS_FIRST_BIT = "new [0.6, 0, 0.48, 0.64]", "meas (new [0.6, 0.8])"


def has_weights(answer: Answer, expected: tuple[float, float]) -> None:
    found = answer.run().weights
    assert np.allclose(found, expected), (
        f"Its weights are ({found[0]:.3g}, {found[1]:.3g}), "
        f"where ({real(expected[0])}, {real(expected[1])}) are expected."
    )


def measures_three(answer: Answer) -> None:
    """With another state in place of `three`, the outcome must follow that state."""
    source = answer._source()
    for word, text in literals(source):
        if word == AMPLITUDES and "$" not in text and _act_alike(answer, text, _THREE):
            source = source.replace(text, _ANOTHER_STATE)
    assert "$" not in source and _act_alike(answer, source, _ITS_FIRST_BIT), (
        "The probabilities are right, but the outcome is to be `a`, from `meas@1 three`."
    )
    has_weights(answer, (1 / 3, 2 / 3))


# 5. Entanglement


def extends_its_input(answer: Answer) -> None:
    assert not _act_alike(answer, "answer (new |00>)", "answer (new |11>)"), (
        "It gives the same for `|00>` as for `|11>`, so the pair is lost. The new state is "
        "expected to grow from the pair, as `|000>` from `|00>` and `|111>` from `|11>`."
    )


# 6. Higher-order programs

_GAME = r"""
def xor = \a:bit. \b:bit. if a then b else (if b then ff else tt)
let <x, y> = meas_all (new |++>) in
let <a, q> = meas@1 (if x then CNOT (new |+0>) else H@1 (CNOT (new |+0>))) in
xor (xor a (answer y q)) (if x then tt else y)
"""


def beats_the_classical_bound(answer: Answer) -> None:
    wins = answer.run(_GAME).distribution.get("tt", 0)
    assert wins >= 0.85, (
        f"Alice and Bob win with probability {wins:.3f}, where at least 0.85 is expected."
    )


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


def halves(answer: Piping) -> None:
    for entrance in (*range(8), 1000, 1001, 123_456):
        _sends("In your piping", answer, entrance, {} if entrance % 2 else {entrance // 2: True})


def is_a_fair_three(answer: Piping) -> None:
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


def tells_plus_from_minus(answer: Piping) -> None:
    kets: dict[str, tuple[list[complex], float]]
    kets = {"+": ([1, 1], 1), "−": ([1, -1], 0), "0": ([2**0.5, 0], 0.5), "+i": ([1, 1j], 0.5)}
    for name, (ket, share) in kets.items():
        state = np.outer(ket, np.conj(ket)) / 2
        _sends(f"With the state |{name}⟩", answer, 0, {0: share, 1: 1 - share}, state)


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


def takes_the_argument_first(answer: Piping) -> None:
    for function, amount, argument, factor in _ARGUMENTS:
        applied = answer(_times(factor), _adding(amount))
        for n in range(6):
            _sends(f"In `t({argument}, {function})`", applied, n, {factor * n + amount: True})
    assert _is_built_from(answer._net, (C, I)), (
        "It behaves as it should, but it is expected to be made from `C` and `I` alone, by "
        "applying one to another."
    )


def applies_three_times(answer: Piping) -> None:
    for function, amount, argument, factor in _ARGUMENTS:
        applied = answer(bang(_adding(amount)), _times(factor))
        where = f"In `thrice(bang({function}), {argument})`"
        for n in range(6):
            _sends(where, applied, n, {factor * n + 3 * amount: True})


def carries_an_epr_pair(answer: Piping) -> None:
    _sends("In your piping", answer, 0, {0: np.outer([1, 0, 0, 1], [1, 0, 0, 1]) / 2})


def of_a_piping(test: Callable[[Piping], None]) -> Callable[[object], None]:
    def checked(answer: object) -> None:
        assert isinstance(answer, Piping), f"It is a `{type(answer).__name__}`, and not a piping."
        test(answer)

    return checked


# 10. The token


def is_the_path(answer: object) -> None:
    assert isinstance(answer, str), 'A path is a string, such as "01".'
    assert len(answer) == 3, "That label lies after two measurements and a value: three digits."
    assert answer == "010", "The label ⅛ is expected on that edge. Which outcomes have ½ and ¼?"


def is_the_depth(answer: int) -> None:
    total = 1 - 0.5 ** operator.index(answer)
    assert total > 0.99, f"At that depth the sum is only {total:.4g}, where over 0.99 is expected."
    assert 1 - 0.5 ** (answer - 1) <= 0.99, (
        "That is deep enough, but so is a smaller depth. The least is expected."
    )


# 12. The two-element field


def is_not_the_identity(answer: Answer) -> None:
    assert answer.run("(answer : bool R bool)").value != {"(F,F)", "(T,T)"}, (
        "That is the identity. Another relation is expected, whose third power is the identity."
    )
