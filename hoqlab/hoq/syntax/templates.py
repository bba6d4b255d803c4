"""Items whose numbers are not settled yet, and the names that they mention."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from hoqlab.frontend.diagnostics import HoqError, Marker
from hoqlab.frontend.parsing.numbers import Number, variables_of
from hoqlab.frontend.text import shorten
from hoqlab.hoq.syntax import ast
from hoqlab.hoq.syntax.ast import Node


def template(item: ast.Plain, parameters: tuple[str, ...]) -> ast.Template:
    """`def f(x) = H x` is an ordinary function after all, since its `x` is used as a term."""
    if parameters and isinstance(item, ast.Def):
        assert isinstance(item.term, ast.Lambda)
        body = item.term.body
        names = (each for each in free_names(body) if isinstance(each, ast.Name))
        as_term = next((each for each in names if each.name in parameters), None)
        if as_term and number_variables(body).isdisjoint(parameters):
            return ast.Template(item.span, item, ())
        if as_term:
            raise HoqError(
                "type",
                f"`{shorten(as_term.name)}` is a number, where a term is needed",
                Marker(as_term.span),
                Marker(item.term.parameter.span, "the names in these brackets stand for numbers"),
                hint="put the other parameters after the brackets, as in `def f(n) q = …`.",
            )
        if isinstance(body, ast.Lambda):  # Its own text may start among the parameters.
            body.span = item.span
        item = replace(item, term=body)
    return ast.Template(item.span, item, parameters)


def parts(node: Node) -> Iterator[Node | Number]:
    """A node's subterms, patterns and numbers, left to right."""
    pending = [getattr(node, name) for name in reversed(node.__match_args__[1:])]
    while pending:
        if isinstance(part := pending.pop(), Node | Number):
            yield part
        elif isinstance(part, tuple):
            pending += reversed(part)


def children(node: Node) -> list[Node]:
    return [part for part in parts(node) if isinstance(part, Node)]


def number_variables(node: Node) -> set[str]:
    found: set[str] = set()
    pending: list[Node | Number] = [node]
    while pending:
        if isinstance(part := pending.pop(), Node):
            pending += parts(part)
        else:
            found.update(variables_of(part))
    return found


def free_names(term: Node) -> Iterator[ast.Name | ast.Call]:
    """Each use of a name that the term does not bind, in order."""
    bound: Counter[str] = Counter()
    pending: list[Node | tuple[int, Node]] = [term]

    def under(body: Node, *patterns: Node) -> list[Node | tuple[int, Node]]:
        return [*((-1, each) for each in patterns), body, *((1, each) for each in patterns)]

    while pending:
        if isinstance(node := pending.pop(), tuple):
            change, pattern = node
            if isinstance(pattern, ast.Variable):
                bound[pattern.name] += change
            pending += [(change, each) for each in children(pattern)]
            continue
        match node:
            case ast.Name() | ast.Call():
                if isinstance(node, ast.Call) or not bound[node.name]:
                    yield node
            case ast.Lambda(_, pattern, body):
                pending += under(body, pattern)
            case ast.Let(_, pattern, value, body):
                pending += [*under(body, pattern), value]
            case ast.Match(_, subject, (left, right)):
                pending += [*under(right[1], right[0]), *under(left[1], left[0]), subject]
            case ast.LetRec(_, function, parameter, _, definition, body):
                pending += [*under(body, function), *under(definition, function, parameter)]
            case _:
                pending += reversed(inner := children(node))
                assert not any(type(each) is ast.Variable for each in inner), (
                    "a binder needs an arm"
                )
