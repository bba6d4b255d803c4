"""Exact scalars in a commutative ring: SymPy numbers for ℂ, and Python's integers for ℤ and ℤ/n.

>>> root = ring_named("C").admit(sympy.sqrt(2) / 2)
>>> write(root), write(ring_named("C").multiply(root, root))
('1/sqrt(2)', '1/2')
>>> ring_named("Z/7").admit(sympy.Rational(1, 2))
4
"""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, TypeAlias

import sympy
from sympy.printing.str import StrPrinter

from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.text import shorten

Scalar: TypeAlias = Any

_MOST_BITS, _MOST_PARTS = 1_000, 400
_cached = lru_cache(maxsize=1 << 14)


@dataclass(frozen=True)
class Ring:
    """The ring ℂ of exact complex numbers. Other rings override its methods."""

    def __str__(self) -> str:
        return f"the ring {self.name}"

    @property
    def name(self) -> str:
        return "C"

    def admit(self, number: Scalar) -> Scalar:
        """The scalar that a complex number names here."""
        return number

    def whole(self, count: int) -> Scalar:
        return self.admit(sympy.Integer(count))

    @cached_property
    def zero(self) -> Scalar:
        return self.whole(0)

    @cached_property
    def one(self) -> Scalar:
        return self.whole(1)

    def same(self, first: Mapping[str, Scalar], second: Mapping[str, Scalar]) -> bool:
        """Whether two vectors, given without their zero entries, are equal."""
        return first.keys() == second.keys() and all(
            self.add(scalar, -second[key]) == self.zero for key, scalar in first.items()
        )

    def add(self, first: Scalar, second: Scalar) -> Scalar:
        return add(first, second)

    def multiply(self, first: Scalar, second: Scalar) -> Scalar:
        return multiply(first, second)


@dataclass(frozen=True)
class Integers(Ring):
    """The ring ℤ/n, which for n = 0 is ℤ."""

    modulus: int

    @property
    def name(self) -> str:
        return f"Z/{self.modulus}" if self.modulus else "Z"

    def admit(self, number: Scalar) -> Scalar:
        if number.is_Integer:
            return self._reduced(int(number))
        if number.is_Rational and math.gcd(number.q, self.modulus) == 1:
            return self._reduced(number.p * pow(number.q, -1, self.modulus))
        raise HoqError(
            "type",
            f"`{shorten(write(number))}` is not in {self}",
            reason=f"{number.q} has no inverse there." if number.is_Rational else None,
            hint="use whole numbers, as in `|0> + |1>`, or leave out `--ring` to work in C.",
        )

    def add(self, first: Scalar, second: Scalar) -> Scalar:
        return self._reduced(first + second)

    def multiply(self, first: Scalar, second: Scalar) -> Scalar:
        return self._reduced(first * second)

    def _reduced(self, number: int) -> int:
        if not self.modulus and number.bit_length() > _MOST_BITS:
            raise too_large()
        return number % self.modulus if self.modulus else number


def ring_named(name: object) -> Ring:
    plain = name.translate(str.maketrans("ℂℤ", "CZ", " ")).upper() if isinstance(name, str) else ""
    if plain == "C":
        return Ring()
    if (found := re.fullmatch(r"Z(?:/([0-9]{1,200}))?", plain)) and int(found[1] or 2) >= 2:
        return Integers(int(found[1] or 0))
    raise HoqError(
        "syntax",
        f"there is no ring {shorten(repr(name))}",
        hint="the rings are C, Z, and Z/n for n of 2 or more, such as Z/5.",
    )


def too_large() -> HoqError:
    return HoqError(
        "limit",
        "a scalar is too large to keep exactly",
        reason=f"its integers may have {_MOST_BITS:,} bits, and its formula {_MOST_PARTS} parts.",
    )


@_cached
def add(first: Scalar, second: Scalar) -> Scalar:
    return canonical(first + second)


@_cached
def multiply(first: Scalar, second: Scalar) -> Scalar:
    return canonical(first * second)


def canonical(number: Scalar) -> Scalar:
    """The number multiplied out, and as an integer if it equals one: rules test for 0 and 1."""
    if not number.is_Rational:
        number = sympy.expand(
            sympy.expand(number).replace(_is_a_simple_phase, sympy.expand_complex)
        )
    parts = list(sympy.preorder_traversal(number))
    integers = (abs(side) for part in parts if part.is_Rational for side in (part.p, part.q))
    if len(parts) > _MOST_PARTS or max(integers, default=0).bit_length() > _MOST_BITS:
        raise too_large()
    if number.is_Rational:
        return number
    if not abs(near := complex(number)) < 2.0**_MOST_BITS:
        raise too_large()
    whole = round(near.real)
    may_be_whole = abs(near - whole) < 1e-12 and abs(whole) < 1e9
    return sympy.Integer(whole) if may_be_whole and number.equals(whole) else number


def _is_a_simple_phase(part: Scalar) -> bool:
    """Whether it is exp(ikπ/12), whose cosine and sine need no root inside a root."""
    return isinstance(part, sympy.exp) and bool((12 * part.exp / (sympy.I * sympy.pi)).is_Integer)


class _Printer(StrPrinter):  # type: ignore[misc]
    def _print_ImaginaryUnit(self, number: Scalar) -> str:
        return "i"

    def _print_Exp1(self, number: Scalar) -> str:
        return "exp(1)"

    def _print_Mul(self, number: Scalar) -> str:
        """Write 1/sqrt(2) where SymPy has sqrt(2)/2."""
        fraction, rest = number.as_coeff_Mul()
        for root in rest.as_ordered_factors():
            is_root = root.is_Pow and root.exp == sympy.S.Half and root.base.is_Integer
            if is_root and fraction.q % root.base == 0:
                below = self._print(fraction.q // root.base * root)
                above = self._print(fraction.p * rest / root)
                return f"{above}/({below})" if "*" in below else f"{above}/{below}"
        return str(super()._print_Mul(number))


def _in_known_functions(number: Scalar) -> Scalar:
    """The number in functions that the grammar has. SymPy writes i·sinh(1) for sin(i)."""
    number = number.replace(sympy.cot, lambda angle: 1 / sympy.tan(angle))
    number = number.replace(sympy.acot, lambda ratio: sympy.atan(1 / ratio))
    number = number.rewrite([sympy.sinh, sympy.cosh, sympy.tanh, sympy.coth], sympy.exp)
    return number.rewrite([sympy.asinh, sympy.acosh, sympy.atanh, sympy.acoth], sympy.log)


@_cached
def write(scalar: Scalar, symbols: bool = False) -> str:
    if isinstance(scalar, sympy.Expr) and scalar.atoms(sympy.Function):
        scalar = _in_known_functions(scalar)
    text = str(_Printer().doprint(scalar)).replace("**", "^")
    if not symbols:
        return text
    text = re.sub(r"\*?sqrt\((\d+)\)", r"√\1", text).replace("sqrt", "√").replace("pi", "π")
    return re.sub(r"(?<=\d)\*(?=[iπ])", "", text).replace("*", "·").replace("-", "−")
