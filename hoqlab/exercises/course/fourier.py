"""Lesson 14: the Fourier transform, phase estimation and factoring."""

from collections.abc import Callable

from hoqlab.exercises.course.checks import is_equal, python_function
from hoqlab.exercises.exercise import Exercise

_FACTORINGS = [
    ((2, 3, 7, 15), (3, 5)),
    ((6, 3, 2, 15), (3, 5)),
    ((4, 3, 4, 15), (3, 5)),
    ((0, 3, 7, 15), None),
    ((4, 3, 14, 15), None),
    ((2, 3, 4, 15), None),
    ((85, 9, 2, 21), (3, 7)),
    ((171, 9, 4, 21), None),
    ((171, 9, 2, 21), None),
    ((256, 9, 2, 21), None),
    ((853, 11, 2, 35), (5, 7)),
]
"""The outcome y, the number of its bits t, the base a and the number N, with N's factors."""


def _wave(n: int, x: int) -> str:
    """The Fourier transform of the ket x, by its definition."""
    size = 2**n
    amplitudes = (f"exp(2i*pi*{x * y % size}/{size})/sqrt({size})" for y in range(size))
    return f"[{', '.join(amplitudes)}]"


def _fourier_matrix(n: int) -> str:
    return f"[{', '.join(_wave(n, x) for x in range(2**n))}]"


def _finds_the_factors(factors: Callable[[int, int, int, int], object]) -> None:
    for arguments, expected in _FACTORINGS:
        found = factors(*arguments)
        pair = tuple(found) if isinstance(found, list) else found
        assert is_equal(pair, expected) or is_equal(pair, expected and expected[::-1]), (
            f"For y, t, a, N = {', '.join(map(str, arguments))} it gives `{found!r}`, "
            f"where `{expected}` is expected."
        )


fourier_state = Exercise(like=f"new {_wave(3, 3)}", only="new |000> |0> cmp H P Z S T dagger")
reverse_qubits = Exercise(
    cases={
        "answer(2)": "SWAP",
        "answer(1)": "I",
        "answer(3) (new |1+0>)": "new |0+1>",
        "answer(4) (new |01+->)": "new |-+10>",
        "answer(7) (new |01+-1+->)": "new |-+1-+10>",
    }
)
fourier_transform = Exercise(
    cases={
        "answer(1)": "H",
        "answer(2)": _fourier_matrix(2),
        "answer(3) (new |+++>)": "new |000>",
    }
    | {
        f"answer({n}) (new |{x:0{n}b}>)": f"new {_wave(n, x)}"
        for n, x in ((3, 3), (3, 6), (4, 13), (5, 11), (5, 23))
    }
)
phase_bit_by_bit = Exercise(
    type="!(2-qbit -o 2-qbit) -o qbit -o bit * bit",
    cases={
        "answer ctrl(Z) (new |1>)": "<ff, tt>",
        "answer ctrl(Z) (new |0>)": "<tt, tt>",
        "answer ctrl(S) (new |1>)": "<tt, ff>",
        "answer ctrl(S†) (new |1>)": "<ff, ff>",
        "answer ctrl(X) (H (new |1>))": "<ff, tt>",
        "answer ctrl(Rx(pi)) (H (new |0>))": "<ff, ff>",
        "answer ctrl(Ry(pi)) (S (new |->))": "<tt, ff>",
    },
)
times_seven = Exercise(
    type="4-qbit -o 4-qbit",
    cases={f"answer (new |{x:04b}>)": f"new |{7 * x % 15:04b}>" for x in range(1, 15)},
    only="X SWAP CNOT CCX dagger",
)
factors_from_outcome = python_function("y, t, a, N", _finds_the_factors)
