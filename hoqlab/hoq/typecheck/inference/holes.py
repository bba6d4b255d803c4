"""Open sizes for a circuit, in which a function argument is a hole that a gate should fill.

The least sizes would give `deutsch uf` a hole with two qubits in and one out.
"""

from hoqlab.frontend.text import Span
from hoqlab.hoq.typecheck.inference.shapes import Compound, Register, Shape, Shapes, Unknown, known
from hoqlab.hoq.typecheck.inference.sizes import Size
from hoqlab.hoq.types import Arrow, Tensor


def balance_holes(shapes: Shapes, function: Shape, span: Span) -> None:
    """Demand that each function among the arguments gives back as many qubits as it takes."""
    for hole in _signature(function)[0]:
        taken, given = _signature(hole)
        if not any(isinstance(part, Register | Unknown) for part in taken):
            continue
        if len(taken) == len(given):  # What is left open comes back as it went in.
            for before, after in zip(taken, given, strict=True):
                if any(_is_open(part) for part in (before, after)):
                    shapes.unify(before, after, span)
        sizes = [_qubits(shapes, parts, span) for parts in (taken, given)]
        shapes.sizes.equate(sizes[0], sizes[1], span)


def _signature(function: Shape) -> tuple[list[Shape], list[Shape]]:
    """The parts of all the arguments of a curried function, and those of its result."""
    arguments: list[Shape] = []
    while isinstance(function := known(function), Compound) and function.kind is Arrow:
        arguments += _parts(function.left)
        function = function.right
    return arguments, _parts(function)


def _parts(tuple_: Shape) -> list[Shape]:
    parts, pending = [], [tuple_]
    while pending:
        if isinstance(part := known(pending.pop()), Compound) and part.kind is Tensor:
            pending += [part.right, part.left]
        else:
            parts.append(part)
    return parts


def _is_open(shape: Shape) -> bool:
    return isinstance(shape := known(shape), Unknown) and not shape.measurement


def _qubits(shapes: Shapes, parts: list[Shape], span: Span) -> Size:
    """How many qubits the parts hold. One that is still open becomes a register."""
    total = Size(0)
    for part in parts:
        if _is_open(part):
            shapes.sizes.at_least(size := shapes.sizes.fresh(), 1, span)
            shapes.unify(part, Register(size), span)
        if isinstance(part := known(part), Register):
            total = total.plus(part.size)
    return total
