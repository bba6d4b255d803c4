"""The types of Hoq (Def. 3.1) and their subtype relation (Def. 3.3).

`!!A` is built as `!A`.

>>> is_subtype(Arrow(QBIT, bang(BIT)), Arrow(bang(QBIT), BIT))
True
>>> print(join(Arrow(bang(QBIT), QBIT), bang(Arrow(QBIT, QBIT))))
!qbit -o qbit
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias, assert_never, cast

from hoqlab.frontend.interned_types import InternedType
from hoqlab.support.trampoline import Trampolined, unwind


class HoqType(InternedType):
    """A type of Hoq, as `check` gives it. `str()` is ASCII, and parses back.

    >>> import hoqlab
    >>> str(hoqlab.check("meas"))
    '!(qbit -o !bit)'
    """

    def __repr__(self) -> str:
        return write(cast("Type", self))


@dataclass(eq=False, repr=False)
class Qubits(HoqType):
    count: int


class Top(HoqType):
    pass


@dataclass(eq=False, repr=False)
class Letter(HoqType):
    """What inference leaves open, as it is printed: `a`, `n-qbit`. No term that runs has one."""

    text: str


@dataclass(eq=False, repr=False)
class Bang(HoqType):
    """The type `!A` of values that may be copied. `body` is A."""

    body: Unbanged


@dataclass(eq=False, repr=False)
class _Binary(HoqType):
    left: Type
    right: Type


class Tensor(_Binary):
    pass


class Sum(_Binary):
    pass


class Arrow(_Binary):
    pass


# Closed unions: a `match` over one ends in `assert_never`, so mypy lists what a new form needs.
Binary: TypeAlias = Tensor | Sum | Arrow
Unbanged: TypeAlias = Qubits | Top | Letter | Binary
Type: TypeAlias = Unbanged | Bang

TOP = Top()
QBIT = Qubits(1)
BIT = Sum(TOP, TOP)
_LONG_TUPLE = 4


def bang(type_: Type, wanted: bool = True) -> Type:
    return Bang(type_) if wanted and not isinstance(type_, Bang) else type_


def unbang(type_: Type) -> Unbanged:
    return type_.body if isinstance(type_, Bang) else type_


def is_bang(type_: Type) -> bool:
    return isinstance(type_, Bang)


def parts_of(type_: Type) -> Binary:
    """The pair, sum or function type that a type is known to be, under a `!` or not."""
    shape = unbang(type_)
    assert isinstance(shape, Binary)
    return shape


def is_subtype(sub: Type, sup: Type) -> bool:
    return subtyping_failure(sub, sup) is None


def subtyping_failure(sub: Type, sup: Type) -> tuple[Type, Type] | None:
    """The parts at which `sub <: sup` fails. A clash of shapes comes before a missing `!`."""
    missing_bang = None
    pending = [(sub, sup)]
    while pending:
        given, needed = pending.pop()
        if is_bang(needed) and not is_bang(given):
            missing_bang = missing_bang or (given, needed)
        a, b = unbang(given), unbang(needed)
        if a is b:
            continue
        if type(a) is not type(b):
            return given, needed
        match a:
            case Arrow(left, right):
                pending += [(right, parts_of(b).right), (parts_of(b).left, left)]
            case Tensor(left, right) | Sum(left, right):
                pending += [(right, parts_of(b).right), (left, parts_of(b).left)]
            case Qubits() | Top() | Letter():
                return given, needed
            case _:
                assert_never(a)
    return missing_bang


def join(first: Type, second: Type) -> Type | None:
    """The least common supertype, if there is a common one (Lemma 3.15.5)."""
    return unwind(_bound(first, second, upper=True))


def _bound(first: Type, second: Type, upper: bool) -> Trampolined[Type | None]:
    banged = (all if upper else any)(map(is_bang, (first, second)))
    a, b = unbang(first), unbang(second)
    if a is b:
        return bang(a, banged)
    if not (isinstance(a, Binary) and isinstance(b, Binary) and type(a) is type(b)):
        return None
    left = yield _bound(a.left, b.left, upper != isinstance(a, Arrow))
    right = yield _bound(a.right, b.right, upper)
    return bang(type(a)(left, right), banged) if left and right else None


def tidy(type_: Type) -> Type:
    """The type without the `!` on `unit` inside sums, so that `tt` reads `!bit`.

    A `!` that a function demands stays, so the result is a supertype, and still true of the term.
    """

    def visit(part: Type, covariant: bool, in_sum: bool = False) -> Trampolined[Type]:
        if isinstance(part, Bang):
            droppable = part.body is TOP and covariant and in_sum
            return TOP if droppable else bang((yield visit(part.body, covariant)))
        if not isinstance(part, Binary):
            return part
        is_sum = isinstance(part, Sum)
        left = yield visit(part.left, covariant != isinstance(part, Arrow), is_sum)
        return type(part)(left, (yield visit(part.right, covariant, is_sum)))

    return unwind(visit(type_, covariant=True))


def for_reading(type_: Type) -> Type:
    """The tidy type, with one `!` around a long tuple in place of one around each of its tails.

    This too is a supertype. Little is lost, since the parts of a pair with a `!` each get one.

    >>> tail = bang(BIT)
    >>> for _ in range(3):
    ...     tail = bang(Tensor(bang(BIT), tail))
    >>> for_reading(tail)
    !(!bit * !bit * !bit * !bit)
    """

    def visit(part: Type, covariant: bool) -> Trampolined[Type]:
        if isinstance(part, Bang):
            firsts: list[Type] = []
            last: Type = part
            while covariant and isinstance(last, Bang) and isinstance(last.body, Tensor):
                firsts.append(last.body.left)
                last = last.body.right
            if len(firsts) < _LONG_TUPLE - 1:
                return bang((yield visit(part.body, covariant)))
            flat = yield visit(last, covariant)
            for first in reversed(firsts):
                flat = Tensor((yield visit(first, covariant)), flat)
            return bang(flat)
        if not isinstance(part, Binary):
            return part
        left = yield visit(part.left, covariant != isinstance(part, Arrow))
        return type(part)(left, (yield visit(part.right, covariant)))

    return unwind(visit(tidy(type_), covariant=True))


def leaves(type_: Type) -> Iterator[Qubits | Top | Letter | Arrow]:
    """What a value of the type holds, through `!`, pairs and sums: registers, units, functions."""
    pending = [type_]
    while pending:
        part = unbang(pending.pop())
        if isinstance(part, Tensor | Sum):
            pending += [part.right, part.left]
        else:
            yield part


_INFIX: dict[type, tuple[int, str, str]] = {
    Arrow: (0, " -o ", " ⊸ "),
    Sum: (1, " + ", " + "),
    Tensor: (2, " * ", " ⊠ "),
}


def write(type_: Type, symbols: bool = False) -> str:
    """The type in ASCII, or in the paper's symbols."""
    pieces: list[str] = []
    pending: list[str | tuple[Type, int]] = [(type_, 0)]
    while pending:
        if isinstance(piece := pending.pop(), str):
            pieces.append(piece)
            continue
        part, around = piece
        match part:
            case Sum() if part is BIT:
                pieces.append("bit")
            case Qubits(count):
                pieces.append("qbit" if count == 1 else f"{count}-qbit")
            case Top():
                pieces.append("⊤" if symbols else "unit")
            case Letter(text):
                pieces.append(text)
            case Bang(body):
                pending += [(body, 3), "!"]
            case Tensor(left, right) | Sum(left, right) | Arrow(left, right):
                level, plain, symbol = _INFIX[type(part)]
                first, last = ("(", ")") if level < around else ("", "")
                pending += [last, (right, level), symbol if symbols else plain]
                pending += [(left, level + 1), first]
            case _:
                assert_never(part)
    return "".join(pieces)
