"""The language Π (§VI-B): the primitive isomorphisms between finite types.

They witness that types form a commutative semiring under + and ×. Each names its inverse, so any
program built from them can run backwards. `relations.Runner` runs the combinators.

>>> regrouped = PRIMITIVES["assocl*"].forwards((True, (False, ())))
>>> regrouped, PRIMITIVES[PRIMITIVES["assocl*"].inverse].forwards(regrouped)
(((True, False), ()), (True, (False, ())))
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from hoqlab.rpi.values import Inj, Value


class Primitive(NamedTuple):
    signature: str
    inverse: str
    forwards: Callable[[Value], Value]


def _left(value: Value) -> Inj:
    return Inj(False, value)


def _right(value: Value) -> Inj:
    return Inj(True, value)


def _assocl_sum(v: Inj) -> Inj:
    if not v.is_right:
        return _left(v)
    return v.value if v.value.is_right else _left(_right(v.value.value))


def _assocr_sum(v: Inj) -> Inj:
    if v.is_right:
        return _right(v)
    return _right(_left(v.value.value)) if v.value.is_right else v.value


def _same(value: Value) -> Value:
    return value


PRIMITIVES = {
    "id": Primitive("a <-> a", "id", _same),
    "zeroe": Primitive("0 + a <-> a", "zeroi", lambda v: v.value),
    "zeroi": Primitive("a <-> 0 + a", "zeroe", _right),
    "swap+": Primitive("a + b <-> b + a", "swap+", lambda v: Inj(not v.is_right, v.value)),
    "assocl+": Primitive("a + (b + c) <-> (a + b) + c", "assocr+", _assocl_sum),
    "assocr+": Primitive("(a + b) + c <-> a + (b + c)", "assocl+", _assocr_sum),
    "unite": Primitive("1 * a <-> a", "uniti", lambda v: v[1]),
    "uniti": Primitive("a <-> 1 * a", "unite", lambda v: ((), v)),
    "swap*": Primitive("a * b <-> b * a", "swap*", lambda v: (v[1], v[0])),
    "assocl*": Primitive(
        "a * (b * c) <-> (a * b) * c", "assocr*", lambda v: ((v[0], v[1][0]), v[1][1])
    ),
    "assocr*": Primitive(
        "(a * b) * c <-> a * (b * c)", "assocl*", lambda v: (v[0][0], (v[0][1], v[1]))
    ),
    # No value has these types, so neither ever runs.
    "distrib0": Primitive("0 * a <-> 0", "factor0", _same),
    "factor0": Primitive("0 <-> 0 * a", "distrib0", _same),
    "distrib": Primitive(
        "(a + b) * c <-> a * c + b * c", "factor", lambda v: Inj(v[0].is_right, (v[0].value, v[1]))
    ),
    "factor": Primitive(
        "a * c + b * c <-> (a + b) * c",
        "distrib",
        lambda v: (Inj(v.is_right, v.value[0]), v.value[1]),
    ),
    "unfold": Primitive("bool <-> 1 + 1", "fold", lambda v: Inj(not v, ())),
    "fold": Primitive("1 + 1 <-> bool", "unfold", lambda v: not v.is_right),
}


@dataclass(eq=False, repr=False)
class Iso:
    form: Literal["primitive", ";", "+", "*", "inverse", "def"]
    parts: tuple[Any, ...] = ()
    """The isomorphisms that it is made of, or a primitive's name."""
    caption: str = ""
