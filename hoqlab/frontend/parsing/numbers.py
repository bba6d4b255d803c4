"""The values of the expressions in numbers.lark, computed while parsing and never by `eval`.

An expression that mentions a parameter or a loop's variable is kept as a `Formula` instead. A whole
value is an `int`, and so stays exact.
"""

import cmath
import math
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from lark import Token, Transformer, v_args

from hoqlab.frontend.diagnostics import HoqError, Marker
from hoqlab.frontend.parsing.grammar import span_of
from hoqlab.frontend.parsing.python_values import PythonGate
from hoqlab.frontend.text import Span, counted, shorten
from hoqlab.support.trampoline import Trampolined, unwind

_CONSTANTS = {"i": 1j, "pi": complex(cmath.pi), "π": complex(cmath.pi)}
FUNCTIONS = ("sqrt", "exp", "log", "sin", "cos", "tan", "asin", "acos", "atan")
"""`cmath` and SymPy both have them under these names."""
_OF_REALS: dict[str, Callable[..., complex]] = {
    "floor": math.floor,
    "ceil": math.ceil,
    "min": lambda *values: min(values),
    "max": lambda *values: max(values),
}
HOQ_FUNCTIONS = (*FUNCTIONS, "abs", *_OF_REALS, "len")
_OTHER_SPELLINGS = {"ln": "log", "arcsin": "asin", "arccos": "acos", "arctan": "atan"}
_OTHER_CONSTANTS = {"e": "exp(1)", "j": "i", "I": "i", "PI": "pi", "Pi": "pi", "tau": "2*pi"}
_ROUNDING, _NEARLY_EQUAL, _NEARLY_WHOLE = 1e-15, 1e-12, 1e-9
_MOST_BITS = 2**16
VARIABLE = object()
"""The `value` of a `NAME` token that may be a parameter or a loop's variable."""


@dataclass(frozen=True, eq=False, repr=False)
class Formula:
    operation: Callable[..., "Value"] | str
    """What is applied to the operands, or the name of a variable."""
    operands: tuple["Number", ...] = ()


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """A list of numbers, or of such lists, which a loop may run over and a parameter may hold."""

    text: str
    array: Any

    def entry(self, index: int) -> "Value":
        entry = self.array[index]
        return Table(f"{self.text}[{index}]", entry) if entry.ndim else _exact(complex(entry))


Value: TypeAlias = complex | Table


class Number(NamedTuple):
    span: Span
    value: Value | Formula

    @property
    def exact(self) -> complex:
        """The one number that it must be: an `int` if it is whole."""
        if isinstance(value := self.value, Table):
            raise HoqError(
                "matrix",
                f"`{shorten(value.text)}` is an array, where one number is needed",
                Marker(self.span, f"this has shape {value.array.shape}"),
            )
        assert not isinstance(value, Formula)
        return value

    @property
    def known(self) -> complex:
        try:
            return complex(self.exact)
        except OverflowError:
            raise _too_large(self.span) from None

    @property
    def real(self) -> float:
        if abs((value := self.exact).imag) > _NEARLY_WHOLE:
            marker = Marker(self.span, f"this is {self.text}")
            raise HoqError("type", "a real number is needed here", marker)
        return value.real

    @property
    def whole(self) -> int | None:
        nearest = round((value := self.exact).real)
        return nearest if abs(value - nearest) <= _NEARLY_WHOLE else None

    @property
    def table(self) -> Table:
        if not isinstance(self.value, Table):
            marker = Marker(self.span, f"this is {self.text}")
            raise HoqError("type", "a list is needed here, but this is one number", marker)
        return self.value

    @property
    def text(self) -> str:
        """A text that parses back to the value.

        >>> [Number(Span(0, 0), value).text for value in (3 + 0j, -3 * cmath.pi / 8, 0.1 + 2j)]
        ['3', '-3*pi/8', '0.1+2i']
        """
        if isinstance(self.value, Table):
            return self.value.text
        if isinstance(self.value, int) and abs(self.value) < 10**30:
            return str(self.value)
        return _text(self.known)


@lru_cache(maxsize=1_024)
def _text(value: complex) -> str:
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


def variables_of(number: Number) -> Iterator[tuple[str, Span]]:
    pending = [number]
    while pending:
        span, formula = pending.pop()
        if isinstance(formula, Formula):
            pending += formula.operands
            yield from [(formula.operation, span)] if isinstance(formula.operation, str) else ()


def settled(number: Number, values: Mapping[str, Value]) -> Number:
    return _at_once(number, values) or unwind(_settled(number, values))


def _at_once(number: Number, values: Mapping[str, Value]) -> Number | None:
    """The value of a number or a variable, or None if it has operands."""
    span, formula = number
    if not isinstance(formula, Formula):
        return number
    if not isinstance(name := formula.operation, str):
        return None
    return Number(span, values[name]) if name in values else _constant(name, span)


def _settled(number: Number, values: Mapping[str, Value]) -> Trampolined[Number]:
    span, formula = number
    assert isinstance(formula, Formula) and callable(formula.operation)
    operands = []
    for operand in formula.operands:
        operands.append(_at_once(operand, values) or (yield _settled(operand, values)))
    return _compute(span, formula.operation, *operands)


def as_power(number: Number) -> tuple[Number, ...]:
    """The base and the exponent of a formula `a^b`. Any other number has none."""
    formula = number.value
    return formula.operands if isinstance(formula, Formula) and formula.operation is _power else ()


def rounded_inwards(first: Number, last: Number) -> range:
    """The whole numbers from one to the other, both included."""
    for end in (first, last):
        if abs(end.known.imag) > _NEARLY_WHOLE:
            marker = Marker(end.span, f"this is {end.text}")
            raise HoqError("type", "the ends of a range must be real numbers", marker)
    start, stop = first.whole or math.ceil(first.real - _NEARLY_WHOLE), last.whole
    return range(start, (math.floor(last.real) if stop is None else stop) + 1)


@v_args(inline=True)
class NumberBuilder(Transformer[Token, Any]):
    """Builds numbers. A `PYTHON` token's `value` must be a `PythonValue` or a `PythonGate`."""

    def numeral(self, token: Token) -> Number:
        is_whole = token.isdigit() and len(token) <= 300
        return _compute(span_of(token), int if is_whole else complex, token.replace("i", "j"))

    def constant(self, name: Token) -> Number:
        if name.value is VARIABLE:
            return Number(span_of(name), Formula(str(name)))
        return _constant(name, span_of(name))

    def python_number(self, variable: Token) -> Number:
        if isinstance(variable.value, PythonGate):
            title = f"`{variable}` is a gate, where one number is needed"
            raise HoqError("matrix", title, Marker(span_of(variable)))
        array, _, whole = variable.value
        if array.ndim:
            return Number(span_of(variable), Table(str(variable), array))
        return Number(span_of(variable), whole or _exact(complex(array)))

    def function(self, name: Token, _: Token, *parts: Any) -> Number:
        *arguments, last = parts
        if name not in HOQ_FUNCTIONS:
            raise unknown_function(name, HOQ_FUNCTIONS)
        if len(arguments) > 1 and name not in ("min", "max"):
            title = f"`{name}` takes 1 number, but it is given {len(arguments)}"
            raise HoqError("syntax", title, Marker(span_of(name, last)))
        return _applied(span_of(name, last), partial(_function, str(name)), *arguments)

    def prefixed(self, sign: Token, operand: Number) -> Number:
        return _applied(span_of(sign).to(operand.span), partial(_function, str(sign)), operand)

    def arithmetic(self, left: Number, sign: Token, right: Number) -> Number:
        operation = _power if sign == "^" else partial(_infix, str(sign))
        return _applied(left.span.to(right.span), operation, left, right)

    def bracketed_number(self, first: Token, inner: Number, last: Token) -> Number:
        return Number(span_of(first, last), inner.value)

    def comparison(self, left: Number, *parts: Any) -> Number:
        *signs, right = parts
        return _applied(left.span.to(right.span), partial(_compared, "".join(signs)), left, right)

    def entry(self, table: Number, _: Token, index: Number, last: Token) -> Number:
        return _applied(table.span.to(span_of(last)), _entry, table, index)

    def listed(self, first: Token, *parts: Any) -> Number:
        return _applied(span_of(first, parts[-1]), _listed, *parts[:-1])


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


def _applied(span: Span, operation: Callable[..., Value], *operands: Number) -> Number:
    if any(map(is_open, operands)):
        return Number(span, Formula(operation, operands))
    return _compute(span, operation, *operands)


def _infix(sign: str, left: Number, right: Number) -> complex:
    if sign == "%":
        return left.real % right.real
    a, b = left.exact, right.exact
    if sign == "/":
        return a // b if isinstance(a, int) and isinstance(b, int) and not a % b else a / b
    return a + b if sign == "+" else a - b if sign == "-" else a * b


def _power(base: Number, exponent: Number) -> complex:
    a, b = base.exact, exponent.exact
    if isinstance(a, int) and isinstance(b, int) and 0 <= b <= _MOST_BITS // (a.bit_length() or 1):
        return int(a**b)
    return base.known**exponent.known


def _compared(sign: str, left: Number, right: Number) -> complex:
    """Numbers that are not whole are equal if they differ only by rounding."""
    a, b = left.exact, right.exact
    is_whole = isinstance(a, int) and isinstance(b, int)
    if a == b or (not is_whole and cmath.isclose(a, b, rel_tol=_NEARLY_EQUAL)):
        return int(sign in ("==", "<=", ">="))
    if sign in ("==", "!="):
        return int(sign == "!=")
    return int((left.real < right.real) == sign.startswith("<"))


def _entry(table: Number, index: Number) -> Value:
    length = len(table.table.array)
    if (place := index.whole) is None or not -length <= place < length:
        raise HoqError(
            "type",
            f"`{shorten(table.text)}` has no entry {index.text}",
            Marker(index.span, f"the list has {counted(length, 'item')}"),
            reason="lists count from 0, as in Python. Only qubits count from 1.",
        )
    return table.table.entry(place)


def _listed(*entries: Number) -> Table:
    rows = [each.value.array if isinstance(each.value, Table) else each.known for each in entries]
    for entry, row in zip(entries, rows, strict=True):
        if np.shape(row) != np.shape(rows[0]) or np.ndim(row) > 8:
            raise HoqError("matrix", "the items of this list differ in shape", Marker(entry.span))
    return Table(shorten(f"[{', '.join(each.text for each in entries[:20])}]"), np.array(rows))


def _function(function: str, *arguments: Number) -> complex:
    first, *others = arguments
    if function == "len":
        return len(first.table.array)
    if function in ("min", "max") and not others:
        rows = map(first.table.entry, range(len(first.table.array)))
        arguments = tuple(Number(first.span, each) for each in rows)
    if function in _OF_REALS:
        return _OF_REALS[function](*(each.real for each in arguments))
    if function in ("+", "-", "abs"):
        return abs(first.exact) if function == "abs" else int(f"{function}1") * first.exact
    function, argument = function.replace("√", "sqrt"), first.known
    if function in ("asin", "acos") and abs(abs(argument) - 1) < _ROUNDING and not argument.imag:
        argument = complex(round(argument.real))  # Just past 1, the result would not be real.
    if function == "tan" and abs(cmath.cos(argument)) < _ROUNDING * abs(argument) < 1e-9:
        raise ValueError("a pole, missed only by rounding")
    return complex(getattr(cmath, function)(argument))


def unknown_function(name: Token, known: tuple[str, ...] = FUNCTIONS) -> HoqError:
    own = _OTHER_SPELLINGS.get(name.lower(), name.lower())
    return HoqError(
        "scope",
        f"there is no function `{shorten(name)}`",
        Marker(span_of(name)),
        hint=f"write `{own}`." if own in known else f"numbers may use {', '.join(known)}.",
    )


def division_by_zero(span: Span) -> HoqError:
    return HoqError("matrix", "division by zero", Marker(span, "this has no value"))


def no_value(span: Span) -> HoqError:
    return HoqError("matrix", "this has no value", Marker(span, "the function is infinite here"))


def _too_large(span: Span) -> HoqError:
    return HoqError("matrix", "a number is too large", Marker(span, "this is beyond 1e308"))


def _compute(span: Span, operation: Callable[..., Value], *operands: object) -> Number:
    try:
        value = operation(*operands)
    except ZeroDivisionError:
        raise division_by_zero(span) from None
    except ValueError:
        raise no_value(span) from None
    except OverflowError:
        raise _too_large(span) from None
    if isinstance(value, Table):
        return Number(span, value)
    if value.bit_length() > _MOST_BITS if isinstance(value, int) else not cmath.isfinite(value):
        raise _too_large(span)
    return Number(span, _exact(value))


def _exact(value: complex) -> complex:
    if isinstance(value, int) or (not value.imag and value.real % 1 == 0 and abs(value) <= 2**53):
        return int(value.real)
    return value + 0j  # This turns -0.0 into 0.0, without which sqrt(-0.5) would be negative.
