"""From a typed expression to its value: a plain value, a set, an isomorphism or a relation."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, assert_never

from hoqlab.frontend.diagnostics import located
from hoqlab.frontend.text import Source, shorten
from hoqlab.rpi import bases, types
from hoqlab.rpi.expressions import Expression, Program
from hoqlab.rpi.isomorphisms import Iso
from hoqlab.rpi.relations import Relation, Runner, as_relation
from hoqlab.rpi.types import Type
from hoqlab.rpi.values import Bag, Inj, Table, enumerated, require_enumerable, size
from hoqlab.support.trampoline import Trampolined, gathered, unwind

LARGEST_RUN_BY_DEFINITION = 64
"""The definitions of `s2r` and `adjoint` go through all pairs of a type's values. On a type with
more values than this, their tables are built directly."""


@dataclass
class Frame:
    """One use of a definition or derived word: what its type variables and parameters are."""

    source: Source
    instance: Mapping[Type, Type] = field(default_factory=dict)
    arguments: Mapping[str, Any] = field(default_factory=dict)

    def type_of(self, expression: Expression) -> Type:
        return types.resolved(expression.type, self.instance)


class Interpreter:
    def __init__(self, runner: Runner, source: Source) -> None:
        self.runner, self._top = runner, Frame(source)
        self._definitions: dict[tuple[object, ...], Any] = {}

    def value(self, expression: Expression) -> Any:
        """The value of a part of the program itself, not of a definition that it uses."""
        return unwind(self._value(expression, self._top))

    def derived(self, word: Program, *arguments: Any) -> Any:
        """Apply a derived word. Its definition must not use η, which would need the types."""
        return unwind(self._called(word, {}, list(arguments)))

    def _value(self, expression: Expression, frame: Frame) -> Trampolined[Any]:
        self.runner.work.spend()
        parts = yield from gathered(self._value(part, frame) for part in expression.parts)
        if expression.form == "parameter":
            return frame.arguments[expression.word]
        if expression.used:
            value = yield self._used(expression, expression.used, frame, parts)
        elif frame is self._top:
            with located(frame.source, expression.span):
                value = self._primitive(expression, frame, parts)
        else:
            value = self._primitive(expression, frame, parts)
        if isinstance(value, Iso | Relation) and not value.caption:
            value.caption = _unbracketed(shorten(frame.source[expression.span], 200))
        return value

    def _used(
        self, use: Expression, used: Program, frame: Frame, parts: list[Any]
    ) -> Trampolined[Any]:
        instance = {each: types.resolved(now, frame.instance) for each, now in use.instance.items()}
        if used.parameters:
            value = self._direct_table(use, frame, parts) or (
                yield self._called(used, instance, parts)
            )
            return Relation("first" if use.word == "first" else "derived", (value, *parts))
        if (key := (used, *instance.values())) not in self._definitions:
            self._definitions[key] = yield self._called(used, instance, [])
        value = self._definitions[key]
        if isinstance(value, Iso):
            return Iso("def", (value,))
        return Relation("def", (value,)) if isinstance(value, Relation) else value

    def _called(
        self, used: Program, instance: Mapping[Type, Type], parts: list[Any]
    ) -> Trampolined[Any]:
        arguments = dict(zip(used.parameters, parts, strict=True))
        return self._value(used.expression, Frame(used.source, instance, arguments))

    def _direct_table(self, use: Expression, frame: Frame, parts: list[Any]) -> Relation | None:
        if use.word not in ("s2r", "adjoint"):
            return None
        ends = types.parts(frame.type_of(use))
        if types.variables(*ends) or max(map(size, ends)) <= LARGEST_RUN_BY_DEFINITION:
            return None
        if use.word == "s2r":
            return Relation("table", (parts[0],))
        pairs = self.runner.pairs(as_relation(parts[0]), enumerated(ends[1]))
        return Relation("table", (Bag({(w, v): ways for (v, w), ways in pairs.items()}),))

    def _primitive(self, expression: Expression, frame: Frame, parts: list[Any]) -> Any:
        runner, form = self.runner, expression.form
        if form in (",", "left", "right", "{}", "[]"):
            parts = [
                self.as_data(*each, frame) for each in zip(parts, expression.parts, strict=True)
            ]
        match form:
            case "F" | "T":
                return form == "T"
            case "()" | ",":
                return tuple(parts)
            case "left" | "right":
                return Inj(form == "right", *parts)
            case "{}":
                return runner.union((part, 1) for part in parts)
            case "[]":
                return parts
            case "++":
                return runner.union(entry for part in parts for entry in part.items())
            case "run":
                return runner.run(parts[0], self.as_data(parts[1], expression.parts[1], frame))
            case "@":
                return runner.apply(as_relation(parts[0]), parts[1])
            case "dual" | "measure":
                (listed,) = types.parts(frame.type_of(expression.parts[-1]))
                return self._dual_or_measure(types.parts(listed)[0], *reversed(parts))
            case "eta":
                inner = types.parts(types.parts(frame.type_of(expression))[1])[0]
                if not types.variables(inner):
                    require_enumerable(inner)
                return Relation(form, (inner,))
            case ">>>" | "second":
                return Relation(form, tuple(map(as_relation, parts)))
            case "arr" | "strength" | "state" | "eps":
                return Relation(form, tuple(parts))
            case ";" | "+" | "*" | "inverse":
                return Iso(form, tuple(parts))
            case "primitive":
                return Iso(form, (expression.word,))
            case "def" | "parameter":
                raise AssertionError("a name is looked up, and is no primitive")
            case _:
                assert_never(form)

    def as_data(self, value: Any, expression: Expression, frame: Frame | None = None) -> Any:
        if not isinstance(value, Relation):
            return value
        domain, _ = types.parts((frame or self._top).type_of(expression))
        return Table(self.runner.pairs(value, enumerated(domain)))

    def _dual_or_measure(self, type_: Type, vectors: list[Bag], state: Bag | None = None) -> Any:
        if state is None:
            return bases.dual(vectors, type_)
        bases.require_state(state)
        bases.require_basis(vectors, type_)
        return self.runner.apply(Relation("table", (bases.as_pairs(vectors),)), state)


def _unbracketed(text: str) -> str:
    depth = 0
    for letter in text[:-1]:
        if not (depth := depth + (letter == "(") - (letter == ")")):
            return text
    return text[1:-1].strip() if text.endswith(")") else text
