"""The types of Π and RΠ (Def. VI.1 and VII.1), and their unification.

>>> a = variable()
>>> unify(Type("S", a), Type("S", Type("*", BOOL, ONE))), resolved(a)
(True, bool * 1)
"""

from collections.abc import Iterator, Mapping
from itertools import count
from string import ascii_lowercase
from typing import Literal, TypeAlias, assert_never

from hoqlab.frontend import limits
from hoqlab.frontend.interned_types import InternedType

Former: TypeAlias = Literal["", "0", "1", "bool", "outcome", "+", "*", "S", "R", "<->", "["]
"""A closed union of what a type is built with. A variable has the empty one."""

_NOT_DATA = ("<->", "[", "outcome")


class Type(InternedType):
    """A type of RΠ. `str()` is ASCII, and parses back."""

    _MOST_PARTS, _DEEPEST = limits.SMALL_TYPE_SIZE, limits.SMALL_TYPE_DEPTH

    def __init__(self, former: Former, *parts: "Type") -> None:
        self._former: Former = former
        self._parts = parts

    def __repr__(self) -> str:
        return write(self)


class _Variable(Type):
    bound: Type | None = None

    def __init__(self, identity: object) -> None:
        super().__init__("")

    def __reduce__(self) -> tuple[object, ...]:
        return variable, (), {"bound": self.bound}


def variable() -> Type:
    """A new type variable. It stands for a type of values, and never for that of an isomorphism."""
    return _Variable(object())


ZERO, ONE, BOOL, OUTCOME = Type("0"), Type("1"), Type("bool"), Type("outcome")


def _representative(type_: Type) -> Type:
    while isinstance(type_, _Variable) and type_.bound:
        type_ = type_.bound
    return type_


def former(type_: Type) -> Former:
    return _representative(type_)._former


def parts(type_: Type) -> tuple[Type, ...]:
    return _representative(type_)._parts


def is_map(type_: Type) -> bool:
    """Whether it is the type of a relation or an isomorphism, which `@` can apply."""
    return former(type_) in ("R", "<->")


def is_data(type_: Type) -> bool:
    return former(type_) not in _NOT_DATA


def resolved(type_: Type, instance: Mapping[Type, Type] = {}) -> Type:
    """The type with its bound variables replaced, and then those that `instance` maps."""
    known = dict(instance)

    def visit(part: Type, depth: int) -> Type:
        Type._require_room(1, depth)
        if (part := _representative(part)) not in known and part._parts:
            known[part] = Type(part._former, *(visit(each, depth + 1) for each in part._parts))
        return known.get(part, part)

    return visit(type_, 1)


def variables(*types: Type) -> list[Type]:
    seen: dict[Type, None] = {}
    pending = list(reversed(types))
    while pending:
        if (part := _representative(pending.pop())) not in seen:
            seen[part] = None
            pending += reversed(part._parts)
    return [part for part in seen if isinstance(part, _Variable)]


def unify(first: Type, second: Type) -> bool:
    """Bind variables so that the types are equal. On failure, no variable changes."""
    pending, bound, met = [(first, second)], [], set()
    while pending:
        a, b = map(_representative, pending.pop())
        a, b = (b, a) if isinstance(b, _Variable) and not isinstance(a, _Variable) else (a, b)
        if a is b or (a, b) in met:
            continue
        met.add((a, b))
        if isinstance(a, _Variable) and is_data(b) and a not in variables(b):
            a.bound = b
            bound.append(a)
        elif a._former and a._former == b._former:
            pending += zip(a._parts, b._parts, strict=True)
        else:
            for each in bound:
                each.bound = None
            return False
    return True


def write(type_: Type, symbols: bool = False, beside: tuple[Type, ...] = ()) -> str:
    """Variables are named by their first place in the types `beside`, and then in this one."""
    names = dict(zip(variables(*beside, type_), _letters(), strict=False))
    signs = {"*": "×", "<->": "↔"} if symbols else {}

    def visit(part: Type, bare: tuple[str, ...]) -> str:
        match sign := part._former:
            case "" | "0" | "1" | "bool" | "outcome":
                return names.get(part, sign)
            case "[":
                return f"[{visit(part._parts[0], ('S', '*', '+', 'R'))}]"
            case "S":
                text = f"S {visit(part._parts[0], ())}"
            case "+" | "*" | "R" | "<->":
                # Brackets matter in Π, so a product inside a product keeps them.
                inside = {"<->": ("S", "*", "+"), "+": ("S", "*")}.get(sign, ("S",))
                text = f" {signs.get(sign, sign)} ".join(visit(x, inside) for x in part._parts)
            case _:
                assert_never(sign)
        return text if part._former in bare else f"({text})"

    return visit(resolved(type_), (former(type_),))


def _letters() -> Iterator[str]:
    return (letter + str(round_ or "") for round_ in count() for letter in ascii_lowercase)
