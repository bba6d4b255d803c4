"""The values of the expressions in numbers.lark, computed while parsing and never by `eval`."""

import cmath
import operator
import unicodedata
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from lark import Token, Transformer, v_args

from hoqlab.source.diagnostics import HoqError, Label
from hoqlab.source.parsing.grammar import span_of
from hoqlab.source.text import Span, shorten

_CONSTANTS = {"i": 1j, "pi": complex(cmath.pi), "π": complex(cmath.pi)}
FUNCTIONS = ("sqrt", "exp", "log", "sin", "cos", "tan", "asin", "acos", "atan")
"""`cmath` and SymPy both have them under these names."""
_OTHER_SPELLINGS = {"ln": "log", "arcsin": "asin", "arccos": "acos", "arctan": "atan"}
_OTHER_CONSTANTS = {"e": "exp(1)", "j": "i", "I": "i", "PI": "pi", "Pi": "pi", "tau": "2*pi"}
_ROUNDING = 1e-15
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


class Number(NamedTuple):
    span: Span
    value: complex


@v_args(inline=True)
class NumberBuilder(Transformer[Token, Any]):
    """A `PYTHON` token must hold the variable's `PythonValue` as its `value`."""

    def numeral(self, token: Token) -> Number:
        return _compute(span_of(token), complex, token.replace("i", "j"))

    def constant(self, name: Token) -> Number:
        if name in _CONSTANTS:
            return Number(span_of(name), _CONSTANTS[name])
        if len(name) == 1 and unicodedata.name(name, "").startswith("VULGAR FRACTION"):
            return Number(span_of(name), complex(unicodedata.numeric(name)))
        raise HoqError(
            "scope",
            f"`{shorten(name)}` is not a number",
            Label(span_of(name), "a number is needed here"),
            hint=(
                f"write `{_OTHER_CONSTANTS[name]}`. "
                if name in _OTHER_CONSTANTS
                else "the constants are `pi` and `i`. "
            )
            + f"A Python variable is `${shorten(name)}`.",
        )

    def python_number(self, variable: Token) -> Number:
        array = variable.value.array
        if array.ndim:
            raise HoqError(
                "matrix",
                f"`{variable}` is an array, where one number is needed",
                Label(span_of(variable), f"this has shape {array.shape}"),
            )
        return _compute(span_of(variable), complex, array)

    def function(self, name: Token, _: Token, argument: Number, last: Token) -> Number:
        if name not in FUNCTIONS:
            raise unknown_function(name)
        return _compute(span_of(name, last), partial(_apply, name), argument.value)

    def prefixed(self, sign: Token, operand: Number) -> Number:
        return _compute(span_of(sign).to(operand.span), _PREFIXES[sign], operand.value)

    def arithmetic(self, left: Number, sign: Token, right: Number) -> Number:
        return _compute(left.span.to(right.span), _INFIXES[sign], left.value, right.value)

    def bracketed_number(self, first: Token, inner: Number, last: Token) -> Number:
        return Number(span_of(first, last), inner.value)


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
        Label(span_of(name)),
        hint=f"write `{own}`." if own in FUNCTIONS else f"numbers may use {', '.join(FUNCTIONS)}.",
    )


def division_by_zero(span: Span) -> HoqError:
    return HoqError("matrix", "division by zero", Label(span, "this has no value"))


def no_value(span: Span) -> HoqError:
    return HoqError("matrix", "this has no value", Label(span, "the function is infinite here"))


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
        raise HoqError("matrix", "a number is too large", Label(span, "this is beyond 1e308"))
    # Adding zero turns -0.0 into 0.0, without which sqrt(-1) would be -i.
    return Number(span, value + 0j)
