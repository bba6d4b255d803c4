"""More types at which to try a program that leaves sizes or shapes open.

At its least size, `H@1` is `H@all`. So each open size also takes its next two values. An open shape
is a qubit at first, and then a bit.

>>> shared_arguments(Hoq().program("meas@2"), Hoq().program("H@1"), ["r"])
[[2-qbit], [3-qbit], [4-qbit]]
"""

from collections.abc import Sequence
from dataclasses import fields, replace
from itertools import combinations_with_replacement
from typing import assert_never

from hoqlab.hoq.calculus import Hoq
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.functions.signature import uncurried
from hoqlab.hoq.typecheck.inference import shapes
from hoqlab.hoq.typecheck.inference.generic import Generic
from hoqlab.hoq.typecheck.inference.shapes import Shape
from hoqlab.hoq.types import BIT, Qubits, Type, bang, is_bang, parts_of, unbang

_MORE_QUBITS = 2


def is_open(program: Program) -> bool:
    """Whether it leaves a size or a shape to be settled by its use."""
    return isinstance(program, Generic) and not shapes.is_closed(program.shape)


def closed(program: Program) -> Program:
    """The program at the type that it runs at, and at no other."""
    parts = {each.name: getattr(program, each.name) for each in fields(Program)}
    return replace(Program(**parts), general=None)


def shared_arguments(first: Program, second: Program, names: Sequence[str]) -> list[list[Type]]:
    """The least argument types that both take, and those with one or two more qubits in all.

    The results play no part, since `meas@1` and `meas_all` differ just where their types do.
    """
    binders, arguments = "".join(rf"\{name}. " for name in names), " ".join(names)
    calls = (f"(let _ = {each} {arguments} in *)" for each in ("first", "second"))
    both = Hoq().program(
        f"{binders}if tt then {' else '.join(calls)}", {"first": first, "second": second}
    )
    types = [both.type]
    if isinstance(both, Generic):
        sizes = sorted(_open_sizes(both.shape))
        for count in range(_MORE_QUBITS + 1):
            for grown in combinations_with_replacement(sizes, count):
                types.append(_varied(both.shape, both.type, grown))
    return [uncurried(each)[:-1] for each in dict.fromkeys(types)]


def _open_sizes(shape: Shape) -> set[int]:
    if isinstance(shape, shapes.Compound):
        return _open_sizes(shape.left) | _open_sizes(shape.right)
    return set(shape.size.unknowns) if isinstance(shape, shapes.Register) else set()


def _varied(shape: Shape, least: Type, grown: Sequence[int]) -> Type:
    """The least type with one more qubit for each size in `grown`. With none, shapes are bits."""
    varied: Type = unbang(least)
    match shape:
        case shapes.Compound(kind, left, right):
            parts = parts_of(least)
            varied = kind(_varied(left, parts.left, grown), _varied(right, parts.right, grown))
        case shapes.Register(size):
            assert isinstance(varied, Qubits)
            more = sum(size.unknowns.get(each, 0) for each in grown)
            varied = Qubits(max(0, varied.count + more))
        case shapes.Unknown():
            varied = varied if grown or shape.measurement else BIT
        case shapes.Atom():
            pass
        case _:
            assert_never(shape)
    return bang(varied, is_bang(least))
