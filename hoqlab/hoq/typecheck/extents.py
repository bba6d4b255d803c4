"""How many qubits a constant acts on, as far as its text says. Nothing is built or validated."""

from typing import NamedTuple

from hoqlab.hoq import terms
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.syntax import ast
from hoqlab.quantum.gates import ROTATIONS, STANDARD
from hoqlab.source.definitions import LookUp


class Extent(NamedTuple):
    least: int
    is_exact: bool = True


def extent(node: ast.Node, look_up: LookUp[Program]) -> Extent:
    match node:
        case ast.New(_, str(ket)):
            return Extent(len(ket))
        case ast.New(_, ast.Numbers(_, array)) | ast.Numbers(_, array):
            return Extent(max(array.shape, default=1).bit_length() - 1)
        case ast.Rotation(_, name):
            return Extent(ROTATIONS[name](0).qubits)
        case ast.Name(span, name):
            if program := look_up(name, span):
                if isinstance(constant := terms.unfold(program.term), terms.Unitary):
                    return Extent(constant.gate.qubits)
            elif name in STANDARD:
                return Extent(STANDARD[name].qubits)
        case ast.Placed(_, gate, size, targets):
            extent(gate, look_up)  # So that its name is looked up.
            return _at_least(max(targets), size)
        case ast.Measure(_, size, index):
            return _at_least(index, size)
        case ast.MeasureAll(_, size):
            return _at_least(1, size)
    return Extent(0, is_exact=False)


def _at_least(least: int, written: int | None) -> Extent:
    return Extent(least, is_exact=False) if written is None else Extent(written)
