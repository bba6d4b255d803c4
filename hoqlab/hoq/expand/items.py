"""Expanding one item of a cell, which may have parameters, loops, and names from the prelude."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import chain, islice, product
from pathlib import Path
from typing import cast

from hoqlab.frontend import limits
from hoqlab.frontend.definitions import LookUp
from hoqlab.frontend.diagnostics import HoqError, Marker, due_to_setting, headline, located
from hoqlab.frontend.text import Source, Span
from hoqlab.hoq import terms, types, words
from hoqlab.hoq.derivation import Derivation, GeneralType, Program, TypingRule
from hoqlab.hoq.expand import settling, size
from hoqlab.hoq.expand.context import CellContext, Check, unknown_name
from hoqlab.hoq.expand.family import Family, Recipe
from hoqlab.hoq.syntax import ast, templates
from hoqlab.hoq.syntax.parser import parse
from hoqlab.quantum.gates import BUILT_IN

PRELUDE = Source(Path(__file__).with_name("prelude.hoq").read_text(encoding="utf-8"), "prelude")

_TRUTH = "For `and`, `or` and `xor`, `tt` is true, although it is the outcome 0."
_EXAMPLE_VALUES = (3, 0.5, 2, 1, 4)
_EXAMPLE_GATE = terms.Unitary(BUILT_IN["T"], "T", BUILT_IN["T"])
_MOST_EXAMPLES, _MOST_GATES_IN_AN_EXAMPLE = 12, 2_000


def expand(
    item: ast.Plain | ast.Template, context: CellContext, definitions: LookUp[Program], check: Check
) -> settling.Expanded | Family:
    """The item as the checker takes it. `check` is for the instances and the prelude."""

    def look_up(name: str, span: Span) -> Program | None:
        if (program := definitions(name, span)) or name not in words.PRELUDE:
            return program
        if name in words.LOGIC and name != "not" and _TRUTH not in context.notes:
            context.notes.append(_TRUTH)
        try:
            return _prelude_definition(name, check)
        except HoqError as error:
            raise _not_in_this_dialect(name, span, error) from None

    if not isinstance(item, ast.Template):
        return settling.Expanded(item, partial(settling.without_numbers, look_up))
    with located(context.source, item.span):
        meanings = {name: look_up(ast.TYPE + name, span) for name, span in item.types}
        abbreviations = {name: cast(Program, each).type for name, each in meanings.items()}
        if item.parameters:
            return _family(item, context, look_up, check, abbreviations)
        characters = item.span.end - item.span.start
        most = limits.UNFOLDED_GATES + limits.UNFOLDED_GATES_PER_CHARACTER * characters
        return settling.Settler(most, check).expanded(item.item, context, look_up, abbreviations)


@cache
def _prelude_definition(name: str, check: Check) -> Program:
    """A definition of the prelude. It sees none of the user's, so `X` keeps its meaning."""
    context = CellContext(PRELUDE, limits.DEFAULT)
    expanded = expand(prelude_items()[name], context, lambda name, span: None, check)
    return expanded if isinstance(expanded, Family) else check(context, *expanded)


def _not_in_this_dialect(name: str, span: Span, cause: HoqError) -> HoqError:
    title, reason = (
        f"`{name}` does not check in this dialect",
        f"its definition has a {headline(cause)}.",
    )
    marker = Marker(span, "used here")
    return due_to_setting(HoqError(cause.kind, title, marker, reason=reason, hint=cause._hint))


@cache
def prelude_items() -> dict[str, ast.Plain | ast.Template]:
    return {str(ast.defined_name(item)): item for item in parse(PRELUDE)}


def _family(
    template: ast.Template,
    context: CellContext,
    look_up: LookUp[Program],
    check: Check,
    abbreviations: dict[str, types.Type],
) -> Family:
    """Look a family's names up. Its types wait for arguments, but for those of an example."""
    item, name, parameters = template.item, str(ast.defined_name(template)), template.parameters
    definitions: dict[str, Program | None] = {}
    is_noise = context.source is PRELUDE
    recipe = Recipe(
        item, parameters, context, check, definitions, template.gates, abbreviations, is_noise
    )
    nothing = Derivation(TypingRule.UNIT, terms.UNIT, types.TOP, template.span)
    unchecked = Family(nothing, context.source, parameters=parameters, recipe=recipe)
    sized = (ast.Name(span, each) for each, span in templates.sized_gates(item).items())
    for use in (*templates.free_names(item), *sized):
        if isinstance(use, ast.Call):
            meaning = (lambda *_: unchecked) if use.name == name else look_up
            definitions[use.name] = settling.family_of(use, context, meaning)
        elif use.name not in template.gates:
            definitions[use.name] = settling.without_numbers(look_up, use.name, use.span)
            if not definitions[use.name] and use.name not in (*BUILT_IN, *words.SPLITS):
                raise unknown_name(use.name, use.span, context)
    for use in settling.Settler(0, check).always_uses(item):
        if use.name == name:
            raise size.endless(name, use.span)
    for values in islice(_example_values(template), _MOST_EXAMPLES):
        try:
            settler = settling.Settler(_MOST_GATES_IN_AN_EXAMPLE, check)
            example = settler.example(recipe, name, values)
        except HoqError as error:
            if error.kind == "linearity":  # No other numbers would mend that.
                raise
            continue
        said = settling.assignment(dict(zip(parameters, values, strict=True)))
        return Family(
            replace(example.derivation, span=template.span),
            *(
                context.source,
                example.is_recursive,
                example.widest,
                example.has_inferred_annotations,
            ),
            GeneralType(example.shown_type, f"for {said}", said),
            parameters,
            example.beyond_paper,
            recipe=recipe,
            example=example,
        )
    return unchecked


def _example_values(template: ast.Template) -> Iterator[tuple[settling.Argument, ...]]:
    count, gates = len(template.parameters), templates.signature(template)
    mixed = (each for each in product(_EXAMPLE_VALUES, repeat=count) if len(set(each)) > 1)
    for values in chain(((value,) * count for value in _EXAMPLE_VALUES), mixed):
        yield tuple(_EXAMPLE_GATE if gate else v for v, gate in zip(values, gates, strict=True))
