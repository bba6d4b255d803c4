"""Lesson 6: algorithms as functions of their oracles."""

from collections.abc import Callable, Iterator

import numpy as np

from hoqlab.exercises.answer import Answer
from hoqlab.exercises.course.checks import is_equal, python_function
from hoqlab.exercises.exercise import Exercise

_GAME = r"""
let <x, y> = meas_all (new |++>) in
let <a, q> = meas@1 (if x then CNOT (new |+0>) else H@1 (CNOT (new |+0>))) in
xor (xor a (answer y q)) (if x then tt else y)
"""

_REPEATS = {"once": 1, "twice": 2, "thrice": 3, "four_times": 4}
_SEARCHES = [
    ("once", "10"),
    ("twice", "101"),
    ("once", "110"),
    ("thrice", "0011"),
    ("four_times", "11010"),
]
_SECRETS = ["11", "01", "110", "001", "1011"]
_SIMON_RUNS = [
    (2, 0b10, [0b01]),
    (2, 0b11, [0b00, 0b00, 0b11]),
    (3, 0b110, [0b001, 0b001, 0b000, 0b111]),
    (3, 0b111, [0b011, 0b101]),
    (4, 0b1011, [0b0100, 0b0011, 0b0111, 0b0011, 0b1001]),
    (5, 0b00001, [0b11000, 0b01100, 0b10100, 0b00110, 0b00010]),
]
"""A size, a secret, and outcomes of which the last is the first to settle it."""


def _beats_the_classical_bound(answer: Answer) -> None:
    wins = answer.run(_GAME).distribution.get("tt", 0)
    assert wins >= 0.85, (
        f"Alice and Bob win with probability {wins:.3f}, where at least 0.85 is expected."
    )


def _marking(ket: str) -> str:
    table = [int(x == int(ket, 2)) for x in range(2 ** len(ket))]
    return f"gate Mark{ket} = phase({table}, {len(ket)})"


def _after_rounds(rounds: int, ket: str) -> str:
    """Each round turns the state towards the marked ket by twice the angle that it starts at."""
    size = 2 ** len(ket)
    angle = f"{2 * rounds + 1}*asin(1/sqrt({size}))"
    amplitudes = [f"cos({angle})/sqrt({size - 1})"] * size
    amplitudes[int(ket, 2)] = f"sin({angle})"
    return f"meas_all (new [{', '.join(amplitudes)}])"


def _hiding(secret: str) -> str:
    """An oracle that copies whichever of x and x ⊕ s has a 0 where s has its first 1."""
    n = len(secret)
    first, *ones = (k for k, bit in enumerate(secret, 1) if bit == "1")
    choose = [f"CNOT@({first},{k})" for k in ones]
    copy = [f"CNOT@({k},{n + k})" for k in range(1, n + 1) if k != first]
    return f"gate Secret{secret}[{2 * n}] = {' ; '.join([*choose, *copy, *choose])}"


def _simon_case(secret: str) -> tuple[str, str]:
    """The first n outcomes are spread evenly over the y with y·s = 0."""
    n, s = len(secret), int(secret, 2)
    bits = ", ".join(f"y{k}" for k in range(1, n + 1))
    amplitudes = (
        "0" if (y & s).bit_count() % 2 else f"1/sqrt({2 ** (n - 1)})" for y in range(2**n)
    )
    return (
        f"let <{bits}, _> = answer({n}) Secret{secret} in <{bits}>",
        f"meas_all (new [{', '.join(amplitudes)}])",
    )


def _finds_each_secret(find: Callable[[Callable[[], int], int], object]) -> None:
    for n, secret, outcomes in _SIMON_RUNS:
        told = f"With n = {n}, and the outcomes {', '.join(f'`0b{y:0{n}b}`' for y in outcomes)}"
        asking = _in_turn(outcomes, f"{told}, only one secret is left, but it asks again.")
        found = find(asking.__next__, n)
        assert is_equal(found, secret), (
            f"{told} in turn, it gives `{found!r}`, where `0b{secret:0{n}b}`, "
            f"which is {secret}, is expected."
        )


def _in_turn(outcomes: list[int], complaint: str) -> Iterator[int]:
    yield from outcomes
    raise AssertionError(complaint)


xor_oracle = Exercise(like=r"\r:3-qbit. CNOT@(1,3) (CNOT@(2,3) r)")
hidden_string = Exercise(
    type="(3-qbit -o 3-qbit) -o bit * bit",
    cases={
        "answer I[3]@1": "<tt, tt>",
        "answer CNOT[3]@(1,3)": "<ff, tt>",
        "answer CNOT[3]@(2,3)": "<tt, ff>",
        r"answer (\r:3-qbit. r |> CNOT@(1,3) |> CNOT@(2,3))": "<ff, ff>",
    },
)
chsh_bob = Exercise(type="!bit -o qbit -o bit", test=_beats_the_classical_bound)
parity_oracle = Exercise(
    cases={
        "answer(1)": "CNOT",
        "answer(3) (new |1011>)": "new |1011>",
        "answer(3) (new |0100>)": "new |0101>",
        "answer(2) (new |++->)": "new |--->",
        "answer(3) (new |+++->)": "new |---->",
        "answer(6) (new |1101110>)": "new |1101111>",
        "answer(6) (new |++++++->)": "new |------->",
    },
    only="CNOT",
)
mark_010 = Exercise(like=str(np.diag([1, 1, -1, 1, 1, 1, 1, 1]).tolist()))
grover_search = Exercise(
    given="\n".join(
        [f"def {name} f r = r{' |> f' * count}" for name, count in _REPEATS.items()]
        + [_marking(ket) for _, ket in _SEARCHES]
    ),
    cases={
        f"answer({len(ket)}) {repeat} Mark{ket}": _after_rounds(_REPEATS[repeat], ket)
        for repeat, ket in _SEARCHES
    },
)
simon_query = Exercise(
    given="\n".join(map(_hiding, _SECRETS)), cases=dict(map(_simon_case, _SECRETS))
)
simon_secret = python_function("ask, n", _finds_each_secret)
