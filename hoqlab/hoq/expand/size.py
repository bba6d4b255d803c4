"""How much an item unfolds to, found from its numbers alone, with nothing built or checked."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from typing import NamedTuple, cast

from hoqlab.frontend import limits
from hoqlab.frontend.definitions import LookUp
from hoqlab.frontend.diagnostics import HoqError, Marker
from hoqlab.frontend.parsing.numbers import Number, Value, settled
from hoqlab.frontend.text import Span, shorten
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.expand.family import Family, Recipe
from hoqlab.hoq.expand.loops import Rounds
from hoqlab.hoq.syntax import ast, templates
from hoqlab.hoq.syntax.ast import Node
from hoqlab.support.progress import Work
from hoqlab.support.trampoline import Trampolined, unwind


class Body(NamedTuple):
    """What a part of an item unfolds to, apart from the loops, choices and uses in it."""

    gates: int
    inner: list[ast.Loop | ast.Choice | ast.Call]


def body_of(node: Node) -> Body:
    leaves, inner, pending = 0, list[ast.Loop | ast.Choice | ast.Call](), [node]
    for part in pending:
        is_opened = not isinstance(part, ast.Loop | ast.Choice)
        pending += (children := templates.children(part) if is_opened else [])
        leaves += not children
        if isinstance(part, ast.Loop | ast.Choice | ast.Call):
            inner.append(part)
    # An argument ends before the use that it is given to.
    return Body(leaves, sorted(inner, key=lambda each: each.span.end))


def chosen(choice: ast.Choice, values: Mapping[str, Value]) -> ast.Term:
    return choice.if_true if settled(choice.test, values).value else choice.if_false


def rehearse(
    item: Node, values: Mapping[str, Value], look_up: LookUp[Program], most_gates: int
) -> None:
    """Refuse an item whose instances will pass a limit, before each has been checked.

    It counts no more than settling would. So it passes over a use that takes a gate, and one that
    has a fault, which settling then reports.
    """
    body, variables = cache(body_of), cache(templates.number_variables)
    gates, self_uses, seen = Work(most_gates), Work(limits.RECURSIVE_USES), set[object]()
    refusals: list[HoqError] = []

    def visit(
        node: Node, values: Mapping[str, Value], owner: Recipe | None, use: Span | None
    ) -> Trampolined[None]:
        for inner in body(node).inner:
            if refusals:
                return
            if isinstance(inner, ast.Choice):
                yield visit(chosen(inner, values), values, owner, use)
            elif isinstance(inner, ast.Call):
                yield follow(inner, values, owner, use or inner.span)
            elif body(inner.body).inner:
                rounds = Rounds(inner, values)
                is_ignored = variables(inner.body).isdisjoint(inner.variables)
                for index in range(min(rounds.count, 1 if is_ignored else most_gates)):
                    if not refusals:
                        yield visit(inner.body, rounds.values_in(index), owner, use)

    def follow(
        call: ast.Call, values: Mapping[str, Value], owner: Recipe | None, use: Span
    ) -> Trampolined[None]:
        family = (owner.look_up if owner else look_up)(call.name, call.span)
        numbers = [each for each in call.arguments if isinstance(each, Number)]
        if not isinstance(family, Family) or (recipe := family.recipe).gates:
            return
        given = tuple(cast("Value", settled(each, values).value) for each in numbers)
        if len(given) != len(recipe.parameters) or (id(recipe), given) in seen:
            return
        seen.add((id(recipe), given))
        gates.count(body(recipe.item).gates)
        self_uses.count(recipe is owner)
        if gates.left < 0 or self_uses.left < 0:
            refusals.append(too_many_gates(use) if gates.left < 0 else endless(call.name, use, ""))
        yield visit(recipe.item, dict(zip(recipe.parameters, given, strict=True)), recipe, use)

    with suppress(HoqError):
        unwind(visit(item, values, None, None))
    if refusals:
        raise refusals[0]


def too_many_gates(span: Span) -> HoqError:
    return HoqError(
        "limit",
        "this unfolds to too many gates",
        Marker(span),
        reason="each round of a `for` is written out, and so is a definition for each "
        f"list of numbers that it is given. The limit is about {limits.UNFOLDED_GATES:,}.",
    )


def endless(name: str, span: Span, caption: str = "used in its own definition") -> HoqError:
    return HoqError(
        "limit",
        f"`{shorten(name)}` uses itself more than {limits.RECURSIVE_USES:,} times",
        Marker(span, caption),
        reason="each use is written out before the program runs, so the numbers alone must end it.",
        hint="stop at a base case, as in `if n == 0 then … else …`. A recursion that stops on an "
        "outcome is a `letrec`.",
    )
