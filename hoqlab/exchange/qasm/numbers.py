"""Numbers that are known before the circuit runs, each with its text in Hoq.

>>> half = combined("/", CONSTANTS["pi"], combined("**", Number.of(2), Number.of(3), False), False)
>>> half.text, round(half.value, 4)
('pi/2^3', 0.3927)
"""

import math
import operator
import struct
from collections.abc import Callable
from enum import IntEnum
from typing import Any, NamedTuple

from hoqlab.exchange.gate_items import angle_text
from hoqlab.frontend.diagnostics import HoqError

_LONGEST_TEXT, _MOST_DIGITS = 60, 1_000
FLOAT_WIDTHS = {16: "e", 32: "f", 64: "d"}
REAL_DIVISION = (
    "`/` of two whole numbers keeps its fraction here, as in OpenQASM 2. The specification of "
    "OpenQASM 3 divides whole numbers, so that 3/2 is 1. Write 3.0/2 to mean the same in both."
)


class NeedsValues(Exception):
    """A gate's definition cannot be written for all its angles at once."""


class _Level(IntEnum):
    SUM, PRODUCT, SIGNED, POWER, ATOM = range(5)


class Number(NamedTuple):
    """A float, or a whole number with no width."""

    value: int | float | None
    """The value is None in a gate's definition, if it depends on the gate's angles."""
    text: str
    level: _Level = _Level.ATOM
    width: int = 64
    """The precision of a float, in bits."""

    @classmethod
    def of(
        cls, value: int | float, text: str | None = None, level: _Level = _Level.ATOM
    ) -> "Number":
        if abs(value) >= 1 << _MOST_DIGITS or value != value:
            raise HoqError("limit", "this number is too large")
        if text is None or len(text) > _LONGEST_TEXT:
            text = repr(value if abs(value) < 1e15 else float(value))
            level = _Level.SIGNED if text[0] == "-" else _Level.ATOM
        return cls(value, text, level)

    @property
    def known(self) -> int | float:
        if self.value is None:
            raise NeedsValues
        return self.value

    def _within(self, level: int) -> str:
        return self.text if self.level >= level else f"({self.text})"


CONSTANTS = {
    **dict.fromkeys(("pi", "π"), Number(math.pi, "pi")),
    **dict.fromkeys(("tau", "τ"), Number(math.tau, "2*pi", _Level.PRODUCT)),
    **dict.fromkeys(("euler", "Ɛ"), Number(math.e, "exp(1)")),
}
COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_IN_HOQ: dict[str, tuple[Callable[[Any, Any], Any], _Level]] = {
    "+": (operator.add, _Level.SUM),
    "-": (operator.sub, _Level.SUM),
    "*": (operator.mul, _Level.PRODUCT),
    "/": (operator.truediv, _Level.PRODUCT),
    "^": (math.pow, _Level.POWER),
}
BITWISE: dict[str, Callable[[int, int], int]] = {
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    ">>": operator.rshift,
    "<<": lambda value, places: value << min(places, _MOST_DIGITS),
}
_FUNCTIONS: dict[str, tuple[Callable[..., float], str | None]] = {
    **{name: (getattr(math, name), name) for name in ("sin", "cos", "tan", "exp", "log", "sqrt")},
    **{
        f"{prefix}{name}": (getattr(math, f"a{name}"), f"a{name}")
        for prefix in ("a", "arc")
        for name in ("sin", "cos", "tan")
    },
    "ln": (math.log, "log"),
    "floor": (math.floor, None),
    "ceiling": (math.ceil, None),
}
ON_BITS, OPERATORS = ("popcount", "rotl", "rotr"), ("mod", "pow")
FUNCTION_NAMES = (*_FUNCTIONS, *ON_BITS, *OPERATORS)


def literal(text: str) -> Number:
    text = text.replace("_", "")
    if len(text) > _MOST_DIGITS:
        raise HoqError("limit", "this number has too many digits")
    if text[1:2] in tuple("xXoObB"):
        return Number.of(_computed(int, text, 0))
    return Number.of(int(text)) if text.isdigit() else Number.of(float(text), text)


def radians(value: float) -> Number:
    return Number(value, angle_text(value), _Level.PRODUCT)


def rounded(value: float, width: int) -> float:
    """The nearest IEEE 754 float of this width."""
    code = f"<{FLOAT_WIDTHS[width]}"
    return float(struct.unpack(code, _computed(struct.pack, code, float(value)))[0])


def as_float(number: Number, width: int | None = None) -> Number:
    width = width or 64
    if number.value is None and width == 64:
        return number
    value = rounded(number.known, width)
    near = number if value == float(number.known) else Number.of(value)
    return Number(value, near.text, near.level, width)


def negated(number: Number) -> Number:
    value = None if number.value is None else -number.value
    result = _number(value, f"-{number._within(_Level.POWER)}", _Level.SIGNED)
    return result._replace(width=number.width)


def combined(sign: str, left: Number, right: Number, is_counting: bool) -> Number:
    """The result of arithmetic. Where a whole number is wanted, `/` of two rounds towards 0."""
    result = _combined(sign, left, right, is_counting)
    widths = [each.width for each in (left, right) if not isinstance(each.value, int)]
    return as_float(result, max(widths)) if max(widths, default=64) < 64 else result


def _combined(sign: str, left: Number, right: Number, is_counting: bool) -> Number:
    are_whole = isinstance(left.value, int) and isinstance(right.value, int)
    if sign == "%" or (sign == "/" and is_counting and are_whole):
        quotient, rest = _computed(divmod, abs(left.known), abs(right.known))
        rest, quotient = rest * _sign(left), quotient * _sign(left) * _sign(right)
        return Number.of(rest if sign == "%" else quotient)
    sign = sign.replace("**", "^")
    function, level = _IN_HOQ[sign]
    value = None
    if sign == "^" or (sign == "/" and not right.known) or None not in (left.value, right.value):
        value = _computed(function, left.known, right.known)
        if sign == "^" and are_whole and right.known >= 0:
            value = left.known**right.known
        elif sign == "/" and are_whole and not left.known % right.known:
            value = left.known // right.known
    is_power = level is _Level.POWER
    parts = left._within(level + is_power), right._within(_Level.POWER if level else _Level.PRODUCT)
    return _number(
        value, f" {sign} ".join(parts) if level is _Level.SUM else sign.join(parts), level
    )


def applied(name: str, arguments: list[Number]) -> Number:
    if name not in _FUNCTIONS or len(arguments) != 1:
        raise HoqError("type", "this function does not take these arguments")
    (function, in_hoq), (argument,) = _FUNCTIONS[name], arguments
    text = in_hoq and f"{in_hoq}({argument.text})"
    if name in ("sin", "cos") and argument.value is None:
        return Number(None, text or "")
    return Number.of(float(_computed(function, argument.known)), text)


def _number(value: int | float | None, text: str, level: _Level) -> Number:
    return Number(None, text, level) if value is None else Number.of(value, text, level)


def _sign(number: Number) -> int:
    return -1 if number.known < 0 else 1


def _computed(function: Callable[..., Any], *arguments: object) -> Any:
    try:
        return function(*arguments)
    except ZeroDivisionError:
        raise HoqError("matrix", "this divides by zero") from None
    except OverflowError:
        raise HoqError("limit", "this number is too large") from None
    except ValueError:
        raise HoqError("matrix", "this is not a real number") from None
