"""The gates and states that a Hoq program spells out in numbers, where no word shows them.

>>> [each.word for each in literals("Rz(pi) ([[0, 1], [1, 0]] (new [0.6, $b]))")]
['Rz', 'matrix', 'amplitudes']
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from hoqlab.frontend.diagnostics import HoqError
from hoqlab.hoq import terms
from hoqlab.hoq.calculus import Hoq
from hoqlab.quantum.gates import ROTATIONS, Gate
from hoqlab.quantum.tensors import dense

MATRIX, AMPLITUDES, KET = "matrix", "amplitudes", "ket"
ANY_GATE = (MATRIX, "U", "oracle", "phase", "perm")
"""The forms that can be any standard gate, by the choice of their numbers."""

_START = re.compile(
    rf"(?P<{KET}>\|[01+-]+[>⟩])"
    rf"|(?P<{MATRIX}>\$\w+|(?=\[\s*\[))"
    rf"|(?<![\w'])(?P<{AMPLITUDES}>new\s*(?:\$\w+|(?=\[)))"
    rf"|(?<![\w'])(?P<rotation>{'|'.join(ROTATIONS)})\s*(?=\()"
    r"|(?<![\w'])(?P<angles>U)\s*(?=\()"
    r"|(?<![\w'])(?P<table>oracle|phase|perm)\s*(?=\(\s*(?:\$\w+\s*,|\[(?!\s*\[)))"
)
_ANSWER_WITH_NUMBERS = re.compile(
    r"(?<![\w'])answer(?=\([-+(\s]*(?:[0-9.π√]|(?:pi|sqrt|exp|log|a?sin|a?cos|a?tan)\b))"
)


class Literal(NamedTuple):
    word: str
    """A rotation's name, `U`, `oracle`, `phase` or `perm`; or `matrix`, `amplitudes` or `ket`."""
    text: str


def literals(text: str) -> Iterator[Literal]:
    end = 0
    while found := _START.search(text, end):
        is_whole = found[KET] or "$" in found[0]
        end = found.end() if is_whole else _after_brackets(text, found.end())
        word = found["rotation"] or found["angles"] or found["table"] or str(found.lastgroup)
        if word == "U" and not _has_three_angles(text[found.end() : end]):
            end = found.end()  # It is the learner's own `U`, applied to a term.
        else:
            yield Literal(word, text[found.start() : end])


def answer_with_numbers(text: str) -> str | None:
    """The first place where a case gives numbers to the answer.

    >>> answer_with_numbers("answer(H) (answer(3, sqrt(2)) X)")
    'answer(3, sqrt(2))'
    """
    found = _ANSWER_WITH_NUMBERS.search(text)
    return text[found.start() : _after_brackets(text, found.end())] if found else None


def _has_three_angles(brackets: str) -> bool:
    return brackets.count(",") == 2 and not re.search(r"[<⟨@\[|]", brackets)


def _after_brackets(text: str, start: int) -> int:
    depth = 0
    for index in range(start, len(text)):
        depth += (text[index] in "([") - (text[index] in ")]")
        if not depth:
            return index + 1
    return len(text)


def gate_of(text: str) -> Gate | None:
    """The gate that the text writes, unless it reads a Python variable, which may have changed."""
    with suppress(HoqError):
        if isinstance(term := terms.unfold(Hoq().program(text).term), terms.Unitary):
            return term.gate
    return None


def is_same_gate(first: Gate | None, second: Gate | None) -> bool:
    """Whether two single matrices are equal up to a global phase, and to rounding."""
    if not (first and second) or first.matrix is None or second.matrix is None:
        return False
    if first.qubits != second.qubits:
        return False
    ours, theirs = first.matrix, second.matrix
    if ours.ndim == theirs.ndim == 1:
        return np.array_equal(ours, theirs)
    ours, theirs = dense(ours), dense(theirs)
    return np.allclose(ours * np.exp(1j * np.angle(np.vdot(ours, theirs))), theirs, atol=1e-4)
