"""The type of a first-order function, and the spaces that its argument and its result live in.

`unit` is ℂ and `n-qbit` is ℂ^(2ⁿ). A pair is the tensor product of its parts, and a sum their
direct sum, left first. So `bit` is ℂ² with `tt` as |0⟩.

>>> from hoqlab.hoq.types import BIT, QBIT
>>> [(case.text, case.places) for case in cases(Tensor(QBIT, BIT))]
[('<qbit, tt>', [0, 2]), ('<qbit, ff>', [1, 3])]
"""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple, assert_never

from hoqlab.frontend import limits
from hoqlab.frontend.diagnostics import HoqError
from hoqlab.hoq.evaluation.values import observe
from hoqlab.hoq.terms import UNIT, Inj, New, Pair, Term, Var, substitute
from hoqlab.hoq.types import Arrow, Letter, Qubits, Sum, Tensor, Top, Type, is_bang, leaves, unbang
from hoqlab.quantum.register import Ket


def uncurried(type_: Type) -> list[Type]:
    """The types of a curried function's arguments, followed by that of its result."""
    if type_._depth > limits.SMALL_TYPE_DEPTH:
        raise HoqError("limit", f"the type is nested more than {limits.SMALL_TYPE_DEPTH} deep")
    arrow = unbang(type_)
    return [arrow.left, *uncurried(arrow.right)] if isinstance(arrow, Arrow) else [type_]


def holds_a_function(type_: Type) -> bool:
    return any(isinstance(leaf, Arrow) for leaf in leaves(type_))


def copies_a_state(type_: Type, may_copy: bool = False) -> bool:
    """Whether a function that is given such a value may use one of its states twice."""
    shape, may_copy = unbang(type_), may_copy or is_bang(type_)
    if isinstance(shape, Tensor | Sum):
        return copies_a_state(shape.left, may_copy) or copies_a_state(shape.right, may_copy)
    return may_copy and isinstance(shape, Qubits)


def most_qubits(type_: Type) -> int:
    """The most qubits that one value of the type holds, outside its functions."""
    match shape := unbang(type_):
        case Tensor(left, right):
            return most_qubits(left) + most_qubits(right)
        case Sum(left, right):
            return max(most_qubits(left), most_qubits(right))
        case Qubits(count):
            return count
        case Top() | Letter() | Arrow():
            return 0
        case _:
            assert_never(shape)


def dimension(type_: Type) -> int:
    match shape := unbang(type_):
        case Tensor(left, right):
            return dimension(left) * dimension(right)
        case Sum(left, right):
            return dimension(left) + dimension(right)
        case Qubits() | Top() | Letter() | Arrow():
            return 1 << most_qubits(shape)
        case _:
            assert_never(shape)


class Case(NamedTuple):
    """The values of a type that differ only in their states."""

    pattern: Term
    """A value of this case, with a variable in place of each register."""
    registers: dict[str, int]
    """The qubits of each variable, from left to right."""
    places: list[int]
    """Where the case's basis states stand among those of the whole type."""

    @property
    def qubits(self) -> int:
        return sum(self.registers.values())

    @property
    def text(self) -> str:
        """The value as `Result.distribution` prints it."""
        states = {name: New(Ket("0" * qubits)) for name, qubits in self.registers.items()}
        return observe(substitute(self.pattern, states)).text


def cases(type_: Type, path: str = "") -> Iterator[Case]:
    """The cases of a first-order type. The path down to a register is its name."""
    match shape := unbang(type_):
        case Qubits(count):
            yield Case(Var(path), {path: count}, list(range(2**count)))
        case Tensor(left, right):
            stride = dimension(right)
            for a, b in product(cases(left, path + "l"), cases(right, path + "r")):
                places = [stride * i + j for i in a.places for j in b.places]
                yield Case(Pair(a.pattern, b.pattern), a.registers | b.registers, places)
        case Sum(left, right):
            for pattern, registers, places in cases(left, path):
                yield Case(Inj(0, right, pattern), registers, places)
            offset = dimension(left)
            for pattern, registers, places in cases(right, path):
                yield Case(Inj(1, left, pattern), registers, [offset + i for i in places])
        case Top():
            yield Case(UNIT, {}, [0])
        case Letter() | Arrow():
            raise AssertionError("only a first-order type has cases")
        case _:
            assert_never(shape)
