"""The derivation of an ill-typed program, as far as the rule that fails, for the Typing tab."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, assert_never

from hoqlab.frontend.diagnostics import HoqError, headline
from hoqlab.frontend.text import Source, shorten
from hoqlab.hoq.derivation import Derivation
from hoqlab.hoq.derivation import TypingRule as Rule
from hoqlab.hoq.syntax import ast
from hoqlab.hoq.typecheck.checker import Checker
from hoqlab.hoq.typecheck.inference.elaboration import NewChecker
from hoqlab.hoq.typecheck.judgements import Context, Inference, inference
from hoqlab.support.trampoline import Trampolined

_MOST_GOALS = 40


@dataclass
class _Goal:
    """A subterm whose type is being inferred, with the premises found so far."""

    node: ast.Term
    source: Source
    derived: list[tuple[Derivation, Context]] = field(default_factory=list)
    context: Context = field(default_factory=dict)


class _RecordingChecker(Checker):
    """A checker that, when it fails, keeps the subterms around the fault in `goals`."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.goals: list[_Goal] = []

    def _infer(self, node: ast.Term, argument: Derivation | None = None) -> Trampolined[Derivation]:
        self.goals.append(
            _Goal(node, self._context.source, context=self._types_of(self._words(node)))
        )
        derivation: Derivation = yield super()._infer(node, argument)
        self.goals.pop()
        if self.goals:
            self.goals[-1].derived.append((derivation, self._types_of(derivation.term.free)))
        return derivation

    def _words(self, node: ast.Term) -> tuple[str, ...]:
        end = min(node.span.end, node.span.start + 400)
        return tuple(re.findall(r"[\w']+", self._context.source.text[node.span.start : end]))

    def _types_of(self, names: tuple[str, ...]) -> Context:
        return {name: found.binder.type for name in names if (found := self._scope.find(name))}


def partial_derivation(check_cell: Callable[[NewChecker], object]) -> Inference | None:
    """The derivation up to the fault, or None if the cell has no fault in a term."""
    checkers: list[_RecordingChecker] = []

    def recording(*arguments: Any) -> Checker:
        checkers.append(_RecordingChecker(*arguments))
        return checkers[-1]

    try:
        check_cell(recording)
    except HoqError as error:
        # A first try stops at a missing annotation. Other goals that are left lead to the fault.
        stopped = [each for each in checkers if each._inferred or each is checkers[-1]]
        goals, above = [goal for each in stopped for goal in each.goals], None
        for goal in reversed(goals[-_MOST_GOALS:]):
            above = _unfinished(goal, above, None if above else headline(error))
        return above
    return None


def _unfinished(goal: _Goal, above: Inference | None, why: str | None) -> Inference:
    premises = [inference(*derived) for derived in goal.derived] + ([above] if above else [])
    text = shorten(re.sub("#.*", "", goal.source[goal.node.span]), 200).replace("\\", "λ")
    rule = Rule.DEFINITION if above and isinstance(goal.node, ast.Name) else _rule_for(goal.node)
    return Inference(goal.context, text, None, rule, lambda: premises, failure=why)


def _rule_for(node: ast.Term) -> str:
    match node:
        case ast.Lambda():
            return "⊸.I"
        case ast.Inject(_, side):
            return (Rule.LEFT, Rule.RIGHT)[side]
        case ast.Let(_, ast.PairPattern()):
            return Rule.LET_PAIR
        case ast.Let(_, ast.Unit()):
            return Rule.LET_UNIT
        case ast.Let() | ast.Apply():
            return Rule.APPLY
        case ast.Name():
            return Rule.VARIABLE
        case ast.Pair():
            return Rule.PAIR
        case ast.Unit():
            return Rule.UNIT
        case ast.Match():
            return Rule.MATCH
        case ast.LetRec():
            return Rule.REC
        case ast.Ascribe():
            return Rule.ASCRIBE
        case _ if isinstance(node, ast.Constant | ast.Unexpanded):
            return Rule.CONSTANT
        case _:
            assert_never(node)
