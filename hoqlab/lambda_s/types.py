"""The types of Figure 1, and the least type that each rule of Figure 2 gives.

B is the two basis states, S(A) the span of A, × a product and ⇒ a function on qubits.

(S_I) lets any part of a term gain an S. So a term has many types, and the least is below the rest:

>>> is_below(product(B, B, B), product(Span(product(B, B)), B))
True
>>> join(product(Span(B), B), product(B, Span(B)))
S(B) * S(B)
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, groupby, pairwise
from typing import Literal, TypeAlias, assert_never

from hoqlab.frontend import limits
from hoqlab.frontend.interned_types import InternedType

End: TypeAlias = Literal[0, -1]
"""The factor that a cast opens: the first for ⇑r, and the last for ⇑ℓ."""

_cached = lru_cache(maxsize=4096)
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


class LambdaSType(InternedType):
    """A type of Lambda-S*. `str()` is ASCII, and parses back."""

    _MOST_PARTS, _DEEPEST = limits.SMALL_TYPE_SIZE, limits.SMALL_TYPE_DEPTH

    def __repr__(self) -> str:
        return write(self)  # type: ignore[arg-type]


class Bit(LambdaSType):
    pass


@dataclass(eq=False, repr=False)
class Span(LambdaSType):
    body: Type


class Product(LambdaSType):
    """A product has two factors or more, and none is a product: × is associative."""

    def __init__(self, *factors: Type) -> None:
        self.factors = factors


@dataclass(eq=False, repr=False)
class Arrow(LambdaSType):
    parameter: Type
    result: Type


Type: TypeAlias = Bit | Span | Product | Arrow

B = Bit()


def factors(type_: Type) -> tuple[Type, ...]:
    return type_.factors if isinstance(type_, Product) else (type_,)


@_cached
def product(*parts: Type) -> Type:
    flat = [factor for part in parts for factor in factors(part)]
    return Product(*flat) if len(flat) > 1 else flat[0]


@_cached
def basis(qubits: int) -> Type:
    LambdaSType._require_room(qubits)
    return product(*[B] * qubits)


def core(type_: Type) -> Type:
    """The type without its outer S's."""
    while isinstance(type_, Span):
        type_ = type_.body
    return type_


def spans(type_: Type) -> int:
    return 1 + spans(type_.body) if isinstance(type_, Span) else 0


@_cached
def spanned(type_: Type) -> Type:
    return type_ if isinstance(type_, Span) else Span(type_)


@_cached
def is_basis(type_: Type) -> bool:
    return all(factor is B for factor in factors(type_))


def is_function(type_: Type) -> bool:
    return isinstance(core(type_), Arrow)


def width(type_: Type) -> int:
    """How many qubits a type that is no function has."""
    match type_:
        case Bit() | Arrow():
            return 1
        case Span(body):
            return width(body)
        case Product():
            return sum(map(width, type_.factors))
        case _:
            assert_never(type_)


@_cached
def join(first: Type, second: Type) -> Type | None:
    """The least type above both, if there is one."""
    a, b = core(first), core(second)
    joined: Type | None = None
    if a is b:
        joined = a
    elif isinstance(a, Arrow) and isinstance(b, Arrow):
        result = a.parameter is b.parameter and join(a.result, b.result)
        joined = Arrow(a.parameter, result) if result else None
    elif isinstance(a, Product) and isinstance(b, Product) and width(a) == width(b):
        pieces = list(_aligned(a.factors, b.factors))
        parts = [join(*piece) for piece in pieces] if len(pieces) > 1 else [None]
        joined = product(*filter(None, parts)) if all(parts) else None
    for _ in range(max(spans(first), spans(second))):
        joined = joined and Span(joined)
    return joined


def _aligned(*rows: Sequence[Type]) -> Iterator[list[Type]]:
    """Two products of one width, cut wherever both have a gap between factors."""
    gaps = [[0, *accumulate(map(width, row))] for row in rows]
    for start, end in pairwise(sorted(set(gaps[0]) & set(gaps[1]))):
        yield [
            product(*row[at.index(start) : at.index(end)])
            for row, at in zip(rows, gaps, strict=True)
        ]


def is_below(sub: Type, sup: Type) -> bool:
    return join(sub, sup) is sup


@_cached
def applied(function: Type, argument: Type) -> Type | None:
    """(⇒E), or failing that (⇒ES)."""
    arrow = core(function)
    if not isinstance(arrow, Arrow) or spans(function) > 1:
        return None
    if arrow is function and is_below(argument, arrow.parameter):
        return arrow.result
    return Span(arrow.result) if is_below(argument, Span(arrow.parameter)) else None


@_cached
def cast(end: End, argument: Type) -> Type | None:
    """(⇑r) and (⇑ℓ)."""
    inner = core(argument)
    if not isinstance(inner, Product) or spans(argument) > 1:
        return None
    parts = list(inner.factors)
    parts[end] = core(parts[end])
    return Span(product(*parts))


def write(type_: Type, symbols: bool = False) -> str:
    match type_:
        case Span(body):
            return f"S({write(body, symbols)})"
        case Arrow(parameter, result):
            sign = "⇒" if symbols else "=>"
            return f"{write(parameter, symbols)} {sign} {write(result, symbols)}"
        case Bit() | Product():
            runs = ((factor, len(list(run))) for factor, run in groupby(factors(type_)))
            pieces = (piece for run in runs for piece in _repeated(*run, symbols))
            return (" × " if symbols else " * ").join(pieces)
        case _:
            assert_never(type_)


def _repeated(factor: Type, count: int, symbols: bool) -> list[str]:
    power = str(count).translate(_SUPERSCRIPTS) if symbols else f"^{count}"
    return ["B" + power * (count > 1)] if factor is B else [write(factor, symbols)] * count
