"""Checking a cell of Hoq."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache, partial

from hoqlab.frontend.cells import Cell, check_items
from hoqlab.frontend.definitions import Definitions, LookUp
from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.limits import Budget
from hoqlab.frontend.text import Source
from hoqlab.hoq import words
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.expand.context import CellContext, Check
from hoqlab.hoq.expand.family import Family
from hoqlab.hoq.expand.items import expand
from hoqlab.hoq.syntax import ast
from hoqlab.hoq.syntax.parser import parse_and_check
from hoqlab.hoq.typecheck.checker import Checker
from hoqlab.hoq.typecheck.dialects import Dialect
from hoqlab.hoq.typecheck.inference.elaboration import NewChecker, elaborate


def no_definitions() -> Definitions[Program]:
    return Definitions(cycle_hint="for recursion, write `letrec f x = … in f`.")


def check_cell(
    source: Source,
    names: Mapping[str, object],
    budget: Budget,
    draft: Definitions[Program],
    checker: NewChecker = Checker,
) -> Cell[Program]:
    """Parse and check a cell, and add its definitions to the draft, whose setting is a dialect."""

    def check_all(items: list[ast.Item]) -> Cell[Program]:
        context = CellContext(
            source, budget, draft, set(filter(None, map(ast.defined_name, items)))
        )
        context.python = names
        checks = (
            (ast.defined_name(item), partial(_check_item, checker, context, item)) for item in items
        )
        cell = check_items(checks, draft)
        # Definitions keep `context` to be checked again, and must not keep this whole table alive.
        context.defined, context.python = (), {}
        if isinstance(cell.subject, Family) and not cell.subject.has_example:
            cell = replace(cell, subject_item=None)
        return replace(cell, notes=list(context.notes))

    def takes_numbers(name: str) -> bool | None:
        if name not in draft:
            return name in words.NOISE or None
        meaning = draft.meaning(name)
        return None if isinstance(meaning, HoqError) else bool(meaning.parameters)

    return parse_and_check(source, names, budget, takes_numbers, check_all)


def _check_item(
    checker: NewChecker,
    context: CellContext,
    item: ast.Item,
    definitions: LookUp[Program],
    dialect: Dialect,
) -> Program:
    expanded = expand(item, context, definitions, _plain_check(dialect))
    if isinstance(expanded, Family):
        return expanded
    return elaborate(checker, dialect, context, *expanded)


@cache
def _plain_check(dialect: Dialect) -> Check:
    """One function for each dialect, so that the prelude is checked once in each."""
    return partial(elaborate, Checker, dialect)
