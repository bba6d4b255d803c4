"""From a template to a plain item: its numbers get values, and its loops are unfolded.

>>> import hoqlab
>>> hoqlab.check("def ones(n) = new |0>^n |> (for k in 1..n (X@k))\\nones(2 + 1)")
3-qbit
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

from hoqlab.frontend import limits
from hoqlab.frontend.definitions import LookUp
from hoqlab.frontend.diagnostics import HoqError, Marker, headline
from hoqlab.frontend.parsing.numbers import Number, is_open, rounded_inwards, settled
from hoqlab.frontend.text import NOWHERE, Place, Source, Span, shorten
from hoqlab.hoq import words
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.expand.context import CellContext, unknown_name
from hoqlab.hoq.expand.family import Family, Instance, Recipe, wrong_count
from hoqlab.hoq.syntax import ast, templates
from hoqlab.hoq.syntax.ast import Node
from hoqlab.support import progress
from hoqlab.support.trampoline import Trampolined, unwind

Values: TypeAlias = Mapping[str, complex]
_MOST_INSTANCES_KEPT = 2_000


class _Use(NamedTuple):
    """An instance that is being checked."""

    name: str
    values: Values
    place: Place
    definition: Source


class Expanded(NamedTuple):
    """An item with no parameters or loops, and the meanings of the names in it."""

    item: ast.Plain
    look_up: LookUp[Program]


@dataclass
class _Scope:
    """The names of one item. A use such as `ghz(5)` becomes the name of its instance."""

    context: CellContext
    look_up: LookUp[Program]
    item: Node
    instances: dict[str, Program] = field(default_factory=dict)

    @cached_property
    def free_names(self) -> set[Node]:
        return set(templates.free_names(self.item))

    def word_or_name(self, name: ast.Name) -> ast.Term:
        """A `split` is the constant, unless a variable or a definition hides that."""
        is_word = name.name in words.SPLITS and name in self.free_names
        if not is_word or self.look_up(name.name, name.span):
            return name
        return (ast.Split if name.name == "split" else ast.SplitAll)(name.span, None)

    def meaning(self, name: str, span: Span) -> Program | None:
        return self.instances.get(name) or without_numbers(self.look_up, name, span)


class _Body(NamedTuple):
    """What one round of a loop unfolds to."""

    gates: int
    loops: list[ast.Loop]
    variables: set[str]


class Settler:
    """Settles one item and the instances that it uses, which may unfold to `most` gates in all."""

    def __init__(self, most: int) -> None:
        self._gates = progress.Work(most)
        self._uses: list[_Use] = []
        self._bodies: dict[Node, _Body] = {}

    def expanded(self, item: ast.Plain, context: CellContext, look_up: LookUp[Program]) -> Expanded:
        scope = _Scope(context, look_up, item)
        try:
            return Expanded(unwind(self._settled(item, scope, {}, in_loop=False)), scope.meaning)
        except HoqError as error:
            raise _within(self._uses, error) if self._uses else error from None

    def example(self, recipe: Recipe, name: str, values: tuple[complex, ...]) -> Program:
        numbers = ", ".join(Number(NOWHERE, value).text for value in values)
        use = Place(recipe.context.source, recipe.item.span)
        instance: Instance = unwind(self._instance(recipe, f"{name}({numbers})", values, use))
        return instance.program

    def _instance(
        self, recipe: Recipe, name: str, numbers: tuple[complex, ...], use: Place
    ) -> Trampolined[Instance]:
        if (name, numbers) not in recipe.instances:
            self._spend(self._body(recipe.item).gates, use.span)
            values = dict(zip(recipe.parameters, numbers, strict=True))
            self._uses.append(_Use(name, values, use, recipe.context.source))
            context = replace(recipe.context, notes=[], parameters=recipe.parameters)
            scope = _Scope(context, recipe.look_up, recipe.item)
            plain = yield self._settled(recipe.item, scope, values, in_loop=False)
            plain.name = name
            program = recipe.check(context, plain, scope.meaning)
            self._uses.pop()
            if len(recipe.instances) >= _MOST_INSTANCES_KEPT:
                del recipe.instances[next(iter(recipe.instances))]
            recipe.instances[name, numbers] = Instance(program, tuple(context.notes))
        return recipe.instances[name, numbers]

    def _settled(self, part: Any, scope: _Scope, values: Values, in_loop: bool) -> Trampolined[Any]:
        """A copy with no `Deferred`, `Call` or `Loop` in it."""
        if isinstance(part, Number):
            return settled(part, values)
        if isinstance(part, ast.Name):
            return scope.word_or_name(part)
        if isinstance(part, ast.Call):
            return (yield self._call(part, scope, values))
        if isinstance(part, ast.Loop):
            if not in_loop:
                yield self._count(part, values)
            return (yield self._loop(part, scope, values))
        is_node = isinstance(part, Node)
        pieces = [getattr(part, name) for name in part.__match_args__] if is_node else list(part)
        for index, piece in enumerate(pieces):
            if isinstance(piece, Node | Number) or type(piece) is tuple:
                pieces[index] = yield self._settled(piece, scope, values, in_loop)
        if not isinstance(part, ast.Deferred):
            return type(part)(*pieces) if is_node else tuple(pieces)
        node = part.make(part.span, *pieces[-1])
        if isinstance(node, ast.Rotation):
            node.text = f"{node.name}({', '.join(angle.text for angle in node.angles)})"
        return node

    def _call(self, call: ast.Call, scope: _Scope, values: Values) -> Trampolined[Node]:
        family, source = family_of(call, scope.context, scope.look_up), scope.context.source
        numbers = [settled(each, values) for each in call.arguments]
        if family.recipe.takes_probability:
            _require_probability(call, numbers[0])
        texts = (
            _as_written(each, source) or number.text
            for each, number in zip(call.arguments, numbers, strict=True)
        )
        name = f"{call.name}({', '.join(texts)})"
        given = tuple(number.known for number in numbers)
        program, notes = yield self._instance(family.recipe, name, given, Place(source, call.span))
        scope.instances[name] = program
        scope.context.notes += [note for note in notes if note not in scope.context.notes]
        return ast.Name(call.span, name)

    def _loop(self, loop: ast.Loop, scope: _Scope, values: Values) -> Trampolined[Node]:
        every, distinct = self._rounds(loop, values)
        rounds: list[ast.Term] = []
        for value in distinct:
            progress.report("Rounds of a loop", len(rounds), len(distinct))
            inside = {**values, loop.variable: complex(value)}
            rounds.append((yield self._settled(loop.body, scope, inside, in_loop=True)))
        outer = {name: value for name, value in values.items() if name != loop.variable}
        body = _substituted(scope.context.source, loop.body.span, outer)
        text = f"(for {loop.variable} in {every.start}..{every.stop - 1} ({body}))"
        power = 1 if distinct == every else every.stop - every.start
        return ast.GateOperation(loop.span, "for", tuple(rounds), power, text)

    def _rounds(self, loop: ast.Loop, values: Values) -> tuple[range, range]:
        """All the rounds, and those to unfold: only one, if the body ignores the variable."""
        every = rounded_inwards(settled(loop.first, values), settled(loop.last, values))
        return every, every if loop.variable in self._body(loop.body).variables else every[:1]

    def _count(self, loop: ast.Loop, values: Values) -> Trampolined[None]:
        """Pay for a loop and those in it, before any gate is made."""
        body, (_, rounds) = self._body(loop.body), self._rounds(loop, values)
        self._spend(max(0, rounds.stop - rounds.start) * body.gates, loop.span)
        for value in rounds if body.loops else ():
            for inner in body.loops:
                yield self._count(inner, {**values, loop.variable: complex(value)})

    def _body(self, node: Node) -> _Body:
        if node not in self._bodies:
            leaves, loops, pending = 0, [], [node]
            while pending:
                if isinstance(part := pending.pop(), ast.Loop):
                    loops.append(part)
                else:
                    pending += (inner := templates.children(part))
                    leaves += not inner
            self._bodies[node] = _Body(leaves + len(loops), loops, templates.number_variables(node))
        return self._bodies[node]

    def _spend(self, gates: int, span: Span) -> None:
        self._gates.count(gates)
        if self._gates.left < 0:
            raise HoqError(
                "limit",
                "this unfolds to too many gates",
                Marker(span),
                reason="each round of a `for` is written out, and so is a definition for each "
                f"list of numbers that it is given. The limit is about {limits.UNFOLDED_GATES:,}.",
            )


def without_numbers(look_up: LookUp[Program], name: str, span: Span) -> Program | None:
    """The meaning of a name that no numbers follow."""
    if isinstance(program := look_up(name, span), Family):
        raise wrong_count(name, program, span, 0)
    return program


def family_of(call: ast.Call, context: CellContext, look_up: LookUp[Program]) -> Family:
    span = Span(call.span.start, call.span.start + len(call.name))
    if (family := look_up(call.name, span)) is None:
        raise unknown_name(call.name, span, context)
    if not isinstance(family, Family):
        raise HoqError("type", f"`{shorten(call.name)}` takes no numbers", Marker(call.span))
    if len(call.arguments) != len(family.parameters):
        raise wrong_count(call.name, family, call.span, len(call.arguments))
    return family


def assignment(values: Values) -> str:
    return ", ".join(f"{name} = {Number(NOWHERE, value).text}" for name, value in values.items())


def _require_probability(call: ast.Call, number: Number) -> None:
    if number.known.imag or not 0 <= number.known.real <= 1:
        title = f"`{call.name}` takes a probability, from 0 to 1"
        raise HoqError("matrix", title, Marker(number.span, f"this is {number.text}"))


def _as_written(number: Number, source: Source) -> str | None:
    """A number's text, unless that would not say what its value is."""
    text = source[number.span]
    return None if is_open(number) or len(text) > 24 or re.search(r"[$#\n]", text) else text


def _substituted(source: Source, span: Span, values: Values) -> str:
    def value_of(word: re.Match[str]) -> str:
        if word[0] not in values:
            return word[0]
        text = Number(span, values[word[0]]).text
        return text if re.fullmatch(r"[\w.]+", text) else f"({text})"

    text = re.sub("#.*", "", source.text[span.start : min(span.end, span.start + 400)])
    return re.sub(r"[\w'$]+", value_of, text)


def _within(uses: list[_Use], error: HoqError) -> HoqError:
    """An error in an instance names its numbers, and points into the cell that was run."""
    use, inner = uses[0], uses[-1]
    where = f"`{shorten(inner.name)}`, where {shorten(assignment(inner.values), 80)}"
    source = error._source or inner.definition
    if source is use.place.source:
        error._source = source
        error._markers += (Marker(use.place.span, f"the fault is in {where}"),)
        return error
    at = f", at `{shorten(source[error._markers[0].span])}`," if error._markers else ""
    return HoqError(
        error.kind,
        f"`{shorten(use.name)}` does not check",
        Marker(use.place.span, "used here"),
        reason=f"in {where}{at or ','} there is a {headline(error)}.",
        hint=error._hint,
    )
