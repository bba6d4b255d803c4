"""The exact value, as a SymPy number, of an expression in numbers.lark."""

import unicodedata
from decimal import Decimal

import sympy

from hoqlab.frontend.diagnostics import HoqError, Marker, located
from hoqlab.frontend.parsing.numbers import FUNCTIONS, division_by_zero, no_value, unknown_function
from hoqlab.frontend.parsing.parse_tree import ParseTree
from hoqlab.frontend.text import Source, shorten
from hoqlab.lambda_s.scalars import Scalar, add, canonical, multiply, too_large
from hoqlab.support.trampoline import Trampolined, gathered

_CONSTANTS = {"i": sympy.I, "pi": sympy.pi, "π": sympy.pi}
_FUNCTIONS = {"√": sympy.sqrt, **{name: getattr(sympy, name) for name in FUNCTIONS}}
_LARGEST_EXPONENT = 1_000


def exact_value(tree: ParseTree, source: Source) -> Trampolined[Scalar]:
    operands = yield from gathered(exact_value(part, source) for part in tree.parts)
    with located(source, tree.span):
        return canonical(_value(tree, operands))


def _value(tree: ParseTree, operands: list[Scalar]) -> Scalar:
    match tree.rule, str(tree.tokens[0]), operands:
        case "numeral", word, _:
            return _numeral(word)
        case "constant", word, _ if word in _CONSTANTS:
            return _CONSTANTS[word]
        case "constant", word, _ if len(word) == 1 and "VULGAR" in unicodedata.name(word, ""):
            return sympy.nsimplify(unicodedata.numeric(word), rational=True)
        case "constant" | "python_number", word, _:
            raise HoqError(
                "scope",
                f"`{shorten(word)}` is not an exact number",
                hint=f"a scalar is made of numerals, `i`, `pi`, and {', '.join(FUNCTIONS)}.",
            )
        case _, word, [operand] if word in _FUNCTIONS:
            if word in ("exp", "sin", "cos", "tan") and abs(complex(operand)) > 600:
                raise too_large()
            if (value := _FUNCTIONS[word](operand)).has(sympy.zoo, sympy.oo, -sympy.oo):
                raise no_value(tree.span)
            return value
        case "function", _, _:
            raise unknown_function(tree.tokens[0])
        case _, word, [operand]:
            return -operand if word == "-" else operand
        case _, "+" | "-" as word, [left, right]:
            return add(left, right if word == "+" else -right)
        case _, "*" | "/" as word, [left, right]:
            return multiply(left, right if word == "*" else _inverse(right, tree))
    return _power(*operands, tree=tree)


def _numeral(word: str) -> Scalar:
    digits = word.rstrip("ij")
    if len(digits) > 400 or len(digits.lower().partition("e")[2]) > 4:
        raise too_large()
    return sympy.Rational(*Decimal(digits).as_integer_ratio()) * (1 if digits == word else sympy.I)


def _inverse(number: Scalar, tree: ParseTree) -> Scalar:
    if number == 0:
        raise division_by_zero(tree.span)
    return canonical(sympy.radsimp(1 / number))


def _power(base: Scalar, exponent: Scalar, *, tree: ParseTree) -> Scalar:
    if abs(complex(exponent)) > _LARGEST_EXPONENT:
        raise too_large()
    if not exponent.is_Integer:
        if base == 0 and not exponent.is_positive:
            raise HoqError("matrix", "this power of 0 has no value", Marker(tree.span))
        return base**exponent
    # By squaring, so that a power that is too large is refused before it is multiplied out.
    base, result = _inverse(base, tree) if exponent < 0 else base, sympy.Integer(1)
    for digit in f"{abs(int(exponent)):b}":
        result = multiply(result, result)
        result = multiply(result, base) if digit == "1" else result
    return result
