"""Checking a cell of Hoq."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial

from hoqlab.frontend.cells import Cell, check_items
from hoqlab.frontend.definitions import Definitions, LookUp
from hoqlab.frontend.diagnostics import HoqError, reworded
from hoqlab.frontend.text import Source
from hoqlab.hoq import terms, words
from hoqlab.hoq.derivation import Derivation, Program, TypingRule
from hoqlab.hoq.expand.context import CellContext, Check, ClosedTerms
from hoqlab.hoq.expand.family import Family
from hoqlab.hoq.expand.items import expand
from hoqlab.hoq.syntax import ast
from hoqlab.hoq.syntax.parser import CellReader
from hoqlab.hoq.syntax.tagger import Signature
from hoqlab.hoq.typecheck.checker import Checker
from hoqlab.hoq.typecheck.dialects import Dialect
from hoqlab.hoq.typecheck.errors import quoted
from hoqlab.hoq.typecheck.inference.elaboration import NewChecker, elaborate
from hoqlab.hoq.types import Binary, parts_of, tidy
from hoqlab.quantum.gates import Gate


def no_definitions() -> Definitions[Program]:
    return Definitions(cycle_hint="for recursion, write `letrec f x = … in f`.")


def check_cell(
    source: Source,
    reader: CellReader,
    draft: Definitions[Program],
    gate_of: Callable[[Program], Gate],
    checker: NewChecker = Checker,
) -> Cell[Program]:
    """Parse and check a cell, and add its definitions to the draft, whose setting is a dialect."""

    def check_all(written: list[ast.Item]) -> Cell[Program]:
        items = list(_with_imports(source, written))
        defined = {name for _, item in items if (name := ast.defined_name(item))}
        closed, notes = ClosedTerms(_plain_check(Dialect.HOQ), gate_of), list[str]()
        context = CellContext(
            source, reader.budget, draft, defined, notes, reader.names, (), closed
        )
        files = {each: replace(context, source=each, notes=[]) for each, _ in items}
        contexts = files | {source: context}
        checks = (
            (ast.defined_name(item), partial(_check_item, checker, contexts[each], item))
            for each, item in items
        )
        try:
            cell = check_items(checks, draft)
        except HoqError as error:
            _abbreviate(error, source, draft)
            raise
        # Definitions keep their context to be checked again, and must not keep these tables alive.
        for each in contexts.values():
            each.defined, each.python = (), {}
        is_unchecked = isinstance(cell.subject, Family) and not cell.subject.has_example
        if is_unchecked or cell.subject_name.startswith(ast.TYPE):
            cell = replace(cell, subject_item=None)
        return replace(cell, notes=list(notes))

    def signature(name: str) -> Signature | None:
        if name not in draft:
            return (False,) if name in words.NOISE else None
        if isinstance(meaning := draft.meaning(name), Family):
            return tuple(each in meaning.recipe.gates for each in meaning.parameters)
        return None if isinstance(meaning, HoqError) and not name.startswith(ast.TYPE) else ()

    return reader.check(source, signature, check_all)


def _with_imports(
    source: Source, items: list[ast.Item]
) -> Iterator[tuple[Source, ast.Plain | ast.Template]]:
    for item in items:
        yield from item.definitions if isinstance(item, ast.Import) else [(source, item)]


def _check_item(
    checker: NewChecker,
    context: CellContext,
    item: ast.Plain | ast.Template,
    definitions: LookUp[Program],
    dialect: Dialect,
) -> Program:
    expanded = expand(item, context, definitions, _plain_check(dialect))
    if isinstance(expanded, Family):
        return expanded
    program = elaborate(checker, dialect, context, *expanded)
    if not (ast.defined_name(item) or "").startswith(ast.TYPE):
        return program
    meaning = parts_of(program.type).left
    return Program(Derivation(TypingRule.UNIT, terms.UNIT, meaning, item.span), context.source)


def _abbreviate(error: HoqError, source: Source, draft: Definitions[Program]) -> None:
    """Word an error with the abbreviations that its cell, or a definition named there, uses."""
    known, written = draft.snapshot(), set(re.findall(r"[\w']+", source.text))
    used = {ast.TYPE + word for word in written}
    used.update(*(known[name].free_names for name in written & known.keys()))
    meanings = {
        name.removeprefix(ast.TYPE): item.meaning.type
        for name, item in known.items()
        if name in used and name.startswith(ast.TYPE)
    }
    for name, type_ in sorted(meanings.items(), key=lambda each: -len(str(each[1]))):
        reworded(error, quoted(type_), f"`{name}`")
        if isinstance(type_, Binary) and " " in (text := str(tidy(type_))):
            reworded(error, f"({text})", name)


@cache
def _plain_check(dialect: Dialect) -> Check:
    """One function for each dialect, so that the prelude is checked once in each."""
    return partial(elaborate, Checker, dialect)
