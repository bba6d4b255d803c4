"""Items whose numbers are not settled yet, and the names that they mention."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain, repeat

from hoqlab.frontend.diagnostics import HoqError, Marker
from hoqlab.frontend.parsing.numbers import Number, variables_of
from hoqlab.frontend.text import Span, shorten
from hoqlab.hoq.syntax import ast
from hoqlab.hoq.syntax.ast import Node
from hoqlab.hoq.syntax.constant_builder import as_gate, controlled

_PART = Node | Number


def template(item: ast.Plain, parameters: tuple[str, ...]) -> ast.Template:
    """`def f(x) = H x` is an ordinary function after all, since its `x` is only used as a term."""
    if not parameters:
        return ast.Template(item.span, item, ())
    function = item.term if isinstance(item, ast.Def) else None
    body = function.body if isinstance(function, ast.Lambda) else item
    while True:
        uses = [each for each in _names(body) if each.name in parameters]
        numbers = number_variables(body).intersection(parameters)
        sized = sized_gates(body).keys() & parameters
        gates = sized | {each.name for each in uses}
        if not _pass_on_gates(body, ast.defined_name(item), [each in gates for each in parameters]):
            break
    if not isinstance(function, ast.Lambda):  # In `gate G(T) = Rz(T) ; T`, the last is the gate T.
        return ast.Template(item.span, item, parameters, frozenset(gates - numbers))
    as_steps, as_gates = _in_gate_expressions(body)
    if uses and not (numbers or sized or as_gates.intersection(uses)):
        return ast.Template(item.span, item, ())
    proved = sized | {each.name for each in uses if each in as_steps}
    for use in uses:
        if use.name in numbers or use.name not in proved:
            raise _not_a_term(use, function.parameter)
    if isinstance(body, ast.Lambda):  # Its own text may start among the parameters.
        body.span = item.span
    family = ast.Def(item.span, str(ast.defined_name(item)), function.body)
    return ast.Template(item.span, family, parameters, frozenset(gates))


def signature(item: ast.Item) -> tuple[bool, ...]:
    """Whether each of the item's parameters stands for a gate."""
    if not isinstance(item, ast.Template):
        return ()
    return tuple(each in item.gates for each in item.parameters)


def _not_a_term(use: ast.Name, brackets: Node) -> HoqError:
    said = "the names in these brackets stand for numbers or gates"
    return HoqError(
        "type",
        f"`{shorten(use.name)}` is a number, where a term is needed",
        Marker(use.span),
        Marker(brackets.span, said),
        hint="put the other parameters after the brackets, as in `def f(n) q = …`.",
    )


def _names(node: Node) -> Iterator[ast.Name]:
    return (each for each in free_names(node) if isinstance(each, ast.Name))


def _pass_on_gates(body: Node, name: str | None, are_gates: list[bool]) -> bool:
    """Reread as gates the arguments that a definition gives itself. Say if there were any."""
    is_changed = False
    for call in list(free_names(body)):
        if isinstance(call, ast.Call) and call.name == name:
            before = call.arguments
            call.arguments = tuple(
                as_gate(each) if is_gate and isinstance(each, Number) else each
                for each, is_gate in zip(before, chain(are_gates, repeat(False)), strict=False)
            )
            is_changed |= call.arguments != before
    return is_changed


def _in_gate_expressions(body: Node) -> tuple[set[Node], set[ast.Name]]:
    """The nodes that stand where a gate may, and the names that stand where only a gate may."""
    as_steps: set[Node] = set()
    as_gates: set[ast.Name] = set()
    pending = [(body, False)]
    while pending:
        node, must = pending.pop()
        if isinstance(node, ast.Name) and must:
            as_gates.add(node)
        must |= isinstance(node, ast.Call) or needs_a_gate(node)
        if must or isinstance(node, ast.Gate | ast.Unexpanded):
            as_steps.update(children(node))
        elif isinstance(node, ast.Apply):
            as_steps.add(node.function)
        pending += [(each, must) for each in children(node)]
    return as_steps, as_gates


def needs_a_gate(node: Node) -> bool:
    """Whether it controls or inverts its operand, which no mere function allows."""
    if isinstance(node, ast.GateOperation):
        return node.operator in ("ctrl", "dagger", "†") or node.power < 0
    return isinstance(node, ast.Deferred) and node.make is controlled


def sized_gates(node: Node) -> dict[str, Span]:
    """The name in each `size(G)`, with a place where that is written."""
    return {name[5:-1]: span for name, span in _variables(node) if name.startswith("size(")}


def parts(node: Node) -> list[Node | Number]:
    """A node's subterms, patterns and numbers, left to right."""
    found, pending = [], [getattr(node, name) for name in reversed(node.__match_args__[1:])]
    while pending:
        if type(part := pending.pop()) is tuple:
            pending += reversed(part)
        elif isinstance(part, _PART):
            found.append(part)
    return found


def children(node: Node) -> list[Node]:
    return [part for part in parts(node) if isinstance(part, Node)]


def number_variables(node: Node) -> set[str]:
    return {name for name, _ in _variables(node)}


def _variables(node: Node) -> Iterator[tuple[str, Span]]:
    pending: list[Node | Number] = [node]
    while pending:
        if isinstance(part := pending.pop(), Node):
            pending += parts(part)
        else:
            yield from variables_of(part)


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
                pending += reversed(children(node))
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
