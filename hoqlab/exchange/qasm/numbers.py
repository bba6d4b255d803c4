"""Numbers that are known before the circuit runs, each with its text in Hoq.

>>> half = combined("/", CONSTANTS["pi"], combined("**", Number.of(2), Number.of(3), False), False)
>>> half.text, round(half.value, 4)
('pi/2^3', 0.3927)
"""

import math
import operator
from collections.abc import Callable
from enum import IntEnum
from typing import Any, NamedTuple

from hoqlab.frontend.diagnostics import HoqError

_LONGEST_TEXT, _MOST_DIGITS = 60, 1_000


class NeedsValues(Exception):
    """A gate's definition cannot be written for all its angles at once."""


class _Level(IntEnum):
    SUM, PRODUCT, SIGNED, POWER, ATOM = range(5)


class Number(NamedTuple):
    value: int | float | None
    """None inside a gate's definition, if it depends on the gate's angles."""
    text: str
    level: _Level = _Level.ATOM

    @classmethod
    def of(
        cls, value: int | float, text: str | None = None, level: _Level = _Level.ATOM
    ) -> "Number":
        if abs(value) >= 1 << _MOST_DIGITS or value != value:
            raise HoqError("limit", "this number is too large")
        if text is None or len(text) > _LONGEST_TEXT:
            value = value + 0  # A bool becomes an int.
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
    "true": Number.of(1),
    "false": Number.of(0),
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
_ON_INTEGERS: dict[str, Callable[[int, int], int]] = {
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    ">>": operator.rshift,
    "<<": lambda value, places: value << min(places, _MOST_DIGITS),
}
_FUNCTIONS: dict[str, tuple[Callable[..., int | float], str | None]] = {
    **{name: (getattr(math, name), name) for name in ("sin", "cos", "tan", "exp", "log", "sqrt")},
    **{
        f"{prefix}{name}": (getattr(math, f"a{name}"), f"a{name}")
        for prefix in ("a", "arc")
        for name in ("sin", "cos", "tan")
    },
    "ln": (math.log, "log"),
    "floor": (math.floor, None),
    "ceiling": (math.ceil, None),
    "popcount": (int.bit_count, None),
    "mod": (operator.mod, None),
}
FUNCTION_NAMES = _FUNCTIONS.keys()


def literal(text: str) -> Number:
    text = text.replace("_", "")
    if len(text) > _MOST_DIGITS:
        raise HoqError("limit", "this number has too many digits")
    if text[1:2] in tuple("xXoObB"):
        return Number.of(_computed(int, text, 0))
    return Number.of(int(text)) if text.isdigit() else Number.of(float(text), text)


def as_angle(number: Number, bits: int | None) -> Number:
    """The type `angle` runs from 0 to 2π, in steps that its bits give."""
    turns, steps = number.known / math.tau % 1, 2 ** min(bits or 52, 52)
    value = round(turns * steps) % steps / steps * math.tau
    return number if math.isclose(value, number.known, abs_tol=1e-12) else Number.of(value)


def negated(number: Number) -> Number:
    return _number(
        None if number.value is None else -number.value,
        f"-{number._within(_Level.POWER)}",
        _Level.SIGNED,
    )


def combined(sign: str, left: Number, right: Number, is_counting: bool) -> Number:
    """`**` is a power. Where a whole number is wanted, `/` on whole numbers rounds towards 0."""
    are_whole = isinstance(left.value, int) and isinstance(right.value, int)
    if sign in COMPARISONS:
        return Number.of(COMPARISONS[sign](left.known, right.known))
    if sign in _ON_INTEGERS:
        if not isinstance(left.known + right.known, int):
            raise HoqError("type", f"`{sign}` needs whole numbers", hint="a power is `**`.")
        return Number.of(_computed(_ON_INTEGERS[sign], left.known, right.known))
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
    is_power = level is _Level.POWER
    parts = left._within(level + is_power), right._within(_Level.POWER if level else _Level.PRODUCT)
    return _number(
        value, f" {sign} ".join(parts) if level is _Level.SUM else sign.join(parts), level
    )


def applied(name: str, arguments: list[Number]) -> Number:
    function, in_hoq = _FUNCTIONS[name]
    text = in_hoq and f"{in_hoq}({', '.join(each.text for each in arguments)})"
    if name in ("sin", "cos") and len(arguments) == 1 and arguments[0].value is None:
        return Number(None, text or "")
    return Number.of(_computed(function, *(each.known for each in arguments)), text)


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
    except TypeError:
        raise HoqError("type", "this function does not take these arguments") from None
