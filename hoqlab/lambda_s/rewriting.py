"""The order of rewriting: which part of a term goes first, among the places of Figure 9.

A call or a cast distributes over a sum or a scalar as soon as it sees one. Any other part that it
needs is first rewritten to its normal form, so that amplitudes are collected before they spread.

>>> from hoqlab.lambda_s import run
>>> [step.rule for step in run("(? |0> : |1>) (|0> + |1>)").steps]
['lin^+_r', 'if_0', 'if_1']
"""

from collections.abc import Callable, Generator, Iterator, Sequence
from functools import partial
from itertools import chain
from typing import NamedTuple, Optional, assert_never

from hoqlab.frontend.limits import out_of_steps
from hoqlab.lambda_s.rules import Rewrite, Rule, factored, is_ready, rewrite, unscaled
from hoqlab.lambda_s.scalars import Ring
from hoqlab.lambda_s.shapes import Shapes
from hoqlab.lambda_s.terms import (
    App,
    Cast,
    Combination,
    Head,
    Ket,
    Lam,
    Product,
    Scale,
    Sum,
    Tail,
    Term,
    Test,
    Var,
    Zero,
    product,
    summands,
)
from hoqlab.support.progress import Work
from hoqlab.support.trampoline import Trampolined, stream


class Context(NamedTuple):
    """A term with a hole, from the inside out. Its terms are built only if they are looked at."""

    around: Callable[[Term], Term]
    outer: Optional["Context"]


class Rewriting(NamedTuple):
    rule: Rule
    context: Context | None
    redex: Term
    contractum: Term


def plugged(context: Context | None, term: Term) -> Term:
    while context:
        term, context = context.around(term), context.outer
    return term


class Rewriter:
    def __init__(self, ring: Ring, most_steps: int) -> None:
        self._ring, self._shapes = ring, Shapes()
        refusal = partial(out_of_steps, most_steps, "rewriting step")
        self.steps = Work(most_steps, "Rewriting steps", refusal)

    def rewritings(self, term: Term) -> Generator[Rewriting, None, Term]:
        """Each step to the normal form, which it returns."""
        return stream(self._normal(term, None))

    def normal_form(self, term: Term) -> Term:
        steps = self.rewritings(term)
        try:
            while True:
                next(steps)
        except StopIteration as end:
            normal: Term = end.value
            return normal

    def _step(self, context: Context | None, redex: Term, found: Rewrite) -> Rewriting:
        self.steps.spend()
        rule, contractum = found
        # A view highlights the contractum by identity. These rules return a term that may also
        # stand elsewhere, so they get a copy.
        if rule in (Rule.IF_0, Rule.IF_1, Rule.BETA_B, Rule.BETA_N):
            contractum = contractum.named(contractum.name)
        return Rewriting(rule, context, redex, contractum)

    def _normal(self, term: Term, context: Context | None) -> Trampolined[Term]:
        while not term.is_normal:
            term = yield from self._prepared(term, context)
            if isinstance(term, Sum):
                term = yield from self._collected(term, context)
            elif found := rewrite(term, self._ring):
                yield (step := self._step(context, term, found))
                term = step.contractum
                continue
            term.is_normal = True
        return term

    def _prepared(self, term: Term, context: Context | None) -> Trampolined[Term]:
        """The term with those parts in normal form that go before a rule at its root."""
        match term:
            case Cast(end, Product() as body):
                opened = end % len(body.parts)
                skipped = opened if isinstance(body.parts[opened], Combination) else None
                ready = yield from self._parts(body, Context(term.with_parts, context), skipped)
                return term if ready is body else Cast(end, ready)
            case Cast(_, head) | App(head, _) if isinstance(head, Combination):
                return term
            case App(Lam() | Test() as function, argument) if is_ready(function, argument):
                return term
            case App(function, _) if not isinstance(function, Lam | Test):
                term = yield from self._parts(term, context, skipped=1)
                return (yield from self._prepared(term, context))
            case App() | Cast() | Sum() | Scale() | Product() | Head() | Tail():
                return (yield from self._parts(term, context))
            case Var() | Ket() | Zero() | Lam() | Test():
                return term
            case _:
                assert_never(term)

    def _parts(
        self, term: Term, context: Context | None, skipped: int | None = None
    ) -> Trampolined[Term]:
        """The term with its parts in normal form, from left to right."""
        done: list[Term] = []
        is_new = False
        for index, part in enumerate(term.parts):
            if not part.is_normal and index != skipped:
                inner = Context(partial(_with_part, term, done, index), context)
                part = yield self._normal(part, inner)
                is_new |= part is not term.parts[index]
            done.append(part)
        if not is_new:
            return term
        return product(*done) if isinstance(term, Product) else term.with_parts(*done)

    def _collected(self, term: Sum, context: Context | None) -> Trampolined[Term]:
        """Figure 7 on a sum of normal forms: add like terms, then remove scalars 0 and 1."""
        row = _Summands(summands(term), context)
        firsts: dict[object, int] = {}
        for index, part in list(row.current.items()):
            if isinstance(part, Zero):
                continue
            if (first := firsts.setdefault(self._shapes.of(unscaled(part)), index)) != index:
                found = factored(row.current[first], part, self._ring)
                yield self._step(row.drop(index, hole=first), Sum(row.current[first], part), found)
                row.put(first, found[1])
        for index, part in list(row.current.items()):
            if not part.is_normal and (tidier := rewrite(part, self._ring)):
                yield self._step(row.hole(index), part, tidier)
                row.put(index, part := tidier[1])
            part.is_normal = True
            if isinstance(part, Zero) and len(row.current) > 1:
                other = row.neighbour(index)
                found = Rule.NEUTRAL, row.current[other]
                yield self._step(row.drop(index, hole=other), Sum(part, found[1]), found)
        is_changed = row.edits or len(row.current) > len(term.parts)
        return _sum(list(row.current.values())) if is_changed else term


def _with_part(term: Term, done: Sequence[Term], index: int, part: Term) -> Term:
    return term.with_parts(*done[:index], part, *term.parts[index + 1 :])


def _sum(parts: Sequence[Term]) -> Term:
    return Sum(*parts) if len(parts) > 1 else parts[0]


class _Summands:
    """The summands of a sum while it is simplified, with a log of the edits.

    A step's context stores only a position in the log, so a long sum is not copied at each step.
    """

    def __init__(self, parts: list[Term], context: Context | None) -> None:
        self._parts, self._context = parts, context
        self.current = dict(enumerate(parts))
        self.edits: list[tuple[int, Term | None]] = []

    def put(self, index: int, part: Term) -> None:
        self.current[index] = part
        self.edits.append((index, part))

    def drop(self, index: int, hole: int) -> Context:
        del self.current[index]
        self.edits.append((index, None))
        return self.hole(hole)

    def hole(self, index: int) -> Context:
        return Context(partial(self._after_edits, len(self.edits), index), self._context)

    def neighbour(self, index: int) -> int:
        places: Iterator[int] = chain(range(index + 1, len(self._parts)), reversed(self.current))
        return next(place for place in places if place in self.current and place != index)

    def _after_edits(self, edits: int, index: int, part: Term) -> Term:
        parts = dict[int, Term | None](enumerate(self._parts)) | dict(self.edits[:edits])
        return _sum(list(filter(None, (parts | {index: part}).values())))
