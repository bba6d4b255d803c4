"""One method for each rule of hoq.lark, which builds its syntax and removes the simplest sugar."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
from lark import Token, v_args

from hoqlab.hoq import types
from hoqlab.hoq.syntax import ast, foreign_names
from hoqlab.hoq.syntax.ast import Node, Pattern
from hoqlab.hoq.terms import WILDCARD
from hoqlab.hoq.types import Type
from hoqlab.quantum.gates import STANDARD
from hoqlab.source.diagnostics import HoqError, Label, did_you_mean
from hoqlab.source.parsing.grammar import span_of
from hoqlab.source.parsing.numbers import Number, NumberBuilder
from hoqlab.source.text import Span, counted, shorten

N = TypeVar("N", bound=Node)

_NAMED_TYPES = {
    "qbit": types.QBIT,
    "qubit": types.QBIT,
    "bit": types.BIT,
    "unit": types.TOP,
    "⊤": types.TOP,
}
_GATE_OPERATORS = {"dagger": "one gate", "ctrl": "one gate", "kron": "two gates or more"}


class _Type(NamedTuple):
    span: Span
    type: Type


class _Index(NamedTuple):
    span: Span
    value: int


class _Targets(NamedTuple):
    span: Span
    values: tuple[int, ...]


@v_args(inline=True)
class Builder(NumberBuilder):
    def definition(self, first: Token, name: Token, *parts: Any) -> Node:
        *parameters, label, term = parts
        span, function = span_of(first).to(term.span), _curried(parameters, _ascribed(term, label))
        if parameters:  # No shorter text is the function.
            function.span = span
        return ast.Def(span, str(name), function)

    def gate_definition(self, first: Token, name: Token, size: _Index | None, gate: Node) -> Node:
        return ast.GateDef(span_of(first).to(gate.span), str(name), _value(size), gate)

    # Terms

    def function_term(self, first: Token, *parts: Any) -> Node:
        function = _curried(parts[:-1], parts[-1])
        function.span = span_of(first).to(function.span)
        return function

    def let(self, first: Token, pattern: Pattern, bound: Node, body: Node) -> Node:
        _require_distinct(pattern)
        return ast.Let(span_of(first).to(body.span), pattern, bound, body)

    def let_function(self, first: Token, name: Token, *parts: Any) -> Node:
        *parameters, label, definition, body = parts
        function = _curried(parameters, _ascribed(definition, label))
        return self.let(first, self.variable(name), function, body)

    def letrec(self, first: Token, name: Token, parameter: Pattern, *parts: Any) -> Node:
        *others, label, definition, body = parts
        _require_distinct(parameter)
        if others:
            label, definition = None, _curried(others, _ascribed(definition, label))
        span, function = span_of(first).to(body.span), self.variable(name)
        return ast.LetRec(span, function, parameter, label and label.type, definition, body)

    def conditional(self, first: Token, test: Node, if_tt: Node, if_ff: Node) -> Node:
        nothing = ast.Variable(test.span, WILDCARD, types.TOP)
        arms = (nothing, if_tt), (nothing, if_ff)
        return ast.Match(span_of(first).to(if_ff.span), test, arms, "if")

    def match(
        self, first: Token, subject: Node, _: Token, left: Any, right: Any, last: Token
    ) -> Node:
        return ast.Match(span_of(first, last), subject, (left, right), "match")

    def arm(self, pattern: Pattern, body: Node) -> tuple[Pattern, Node]:
        _require_distinct(pattern)
        return pattern, body

    def pipe(self, argument: Node, function: Node) -> Node:
        return ast.Apply(argument.span.to(function.span), function, argument, "pipe")

    def apply(self, function: Node, argument: Node) -> Node:
        return ast.Apply(function.span.to(argument.span), function, argument, "call")

    def inject(self, word: Token, _: Token, other: _Type | None, __: Token, content: Node) -> Node:
        span = span_of(word).to(content.span)
        return ast.Inject(span, 0 if word == "inl" else 1, other and other.type, content)

    def bit(self, word: Token) -> Node:
        span = span_of(word)
        return ast.Inject(span, 0 if word == "tt" else 1, types.TOP, ast.Unit(span))

    def unit(self, *tokens: Token) -> Node:
        return ast.Unit(span_of(tokens[0], tokens[-1]))

    def bracketed(self, first: Token, inner: Node, last: Token) -> Node:
        if not isinstance(inner, ast.Rotation):  # Its span is the text that names it.
            inner.span = span_of(first, last)
        return inner

    def ascribe(self, first: Token, term: Node, label: _Type, last: Token) -> Node:
        return ast.Ascribe(span_of(first, last), term, label.type)

    def tuple_term(self, *parts: Any) -> Node:
        return _nest(ast.Pair, parts)

    def tuple_pattern(self, *parts: Any) -> Node:
        return _nest(ast.PairPattern, parts)

    def bracketed_variable(self, first: Token, variable: ast.Variable, last: Token) -> Node:
        return variable

    def variable(self, name: Token, label: _Type | None = None) -> ast.Variable:
        if label is None:
            return ast.Variable(span_of(name), str(name))
        return ast.Variable(span_of(name).to(label.span), str(name), label.type)

    def name(self, name: Token) -> Node:
        return ast.Name(span_of(name), str(name))

    # Constants

    def new(self, word: Token, state: Token | ast.Numbers) -> Node:
        if isinstance(state, Token):
            return ast.New(span_of(word, state), state[1:-1])
        return ast.New(span_of(word).to(state.span), state)

    def measure(self, word: Token, size: _Index | None, index: _Index | None) -> Node:
        span = span_of(word).to((index or size or _Index(span_of(word), 1)).span)
        if index is not None:
            return ast.Measure(span, _value(size), index.value)
        if size is not None and size.value != 1:
            raise HoqError(
                "syntax",
                "this measurement does not say which qubit it measures",
                Label(span),
                hint=f"`meas[{size.value}]@1` measures the first.",
            )
        return ast.Measure(span, 1, 1)

    def measure_all(self, word: Token, size: _Index | None) -> Node:
        return ast.MeasureAll(span_of(word).to(size.span if size else span_of(word)), _value(size))

    def compose(self, word: Token, *brackets: Any) -> Node:
        _, left, right, last = brackets
        return ast.Compose(span_of(word, last), last and (left.value, right.value))

    def rotation(self, name: Token, _: Token, angle: Number, last: Token) -> Node:
        return ast.Rotation(span_of(name, last), str(name), angle.value)

    def placed(self, gate: Node, size: _Index | None, targets: _Targets) -> Node:
        return ast.Placed(gate.span.to(targets.span), gate, _value(size), targets.values)

    def size(self, first: Token, index: _Index, last: Token) -> _Index:
        return _Index(span_of(first, last), index.value)

    def targets(self, *parts: Any) -> _Targets:
        if len(parts) == 1:
            return _Targets(parts[0].span, (parts[0].value,))
        return _Targets(span_of(parts[0], parts[-1]), tuple(index.value for index in parts[1:-1]))

    def index(self, numeral: Token) -> _Index:
        return _Index(span_of(numeral), _whole_number(numeral, span_of(numeral)))

    def vector(self, first: Token, *parts: Any) -> Node:
        entries = np.array([number.value for number in parts[:-1]], dtype=np.complex128)
        return ast.Numbers(span_of(first, parts[-1]), entries)

    def matrix(self, first: Token, *parts: Any) -> Node:
        *rows, last = parts
        for row in rows:
            if len(row.array) != len(rows[0].array):
                raise HoqError(
                    "matrix",
                    "the rows of this matrix differ in length",
                    Label(row.span, f"this row has {counted(len(row.array), 'number')}"),
                    Label(rows[0].span, f"the first has {len(rows[0].array)}"),
                )
        return ast.Numbers(span_of(first, last), np.array([row.array for row in rows]))

    def python_array(self, variable: Token) -> Node:
        array, note = variable.value
        return ast.Numbers(span_of(variable), array, str(variable), note)

    # The gate layer

    def circuit(self, *gates: Node) -> Node:
        return ast.GateOperation(gates[0].span.to(gates[-1].span), ";", gates)

    def kron(self, left: Node, _: Token, right: Node) -> Node:
        return ast.GateOperation(left.span.to(right.span), "kron", (left, right))

    def dagger(self, gate: Node, last: Token) -> Node:
        return ast.GateOperation(gate.span.to(span_of(last)), "dagger", (gate,))

    def gate_operation(self, name: Token, _: Token, *parts: Any) -> Node:
        *operands, last = parts
        if name not in _GATE_OPERATORS:
            raise HoqError(
                "syntax",
                f"`{shorten(name)}(…)` is not a way to build a gate",
                Label(span_of(name, last)),
                hint=did_you_mean(name, _GATE_OPERATORS)
                or (name not in STANDARD and foreign_names.hint_for(name))
                or "there are `dagger(G)`, `ctrl(G)`, `kron(G, G)`, and rotations by a number, "
                "such as `Rx(pi/2)` or `Rx($theta)`. Put `;` between gates.",
            )
        if (len(operands) > 1) != (name == "kron"):
            raise HoqError(
                "syntax", f"`{name}` takes {_GATE_OPERATORS[name]}", Label(span_of(name, last))
            )
        return ast.GateOperation(span_of(name, last), str(name), tuple(operands))

    # Types

    def arrow(self, left: _Type, right: _Type) -> _Type:
        return _Type(left.span.to(right.span), types.Arrow(left.type, right.type))

    def sum(self, left: _Type, _: Token, right: _Type) -> _Type:
        return _Type(left.span.to(right.span), types.Sum(left.type, right.type))

    def tensor(self, left: _Type, _: Token, right: _Type) -> _Type:
        return _Type(left.span.to(right.span), types.Tensor(left.type, right.type))

    def bang(self, first: Token, body: _Type) -> _Type:
        return _Type(span_of(first).to(body.span), types.bang(body.type))

    def bracketed_type(self, first: Token, inner: _Type, last: Token) -> _Type:
        return _Type(span_of(first, last), inner.type)

    def named_type(self, name: Token) -> _Type:
        span = span_of(name)
        if name.type == "QUBITS":
            return _Type(span, types.Qubits(_whole_number(name.split("-")[0].strip(), span)))
        if name not in _NAMED_TYPES:
            own = foreign_names.TYPES.get(name.lower())
            raise HoqError(
                "scope",
                f"there is no type `{shorten(name)}`",
                Label(span),
                hint=(own and f"in Hoq that is `{own}`.")
                or did_you_mean(name, _NAMED_TYPES)
                or "types are built from `qbit`, `2-qbit`, `bit` and `unit`.",
            )
        return _Type(span, _NAMED_TYPES[name])


def _value(index: _Index | None) -> int | None:
    return None if index is None else index.value


def _whole_number(digits: str, span: Span) -> int:
    if not digits.isdigit():
        raise HoqError("syntax", "qubits are counted in whole numbers", Label(span))
    if len(digits) > 9:
        raise HoqError("limit", "this is far too many qubits", Label(span))
    return int(digits)


def _nest(pair: Callable[[Span, Any, Any], N], parts: Sequence[Any]) -> N:
    """`<a, b, c>`, given with its brackets, as `<a, <b, c>>`."""
    first, *components, last = parts
    nested: N = components.pop()
    for component in reversed(components):
        nested = pair(component.span.to(nested.span), component, nested)
    nested.span = span_of(first, last)
    return nested


def _curried(parameters: Sequence[Pattern], body: Node) -> Node:
    for parameter in reversed(parameters):
        _require_distinct(parameter)
        body = ast.Lambda(parameter.span.to(body.span), parameter, body)
    return body


def _ascribed(term: Node, label: _Type | None) -> Node:
    return term if label is None else ast.Ascribe(term.span, term, label.type)


def _require_distinct(pattern: Pattern) -> None:
    seen: dict[str, Span] = {}
    pending = [pattern]
    while pending:
        match pending.pop():
            case ast.PairPattern(_, left, right):
                pending += [right, left]
            case ast.Variable(span, name) if name != WILDCARD:
                if name in seen:
                    raise HoqError(
                        "scope",
                        f"`{shorten(name)}` is bound twice in one pattern",
                        Label(span, "bound again here"),
                        Label(seen[name], "first bound here"),
                        hint="give each part its own name, or write `_` for one that you drop.",
                    )
                seen[name] = span
