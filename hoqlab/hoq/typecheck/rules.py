"""The typing rules that need no context: each makes a conclusion from its premises."""

from functools import cache

from hoqlab.frontend.diagnostics import Marker
from hoqlab.frontend.text import Span
from hoqlab.hoq import terms, types
from hoqlab.hoq.derivation import Derivation, Program, default_type
from hoqlab.hoq.derivation import TypingRule as Rule
from hoqlab.hoq.syntax import ast
from hoqlab.hoq.terms import Binder
from hoqlab.hoq.typecheck import errors
from hoqlab.hoq.types import Arrow, Qubits, Sum, Tensor, Type, bang, is_bang, is_subtype


def constant(term: terms.Constant, span: Span) -> Derivation:
    type_ = (
        _gate_type(term.gate.qubits)
        if isinstance(term, terms.Unitary)
        else bang(default_type(term))
    )
    return Derivation(Rule.CONSTANT, term, type_, span)


@cache
def _gate_type(qubits: int) -> Type:
    return bang(Arrow(Qubits(qubits), Qubits(qubits)))


def reference(name: str, definition: Program, span: Span, written: bool = True) -> Derivation:
    term = terms.Ref(name, definition.term, written)
    return Derivation(Rule.DEFINITION, term, definition.type, span, definition=definition)


def pair(left: Derivation, right: Derivation, span: Span) -> Derivation:
    """(⊠.I)"""
    type_ = bang(Tensor(left.type, right.type), is_bang(left.type) and is_bang(right.type))
    return Derivation(Rule.PAIR, terms.Pair(left.term, right.term), type_, span, (left, right))


def injection(
    side: terms.Side, other: Type, content: Derivation, span: Span, written: bool
) -> Derivation:
    """(+.I₁) and (+.I₂)"""
    rule, sum_ = (
        (Rule.RIGHT, Sum(other, content.type)) if side else (Rule.LEFT, Sum(content.type, other))
    )
    term = terms.Inj(side, other, content.term, written)
    return Derivation(rule, term, bang(sum_, is_bang(content.type)), span, (content,))


def annotated(variable: ast.Variable, inferred: Type) -> Binder:
    return Binder(
        variable.name, variable.annotation or inferred, written=variable.annotation is not None
    )


def binders_of_parts(whole: Derivation, *variables: ast.Variable) -> list[Binder]:
    """The side conditions of (⊠.E) and (+.E): the whole's `!` goes to both parts, or to neither."""
    shape = types.parts_of(whole.type)
    parts = list(zip(variables, (shape.left, shape.right), strict=True))
    plain = next(
        (each for each in variables if each.annotation and not is_bang(each.annotation)), None
    )
    for variable, part in parts:
        if variable.annotation and not is_subtype(part, variable.annotation):
            if not is_subtype(bang(part, is_bang(whole.type)), variable.annotation):
                named = Marker(variable.span, variable.name)
                raise errors.wrong_annotation(named, variable.annotation, part, whole)
            if plain:
                raise errors.uneven_annotations(plain.span, variable.span)
    inherits = is_bang(whole.type) and not plain
    return [annotated(variable, bang(part, inherits)) for variable, part in parts]
