"""The rules of hoq.lark for the constants: all that has numbers in it.

A form is made at once if its numbers are known. If one of them mentions a parameter or a loop's
variable, the form is `Deferred`, and the same function makes it when that has a value.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from lark import Token, v_args

from hoqlab.frontend.diagnostics import HoqError, Marker, did_you_mean
from hoqlab.frontend.parsing.channels import stacked
from hoqlab.frontend.parsing.grammar import span_of
from hoqlab.frontend.parsing.numbers import (
    VARIABLE,
    Formula,
    Number,
    NumberBuilder,
    as_power,
    rounded_inwards,
)
from hoqlab.frontend.parsing.truth_tables import TruthTable
from hoqlab.frontend.text import Span, counted, shorten
from hoqlab.hoq import words
from hoqlab.hoq.syntax import ast, foreign_names
from hoqlab.hoq.syntax.ast import Term
from hoqlab.quantum.gates import BUILT_IN

MATRIX_PRODUCT = (
    "gates in turn are joined by `;`, left first, so the matrix product AB is `B ; A`. "
    "Side by side, they are `kron(A, B)`."
)
_MOST_LISTED = 1_000
"""The most qubits in a range or a ket's power. A register's own limit is checked later."""


class _Sizes(NamedTuple):
    span: Span
    numbers: tuple[Number, ...]


class _Targets(NamedTuple):
    span: Span
    ranges: tuple[tuple[Number, ...], ...] | None
    """Each range is one position, or a first and a last. `all` has None."""


_Ranges = tuple[tuple[Number, ...], ...]
_Rounds = tuple[tuple[Number, ...], bool]


@v_args(inline=True)
class ConstantBuilder(NumberBuilder):
    def name(self, name: Token) -> Term:
        return ast.Name(span_of(name), str(name))

    def new(self, word: Token, state: Token | Term) -> Term:
        if isinstance(state, Token):
            return ast.New(span_of(word, state), state[1:-1])
        return made(ast.New, span_of(word).to(state.span), state)

    def ket_power(self, word: Token, ket: Token, _: Token, power: Number) -> Term:
        return made(_ket_power, span_of(word).to(power.span), ket[1:-1], power)

    def measure(self, word: Token, size: Number | None, targets: _Targets | None) -> Term:
        if targets and targets.ranges is None:
            title = "`meas` measures the qubits that it names"
            raise HoqError("syntax", title, Marker(targets.span), hint="write `meas_all`.")
        last = targets or size
        span = span_of(word).to(last.span if last else span_of(word))
        return made(_measure, span, size, targets and targets.ranges)

    def measure_all(self, word: Token, size: Number | None) -> Term:
        return made(_measure_all, span_of(word).to(size.span if size else span_of(word)), size)

    def compose(self, word: Token, sizes: _Sizes | None) -> Term:
        if sizes is None:
            return ast.Compose(span_of(word), None)
        return made(_compose, span_of(word).to(sizes.span), sizes.numbers)

    def split(self, word: Token, sizes: _Sizes) -> Term:
        return made(_split, span_of(word).to(sizes.span), sizes.numbers)

    def split_all(self, word: Token, size: Number) -> Term:
        return made(_split_all, span_of(word).to(size.span), size)

    def kraus(self, word: Token, _: Token, matrices: Term, last: Token) -> Term:
        return made(ast.Kraus, span_of(word, last), matrices)

    def sizes(self, first: Token, *parts: Any) -> _Sizes:
        if len(parts) < 3:
            title, hint = "each part needs a size", "write `[1,2]` for a qubit and two more."
            raise HoqError("syntax", title, Marker(span_of(first, parts[-1])), hint=hint)
        return _Sizes(span_of(first, parts[-1]), parts[:-1])

    def rotation(self, name: Token, _: Token, *parts: Any) -> Term:
        *angles, last = parts
        if len(angles) != (wanted := 3 if name == "U" else 1):
            raise HoqError(
                "syntax",
                f"`{name}` takes {counted(wanted, 'angle')}, but it is given {len(angles)}",
                Marker(span_of(name, last)),
                hint="the form is `U(θ, φ, λ)`." if name == "U" else None,
            )
        return made(_rotation, span_of(name, last), str(name), tuple(angles))

    def instance(self, name: Token, _: Token, *parts: Any) -> Term:
        return ast.Call(span_of(name, parts[-1]), str(name), parts[:-1])

    def argument(self, *parts: Any) -> Any:
        return parts[-1]

    def oracle(self, word: Token, _: Token, table: Any, *parts: Any) -> Term:
        bits, outputs, last = parts
        if outputs and word != "oracle":
            title, hint = f"`{word}` takes one number of bits", f"the form is `{word}($f, n)`."
            raise HoqError("syntax", title, Marker(outputs.span), hint=hint)
        table = table.value if isinstance(table, Token) else table
        return made(_oracle, span_of(word, last), str(word), table, bits, outputs)

    def gate_size(self, word: Token, _: Token, gate: Token, last: Token) -> Number:
        return Number(span_of(word, last), Formula(f"size({gate})"))

    def placed(self, gate: Term, size: Number | None, targets: _Targets) -> Term:
        return made(_placed, gate.span.to(targets.span), gate, size, targets.ranges)

    def size(self, first: Token, size: Number, last: Token) -> Number:
        return Number(span_of(first, last), size.value)

    def target(self, token: Token) -> _Targets:
        if token.type == "NAME" and token.value is not VARIABLE:
            if token == "all":
                return _Targets(span_of(token), None)
            if token in BUILT_IN:
                title = "`@` is followed by qubits, and not by a gate"
                raise HoqError("syntax", title, Marker(span_of(token)), hint=MATRIX_PRODUCT)
        return self.one_target(self.word(token))

    def one_target(self, position: Number) -> _Targets:
        return _Targets(position.span, ((position,),))

    def targets(self, first: Token, *parts: Any) -> _Targets:
        return _Targets(span_of(first, parts[-1]), parts[:-1])

    def positions(self, *ends: Number) -> tuple[Number, ...]:
        return ends

    def word(self, token: Token) -> Number:
        if token.type != "NUMERAL":
            return self.constant(token) if token.type == "NAME" else self.python_number(token)
        if len(token) > 300:
            raise HoqError("limit", "this number is far too large", Marker(span_of(token)))
        return Number(span_of(token), int(token)) if token.isdigit() else self.numeral(token)

    def vector(self, first: Token, *parts: Any) -> Term:
        return made(_vector, span_of(first, parts[-1]), parts[:-1])

    def matrix(self, first: Token, *parts: Any) -> Term:
        return made(_matrix, span_of(first, parts[-1]), parts[:-1])

    def matrices(self, first: Token, *parts: Any) -> Term:
        return made(_matrices, span_of(first, parts[-1]), parts[:-1])

    def python_array(self, variable: Token) -> Term:
        value, note, *_ = variable.value
        node = ast.Numbers if isinstance(value, np.ndarray) else ast.LibraryGate
        return node(span_of(variable), value, str(variable), note)

    def circuit(self, *gates: Term) -> Term:
        return ast.GateOperation(gates[0].span.to(gates[-1].span), ";", gates)

    def kron(self, left: Term, _: Token, right: Term) -> Term:
        return ast.GateOperation(left.span.to(right.span), "kron", (left, right))

    def dagger(self, gate: Term, last: Token) -> Term:
        return ast.GateOperation(gate.span.to(span_of(last)), "†", (gate,))

    def gate_power(self, gate: Term, _: Token, power: Number) -> Term:
        return made(_power, gate.span.to(power.span), gate, power)

    def loop(self, word: Token, variables: tuple[str, ...], rounds: _Rounds, *body: Any) -> Term:
        return ast.Loop(span_of(word, body[-1]), variables, *rounds, body[1])

    def loop_variables(self, *tokens: Token) -> tuple[str, ...]:
        return tuple(str(token) for token in tokens if token.type == "NAME")

    def rounds(self, *numbers: Number) -> _Rounds:
        return numbers, False

    def reverse(self, word: Token, _: Token, rounds: _Rounds, last: Token) -> _Rounds:
        return rounds[0], not rounds[1]

    def gate_operation(self, name: Token, _: Token, *parts: Any) -> Term:
        *operands, last = parts
        if name not in words.GATE_OPERATORS:
            raise HoqError(
                "syntax",
                f"`{shorten(name)}(…)` is not a way to build a gate",
                Marker(span_of(name, last)),
                hint=did_you_mean(name, words.GATE_OPERATORS)
                or (name not in BUILT_IN and foreign_names.hint_for(name))
                or "there are `dagger(G)`, `ctrl(G)`, `kron(G, G)`, and rotations by a number, "
                "such as `Rx(pi/2)` or `Rx($theta)`. Put `;` between gates.",
            )
        if name == "ctrl" and len(operands) == 2 and isinstance(operands[1], Number):
            return made(controlled, span_of(name, last), *operands)
        if (len(operands) > 1) != (name == "kron"):
            title = f"`{name}` takes {'two gates or more' if name == 'kron' else 'one gate'}"
            raise HoqError("syntax", title, Marker(span_of(name, last)))
        return ast.GateOperation(span_of(name, last), str(name), tuple(operands))


def made(make: Callable[..., Term], span: Span, *parts: object) -> Term:
    pending = list(parts)
    for part in pending:
        if type(part) is tuple:
            pending += part
        elif type(part) is ast.Deferred or (type(part) is Number and type(part.value) is Formula):
            return ast.Deferred(span, make, parts)
    return make(span, *parts)


def qubit_count(number: Number) -> int:
    """The whole number that a size or a position must be."""
    if (count := number.whole) is None or count < 0:
        marker = Marker(number.span, f"this is {number.text}")
        raise HoqError("syntax", "qubits are counted in whole numbers", marker)
    if count >= 10**9:
        raise _far_too_many(number.span)
    return count


def size_of(size: Number | None) -> int | None:
    return None if size is None else qubit_count(size)


def _far_too_many(span: Span) -> HoqError:
    return HoqError("limit", "this is far too many qubits", Marker(span))


def _ket_power(span: Span, symbols: str, power: Number) -> Term:
    if not (times := qubit_count(power)):
        raise HoqError("type", "a ket has at least one qubit", Marker(power.span, "this is 0"))
    if times * len(symbols) > _MOST_LISTED:
        raise _far_too_many(span)
    return ast.New(span, symbols * times)


def _measure(span: Span, size: Number | None, ranges: _Ranges | None) -> Term:
    if ranges:
        targets, text = _positions(ranges)
        if len(targets) == 1:
            return ast.Measure(span, size_of(size), *targets)
        return ast.MeasureSome(span, size_of(size), targets, text)
    if size_of(size) not in (None, 1):
        raise HoqError(
            "syntax",
            "this measurement does not say which qubit it measures",
            Marker(span),
            hint=f"`meas[{size_of(size)}]@1` measures the first.",
        )
    return ast.Measure(span, 1, 1)


def _measure_all(span: Span, size: Number | None) -> Term:
    return ast.MeasureAll(span, size_of(size))


def _compose(span: Span, sizes: tuple[Number, ...]) -> Term:
    return ast.Compose(span, tuple(map(qubit_count, sizes)))


def _split(span: Span, sizes: tuple[Number, ...]) -> Term:
    return ast.Split(span, tuple(map(qubit_count, sizes)))


def _split_all(span: Span, size: Number) -> Term:
    return ast.SplitAll(span, qubit_count(size))


def _rotation(span: Span, name: str, angles: tuple[Number, ...]) -> Term:
    return ast.Rotation(span, name, angles)


def _oracle(
    span: Span, word: str, table: TruthTable | ast.Numbers, bits: Number, outputs: Number | None
) -> Term:
    if isinstance(table, ast.Numbers):
        table = TruthTable(None, table.array)
    return ast.Oracle(span, word, table, qubit_count(bits), qubit_count(outputs) if outputs else 1)


def controlled(span: Span, gate: Term, controls: Number) -> Term:
    return ast.GateOperation(span, "ctrl", (gate,), qubit_count(controls))


def _placed(span: Span, gate: Term, size: Number | None, ranges: _Ranges | None) -> Term:
    if ranges is None:
        return ast.Placed(span, gate, size_of(size), (), "all")
    if sum(map(len, ranges)) == len(ranges):
        return ast.Placed(span, gate, size_of(size), tuple([qubit_count(*at) for at in ranges]))
    return ast.Placed(span, gate, size_of(size), *_positions(ranges))


def _positions(ranges: _Ranges) -> tuple[tuple[int, ...], str]:
    """The qubits that follow an `@`, and their text with each number's value."""
    targets: list[int] = []
    written = []
    for first, *last in ranges:
        if not last:
            targets.append(qubit_count(first))
            written.append(str(targets[-1]))
            continue
        positions = rounded_inwards(first, *last)
        if len(targets) + positions.stop - positions.start > _MOST_LISTED:
            raise _far_too_many(first.span.to(last[0].span))
        targets += positions
        written.append(f"{positions.start}..{positions.stop - 1}")
    return tuple(targets), f"({','.join(written)})"


def as_gate(number: Number) -> Term:
    """The gate `G` or `G^k`, which was read as a number before it was known what G stands for."""
    if parts := as_power(number):
        return made(_power, number.span, as_gate(parts[0]), parts[1])
    if isinstance(number.value, Formula) and isinstance(name := number.value.operation, str):
        return ast.Name(number.span, name)
    raise HoqError("type", "this is a number, where a gate is needed", Marker(number.span))


def _power(span: Span, gate: Term, power: Number) -> Term:
    if power.whole is None:
        raise HoqError(
            "type",
            "a gate's power must be a whole number",
            Marker(power.span, f"this is {power.text}"),
            hint="for a root, use a rotation by part of the angle, such as `P(pi/8)`, or `SX`.",
        )
    if abs(power.whole) > 2**53 and not isinstance(power.value, int):
        marker, hint = Marker(power.span), "write it with whole numbers alone, as in `10^20`."
        raise HoqError(
            "type", "this power is rounded, so its last digits are lost", marker, hint=hint
        )
    return ast.GateOperation(span, "^", (gate,), power.whole)


def _vector(span: Span, entries: tuple[Number, ...]) -> Term:
    return ast.Numbers(span, np.array([each.known for each in entries], dtype=np.complex128))


def _matrix(span: Span, rows: tuple[ast.Numbers, ...]) -> Term:
    for row in rows:
        if len(row.array) != len(rows[0].array):
            raise HoqError(
                "matrix",
                "the rows of this matrix differ in length",
                Marker(row.span, f"this row has {counted(len(row.array), 'number')}"),
                Marker(rows[0].span, f"the first has {len(rows[0].array)}"),
            )
    return ast.Numbers(span, np.array([row.array for row in rows]))


def _matrices(span: Span, parts: tuple[ast.Numbers | ast.LibraryGate, ...]) -> Term:
    arrays = [part.array for part in parts if isinstance(part, ast.Numbers)]
    if len(arrays) < len(parts):
        hint = "put the matrices in one Python list, and write `kraus($ks)`."
        raise HoqError("matrix", "this list holds a library's gate", Marker(span), hint=hint)
    return ast.Numbers(span, stacked(arrays, span))
