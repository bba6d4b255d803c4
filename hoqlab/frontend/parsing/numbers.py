"""The values of the expressions in numbers.lark, computed while parsing and never by `eval`.

An expression that mentions a parameter or a loop's variable is kept as a `Formula` instead.
"""

import cmath
import math
import operator
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from lark import Token, Transformer, v_args

from hoqlab.frontend.diagnostics import HoqError, Marker
from hoqlab.frontend.parsing.grammar import span_of
from hoqlab.frontend.parsing.python_values import PythonGate
from hoqlab.frontend.text import Span, shorten
from hoqlab.support.trampoline import Trampolined, unwind

_CONSTANTS = {"i": 1j, "pi": complex(cmath.pi), "π": complex(cmath.pi)}
FUNCTIONS = ("sqrt", "exp", "log", "sin", "cos", "tan", "asin", "acos", "atan")
"""`cmath` and SymPy both have them under these names."""
_OTHER_SPELLINGS = {"ln": "log", "arcsin": "asin", "arccos": "acos", "arctan": "atan"}
_OTHER_CONSTANTS = {"e": "exp(1)", "j": "i", "I": "i", "PI": "pi", "Pi": "pi", "tau": "2*pi"}
_ROUNDING, _NEARLY_WHOLE = 1e-15, 1e-9
VARIABLE = object()
"""The `value` of a `NAME` token that may be a parameter or a loop's variable."""
_PREFIXES: dict[str, Callable[[complex], complex]] = {
    "-": operator.neg,
    "+": operator.pos,
    "√": cmath.sqrt,
}
_INFIXES: dict[str, Callable[[complex, complex], complex]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
}


@dataclass(frozen=True, eq=False, repr=False)
class Formula:
    operation: Callable[..., complex] | str
    """What is applied to the operands, or the name of a variable."""
    operands: tuple["Number", ...] = ()


class Number(NamedTuple):
    span: Span
    value: complex | Formula

    @property
    def known(self) -> complex:
        assert not isinstance(self.value, Formula)
        return self.value

    @property
    def whole(self) -> int | None:
        nearest = round((value := self.known).real)
        return nearest if abs(value - nearest) <= _NEARLY_WHOLE else None

    @property
    def text(self) -> str:
        """A text that parses back to the value.

        >>> [Number(Span(0, 0), value).text for value in (3 + 0j, -3 * cmath.pi / 8, 0.1 + 2j)]
        ['3', '-3*pi/8', '0.1+2i']
        """
        value = self.known
        real, imaginary = (repr(part).removesuffix(".0") for part in (value.real, value.imag))
        if value.imag:
            return f"{real}{'+' * (value.imag > 0)}{imaginary}i"
        if len(real) > 12 and abs(value) < 100:
            turns = Fraction(value.real / math.pi).limit_denominator(2**24)
            is_simple = turns.denominator <= 1_000 or abs(turns.numerator) <= 2
            if is_simple and math.isclose(turns * math.pi, value.real, rel_tol=_ROUNDING):
                times = {1: "", -1: "-"}.get(turns.numerator, f"{turns.numerator}*")
                return f"{times}pi/{turns.denominator}".removesuffix("/1")
        return real


def is_open(number: Number) -> bool:
    return isinstance(number.value, Formula)


def variables_of(number: Number) -> Iterator[str]:
    pending = [number]
    while pending:
        if isinstance(formula := pending.pop().value, Formula):
            pending += formula.operands
            yield from [formula.operation] if isinstance(formula.operation, str) else ()


def settled(number: Number, values: Mapping[str, complex]) -> Number:
    return unwind(_settled(number, values)) if is_open(number) else number


def _settled(number: Number, values: Mapping[str, complex]) -> Trampolined[Number]:
    span, formula = number
    if not isinstance(formula, Formula):
        return number
    if isinstance(name := formula.operation, str):
        return Number(span, values[name]) if name in values else _constant(name, span)
    operands = []
    for operand in formula.operands:
        operands.append((yield _settled(operand, values)).value)
    return _compute(span, name, *operands)


def rounded_inwards(first: Number, last: Number) -> range:
    """The whole numbers from one to the other, both included."""
    for end in (first, last):
        if abs(end.known.imag) > _NEARLY_WHOLE:
            marker = Marker(end.span, f"this is {end.text}")
            raise HoqError("type", "the ends of a range must be real numbers", marker)
    start = math.ceil(first.known.real - _NEARLY_WHOLE)
    return range(start, math.floor(last.known.real + _NEARLY_WHOLE) + 1)


@v_args(inline=True)
class NumberBuilder(Transformer[Token, Any]):
    """Builds numbers. A `PYTHON` token's `value` must be a `PythonValue` or a `PythonGate`."""

    def numeral(self, token: Token) -> Number:
        return _compute(span_of(token), complex, token.replace("i", "j"))

    def constant(self, name: Token) -> Number:
        if name.value is VARIABLE:
            return Number(span_of(name), Formula(str(name)))
        return _constant(name, span_of(name))

    def python_number(self, variable: Token) -> Number:
        if isinstance(variable.value, PythonGate):
            title = f"`{variable}` is a gate, where one number is needed"
            raise HoqError("matrix", title, Marker(span_of(variable)))
        array = variable.value.array
        if array.ndim:
            raise HoqError(
                "matrix",
                f"`{variable}` is an array, where one number is needed",
                Marker(span_of(variable), f"this has shape {array.shape}"),
            )
        return _compute(span_of(variable), complex, array)

    def function(self, name: Token, _: Token, argument: Number, last: Token) -> Number:
        if name not in FUNCTIONS:
            raise unknown_function(name)
        return _applied(span_of(name, last), partial(_apply, str(name)), argument)

    def prefixed(self, sign: Token, operand: Number) -> Number:
        return _applied(span_of(sign).to(operand.span), _PREFIXES[sign], operand)

    def arithmetic(self, left: Number, sign: Token, right: Number) -> Number:
        return _applied(left.span.to(right.span), _INFIXES[sign], left, right)

    def bracketed_number(self, first: Token, inner: Number, last: Token) -> Number:
        return Number(span_of(first, last), inner.value)


def _constant(name: str, span: Span) -> Number:
    if name in _CONSTANTS:
        return Number(span, _CONSTANTS[name])
    if len(name) == 1 and unicodedata.name(name, "").startswith("VULGAR FRACTION"):
        return Number(span, complex(unicodedata.numeric(name)))
    raise HoqError(
        "scope",
        f"`{shorten(name)}` is not a number",
        Marker(span, "a number is needed here"),
        hint=(
            f"write `{_OTHER_CONSTANTS[name]}`. "
            if name in _OTHER_CONSTANTS
            else "the constants are `pi` and `i`. "
        )
        + f"A Python variable is `${shorten(name)}`. A parameter follows its definition's name "
        f"with no space: `def f({shorten(name)})`.",
    )


def _applied(span: Span, operation: Callable[..., complex], *operands: Number) -> Number:
    values = [each.value for each in operands]
    if Formula in map(type, values):
        return Number(span, Formula(operation, operands))
    return _compute(span, operation, *values)


def _apply(function: str, argument: complex) -> complex:
    if function in ("asin", "acos") and abs(abs(argument) - 1) < _ROUNDING and not argument.imag:
        argument = complex(round(argument.real))  # Just past 1, the result would not be real.
    if function == "tan" and abs(cmath.cos(argument)) < _ROUNDING * abs(argument) < 1e-9:
        raise ValueError("a pole, missed only by rounding")
    return complex(getattr(cmath, function)(argument))


def unknown_function(name: Token) -> HoqError:
    own = _OTHER_SPELLINGS.get(name.lower(), name.lower())
    return HoqError(
        "scope",
        f"there is no function `{shorten(name)}`",
        Marker(span_of(name)),
        hint=f"write `{own}`." if own in FUNCTIONS else f"numbers may use {', '.join(FUNCTIONS)}.",
    )


def division_by_zero(span: Span) -> HoqError:
    return HoqError("matrix", "division by zero", Marker(span, "this has no value"))


def no_value(span: Span) -> HoqError:
    return HoqError("matrix", "this has no value", Marker(span, "the function is infinite here"))


def _compute(span: Span, operation: Callable[..., complex], *operands: object) -> Number:
    try:
        value = operation(*operands)
    except ZeroDivisionError:
        raise division_by_zero(span) from None
    except ValueError:
        raise no_value(span) from None
    except OverflowError:
        value = cmath.inf
    if not cmath.isfinite(value):
        raise HoqError("matrix", "a number is too large", Marker(span, "this is beyond 1e308"))
    # Adding zero turns -0.0 into 0.0, without which sqrt(-1) would be -i.
    return Number(span, value + 0j)
