"""OpenQASM's values with their types and widths, and the casts and operators on them.

A value whose type has a width is its bits, so each rule serves known and measured values alike.
The rules are from the specification's chapters "Types and Casting" and "Classical instructions".

>>> three = cast(Number.of(3), Type("int", 2), print)
>>> three, as_number(three).value
(Bits(members=[1, 1], word='int'), -1)
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from hoqlab.exchange import formulas
from hoqlab.exchange.formulas import Formula
from hoqlab.exchange.qasm import numbers
from hoqlab.exchange.qasm.numbers import Number
from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.text import counted

_MACHINE_WIDTH = 64


class Type(NamedTuple):
    word: str
    width: int | None = None


class Qubits(NamedTuple):
    members: Sequence[int]
    is_register: bool = True


class Bits(NamedTuple):
    """A `bit`, `int`, `uint` or `angle` as its bits, lowest first. A `bool` is one `bit`."""

    members: Sequence[Formula]
    word: str = "bit"


class Duration:
    """A length of time. Nothing may depend on how long it is."""


Value: TypeAlias = Number | Qubits | Bits | Duration
Note: TypeAlias = Callable[[str], None]
"""Tells the user of a reading that another tool may not share."""


def is_known(value: Value) -> bool:
    """Whether it is a classical value that no measurement decides."""
    if isinstance(value, Bits):
        return all(isinstance(each, int) for each in value.members)
    return not isinstance(value, Qubits)


def as_number(value: Value) -> Number:
    if isinstance(value, Number):
        return value
    if not isinstance(value, Bits):
        what = "a qubit" if isinstance(value, Qubits) else "a duration"
        raise HoqError("type", f"{what} stands where a number is needed")
    pattern, width = _pattern(value), len(value.members)
    if value.word == "angle":
        return numbers.radians(pattern / 2**width * math.tau)
    return Number.of(pattern - (2**width if value.word == "int" and value.members[-1] else 0))


def truth(value: Value) -> Formula:
    if isinstance(value, Bits):
        return formulas.disjunction(dict.fromkeys(value.members))
    return int(as_number(value).known != 0)


def cast(value: Value, type_: Type, note: Note) -> Value:
    word, width = type_
    if word in ("duration", "stretch"):
        if not isinstance(value, Duration):
            raise HoqError("type", "a duration is needed, such as `100ns`")
        return value
    if word == "bool":
        return Bits([truth(value)])
    if word == "bit":
        return Bits(as_bits(value, width or 1))
    if word == "float":
        return numbers.as_float(as_number(value), width)
    if word == "angle":
        if _word(value) == "bit" and width:
            as_bits(value, width)
        return _as_angle(value, width or _MACHINE_WIDTH)
    if not isinstance(value, Bits):
        value = Number.of(int(as_number(value).known))
    bits = _signed(value)
    if not width:
        if word == "uint" and bits[-1] != 0:
            raise needs_a_width("a `uint` that may be negative")
        width = max(len(bits), _MACHINE_WIDTH)
        return as_number(value) if is_known(value) else Bits(_extended(bits, width), "int")
    if isinstance(value, Bits) and value.word == "bit" and len(value.members) > 1:
        if len(value.members) > width:
            as_bits(value, width)
        if len(value.members) < width:
            note(f"bits are widened with 0s, where the specification refuses `{word}[{width}]`.")
    return Bits(_extended(bits, width), word)


def as_bits(value: Value, width: int) -> Sequence[Formula]:
    """The bits of a value of this width, or of a whole number that fits in it."""
    if isinstance(value, Bits) and value.word in ("bit", "angle"):
        bits, fits = value.members, len(value.members) == width
    else:
        bits = _signed(value)
        bits = _extended(bits, max(width, len(bits) - (bits[-1] == 0)))
        fits = len(bits) == width
    if not fits:
        title = f"this gives {counted(len(bits), 'bit')}, where {width} are needed"
        raise HoqError("type", title.replace(" 1 are", " 1 is"))
    return bits


def unary(sign: str, value: Value, is_counting: bool, note: Note) -> Value:
    """The result of `+`, `-` or `~`. In an angle or a float, `-` of a `uint` is negative."""
    if isinstance(value, Duration) and sign != "~":
        return value
    if sign == "~":
        if isinstance(value, Bits):
            return Bits([formulas.negation(each) for each in value.members], value.word)
        return Number.of(~_whole(value))
    if isinstance(value, Bits) and (
        value.word == "angle" or (value.word == "uint" and is_counting)
    ):
        return arithmetic(sign, Bits([0] * len(value.members), value.word), value, True, note)
    return numbers.negated(as_number(value)) if sign == "-" else as_number(value)


def compared(sign: str, left: Value, right: Value, note: Note) -> Formula:
    """Whether a comparison holds. Whole numbers of any two types are compared by their values."""
    if width := _angle_width(left, right):
        for each in (left, right):
            if isinstance(each, Number) and sign[0] in "<>" and not 0 <= each.known < math.tau:
                raise HoqError("type", "an `angle` has an order only with numbers in [0, 2π)")
        sides = (_as_angle(each, width).members for each in (left, right))
        return formulas.combined(sign, *sides)[0]
    for bits, other in ((left, right), (right, left)):
        if isinstance(bits, Bits) and bits.word == "int" and isinstance(other, Number):
            size = len(bits.members)
            if sign in ("==", "!=") and 2 ** (size - 1) <= other.known < 2**size:
                note(f"`int[{size}]` has a sign, so it is never {other.known}. `uint` has none.")
    if is_known(left) and is_known(right):
        return int(numbers.COMPARISONS[sign](as_number(left).known, as_number(right).known))
    signed = [_signed(_without_point(each)) for each in (left, right)]
    # With the sign bit flipped, two's complement has the order of numbers with no sign.
    padded = (_extended(each, max(map(len, signed))) for each in signed)
    return formulas.combined(sign, *([*low, formulas.negation(top)] for *low, top in padded))[0]


def bitwise(sign: str, left: Value, right: Value) -> Value:
    """The result of `&`, `|` or `^`, in the wider type. A plain number takes the other's."""
    sized = [each for each in (left, right) if isinstance(each, Bits)]
    if not sized:
        return Number.of(numbers.BITWISE[sign](_whole(left), _whole(right)))
    if width := _angle_width(left, right):
        if len(sized) < 2:
            raise HoqError("type", f"`{sign}` joins an `angle` only with an `angle` or with bits")
        angles = (_as_angle(each, width).members for each in sized)
        return Bits(formulas.combined(sign, *angles), "angle")
    members, word = max(sized, key=lambda each: (len(each.members), each.word != "int"))
    width, sides = len(members), [_signed(left), _signed(right)]
    if (longest := max(map(len, sides))) > width + (word != "int"):
        width, word = max(longest, _MACHINE_WIDTH), "int"
    return Bits(formulas.combined(sign, *(_extended(each, width) for each in sides)), word)


def shifted(sign: str, value: Value, distance: Value) -> Value:
    if (places := _whole(distance)) < 0:
        raise HoqError("type", "a shift cannot be negative")
    if not isinstance(value, Bits):
        return Number.of(numbers.BITWISE[sign](_whole(value), places))
    bits, width = value.members, len(value.members)
    places, above = min(places, width), bits[-1] if value.word == "int" else 0
    if sign == "<<":
        return Bits([*[0] * places, *bits[: width - places]], value.word)
    return Bits([*bits[places:], *[above] * places], value.word)


def arithmetic(sign: str, left: Value, right: Value, is_counting: bool, note: Note) -> Value:
    """The result of `+`, `-`, `*`, `/`, `%` or `**`. `is_counting` wants a whole quotient."""
    if isinstance(left, Duration) or isinstance(right, Duration):
        if sign in ("+", "-", "*") or (sign == "/" and not isinstance(right, Duration)):
            return Duration()
        raise HoqError("syntax", "Hoq has nothing for a number that depends on timing")
    if _angle_width(left, right) and (result := _on_angles(sign, left, right)):
        return result
    first, second = as_number(left), as_number(right)
    number = numbers.combined(sign, first, second, is_counting)
    if not isinstance(number.value, int):
        if sign == "/" and isinstance(first.value, int) and isinstance(second.value, int):
            note(numbers.REAL_DIVISION)
    elif isinstance(left, Bits) and isinstance(right, Bits) and left.word == right.word == "uint":
        width = max(len(left.members), len(right.members))
        if number.value >> width:
            note(f"arithmetic on `uint[{width}]` wraps round. Some tools would widen it.")
        return Bits(formulas.digits(number.value, width), "uint")
    return number


def applied(name: str, arguments: list[Value], note: Note) -> Value:
    """The result of a built-in function."""
    match name, arguments:
        case "mod" | "pow", [left, right]:
            operands = as_number(left), as_number(right)
            return arithmetic("%" if name == "mod" else "**", *operands, False, note)
        case "popcount", [Bits() as bits]:
            return Number.of(_pattern(bits).bit_count())
        case "popcount", [number] if _whole(number) >= 0:
            return Number.of(_whole(number).bit_count())
        case "rotl" | "rotr", [Bits(members, word), distance]:
            cut = _whole(distance) * (-1 if name == "rotl" else 1) % len(members)
            return Bits([*members[cut:], *members[:cut]], word)
        case ("popcount", [_]) | ("rotl" | "rotr", [_, _]):
            raise needs_a_width(f"`{name}` of this number")
    return numbers.applied(name, [as_number(each) for each in arguments])


def _on_angles(sign: str, left: Value, right: Value) -> Bits | None:
    """Arithmetic on an angle's bits, as on a `uint`. With a float, None says to use radians."""
    width, word = _angle_width(left, right), "angle"
    are_angles = _word(left) == _word(right)
    if sign in ("+", "-") or (sign == "/" and are_angles):
        operands = [_pattern(_as_angle(each, width)) for each in (left, right)]
        word = "uint" if sign == "/" else word
    elif sign in ("*", "/") and not are_angles and "float" not in (_word(left), _word(right)):
        if sign == "/" and (_word(right) == "angle" or _whole(right) < 0):
            raise HoqError("type", "`/` divides an `angle` by an `angle` or by a `uint`")
        angle, factor = (left, right) if _word(left) == "angle" else (right, left)
        operands = [_pattern(_as_angle(angle, width)), _whole(factor)]
    else:
        return None
    result = numbers.combined(sign, Number.of(operands[0]), Number.of(operands[1]), True)
    return Bits(formulas.digits(int(result.known), width), word)


def _as_angle(value: Value, width: int) -> Bits:
    """The nearest angle of this width, with ties to even. The highest bit stands for π."""
    if not isinstance(value, Bits):
        number = as_number(value)
        turns = Fraction(number.known / numbers.rounded(math.tau, number.width))
    elif value.word in ("int", "uint"):
        hint = "for radians, cast it to `float` first. For its bits, cast it to `bit[n]`."
        raise HoqError("type", f"`{value.word}` cannot be cast to `angle`", hint=hint)
    elif len(value.members) <= width:
        return Bits([*[0] * (width - len(value.members)), *value.members], "angle")
    else:
        turns = Fraction(_pattern(value), 2 ** len(value.members))
    return Bits(formulas.digits(round(turns * 2**width), width), "angle")


def _angle_width(*values: Value) -> int:
    angles = (each for each in values if isinstance(each, Bits) and each.word == "angle")
    return max((len(each.members) for each in angles), default=0)


def _word(value: Value) -> str:
    if isinstance(value, Bits):
        return value.word
    return "int" if isinstance(as_number(value).value, int) else "float"


def _whole(value: Value) -> int:
    if not isinstance(number := as_number(value).known, int):
        raise HoqError("type", f"a whole number is needed, but this is the float {number}")
    return number


def _without_point(value: Value) -> Value:
    is_whole = isinstance(value, Number) and value.known == int(value.known)
    return Number.of(int(as_number(value).known)) if is_whole else value


def _pattern(bits: Bits) -> int:
    if not is_known(bits):
        raise HoqError(
            "syntax",
            "Hoq has nothing for arithmetic on bits that may be measured",
            hint="bits can be compared, and joined by `!`, `&&`, `||` and `^`, as in "
            "`if (c == 2)`.",
        )
    return sum(1 << place for place, each in enumerate(bits.members) if each)


def _signed(value: Value) -> list[Formula]:
    """A whole number in two's complement, in as few bits as hold it."""
    if not isinstance(value, Bits):
        bits = formulas.digits(whole := _whole(value), whole.bit_length() + 1)
    elif value.word == "angle":
        hint = "for its bits, cast it to `bit[n]` first."
        raise HoqError("type", "an `angle` cannot be cast to a whole number", hint=hint)
    else:
        bits = [*value.members, *[0] * (value.word != "int")]
    while len(bits) > 1 and bits[-1] == bits[-2]:
        bits.pop()
    return bits


def _extended(signed: Sequence[Formula], width: int) -> list[Formula]:
    return [*signed[:width], *[signed[-1]] * (width - len(signed))]


def needs_a_width(what: str) -> HoqError:
    return HoqError("type", f"{what} needs a width", hint="give its type one, as in `uint[8]`.")
