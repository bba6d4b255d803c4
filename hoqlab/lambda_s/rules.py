"""The rewrite rules of Figures 3 to 8, at the root of a closed term.

They are β, the linearity of application, tests, `head` and `tail`, the axioms of a vector space,
and the casts. A sum of many terms is read as the sum of its two halves. A rule that gives a null
vector gives the one of the least type.

>>> from hoqlab.lambda_s.scalars import ring_named
>>> rule, result = rewrite(Scale(2, Scale(3, Ket("0"))), ring_named("Z"))  # 2.(3.|0⟩) → 6.|0⟩
>>> rule.value, result.scalar
('prod', 6)
"""

from collections.abc import Callable
from enum import StrEnum
from functools import partial
from typing import TypeAlias, assert_never

from hoqlab.lambda_s import types
from hoqlab.lambda_s.scalars import Ring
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
    substituted,
)
from hoqlab.lambda_s.types import End
from hoqlab.support.trampoline import unwind


class Rule(StrEnum):
    BETA_B = "β_b"
    BETA_N = "β_n"
    LIN_SUM_R = "lin^+_r"
    LIN_SCALE_R = "lin^α_r"
    LIN_ZERO_R = "lin^0_r"
    LIN_SUM_L = "lin^+_l"
    LIN_SCALE_L = "lin^α_l"
    LIN_ZERO_L = "lin^0_l"
    IF_1 = "if_1"
    IF_0 = "if_0"
    HEAD = "head"
    TAIL = "tail"
    NEUTRAL = "neutral"
    UNIT = "unit"
    ZERO_SCALAR = "zero_α"
    ZERO = "zero"
    PROD = "prod"
    SCALAR_DIST = "αdist"
    FACT = "fact"
    FACT_1 = "fact^1"
    FACT_2 = "fact^2"
    DIST_SUM_R = "dist^+_r"
    DIST_SCALE_R = "dist^α_r"
    DIST_ZERO_R = "dist^0_r"
    DIST_SUM_L = "dist^+_l"
    DIST_SCALE_L = "dist^α_l"
    DIST_ZERO_L = "dist^0_l"
    DIST_SUM_CAST = "dist^+_⇑"
    DIST_SCALE_CAST = "dist^α_⇑"
    DIST_ZERO_CAST_R = "dist^0_⇑r"
    DIST_ZERO_CAST_L = "dist^0_⇑l"
    NEUT_ZERO_R = "neut^⇑_0r"
    NEUT_ZERO_L = "neut^⇑_0l"
    NEUT_R = "neut^⇑_r"
    NEUT_L = "neut^⇑_l"


Rewrite: TypeAlias = tuple[Rule, Term]

# For a sum, a scalar and a null vector. Where there are two rows, ⇑r has the first.
_LIN_R = Rule.LIN_SUM_R, Rule.LIN_SCALE_R, Rule.LIN_ZERO_R
_LIN_L = Rule.LIN_SUM_L, Rule.LIN_SCALE_L, Rule.LIN_ZERO_L
_ALGEBRA = Rule.SCALAR_DIST, Rule.PROD, Rule.ZERO
_DIST = (
    (Rule.DIST_SUM_R, Rule.DIST_SCALE_R, Rule.DIST_ZERO_R),
    (Rule.DIST_SUM_L, Rule.DIST_SCALE_L, Rule.DIST_ZERO_L),
)
_DIST_CAST = (
    (Rule.DIST_SUM_CAST, Rule.DIST_SCALE_CAST, Rule.NEUT_ZERO_R),
    (Rule.DIST_SUM_CAST, Rule.DIST_SCALE_CAST, Rule.NEUT_ZERO_L),
)


def rewrite(term: Term, ring: Ring) -> Rewrite | None:
    """The rule that applies at the root, and its result. For like summands, see `factored`."""
    match term:
        case App():
            return _application(term)
        case Scale(scalar, _) if scalar == ring.zero:
            return Rule.ZERO_SCALAR, _null(term)
        case Scale(scalar, body) if scalar == ring.one:
            return Rule.UNIT, body
        case Scale(scalar, Scale(inner, body)):
            return Rule.PROD, Scale(ring.multiply(scalar, inner), body)
        case Scale(scalar, Sum() | Zero() as body):
            return _distributed(partial(Scale, scalar), body, _ALGEBRA)
        case Head([Ket(bits)]):
            return Rule.HEAD, Ket(bits[0])
        case Tail([Ket(bits)]):
            return Rule.TAIL, Ket(bits[1:])
        case Cast(end, body):
            return _cast(end, body)
        case Scale() | Head() | Tail() | Sum() | Product():
            return None  # A part must be rewritten first, if any can be.
        case Var() | Ket() | Lam() | Test() | Zero():
            return None
        case _:
            assert_never(term)


def is_ready(function: Lam | Test, argument: Term) -> bool:
    """Whether a rule applies to the call as it stands. If not, Figure 9 rewrites the argument."""
    if types.is_basis(function.parameter):
        return isinstance(argument, Ket | Combination)
    if types.is_below(argument.type, function.parameter):
        return True
    return isinstance(argument, Zero if isinstance(function.parameter, types.Span) else Combination)


def _application(call: App) -> Rewrite | None:
    function, argument = call.function, call.argument
    if isinstance(function, Combination):
        return _distributed(lambda part: App(part, argument), function, _LIN_L)
    if not isinstance(function, Lam | Test) or not is_ready(function, argument):
        return None
    if isinstance(argument, Combination) and not isinstance(function.parameter, types.Span):
        return _distributed(partial(App, function), argument, _LIN_R)
    if isinstance(function, Test):
        assert isinstance(argument, Ket)
        one, zero = function.parts
        return (Rule.IF_1, one) if argument.bits == "1" else (Rule.IF_0, zero)
    rule = Rule.BETA_B if types.is_basis(function.parameter) else Rule.BETA_N
    if isinstance(argument, Zero):
        argument = _null(argument)
    return rule, unwind(substituted(function.body, function.variable, argument))


def _cast(end: End, body: Term) -> Rewrite | None:
    if isinstance(body, Zero):
        factors = list(types.factors(body.of))
        if isinstance(edge := factors[end], types.Span) and isinstance(edge.body, types.Span):
            factors[end] = edge.body
            rule = (Rule.DIST_ZERO_CAST_R, Rule.DIST_ZERO_CAST_L)[end]
            return rule, Cast(end, Zero(types.product(*factors)))
    if isinstance(body, Combination):
        return _distributed(partial(Cast, end), body, _DIST_CAST[end])
    parts = body.parts if isinstance(body, Product) else (body,)
    if isinstance(opened := parts[end], Ket):
        return (Rule.NEUT_R, Rule.NEUT_L)[end], body
    if not isinstance(opened, Combination):
        return None

    def context(part: Term) -> Term:
        return Cast(end, product(*parts[:-1], part) if end else product(part, *parts[1:]))

    return _distributed(context, opened, _DIST[end])


def _distributed(
    context: Callable[[Term], Term], inside: Combination, names: tuple[Rule, Rule, Rule]
) -> Rewrite:
    """Move a context inside a sum, a scalar or a null vector. `names` has the rule for each."""
    match inside:
        case Sum():
            middle = len(inside.parts) // 2
            halves = (_part_of(inside, 0, middle), _part_of(inside, middle, len(inside.parts)))
            return names[0], Sum(*map(context, halves))
        case Scale(scalar, body):
            return names[1], Scale(scalar, context(body))
        case Zero():
            return names[2], _null(context(inside))
        case _:
            assert_never(inside)


def _part_of(whole: Sum, start: int, end: int) -> Term:
    if end - start == 1:
        return whole.parts[start]
    part = Sum(*whole.parts[start:end])
    part.is_normal = whole.is_normal
    return part


def _null(term: Term) -> Zero:
    return Zero(types.core(term.type))


def factored(first: Term, second: Term, ring: Ring) -> Rewrite:
    """The rule that adds two summands which differ only in their scalars, and its result."""
    scalars = [each.scalar for each in (first, second) if isinstance(each, Scale)]
    rule = (Rule.FACT_2, Rule.FACT_1, Rule.FACT)[len(scalars)]
    total = ring.add(*[*scalars, ring.one, ring.one][:2])
    return rule, Scale(total, unscaled(first))


def unscaled(term: Term) -> Term:
    return term.body if isinstance(term, Scale) else term
