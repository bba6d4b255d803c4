"""The value of an expression: a number, some qubits, or formulas in the measured bits."""

from abc import ABC, abstractmethod
from collections import ChainMap
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from lark import Token

from hoqlab.exchange import formulas
from hoqlab.exchange.control_flow import Flow
from hoqlab.exchange.formulas import Formula
from hoqlab.exchange.instructions import Listing
from hoqlab.exchange.qasm import numbers, values
from hoqlab.exchange.qasm.numbers import Number
from hoqlab.exchange.qasm.parser import File, Node, unsupported
from hoqlab.exchange.qasm.values import Bits, Duration, Qubits, Type, Value
from hoqlab.frontend import limits
from hoqlab.frontend.diagnostics import HoqError, Marker, did_you_mean, located, undefined
from hoqlab.frontend.parsing.grammar import span_of
from hoqlab.frontend.text import Span, shorten

_CONSTANTS: dict[str, Value] = {**numbers.CONSTANTS, "true": Bits([1]), "false": Bits([0])}
_ARITHMETIC = ("+", "-", "*", "/", "**")
_SURE_BITS = 32
"""Every machine's `int` has these bits, so they can be read from a number with no width."""


@dataclass
class Variable:
    value: Value
    type: Type | None = None
    """A constant, an alias and a qubit have no type here, since they are never set."""
    depth: int = 0
    """The depth of the flow at its declaration."""


class Expressions(ABC):
    def __init__(self, file: File, listing: Listing) -> None:
        self._source, self._listing = file.source, listing
        self._flow = Flow(listing.instructions, len(file.source.text))
        self._variables: ChainMap[str, Variable] = ChainMap()
        self._subroutines: dict[str, Node] = {}
        self._noted: set[str] = {numbers.REAL_DIVISION} if file.is_version_2 else set()

    @abstractmethod
    def _effect(self, node: Node) -> Value:
        """The value of a measurement, a call of a subroutine, or a physical qubit."""

    def note(self, span: Span, text: str) -> None:
        """Tell the user how something is read, at the first line where it is met."""
        if text not in self._noted:
            self._noted.add(text)
            self._listing.notes.append(f"Line {self._source.locate(span.start)[0]}: {text}")

    def _value(self, node: Node, is_counting: bool = False) -> Value:
        """The value as it is now. `is_counting` says that a whole number is wanted."""
        if isinstance(value := self._reference(node, is_counting), Bits):
            self._flow.count(len(value.members) // 64)
            return Bits(self._flow.as_far_as_known(value.members), value.word)
        return value

    def _reference(self, node: Node, is_counting: bool = False) -> Value:
        """The value, in which a register's bits stand for themselves, so that they can be set."""
        self._flow.count()
        if node.rule == "name":  # The commonest operand, whose error has its own marker.
            (name,) = node.parts
            is_built_in = name in _CONSTANTS and name not in self._variables
            return _CONSTANTS[name] if is_built_in else self._variable(name).value
        with located(self._source, node.span):
            match node.rule, node.parts:
                case "number", [text]:
                    return numbers.literal(text)
                case "indexed", [whole, index]:
                    return self._indexed(whole, index)
                case "bracketed", [inner]:
                    return self._reference(inner, is_counting)
                case "bit_string", [text]:
                    if (digits := text[1:-1].replace("_", "")).strip("01") or not digits:
                        raise HoqError("syntax", "a string of bits has only 0 and 1")
                    return Bits([int(digit) for digit in reversed(digits)])
                case "duration", _:
                    return Duration()
                case "unary", [sign, operand]:
                    return self._unary(sign, operand, is_counting)
                case "binary", [left, "++", right]:
                    return self._concatenated(self._reference(left), self._reference(right))
                case "binary", [left, "&&" | "||" as sign, right]:
                    return Bits([self._connected(left, sign, right)])
                case "binary", [left, sign, right]:
                    sign = "**" if sign.type == "POWER" else sign
                    return self._binary(left, sign, right, is_counting)
                case "cast", [type_, operand]:
                    return self._converted(operand, self._type(type_))
                case "call", [name, *arguments] if (
                    name in numbers.FUNCTION_NAMES and name not in self._subroutines
                ):
                    is_counting = name in numbers.ON_BITS or (
                        is_counting and name in numbers.OPERATORS
                    )
                    operands = [self._value(each, is_counting) for each in arguments]
                    return values.applied(name, operands, partial(self.note, node.span))
            return self._effect(node)

    def _variable(self, name: Token) -> Variable:
        if name not in self._variables:
            hint = did_you_mean(name, self._variables) or "declare it before it is used."
            raise undefined(name, span_of(name), (), hint)
        return self._variables[name]

    def _number(self, node: Node, is_counting: bool = False) -> Number:
        if isinstance(value := self._value(node, is_counting), Number):
            return value
        with located(self._source, node.span):
            return values.as_number(value)

    def _whole(self, node: Node) -> int:
        value = self._number(node, is_counting=True).known
        if value != int(value):
            raise HoqError(
                "type", f"a whole number is needed, but this is {value}", Marker(node.span)
            )
        return int(value)

    def _condition(self, node: Node) -> Formula:
        with located(self._source, node.span):
            return values.truth(self._value(node, is_counting=True))

    def _qubits(self, node: Node) -> Qubits:
        if not isinstance(value := self._reference(node), Qubits):
            raise HoqError("type", f"`{self._text(node)}` is not a qubit", Marker(node.span))
        return value

    def _type(self, node: Node) -> Type:
        word, size = node.parts
        if (width := self._size(size)) and word == "float" and width not in numbers.FLOAT_WIDTHS:
            self.note(node.span, f"`float[{width}]` is computed with 64 bits.")
            width = 64
        return Type(str(word), width)

    def _size(self, node: Node | None) -> int | None:
        if node is None:
            return None
        if (size := self._whole(node.parts[0])) < 1:
            raise HoqError("type", "a size must be at least 1", Marker(node.span))
        if size > limits.QASM_REGISTER:
            title = (
                f"a register has at most {limits.QASM_REGISTER:,} members, but this has {size:,}"
            )
            raise HoqError("limit", title, Marker(node.span))
        return size

    def _converted(self, node: Node, type_: Type) -> Value:
        if type_.word == "qubit":
            return self._qubits(node)
        is_counting = type_.word in ("bool", "bit", "int", "uint")
        return self._cast(self._value(node, is_counting), type_, node.span)

    def _cast(self, value: Value, type_: Type, span: Span) -> Value:
        self._flow.count((type_.width or 0) // 64)
        with located(self._source, span):
            return values.cast(value, type_, partial(self.note, span))

    def _sequence(self, node: Node, length: int | None = None) -> Sequence[int]:
        """The numbers of a set or a range. In a register of this length, an end may be left out."""
        if node.rule == "set":
            return [self._whole(each) for each in node.parts]
        first, *middle, last = (None if each is None else self._whole(each) for each in node.parts)
        step = 1 if not middle or middle[0] is None else middle[0]
        if length is not None:
            ends = (0, length - 1) if step > 0 else (length - 1, 0)
            first, last = (
                default if end is None else end + length * (end < 0)
                for end, default in zip((first, last), ends, strict=True)
            )
        if first is None or last is None or not step:
            raise HoqError(
                "syntax", "a range needs two ends, and a step that is not 0", Marker(node.span)
            )
        with located(self._source, node.span):
            self._flow.require_room((last - first) // step)
        return range(first, last + (1 if step > 0 else -1), step)

    def _selected(self, whole: Node, index: Node, count: int) -> list[int]:
        """The places that an index picks from so many, each counted from 0."""
        is_single = index.rule not in ("range", "set")
        places = [self._whole(index)] if is_single else self._sequence(index, count)
        self._flow.count(len(places) - 1)
        if outside := [place for place in places if not -count <= place < count]:
            raise HoqError(
                "type",
                f"`{self._text(whole)}` has no index {shorten(str(outside[0]))}",
                Marker(index.span),
                reason=f"its indices run from 0 to {count - 1}.",
            )
        if not places:
            raise HoqError("type", "this range is empty", Marker(index.span))
        return [place % count for place in places]

    def _indexed(self, whole: Node, index: Node) -> Value:
        value = self._reference(whole, is_counting=True)
        if isinstance(value, Qubits):
            places = self._selected(whole, index, len(value.members))
            return Qubits([value.members[at] for at in places], index.rule in ("range", "set"))
        if isinstance(value, Bits):
            places = self._selected(whole, index, len(value.members))
            return Bits([value.members[at] for at in places])
        if not isinstance(number := values.as_number(value).known, int):
            raise HoqError("type", "a float has no bits to index")
        if max(places := self._selected(whole, index, 2 * _SURE_BITS)) >= _SURE_BITS:
            raise values.needs_a_width("a number whose high bits are read")
        return Bits([number >> at & 1 for at in places])

    def _unary(self, sign: str, operand: Node, is_counting: bool) -> Value:
        if sign == "!":
            return Bits([formulas.negation(self._condition(operand))])
        if sign == "~" and operand.rule == "name":
            variable = self._variables.get(operand.parts[0])
            if variable and variable.type == Type("uint"):
                raise values.needs_a_width("`~` of a `uint`")
        value = self._value(operand, is_counting or sign == "~")
        return values.unary(sign, value, is_counting, partial(self.note, operand.span))

    def _binary(self, left: Node, sign: str, right: Node, is_counting: bool) -> Value:
        is_counting = is_counting or sign not in _ARITHMETIC
        first, second = self._value(left, is_counting), self._value(right, is_counting)
        if sign in numbers.COMPARISONS:
            return Bits([self._compared(sign, first, second, left.span)])
        if sign in ("<<", ">>"):
            return values.shifted(sign, first, second)
        if sign in numbers.BITWISE:
            return values.bitwise(sign, first, second)
        return values.arithmetic(sign, first, second, is_counting, partial(self.note, left.span))

    def _compared(self, sign: str, left: Value, right: Value, span: Span) -> Formula:
        sides = left, right
        width = sum(len(set(each.members) - {0, 1}) for each in sides if isinstance(each, Bits))
        self._flow.count(width * width if sign[0] in "<>" else width // 8)
        return values.compared(sign, left, right, partial(self.note, span))

    def _concatenated(self, first: Value, second: Value) -> Value:
        if isinstance(first, Qubits) and isinstance(second, Qubits):
            self._flow.count(len(first.members) + len(second.members))
            return Qubits([*first.members, *second.members])
        if isinstance(first, Bits) and isinstance(second, Bits):
            self._flow.count(len(first.members) + len(second.members))
            return Bits([*first.members, *second.members])
        raise HoqError("type", "`++` joins two registers of the same kind")

    def _connected(self, left: Node, sign: str, right: Node) -> Formula:
        if (first := self._condition(left)) == (sign == "||"):
            return first
        before = len(self._flow.instructions)
        second = self._condition(right)
        if len(self._flow.instructions) > before and not isinstance(first, int):
            raise unsupported(right.span, f"a call after `{sign}`", "use an `if` for it.")
        return (formulas.disjunction if sign == "||" else formulas.conjunction)([first, second])

    def _text(self, node: Node) -> str:
        return shorten(self._source[node.span])
