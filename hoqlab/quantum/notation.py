"""Numbers and kets as one writes them on a blackboard.

>>> [number(value) for value in (0.5, 0.5**0.5, (1 + 1j) / 2, -0.5j, 3**0.5 / 2, 0.1234567)]
['½', '1/√2', '(1+i)/2', '−i/2', '√3/2', '0.1235']
"""

import math
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hoqlab.quantum.tensors import Array, qubits_of

EXACT = 1e-12
_GLYPHS = {"1/2": "½", "1/4": "¼", "3/4": "¾", "1/3": "⅓", "2/3": "⅔"}
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


class _Exact(NamedTuple):
    """A positive number as above/below; either may hold a root."""

    above: str
    below: str

    def times(self, unit: str = "") -> str:
        if self.above == "1":
            above = unit or "1"
        else:
            above = unit + self.above if self.above.startswith("√") else self.above + unit
        return above if self.below == "1" else f"{above}/{self.below}"


@lru_cache(maxsize=4096)
def _exact(size: float) -> _Exact | None:
    if not 1e-4 < size < 1e4:
        return None
    ratio = Fraction(size).limit_denominator(64)
    if abs(ratio - size) > EXACT:
        ratio = Fraction(1, 2 ** max(0, round(-math.log2(size))))
    if abs(ratio - size) <= EXACT:
        return _Exact(str(ratio.numerator), str(ratio.denominator))
    square = Fraction(size * size).limit_denominator(128)
    if abs(math.sqrt(square) - size) <= EXACT and square.numerator < 16:
        return _Exact(_root(square.numerator), _root(square.denominator))
    return None


def _root(square: int) -> str:
    return str(math.isqrt(square)) if math.isqrt(square) ** 2 == square else f"√{square}"


def decimal(value: float) -> str:
    """Four digits. A tie goes up, however rounding noise has tipped it.

    >>> decimal(0.12345 - 1e-16), decimal(0.12345 + 1e-16), decimal(1 / 128)
    ('0.1235', '0.1235', '0.007813')
    """
    return f"{value * (1 + EXACT):.4g}".replace("-", "−")


def _size(size: float, unit: str = "") -> str:
    exact = _exact(size)
    return exact.times(unit) if exact else decimal(size) + unit


def real(value: float) -> str:
    """Unlike `number`, this never rounds to 0 or to 1: a tiny probability is still one."""
    size = abs(float(value))
    text = "0" if size == 0 else _size(size)
    if text == "1" and abs(size - 1) > EXACT:
        text = f"{size:.12g}"
    return ("−" if value < 0 else "") + _GLYPHS.get(text, text)


def multiple(factor: float, unit: str) -> str:
    """Such as `−x/√2`."""
    return ("−" if factor < 0 else "") + _size(abs(factor), unit)


def number(value: complex) -> str:
    x, y = (float(part) if abs(part) > EXACT else 0.0 for part in (value.real, value.imag))
    if not y:
        return real(x)
    if not x:
        return multiple(y, "i")
    if abs(abs(x) - abs(y)) <= EXACT and (exact := _exact(abs(x))):
        unit = f"({'−' if x < 0 else ''}1{'−' if y < 0 else '+'}i)"
        return unit[1:-1] if exact == ("1", "1") else exact.times(unit)
    return f"{real(x)}{'−' if y < 0 else '+'}{_size(abs(y), 'i')}"


def code_for(size: float) -> str:
    """A positive number as Hoq source: `1/sqrt(2)`."""
    exact = _exact(size)
    if exact is None:
        return f"{size:.6g}"
    above, below = (f"sqrt({part[1:]})" if "√" in part else part for part in exact)
    return above if below == "1" else f"{above}/{below}"


def subscript(index: int) -> str:
    return str(index).translate(_SUBSCRIPTS)


def basis(index: int, qubits: int) -> str:
    return format(index, f"0{qubits}b") if qubits else ""


def largest(sizes: np.typing.NDArray[np.float64], count: int) -> list[int]:
    """Where the largest sizes above zero are, in order of place. Of equals, the first win."""
    present = np.flatnonzero(sizes > EXACT)
    if len(present) > count:
        least = np.partition(sizes[present], -count)[-count]
        above = np.flatnonzero(sizes > least + EXACT)
        level = present[np.abs(sizes[present] - least) <= EXACT][: count - len(above)]
        present = np.sort(np.concatenate([above, level]))
    return [int(index) for index in present]


def ket_sum(vector: Array, most_terms: int = 8) -> str:
    """The vector as a sum of kets, with its global phase chosen to make the first positive.

    >>> ket_sum(np.array([1j, 0, 0, -1j]) / 2**0.5)
    '1/√2 |00⟩ − 1/√2 |11⟩'
    """
    sizes = np.abs(vector)
    shown = largest(sizes, most_terms)
    if not shown:
        return "0"
    phase = vector[shown[0]] / sizes[shown[0]]
    terms = [
        f"{_coefficient(vector[index] / phase)}|{basis(index, qubits_of(vector))}⟩"
        for index in shown
    ]
    hidden = int(np.count_nonzero(sizes > EXACT)) - len(shown)
    return " ".join(terms).removeprefix("+ ") + (f" + … ({hidden:,} more)" if hidden else "")


def _coefficient(value: complex) -> str:
    text = number(value)
    if abs(value.real) > EXACT and abs(value.imag) > EXACT and "(" not in text:
        return f"+ ({text}) "
    sign, size = ("−", text[1:]) if text.startswith("−") else ("+", text)
    return f"{sign} " if size == "1" else f"{sign} {size} "
