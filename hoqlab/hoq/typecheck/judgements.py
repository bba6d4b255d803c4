"""A derivation as judgements Γ ⊢ M : A, for drawing. Premises are built only when asked for."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, TypeAlias, assert_never

from hoqlab.hoq import terms
from hoqlab.hoq.derivation import Derivation, Program
from hoqlab.hoq.derivation import TypingRule as Rule
from hoqlab.hoq.printer import Style, to_doc
from hoqlab.hoq.types import Type, bang, is_bang, parts_of, tidy
from hoqlab.support.pretty import Doc, as_text

Context: TypeAlias = Mapping[str, Type]


@dataclass(eq=False)
class Inference:
    """The judgement context ⊢ term : type, and the rule that derives it."""

    context: Context
    term: str
    type: Type | None
    """The type is None if the checker never found one."""
    rule: str
    find_premises: Callable[[], list["Inference"]]
    subtypings: tuple[tuple[Type, Type], ...] = ()
    failure: str | None = None
    """Why the rule does not apply, if this is where the checker stopped."""
    write_term: Callable[[], str] | None = None
    """The term with nothing left out, where `term` may be cut short."""

    @cached_property
    def premises(self) -> list["Inference"]:
        return self.find_premises()

    @property
    def is_definition(self) -> bool:
        return self.rule == Rule.DEFINITION


class Proof(NamedTuple):
    root: Inference
    is_whole: bool = False
    """Whether to show it all, however wide: every definition, term and type."""


def inference(derivation: Derivation, scope: Context) -> Inference:
    """The derivation's conclusion. `scope` gives a type to each free variable, and maybe more."""
    term = derivation.term
    context = {name: scope[name] for name in term.free}

    def premises() -> list[Inference]:
        if derivation.definition:
            return [inference(derivation.definition.derivation, {})]
        if derivation.rule is Rule.ASCRIBE:
            return [inference(derivation.premises[0], context)]
        return [
            inference(premise, context | {each.name: each.type for each in term.binders(index)})
            for index, premise in enumerate(derivation.premises)
        ]

    text = as_text(to_doc(term, Style(for_reading=True, marks_inferred=True, most_nodes=60)))
    proper = [pair for pair in _subtypings(derivation) if tidy(pair[0]) is not tidy(pair[1])]
    return Inference(
        context,
        text,
        derivation.type,
        derivation.rule,
        premises,
        tuple(dict.fromkeys(proper)),
        write_term=lambda: as_text(to_doc(term, Style(for_reading=True))),
    )


def inferred_terms(program: Program) -> Iterator[tuple[str, Doc]]:
    """The term and, by name, the definitions that it uses, if they leave annotations out."""
    pending, seen = [("", program)], {program}
    style = Style(for_reading=True, marks_inferred=True, most_nodes=80)
    for name, each in pending:
        if not each.has_inferred_annotations:
            continue
        if (doc := to_doc(each.term, style)) != to_doc(
            each.term, replace(style, marks_inferred=False)
        ):
            yield name, doc
        steps = [each.derivation]
        while steps:
            steps += reversed((step := steps.pop()).premises)
            if isinstance(step.term, terms.Ref) and step.definition and step.definition not in seen:
                seen.add(step.definition)
                pending.append((step.term.name, step.definition))


def _subtypings(derivation: Derivation) -> Iterator[tuple[Type, Type]]:
    """The side conditions C <: A of Table 2."""
    given = [premise.type for premise in derivation.premises]
    term = derivation.term
    match derivation.rule:
        case Rule.ASCRIBE:
            yield given[0], derivation.type
        case Rule.APPLY:
            yield given[1], parts_of(given[0]).left
        case Rule.REC:
            yield given[0], parts_of(term.binders(1)[0].type).right
        case Rule.LET_PAIR | Rule.MATCH:
            assert isinstance(term, terms.LetPair | terms.Match)
            whole = parts_of(given[0])
            for part, binder in ((whole.left, term.left), (whole.right, term.right)):
                yield bang(part, is_bang(given[0]) and is_bang(binder.type)), binder.type
            if derivation.rule is Rule.MATCH:
                yield from ((arm, derivation.type) for arm in given[1:])
        case Rule.VARIABLE | Rule.CONSTANT | Rule.DEFINITION | Rule.UNIT | Rule.LET_UNIT:
            pass
        case Rule.LINEAR_LAMBDA | Rule.BANG_LAMBDA | Rule.PAIR | Rule.LEFT | Rule.RIGHT:
            pass
        case _:
            assert_never(derivation.rule)
