"""How many qubits a constant acts on, as far as its text says. Nothing is built or validated."""

from collections.abc import Callable
from typing import NamedTuple, assert_never

from hoqlab.hoq.syntax import ast
from hoqlab.support.trampoline import Trampolined, unwind

_Other = ast.Name | ast.Compose | ast.Split | ast.Unit | ast.Compound | ast.Unexpanded


class Extent(NamedTuple):
    least: int
    is_exact: bool = True

    @property
    def size(self) -> int | None:
        return self.least if self.is_exact else None


def extent(node: ast.Term, of_term: Callable[[ast.Term], Extent]) -> Extent:
    """`of_term` is for a name or a closed term that stands as a gate."""
    return unwind(_extent(node, of_term))


def _extent(node: ast.Term, of_term: Callable[[ast.Term], Extent]) -> Trampolined[Extent]:
    match node:
        case ast.New(_, state):
            return Extent(len(state)) if isinstance(state, str) else extent(state, of_term)
        case ast.Numbers(_, array):
            return Extent(max(array.shape, default=1).bit_length() - 1)
        case ast.LibraryGate(_, use):
            return Extent(len(use.qubits))
        case ast.Rotation(_, name):
            return Extent(2 if name == "CP" else 1)
        case ast.Oracle():
            return Extent(node.qubits)
        case ast.Given(_, constant):
            return Extent(constant.gate.qubits)
        case ast.Placed(_, gate, size, targets, spread):
            inner: Extent = yield _extent(gate, of_term)
            if spread == "all" and size is None and inner != Extent(1):
                return inner
            return _at_least(max(targets, default=0), size)
        case ast.GateOperation(_, operator, operands):
            parts: list[Extent] = []
            for operand in operands:
                parts.append((yield _extent(operand, of_term)))
            if operator == "kron":
                return Extent(sum(each.least for each in parts))
            widest = max(parts, default=Extent(0, is_exact=False))
            # A part that is too small for another's `@` is at fault, and so does not set the size.
            needed = max((each.least for each in parts if not each.is_exact), default=0)
            fitting = (each for each in parts if each.is_exact and each.least >= needed)
            least, is_exact = next(fitting, widest)
            return Extent(least + node.power * (operator == "ctrl"), is_exact)
        case ast.Measure(_, size, index):
            return _at_least(index, size)
        case ast.MeasureSome(_, size, targets):
            return _at_least(max(targets, default=1), size)
        case ast.Kraus(_, matrices):
            return Extent(max(matrices.array.shape[-1:], default=1).bit_length() - 1)
        case ast.MeasureAll(_, size) | ast.SplitAll(_, size):
            return _at_least(1, size)
        case _ if isinstance(node, _Other):
            return of_term(node)
        case _:
            assert_never(node)


def _at_least(least: int, written: int | None) -> Extent:
    return Extent(least, is_exact=False) if written is None else Extent(written)
