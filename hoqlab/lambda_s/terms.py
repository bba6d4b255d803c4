"""The terms of Figure 1. Each holds its least type, so a term is its own typing derivation.

    t ::= x | λx:Ψ. t | t t | |0⟩ | |1⟩ | ? t·t | t + t | α.t | 0 | t × t | head t | tail t | ⇑ t

>>> product(Sum(Ket("0"), Ket("1")), Ket("0")).type
S(B) * B
"""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass
from typing import Self, TypeAlias

from hoqlab.frontend.text import Source, Span
from hoqlab.lambda_s import types
from hoqlab.lambda_s.scalars import Ring, Scalar
from hoqlab.lambda_s.types import B, End, Type
from hoqlab.support.trampoline import Trampolined


class _Typed:
    """What every term holds: its least type, its parts and its free variables."""

    name: str | None = None
    """The abbreviation that the term is shown as."""
    is_normal = False
    """Whether it is known that no rule applies to the term."""
    free: frozenset[str] = frozenset()

    def __init__(self, type_: Type | None, *parts: Term) -> None:
        assert type_ is not None, "the checker and subject reduction keep terms well typed"
        self.type, self.parts = type_, parts
        for part in parts:
            if part.free:
                self.free |= part.free

    def with_parts(self, *parts: Term) -> Term:
        return type(self)(*parts)  # type: ignore[arg-type, return-value]

    def named(self, name: str | None) -> Self:
        twin = copy(self)
        twin.name = name
        return twin


class Var(_Typed):
    def __init__(self, variable: str, type_: Type) -> None:
        super().__init__(type_)
        self.variable, self.free = variable, frozenset({variable})


class Ket(_Typed):
    """A product of |0⟩s and |1⟩s."""

    __match_args__ = ("bits",)
    is_normal = True

    def __init__(self, bits: str) -> None:
        super().__init__(types.basis(len(bits)))
        self.bits = bits


class Zero(_Typed):
    is_normal = True

    def __init__(self, of: Type) -> None:
        super().__init__(types.Span(of))
        self.of = of


class Lam(_Typed):
    is_normal = True

    def __init__(self, variable: str, parameter: Type, body: Term) -> None:
        super().__init__(types.Arrow(parameter, body.type), body)
        self.variable, self.parameter, self.body = variable, parameter, body
        self.free -= {variable}

    def with_parts(self, *parts: Term) -> Term:
        return Lam(self.variable, self.parameter, *parts)


class Test(_Typed):
    """? r · s, a function that gives r on |1⟩ and s on |0⟩."""

    is_normal = True
    parameter = B

    def __init__(self, one: Term, zero: Term) -> None:
        result = types.join(one.type, zero.type)
        super().__init__(result and types.Arrow(B, result), one, zero)


class App(_Typed):
    __match_args__ = ("function", "argument")

    def __init__(self, function: Term, argument: Term) -> None:
        super().__init__(types.applied(function.type, argument.type), function, argument)
        self.function, self.argument = function, argument


class Sum(_Typed):
    def __init__(self, *parts: Term) -> None:
        joined: Type | None = parts[0].type
        for part in parts[1:]:
            joined = joined and types.join(joined, part.type)
        super().__init__(joined and types.spanned(joined), *parts)


class Scale(_Typed):
    __match_args__ = ("scalar", "body")

    def __init__(self, scalar: Scalar, body: Term) -> None:
        super().__init__(types.spanned(body.type), body)
        self.scalar, self.body = scalar, body

    def with_parts(self, *parts: Term) -> Term:
        return Scale(self.scalar, *parts)


class Product(_Typed):
    def __init__(self, *parts: Term) -> None:
        super().__init__(types.product(*[part.type for part in parts]), *parts)


class Head(_Typed):
    __match_args__ = ("parts",)

    def __init__(self, body: Term) -> None:
        super().__init__(B, body)


class Tail(_Typed):
    __match_args__ = ("parts",)

    def __init__(self, body: Term) -> None:
        super().__init__(types.basis(len(types.factors(body.type)) - 1), body)


class Cast(_Typed):
    __match_args__ = ("end", "body")

    def __init__(self, end: End, body: Term) -> None:
        super().__init__(types.cast(end, body.type), body)
        self.end, self.body = end, body

    def with_parts(self, *parts: Term) -> Term:
        return Cast(self.end, *parts)


# Closed unions: a `match` over one ends in `assert_never`, so mypy lists what a new form needs.
Combination: TypeAlias = Sum | Scale | Zero
Term: TypeAlias = Var | Ket | Lam | Test | App | Combination | Product | Head | Tail | Cast


@dataclass(frozen=True, eq=False, repr=False)
class Program:
    """A closed, well-typed term."""

    term: Term
    ring: Ring
    source: Source
    span: Span

    def written_type(self, symbols: bool = False) -> str:
        return types.write(self.term.type, symbols)


def product(*parts: Term) -> Term:
    """× is associative: no factor of the result is a product, and kets side by side are one."""
    flat: list[Term] = []
    for part in parts:
        for factor in part.parts if isinstance(part, Product) else (part,):
            if flat and isinstance(factor, Ket) and isinstance(last := flat[-1], Ket):
                flat[-1] = Ket(last.bits + factor.bits)
            else:
                flat.append(factor)
    return Product(*flat) if len(flat) > 1 else flat[0]


def summands(term: Term) -> list[Term]:
    """+ is associative."""
    found, pending = list[Term](), [term]
    while pending:
        if isinstance(part := pending.pop(), Sum):
            pending += reversed(part.parts)
        else:
            found.append(part)
    return found


def substituted(term: Term, variable: str, closed: Term) -> Trampolined[Term]:
    if variable not in term.free:
        return term
    if isinstance(term, Var):
        return closed
    parts = list(term.parts)
    for index, part in enumerate(parts):
        if variable in part.free:
            parts[index] = yield substituted(part, variable, closed)
    return product(*parts) if isinstance(term, Product) else term.with_parts(*parts)
