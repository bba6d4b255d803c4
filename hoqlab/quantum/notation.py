"""Numbers and kets as one writes them on a blackboard.

>>> [number(value) for value in (0.5, 0.5**0.5, (1 + 1j) / 2, -0.5j, 3**0.5 / 2, 0.1234567)]
['½', '1/√2', '(1+i)/2', '−i/2', '√3/2', '0.1235']
"""

import math
import re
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
        whole, sign, root = self.above.partition("√")
        above = ("" if whole == "1" and unit else whole) + unit + sign + root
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
    # Each Hadamard gate may double the denominator of a square.
    for square in (Fraction(size * size).limit_denominator(128), _dyadic(size * size)):
        if square and abs(math.sqrt(square) - size) <= EXACT:
            return _root(square)
    return None


def _dyadic(value: float) -> Fraction:
    return Fraction(round(value * 2**24), 2**24)


def _root(square: Fraction) -> _Exact | None:
    """The number with one root sign, as 5/√32 or √6/4, or None if it is rational or too long."""
    above, below = square.numerator, square.denominator
    if above >= 1024:
        return None
    (whole, root), (whole_below, root_below) = _square_part(above), _square_part(below)
    if root == 1:
        return _Exact(str(whole), f"√{below}") if root_below > 1 else None
    if above >= 16 and root * root_below >= 16:
        return None
    factor = str(whole) if whole > 1 else ""
    return _Exact(f"{factor}√{root * root_below}", str(whole_below * root_below))


def _square_part(whole: int) -> tuple[int, int]:
    """The a and b with √whole = a√b, and b least."""
    factor = next(each for each in range(math.isqrt(whole), 0, -1) if whole % each**2 == 0)
    return factor, whole // factor**2


def decimal(value: float) -> str:
    """The number to four digits. A tie goes up, however rounding noise has tipped it.

    >>> decimal(0.12345 - 1e-16), decimal(0.12345 + 1e-16), decimal(1 / 128)
    ('0.1235', '0.1235', '0.007813')
    """
    return f"{value * (1 + EXACT):.4g}".replace("-", "−")


def _size(size: float, unit: str = "") -> str:
    exact = _exact(size)
    return exact.times(unit) if exact else decimal(size) + unit


def real(value: float) -> str:
    """A real number as text that never rounds to 0 or to 1: a tiny probability is still one."""
    size = abs(float(value))
    text = "0" if size == 0 else _size(size)
    if text == "1" and abs(size - 1) > EXACT:
        text = f"{size:.12g}"
    return ("−" if value < 0 else "") + _GLYPHS.get(text, text)


def multiple(factor: float, unit: str) -> str:
    """A multiple of a symbol as text, such as `−x/√2`."""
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
    if text := _over_one_root(x, y):
        return text
    return f"{real(x)}{'−' if y < 0 else '+'}{_size(abs(y), 'i')}"


def _over_one_root(x: float, y: float) -> str | None:
    """The number x + iy as whole numbers over one root, if it is so.

    >>> _over_one_root(3 / 50**0.5, -4 / 50**0.5), _over_one_root(0.6, 0.8)
    ('(3−4i)/√50', None)
    """
    if not (_exact(abs(x)) and _exact(abs(y))):
        return None
    below = math.lcm(*(Fraction(part * part).limit_denominator(128).denominator for part in (x, y)))
    root = math.sqrt(below)
    a, b = round(x * root), round(y * root)
    if root.is_integer() or not a * b or abs(complex(a, b) / root - complex(x, y)) > EXACT:
        return None
    return f"({real(a)}{'−' if b < 0 else '+'}{_size(abs(b), 'i')})/√{below}"


def code_for(size: float) -> str:
    """A positive number as Hoq source: `1/sqrt(2)`."""
    exact = _exact(size)
    if exact is None:
        return f"{size:.6g}"
    above, below = (re.sub(r"√(\d+)", r"*sqrt(\1)", part).removeprefix("*") for part in exact)
    return above if below == "1" else f"{above}/{below}"


def subscript(index: int) -> str:
    return str(index).translate(_SUBSCRIPTS)


def basis(index: int, qubits: int) -> str:
    return format(index, f"0{qubits}b") if qubits else ""


def largest(sizes: np.typing.NDArray[np.float64], count: int) -> list[int]:
    """The places of the largest sizes above zero, in order. Among ties, the first win."""
    present = np.flatnonzero(sizes > EXACT)
    if len(present) > count:
        least = np.partition(sizes[present], -count)[-count]
        above = np.flatnonzero(sizes > least + EXACT)
        level = present[np.abs(sizes[present] - least) <= EXACT][: count - len(above)]
        present = np.sort(np.concatenate([above, level]))
    return [int(index) for index in present]


class Terms(NamedTuple):
    """Some amplitudes of a vector, by their index, and how many others are not 0."""

    qubits: int
    shown: dict[int, complex]
    hidden: int

    def fewer(self, count: int) -> "Terms":
        """The terms that say most, with the same global phase."""
        indices, values = list(self.shown), np.array(list(self.shown.values()))
        shown = {indices[at]: values[at] for at in _telling(values, np.abs(values), count)}
        return Terms(self.qubits, shown, self.hidden + len(indices) - len(shown))

    def pieces(self) -> list[str]:
        """The sum of kets, in the pieces between which a line may break."""
        pieces = [
            f"{_coefficient(value)}|{basis(index, self.qubits)}⟩"
            for index, value in self.shown.items()
        ] or ["0"]
        first = re.sub("^− ", "−", pieces[0].removeprefix("+ "))
        return [first, *pieces[1:], *[f"+ … ({self.hidden:,} more)"] * bool(self.hidden)]


def terms_of(vector: Array, count: int) -> Terms:
    """The terms that say most, with a global phase that makes the first positive.

    But of three or more real terms it makes the mean positive, as accounts of Grover's search do.
    """
    sizes = np.abs(vector)
    shown, present = _telling(vector, sizes, count), int(np.count_nonzero(sizes > EXACT))
    if not shown:
        return Terms(qubits_of(vector), {}, 0)
    values = vector[shown] * (turn := sizes[shown[0]] / vector[shown[0]])
    if present > 2 and np.abs(values.imag).max() <= EXACT and (vector.sum() * turn).real < -1e-9:
        values = -values
    return Terms(qubits_of(vector), dict(zip(shown, values, strict=True)), present - len(shown))


def _telling(vector: Array, sizes: np.typing.NDArray[np.float64], count: int) -> list[int]:
    """Where the largest amplitudes are. Of equals, a few that differ in phase from most win."""
    shown = largest(sizes, count)
    if len(shown) < count:
        return shown
    least = sizes[shown].min()
    level = [index for index in shown if sizes[index] <= least + EXACT]
    is_level = (sizes >= least - EXACT) & (sizes <= least + EXACT)
    for usual in vector[level[:1] + level[1:][-1:]]:
        odd = np.flatnonzero(is_level & ~_is_near(vector, usual))
        if 2 * len(odd) < np.count_nonzero(is_level):
            first = odd[: max(1, len(level) // 2)].tolist()
            level_shown = list(dict.fromkeys(first + level))[: len(level)]
            return sorted({*shown} - {*level} | {*level_shown})
    return shown


def _is_near(vector: Array, value: complex) -> np.typing.NDArray[np.bool_]:
    real, imaginary = vector.real, vector.imag
    is_near = (real >= value.real - EXACT) & (real <= value.real + EXACT)
    return is_near & (imaginary >= value.imag - EXACT) & (imaginary <= value.imag + EXACT)


def ket_sum(vector: Array, most_terms: int = 8) -> str:
    """The vector as a sum of kets, up to a global phase.

    >>> ket_sum(np.array([1j, 0, 0, -1j]) / 2**0.5)
    '1/√2 |00⟩ − 1/√2 |11⟩'
    """
    return " ".join(terms_of(vector, most_terms).pieces())


def _coefficient(value: complex) -> str:
    text = number(value)
    if abs(value.real) > EXACT and abs(value.imag) > EXACT and "(" not in text:
        return f"+ ({text}) "
    sign, size = ("−", text[1:]) if text.startswith("−") else ("+", text)
    return f"{sign} " if size == "1" else f"{sign} {size} "
