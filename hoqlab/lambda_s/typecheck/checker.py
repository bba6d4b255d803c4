r"""The typing rules of Figure 2, from parse trees to typed terms.

A variable of type 𝔹ⁿ may be copied and dropped. Any other is used exactly once.

>>> from hoqlab.lambda_s import run
>>> run(r"\x:B. x * x").type, run(r"\x:S(B). x * |0>").type
(B => B^2, S(B) => S(B) * B)
"""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

import sympy

from hoqlab.frontend.definitions import LookUp
from hoqlab.frontend.diagnostics import located
from hoqlab.frontend.parsing.grammar import span_of
from hoqlab.frontend.parsing.parse_tree import ParseTree, name_of
from hoqlab.frontend.text import Source, Span
from hoqlab.lambda_s import terms, types
from hoqlab.lambda_s.scalars import Ring
from hoqlab.lambda_s.syntax.numerals import exact_value
from hoqlab.lambda_s.terms import Program, Term
from hoqlab.lambda_s.typecheck import errors
from hoqlab.lambda_s.typecheck.errors import Typed
from hoqlab.lambda_s.types import Type
from hoqlab.support import progress
from hoqlab.support.trampoline import Trampolined, gathered, unwind


def check_item(
    source: Source, known: list[str], item: ParseTree, look_up: LookUp[Program], ring: Ring
) -> Program:
    tree = item.parts[0] if name_of(item) else item
    with located(source, tree.span):
        term = unwind(_Checker(source, ring, look_up, known).term(tree))
    return Program(term, ring, source, tree.span)


@dataclass(eq=False)
class _Binding:
    name: str
    declared: Typed


class _Checker:
    def __init__(
        self, source: Source, ring: Ring, look_up: LookUp[Program], known: Iterable[str]
    ) -> None:
        self._source, self._ring, self._look_up, self._known = source, ring, look_up, known
        self._scope: dict[str, list[_Binding]] = {}
        self._uses: dict[_Binding, Span] = {}
        """Where each linear variable in scope was used, in the order of the text."""

    def term(self, tree: ParseTree) -> Trampolined[Term]:
        progress.report("Characters checked", tree.span.start, len(self._source.text))
        term: Term
        match tree.rule, tree.parts:
            case "name", _:
                term = self._name(str(tree.tokens[0]), tree.span)
            case "ket", _:
                with located(self._source, tree.span):
                    types.basis(len(letters := tree.tokens[0][1:-1]))
                    term = terms.product(*map(self._qubit, letters))
            case "zero", [annotation]:
                term = terms.Zero((yield self._type(annotation)))
            case "abstraction", [annotation, body]:
                term = yield self._abstraction(tree, (yield self._type(annotation)), body)
            case "test", [one, zero]:
                term = yield self._test(one, zero)
            case "conditional", [subject, one, zero]:
                argument = yield self.term(subject)
                term = _apply((yield self._test(one, zero)), tree, argument, subject)
            case "apply", [first, second]:
                term = _apply((yield self.term(first)), first, (yield self.term(second)), second)
            case "scale", [number, body]:
                value = yield exact_value(number, self._source)
                with located(self._source, number.span):
                    scalar = self._ring.admit(value)
                term = terms.Scale(scalar, (yield self.term(body)))
            case "sum", _:
                term = yield self._sum(tree)
            case "pair", parts:
                factors = []
                for part in parts:
                    factors.append(factor := (yield self.term(part)))
                    _require_qubits(factor.type, part.span, "stand in a product")
                term = terms.product(*factors)
            case "destructor" | "cast", [body]:
                term = _prefixed(tree, (yield self.term(body)))
            case "bracketed", [inner]:
                term = yield self.term(inner)
            case rule, _:
                raise AssertionError(f"the grammar's rule {rule} has no typing rule")
        return term

    def _name(self, name: str, span: Span) -> Term:
        """(Ax), or a definition."""
        if bindings := self._scope.get(name):
            binding = bindings[-1]
            if binding in self._uses:
                raise errors.used_twice(name, binding.declared, self._uses[binding], span)
            if not types.is_basis(binding.declared.type):
                self._uses[binding] = span
            return terms.Var(name, binding.declared.type)
        if program := self._look_up(name, span):
            return program.term.named(name)
        raise errors.unknown_name(name, span, [*self._scope, *self._known])

    def _qubit(self, letter: str) -> Term:
        """|+⟩ and |−⟩ are those of Example 4."""
        if letter in "01":
            return terms.Ket(letter)
        root = 1 / sympy.sqrt(2)
        scalars = map(self._ring.admit, (root, root if letter == "+" else -root))
        return terms.Sum(*map(terms.Scale, scalars, map(terms.Ket, "01"))).named(f"|{letter}>")

    def _abstraction(self, tree: ParseTree, parameter: Type, body: ParseTree) -> Trampolined[Term]:
        """(⇒I)"""
        name, annotation = tree.tokens[1], tree.parts[0]
        _require_qubits(parameter, annotation.span, "be an argument")
        binding = _Binding(str(name), Typed(span_of(name).to(annotation.span), parameter))
        self._scope.setdefault(binding.name, []).append(binding)
        inner = yield self.term(body)
        self._scope[binding.name].pop()
        if not types.is_basis(parameter) and self._uses.pop(binding, None) is None:
            raise errors.dropped(binding.name, binding.declared)
        return terms.Lam(binding.name, parameter, inner)

    def _test(self, *arms: ParseTree) -> Trampolined[Term]:
        """(If). Both arms have the same context."""
        before, parts, uses = self._uses, [], []
        for arm in arms:
            self._uses = dict(before)
            parts.append((yield self.term(arm)))
            uses.append(self._uses)
        for here, there in ((0, 1), (1, 0)):
            for binding, span in uses[here].items():
                if binding not in uses[there]:
                    raise errors.dropped_in_an_arm(binding.name, span, arms[there].span)
        typed = [Typed(arm.span, part.type) for arm, part in zip(arms, parts, strict=True)]
        if types.join(typed[0].type, typed[1].type) is None:
            raise errors.no_common_type("the arms of this test", *typed)
        return terms.Test(*parts)

    def _sum(self, tree: ParseTree) -> Trampolined[Term]:
        """(+I). `t - u` is `t + [-1].u`."""
        parts = [(yield self.term(tree.parts[0]))]
        so_far = Typed(tree.parts[0].span, parts[0].type)
        for sign, summand in zip(tree.tokens, tree.parts[1:], strict=True):
            part = yield self.term(summand)
            if (joined := types.join(so_far.type, part.type)) is None:
                raise errors.no_common_type(
                    "the terms of this sum", so_far, Typed(summand.span, part.type)
                )
            so_far = Typed(so_far.span.to(summand.span), joined)
            parts.append(part if sign == "+" else terms.Scale(self._ring.whole(-1), part))
        return terms.Sum(*parts)

    def _type(self, tree: ParseTree) -> Trampolined[Type]:
        parts = yield from gathered(map(self._type, tree.parts))
        word = str(tree.tokens[0]) if tree.tokens else ""
        match tree.rule:
            case "basis_type" if word == "B" or tree.tokens[0].type == "BITS":
                digits = unicodedata.normalize("NFKC", word).strip("B^ \t\n")[:18] or "1"
                if int(digits) > 0:
                    with located(self._source, tree.span):
                        return types.basis(int(digits))
            case "span_type" if word == "S":
                return types.Span(parts[0])
            case "product_type":
                for part, type_ in zip(tree.parts, parts, strict=True):
                    _require_qubits(type_, part.span, "stand in a product")
                return types.product(*parts)
            case "arrow_type":
                _require_qubits(parts[0], tree.parts[0].span, "be an argument")
                return types.Arrow(*parts)
            case "bracketed":
                return parts[0]
        raise errors.unknown_type(word, span_of(tree.tokens[0]))


def _apply(function: Term, first: ParseTree, argument: Term, second: ParseTree) -> Term:
    """(⇒E) and (⇒ES)"""
    if types.applied(function.type, argument.type) is None:
        is_test = first.rule == "conditional"
        raise errors.cannot_apply(
            Typed(first.span, function.type), Typed(second.span, argument.type), is_test
        )
    return terms.App(function, argument)


def _prefixed(tree: ParseTree, body: Term) -> Term:
    """(×Er), (×El), (⇑r) and (⇑ℓ)"""
    word, typed = tree.tokens[0], Typed(tree.parts[0].span, body.type)
    if tree.rule == "cast":
        end: types.End = 0 if word.type == "UP_R" else -1
        if types.cast(end, body.type) is None:
            raise errors.cannot_cast(word, typed)
        return terms.Cast(end, body)
    if not types.is_basis(body.type) or body.type is types.B:
        raise errors.cannot_take_apart(word, typed)
    return terms.Head(body) if word == "head" else terms.Tail(body)


def _require_qubits(type_: Type, span: Span, role: str) -> None:
    if types.is_function(type_):
        raise errors.higher_order(Typed(span, type_), role)
