"""From a template to a plain item: its parameters get values, and its loops are unfolded.

>>> import hoqlab
>>> hoqlab.check("def ones(n) = new |0>^n |> (for k in 1..n (X@k))\\nones(2 + 1)")
3-qbit
"""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from typing import Any, NamedTuple, TypeAlias, cast

from hoqlab.frontend import limits
from hoqlab.frontend.definitions import LookUp
from hoqlab.frontend.diagnostics import HoqError, Marker, headline
from hoqlab.frontend.parsing.numbers import Number, Value, is_open, settled
from hoqlab.frontend.text import NOWHERE, Place, Source, Span, shorten
from hoqlab.hoq import types, words
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.expand import loops
from hoqlab.hoq.expand.context import CellContext, Check, not_a_fixed_gate, unknown_name
from hoqlab.hoq.expand.family import Family, Instance, Recipe, wrong_count
from hoqlab.hoq.expand.gate_expressions import text_of
from hoqlab.hoq.expand.size import body_of, chosen, endless, rehearse, too_many_gates
from hoqlab.hoq.syntax import ast, templates
from hoqlab.hoq.syntax.ast import Node
from hoqlab.hoq.syntax.constant_builder import as_gate
from hoqlab.hoq.terms import Unitary
from hoqlab.support import progress
from hoqlab.support.trampoline import Trampolined, unwind

Values: TypeAlias = Mapping[str, Value]
Argument: TypeAlias = Value | Unitary
_FEW_INSTANCES, _MOST_INSTANCES_KEPT = 16, 2_000


class _Use(NamedTuple):
    """An instance that is being checked."""

    name: str
    arguments: Mapping[str, Argument]
    place: Place
    recipe: Recipe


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
    abbreviations: Mapping[str, types.Type]
    gates: Mapping[str, Unitary] = field(default_factory=dict)
    instances: dict[str, Program] = field(default_factory=dict)
    made: dict[Node, Node] = field(default_factory=dict)
    """The uses outside every loop, which are settled first."""

    @cached_property
    def free_names(self) -> set[Node]:
        return set(templates.free_names(self.item))

    def settled_name(self, name: ast.Name) -> ast.Term:
        """A parameter's gate, or the constant `split`, unless a variable hides that."""
        if name.name in self.gates and name in self.free_names:
            return ast.Given(name.span, self.gates[name.name])
        is_word = name.name in words.SPLITS and name in self.free_names
        if not is_word or self.look_up(name.name, name.span):
            return ast.Name(name.span, name.name)  # Inference tells rounds apart by their nodes.
        return (ast.Split if name.name == "split" else ast.SplitAll)(name.span, None)

    def settled_type(self, type_: types.Type) -> Trampolined[types.Type]:
        if isinstance(type_, types.Bang):
            return types.bang((yield self.settled_type(type_.body)))
        if isinstance(type_, types.Binary):
            left = yield self.settled_type(type_.left)
            return type(type_)(left, (yield self.settled_type(type_.right)))
        return self.abbreviations[type_.text] if isinstance(type_, types.Letter) else type_

    def meaning(self, name: str, span: Span) -> Program | None:
        return self.instances.get(name) or without_numbers(self.look_up, name, span)


class Settler:
    """Settles one item and the instances that it uses, which may unfold to `most` gates in all."""

    def __init__(self, most: int, check: Check) -> None:
        self._gates, self._check = progress.Work(most), check
        self._recursive_uses = progress.Work(limits.RECURSIVE_USES)
        self._uses: list[_Use] = []
        self._body, self._checked = cache(body_of), 0
        self._rehearse: Callable[[int], None] = lambda most: None
        self._variables = cache(templates.number_variables)
        self._sized_gates = cache(templates.sized_gates)

    def expanded(
        self,
        item: ast.Plain,
        context: CellContext,
        look_up: LookUp[Program],
        abbreviations: Mapping[str, types.Type],
    ) -> Expanded:
        scope = _Scope(context, look_up, item, abbreviations)
        self._rehearse = partial(rehearse, item, {}, look_up)
        try:
            return Expanded(unwind(self._item(scope, {}, item.span)), scope.meaning)
        except HoqError as error:
            raise _within(self._uses, error) if self._uses else error from None

    def example(self, recipe: Recipe, name: str, given: tuple[Argument, ...]) -> Program:
        use = Place(recipe.context.source, recipe.item.span)
        name = f"{name}({', '.join(map(_text, given))})"
        if not recipe.gates:
            values = cast(Values, dict(zip(recipe.parameters, given, strict=True)))
            self._rehearse = partial(rehearse, recipe.item, values, recipe.look_up)
        instance: Instance = unwind(self._instance(recipe, name, given, use))
        return instance.program

    def always_uses(self, item: Node) -> list[ast.Call]:
        """The uses that no numbers could avoid."""
        return [each for each in self._body(item).inner if isinstance(each, ast.Call)]

    def _instance(
        self, recipe: Recipe, name: str, given: tuple[Argument, ...], use: Place
    ) -> Trampolined[Instance]:
        if (name, given) not in recipe.instances:
            if self._uses and self._uses[-1].recipe is recipe:
                self._recursive_uses.count()
                if self._recursive_uses.left < 0:
                    raise endless(name.partition("(")[0], use.span)
            arguments = dict(zip(recipe.parameters, given, strict=True))
            gates = {name: each for name, each in arguments.items() if isinstance(each, Unitary)}
            values = {name: each for name, each in arguments.items() if name not in gates}
            self._uses.append(_Use(name, arguments, use, recipe))
            context = replace(recipe.context, notes=[], parameters=recipe.parameters)
            scope = _Scope(context, recipe.look_up, recipe.item, recipe.types, gates)
            plain = yield self._item(scope, cast(Values, values), recipe.item.span)
            plain.name = name
            program = recipe.check(context, plain, scope.meaning)
            self._uses.pop()
            self._checked += 1
            if self._checked == _FEW_INSTANCES:
                uses, self._uses = self._uses, []  # Its error is about the outermost item.
                self._rehearse(self._gates.most)
                self._uses = uses
            if len(recipe.instances) >= _MOST_INSTANCES_KEPT:
                del recipe.instances[next(iter(recipe.instances))]
            recipe.instances[name, given] = Instance(program, tuple(context.notes))
        return recipe.instances[name, given]

    def _item(self, scope: _Scope, values: Values, span: Span) -> Trampolined[Any]:
        """Pay for the item and follow its uses first, so that an endless one builds nothing."""
        for name, at in self._sized_gates(scope.item).items():
            gate = scope.gates.get(name) or self._gate(ast.Name(at, name), scope)
            values = {**values, f"size({name})": gate.gate.qubits}
        self._spend(self._body(scope.item).gates, span)
        for call in (yield self._count(scope.item, values)):
            scope.made[call] = yield self._call(call, scope, values)
        return (yield self._settled(scope.item, scope, values))

    def _settled(self, part: Any, scope: _Scope, values: Values) -> Trampolined[Any]:
        """A copy with nothing in it that is `Unexpanded`."""
        if isinstance(part, ast.Name):
            return scope.settled_name(part)
        if isinstance(part, ast.Call):
            return scope.made.get(part) or (yield self._call(part, scope, values))
        if isinstance(part, ast.Loop):
            return (yield self._loop(part, scope, values))
        if isinstance(part, ast.Choice):
            return (yield self._settled(chosen(part, values), scope, values))
        is_node = isinstance(part, Node)
        pieces = [getattr(part, name) for name in part.__match_args__] if is_node else list(part)
        for index, piece in enumerate(pieces):
            if type(piece) is Number:
                pieces[index] = settled(piece, values)
            elif isinstance(piece, Node) or type(piece) is tuple:
                pieces[index] = yield self._settled(piece, scope, values)
            elif scope.abbreviations and isinstance(piece, types.Type):
                pieces[index] = yield scope.settled_type(piece)
        if not isinstance(part, ast.Deferred):
            return type(part)(*pieces) if is_node else tuple(pieces)
        node = part.make(part.span, *pieces[-1])
        if isinstance(node, ast.Rotation):
            node.text = f"{node.name}({', '.join(angle.text for angle in node.angles)})"
        return node

    def _call(self, call: ast.Call, scope: _Scope, values: Values) -> Trampolined[Node]:
        family, source = family_of(call, scope.context, scope.look_up), scope.context.source
        given: list[Argument] = []
        texts = []
        for parameter, argument in zip(family.parameters, call.arguments, strict=True):
            if parameter in family.recipe.gates:
                written = as_gate(argument) if isinstance(argument, Number) else argument
                for use in templates.free_names(written) if written is argument else ():
                    if isinstance(use, ast.Name) and use not in scope.free_names:
                        raise not_a_fixed_gate(use)
                given.append(self._gate((yield self._settled(written, scope, values)), scope))
                texts.append(_text(given[-1]))
                continue
            if not isinstance(argument, Number):
                title = "this is a gate, where a number is needed"
                raise HoqError("type", title, Marker(argument.span))
            number = settled(argument, values)
            if family.recipe.takes_probability:
                _require_probability(call, number)
            given.append(cast(Value, number.value))
            texts.append(_as_written(argument, source) or number.text)
        name, place = f"{call.name}({', '.join(texts)})", Place(source, call.span)
        program, notes = yield self._instance(family.recipe, name, tuple(given), place)
        if scope.instances.get(name, program) is not program:  # Two gates may read alike.
            name += f"#{len(scope.instances)}"
        scope.instances[name] = program
        scope.context.notes += [note for note in notes if note not in scope.context.notes]
        return ast.Name(call.span, name)

    def _gate(self, node: ast.Term, scope: _Scope) -> Unitary:
        if isinstance(node, ast.Given):
            return node.gate
        item = ast.GateDef(node.span, "", None, node)
        return cast(Unitary, self._check(scope.context, item, scope.meaning).term)

    def _loop(self, loop: ast.Loop, scope: _Scope, values: Values) -> Trampolined[Node]:
        every, rounds = loops.Rounds(loop, values), list[ast.Term]()
        for inside in self._distinct(every):
            progress.report("Rounds of a loop", len(rounds), every.count)
            rounds.append((yield self._settled(loop.body, scope, inside)))
        source, notes = scope.context.source, scope.context.notes
        notes += [note for note in every.notes(source) if note not in notes]
        outer = {name: each for name, each in values.items() if name not in loop.variables}
        body = _substituted(source, loop.body.span, {**outer, **scope.gates})
        power = 1 if len(rounds) == every.count else every.count
        return ast.GateOperation(loop.span, "for", tuple(rounds), power, f"({every.text} ({body}))")

    def _distinct(self, every: loops.Rounds) -> Iterator[Values]:
        """The values in each round to unfold: only the first, if the body ignores the variables."""
        return map(every.values_in, range(self._how_many(every)))

    def _how_many(self, every: loops.Rounds) -> int:
        is_ignored = self._variables(every.loop.body).isdisjoint(every.loop.variables)
        return min(1, every.count) if is_ignored else every.count

    def _count(self, node: Node, values: Values) -> Trampolined[list[ast.Call]]:
        """Pay for the loops and the chosen arms in a node. Return its uses outside every loop."""
        calls: list[ast.Call] = []
        for inner in self._body(node).inner:
            if isinstance(inner, ast.Call):
                calls.append(inner)
            elif isinstance(inner, ast.Choice):
                self._spend(self._body(arm := chosen(inner, values)).gates, inner.span)
                calls += yield self._count(arm, values)
            else:
                every, body = loops.Rounds(inner, values), self._body(inner.body)
                self._spend(self._how_many(every) * body.gates, inner.span)
                if not all(isinstance(each, ast.Call) for each in body.inner):
                    for inside in self._distinct(every):
                        yield self._count(inner.body, inside)
        return calls

    def _spend(self, gates: int, span: Span) -> None:
        self._gates.count(gates)
        if self._gates.left < 0:
            raise too_many_gates(span)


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


def assignment(arguments: Mapping[str, Argument]) -> str:
    return ", ".join(f"{name} = {_text(each)}" for name, each in arguments.items())


def _text(argument: Argument) -> str:
    return text_of(argument) if isinstance(argument, Unitary) else Number(NOWHERE, argument).text


def _require_probability(call: ast.Call, number: Number) -> None:
    if number.known.imag or not 0 <= number.known.real <= 1:
        title = f"`{call.name}` takes a probability, from 0 to 1"
        raise HoqError("matrix", title, Marker(number.span, f"this is {number.text}"))


def _as_written(number: Number, source: Source) -> str | None:
    """A number's text, unless that would not say what its value is."""
    text = source[number.span]
    return None if is_open(number) or len(text) > 24 or re.search(r"[$#\n]", text) else text


def _substituted(source: Source, span: Span, arguments: Mapping[str, Argument]) -> str:
    def value_of(word: re.Match[str]) -> str:
        if word[0] not in arguments:
            return word[0]
        text = _text(argument := arguments[word[0]])
        is_plain = isinstance(argument, Unitary) or re.fullmatch(r"[\w.$]+", text)
        return text if is_plain else f"({text})"

    text = re.sub("#.*", "", source.text[span.start : min(span.end, span.start + 400)])
    return re.sub(r"size\([\w']+\)|[\w'$]+", value_of, text)


def _within(uses: list[_Use], error: HoqError) -> HoqError:
    """An error in an instance names its numbers, and points into the cell that was run."""
    use, inner = uses[0], uses[-1]
    where = f"`{shorten(inner.name)}`, where {shorten(assignment(inner.arguments), 80)}"
    source = error._source or inner.recipe.context.source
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
