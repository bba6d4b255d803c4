"""One method for each rule of hoq.lark, which builds its syntax and removes the simplest sugar."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar, assert_never

from lark import Token, v_args

from hoqlab.frontend.diagnostics import HoqError, Marker, did_you_mean
from hoqlab.frontend.parsing.grammar import span_of
from hoqlab.frontend.parsing.numbers import VARIABLE, Number
from hoqlab.frontend.text import Span, shorten
from hoqlab.hoq import types
from hoqlab.hoq.syntax import ast, foreign_names
from hoqlab.hoq.syntax.ast import Pattern, Term
from hoqlab.hoq.syntax.constant_builder import ConstantBuilder, qubit_count
from hoqlab.hoq.terms import WILDCARD
from hoqlab.hoq.types import Type

N = TypeVar("N", bound=ast.Node)

_STAGE = re.compile(r"(\w+)(?:\(([^)]*)\))?(?:@(\d+|\([^)]*\)))?")
_NAMED_TYPES: dict[str, Type] = {
    "qbit": types.QBIT,
    "qubit": types.QBIT,
    "bit": types.BIT,
    "unit": types.TOP,
    "⊤": types.TOP,
}


class _Type(NamedTuple):
    span: Span
    type: Type


@v_args(inline=True)
class Builder(ConstantBuilder):
    def definition(self, first: Token, name: Token, *parts: Any) -> ast.Def:
        *parameters, annotation, term = parts
        span, function = (
            span_of(first).to(term.span),
            _curried(parameters, _ascribed(term, annotation)),
        )
        if parameters:  # No shorter text is the function.
            function.span = span
        return ast.Def(span, str(name), function)

    def gate_definition(
        self, first: Token, name: Token, size: Number | None, gate: Term
    ) -> ast.GateDef:
        return ast.GateDef(span_of(first).to(gate.span), str(name), size, gate)

    def gate_family(
        self, first: Token, name: Token, parameters: Pattern, *parts: Any
    ) -> ast.GateDef:
        _require_distinct(parameters)
        return self.gate_definition(first, name, *parts)

    def abbreviation(self, first: Token, name: Token, meaning: _Type) -> ast.Def:
        """`type T = A` is checked, and kept up to date, as a definition of the identity on A."""
        if name in _NAMED_TYPES:
            raise HoqError("scope", f"`{name}` is a type already", Marker(span_of(name)))
        span = span_of(first).to(meaning.span)
        identity = ast.Lambda(span, ast.Variable(span, "x", meaning.type), ast.Name(span, "x"))
        return ast.Def(span, ast.TYPE + name, identity)

    def import_file(self, line: Token) -> ast.Import:
        return ast.Import(span_of(line), line.split('"')[1])

    # Terms

    def function_term(self, first: Token, *parts: Any) -> Term:
        function = _curried(parts[:-1], parts[-1])
        function.span = span_of(first).to(function.span)
        return function

    def let(self, first: Token, pattern: Pattern, bound: Term, body: Term) -> Term:
        _require_distinct(pattern)
        return ast.Let(span_of(first).to(body.span), pattern, bound, body)

    def let_function(self, first: Token, name: Token, *parts: Any) -> Term:
        *parameters, annotation, definition, body = parts
        function = _curried(parameters, _ascribed(definition, annotation))
        return self.let(first, self.variable(name), function, body)

    def letrec(self, first: Token, name: Token, parameter: Pattern, *parts: Any) -> Term:
        *others, annotation, definition, body = parts
        _require_distinct(parameter)
        if others:
            annotation, definition = None, _curried(others, _ascribed(definition, annotation))
        span, function = span_of(first).to(body.span), self.variable(name)
        return ast.LetRec(
            span, function, parameter, annotation and annotation.type, definition, body
        )

    def conditional(self, first: Token, test: Term, if_tt: Term, if_ff: Term) -> Term:
        nothing = ast.Variable(test.span, WILDCARD, types.TOP)
        arms = (nothing, if_tt), (nothing, if_ff)
        return ast.Match(span_of(first).to(if_ff.span), test, arms, "if")

    def choice(self, first: Token, test: Number, if_true: Term, if_false: Term) -> Term:
        return ast.Choice(span_of(first).to(if_false.span), test, if_true, if_false)

    def match(
        self, first: Token, subject: Term, _: Token, left: Any, right: Any, last: Token
    ) -> Term:
        return ast.Match(span_of(first, last), subject, (left, right), "match")

    def arm(self, pattern: Pattern, body: Term) -> tuple[Pattern, Term]:
        _require_distinct(pattern)
        return pattern, body

    def pipe(self, argument: Term, function: Term) -> Term:
        return ast.Apply(argument.span.to(function.span), function, argument, "pipe")

    def stages(self, term: Term, run: Token) -> Term:
        """Make of each stage in turn what the rules `pipe`, `placed` and `rotation` would.

        Without this shortcut a long circuit takes four times as long, from text to result.
        """
        first, offset = term.span.start, run.start_pos or 0
        for stage in _STAGE.finditer(run):
            name, angle, targets = stage.groups()
            start, end = offset + stage.start(1), offset + stage.end()
            span = Span(start, offset + stage.end(2) + 1 if angle else start + len(name))
            gate: Term
            if angle:
                number = Number(Span(start + len(name) + 1, span.end - 1), complex(float(angle)))
                gate = (ast.Call if name in run.value else ast.Rotation)(span, name, (number,))
            else:
                gate = ast.Name(span, name)
            if targets:
                gate = ast.Placed(Span(start, end), gate, None, _targets(targets))
            term = ast.Apply(Span(first, end), gate, term, "pipe")
        return term

    def apply(self, function: Term, argument: Term) -> Term:
        return ast.Apply(function.span.to(argument.span), function, argument, "call")

    def inject(self, word: Token, _: Token, other: _Type | None, __: Token, content: Term) -> Term:
        span = span_of(word).to(content.span)
        return ast.Inject(span, 0 if word == "inl" else 1, other and other.type, content)

    def bit(self, word: Token) -> Term:
        span = span_of(word)
        return ast.Inject(span, 0 if word == "tt" else 1, types.TOP, ast.Unit(span))

    def unit(self, *tokens: Token) -> Term:
        return ast.Unit(span_of(tokens[0], tokens[-1]))

    def bracketed(self, first: Token, inner: Term, last: Token) -> Term:
        if not isinstance(inner, ast.Rotation | ast.Call):  # Its span is the text that names it.
            inner.span = span_of(first, last)
        return inner

    def ascribe(self, first: Token, term: Term, annotation: _Type, last: Token) -> Term:
        return ast.Ascribe(span_of(first, last), term, annotation.type)

    def tuple_term(self, *parts: Any) -> Term:
        return _nest(ast.Pair, parts)

    def tuple_pattern(self, *parts: Any) -> Pattern:
        return _nest(ast.PairPattern, parts)

    def bracketed_variable(self, first: Token, variable: ast.Variable, last: Token) -> Pattern:
        return variable

    def variable(self, name: Token, annotation: _Type | None = None) -> ast.Variable:
        if annotation is None:
            return ast.Variable(span_of(name), str(name))
        return ast.Variable(span_of(name).to(annotation.span), str(name), annotation.type)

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
            return _Type(span, _qubits(name.split("-")[0], span))
        if name.value is VARIABLE:  # An abbreviation, which expansion looks up.
            return _Type(span, types.Letter(str(name)))
        if name not in _NAMED_TYPES:
            own = foreign_names.TYPES.get(name.lower())
            raise HoqError(
                "scope",
                f"there is no type `{shorten(name)}`",
                Marker(span),
                hint=(own and f"in Hoq that is `{own}`.")
                or did_you_mean(name, _NAMED_TYPES)
                or "types are built from `qbit`, `2-qbit`, `bit` and `unit`.",
            )
        return _Type(span, _NAMED_TYPES[name])


def _qubits(digits: str, span: Span) -> Type:
    return types.Qubits(qubit_count(Number(span, complex(min(float(digits), 1e9)))))


def _nest(pair: Callable[[Span, Any, Any], N], parts: Sequence[Any]) -> N:
    """Nest `<a, b, c>`, which is given with its brackets, as `<a, <b, c>>`."""
    first, *components, last = parts
    nested: N = components.pop()
    for component in reversed(components):
        nested = pair(component.span.to(nested.span), component, nested)
    nested.span = span_of(first, last)
    return nested


@lru_cache(maxsize=1_024)
def _targets(text: str) -> tuple[int, ...]:
    return tuple(map(int, text.strip("()").split(",")))


def _curried(parameters: Sequence[Pattern], body: Term) -> Term:
    for parameter in reversed(parameters):
        _require_distinct(parameter)
        body = ast.Lambda(parameter.span.to(body.span), parameter, body)
    return body


def _ascribed(term: Term, annotation: _Type | None) -> Term:
    return term if annotation is None else ast.Ascribe(term.span, term, annotation.type)


def _require_distinct(pattern: Pattern) -> None:
    seen: dict[str, Span] = {}
    pending = [pattern]
    while pending:
        match part := pending.pop():
            case ast.PairPattern(_, left, right):
                pending += [right, left]
            case ast.Variable(span, name) if name != WILDCARD:
                if name in seen:
                    raise HoqError(
                        "scope",
                        f"`{shorten(name)}` is bound twice in one pattern",
                        Marker(span, "bound again here"),
                        Marker(seen[name], "first bound here"),
                        hint="give each part its own name, or write `_` for one that you drop.",
                    )
                seen[name] = span
            case ast.Variable() | ast.Unit():
                pass
            case _:
                assert_never(part)
