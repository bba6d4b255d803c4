"""The value of an expression: a number, some qubits, or formulas in the measured bits."""

from abc import ABC, abstractmethod
from collections import ChainMap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from lark import Token

from hoqlab.exchange import formulas
from hoqlab.exchange.control_flow import Flow
from hoqlab.exchange.formulas import Formula
from hoqlab.exchange.qasm import numbers
from hoqlab.exchange.qasm.numbers import Number
from hoqlab.exchange.qasm.parser import Node, unsupported
from hoqlab.frontend import limits
from hoqlab.frontend.diagnostics import HoqError, Marker, did_you_mean, located, undefined
from hoqlab.frontend.parsing.grammar import span_of
from hoqlab.frontend.text import Source, counted, shorten


class Qubits(NamedTuple):
    members: Sequence[int]
    is_register: bool = True


class Bits(NamedTuple):
    members: Sequence[Formula]
    """Lowest first."""


Value: TypeAlias = Number | Qubits | Bits


@dataclass
class Variable:
    value: Value
    type: str = "const"
    width: int | None = None
    depth: int = 0
    """That of the flow where it was declared."""


class Expressions(ABC):
    def __init__(self, source: Source, flow: Flow) -> None:
        self._source, self._flow = source, flow
        self._variables: ChainMap[str, Variable] = ChainMap()

    @abstractmethod
    def _effect(self, node: Node) -> Value:
        """A measurement, a call of a subroutine, or a physical qubit."""

    def _value(self, node: Node, is_counting: bool = False) -> Value:
        """`is_counting` says that a whole number is wanted."""
        self._flow.count()
        with located(self._source, node.span):
            match node.rule, node.parts:
                case "number", [text]:
                    return numbers.literal(text)
                case "name", [name] if name in numbers.CONSTANTS and name not in self._variables:
                    return numbers.CONSTANTS[name]
                case "name", [name]:
                    return self._variable(name).value
                case "indexed", [whole, index]:
                    return self._indexed(whole, index)
                case "bracketed", [inner]:
                    return self._value(inner, is_counting)
                case "bit_string", [text]:
                    if (digits := text[1:-1].replace("_", "")).strip("01") or not digits:
                        raise HoqError("syntax", "a string of bits has only 0 and 1")
                    return Bits([int(digit) for digit in reversed(digits)])
                case "unary", [sign, operand]:
                    return self._unary(sign, operand, is_counting)
                case "binary", [left, sign, right]:
                    return self._binary(left, sign, right, is_counting)
                case "cast", [type_, operand]:
                    return self._converted(operand, *self._type(type_))
                case "call", [name, *arguments] if name in numbers.FUNCTION_NAMES:
                    return numbers.applied(name, [self._number(each) for each in arguments])
                case "call", [name, base, exponent] if name == "pow":
                    return numbers.combined("**", self._number(base), self._number(exponent), False)
            return self._effect(node)

    def _variable(self, name: Token) -> Variable:
        if name not in self._variables:
            hint = did_you_mean(name, self._variables) or "declare it before it is used."
            raise undefined(name, span_of(name), (), hint)
        return self._variables[name]

    def _number(self, node: Node, is_counting: bool = False) -> Number:
        return _as_number(self._value(node, is_counting), node)

    def _whole(self, node: Node) -> int:
        value = self._number(node, is_counting=True).known
        if value != int(value):
            raise HoqError(
                "type", f"a whole number is needed, but this is {value}", Marker(node.span)
            )
        return int(value)

    def _condition(self, node: Node) -> Formula:
        match self._value(node, is_counting=True):
            case Bits(members):
                return formulas.disjunction(members)
            case value:
                return int(_as_number(value, node).known != 0)

    def _qubits(self, node: Node) -> Qubits:
        if not isinstance(value := self._value(node), Qubits):
            raise HoqError("type", f"`{self._text(node)}` is not a qubit", Marker(node.span))
        return value

    def _bits(self, node: Node, count: int) -> Sequence[Formula]:
        match self._value(node, is_counting=True):
            case Bits(members) if len(members) != count:
                title = f"this gives {counted(len(members), 'bit')}, where {count} are needed"
                raise HoqError("type", title.replace(" 1 are", " 1 is"), Marker(node.span))
            case Bits(members):
                return members
            case value:
                return formulas.digits(int(_as_number(value, node).known), count)

    def _type(self, node: Node) -> tuple[str, int | None]:
        word, size = node.parts
        return str(word), self._size(size)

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

    def _converted(self, node: Node, type_: str, width: int | None) -> Value:
        if type_ == "bool":
            return Bits([self._condition(node)])
        if type_ == "bit":
            return Bits(self._bits(node, width or 1))
        if type_ == "qubit":
            return self._qubits(node)
        if type_ in ("float", "angle"):
            number = self._number(node)
            number = numbers.as_angle(number, width) if type_ == "angle" else number
            return number if number.value is None else number._replace(value=float(number.value))
        value = self._value(node, is_counting=True)
        if isinstance(value, Bits) and not _are_known(value):
            return Bits(value.members[:width])
        whole = int(_as_number(value, node).known)
        return Number.of(whole % (1 << width) if type_ == "uint" and width else whole)

    def _sequence(self, node: Node, length: int | None = None) -> Sequence[int]:
        """A set or a range. With the `length` of a register, its ends may be left out."""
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

    def _indexed(self, whole: Node, index: Node) -> Value:
        value = self._value(whole)
        if isinstance(value, Number):
            value = Bits(formulas.digits(self._whole(whole), 64))
        count, is_single = len(value.members), index.rule not in ("range", "set")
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
        if isinstance(value, Qubits):
            return Qubits([value.members[place] for place in places], not is_single)
        return Bits([value.members[place] for place in places])

    def _unary(self, sign: str, operand: Node, is_counting: bool) -> Value:
        if sign == "!":
            return Bits([formulas.negation(self._condition(operand))])
        value = self._value(operand, is_counting)
        if sign == "~" and isinstance(value, Bits):
            return Bits([formulas.negation(each) for each in value.members])
        number = _as_number(value, operand)
        if sign == "~":
            variable = self._variable(operand.parts[0]) if operand.rule == "name" else None
            width = variable.width if variable and variable.type == "uint" else None
            return Number.of(~int(number.known) % (1 << width) if width else ~int(number.known))
        return numbers.negated(number) if sign == "-" else number

    def _binary(self, left: Node, sign: Token, right: Node, is_counting: bool) -> Value:
        if sign in ("&&", "||"):
            return Bits([self._connected(left, sign, right)])
        first, second = self._value(left, is_counting), self._value(right, is_counting)
        match sign.type, first, second:
            case "CONCAT", Qubits(one), Qubits(other):
                self._flow.count(len(one) + len(other))
                return Qubits([*one, *other])
            case "CONCAT", Bits(one), Bits(other):
                self._flow.count(len(one) + len(other))
                return Bits([*one, *other])
            case "CONCAT", _, _:
                raise HoqError("type", "`++` joins two registers of the same kind")
            case (("EQUALITY" | "ORDER" | "AMPERSAND" | "BAR" | "CARET"), _, _) if isinstance(
                first, Bits
            ) or isinstance(second, Bits):
                return self._on_bits(sign, (first, left), (second, right))
        operands = _as_number(first, left), _as_number(second, right)
        return numbers.combined("**" if sign.type == "POWER" else sign, *operands, is_counting)

    def _connected(self, left: Node, sign: str, right: Node) -> Formula:
        if (first := self._condition(left)) == (sign == "||"):
            return first
        before = len(self._flow.instructions)
        second = self._condition(right)
        if len(self._flow.instructions) > before and not isinstance(first, int):
            raise unsupported(right.span, f"a call after `{sign}`", "use an `if` for it.")
        return (formulas.disjunction if sign == "||" else formulas.conjunction)([first, second])

    def _on_bits(self, sign: str, *sides: tuple[Value, Node]) -> Bits:
        """Bits count as a number with no sign. A negative constant is read in two's complement."""
        width = max(len(value.members) for value, _ in sides if isinstance(value, Bits))
        operands: list[Sequence[Formula]] = []
        for value, node in sides:
            if not isinstance(value, Bits):
                if (number := _as_number(value, node).known) != int(number):
                    raise HoqError("type", "bits go only with a whole number", Marker(node.span))
                if sign[0] in "<>" and number < (sign in ("<", ">=")):  # It asks for a sign.
                    raise _measured_arithmetic(node)
                value = Bits(formulas.digits(int(number), max(width, int(number).bit_length())))
            operands.append(value.members)
        self._flow.count(width * width if sign[0] in "<>" else width // 8)
        return Bits(formulas.combined(sign, *operands))

    def _text(self, node: Node) -> str:
        return shorten(self._source[node.span])


def _are_known(bits: Bits) -> bool:
    return all(isinstance(each, int) for each in bits.members)


def _as_number(value: Value, node: Node) -> Number:
    if isinstance(value, Qubits):
        raise HoqError("type", "a qubit stands where a number is needed", Marker(node.span))
    if isinstance(value, Number):
        return value
    if not _are_known(value):
        raise _measured_arithmetic(node)
    return Number.of(sum(1 << place for place, each in enumerate(value.members) if each))


def _measured_arithmetic(node: Node) -> HoqError:
    return unsupported(
        node.span,
        "arithmetic on bits that may be measured",
        "bits can be compared, and joined by `!`, `&&`, `||` and `^`, as in `if (c == 2)`.",
    )
