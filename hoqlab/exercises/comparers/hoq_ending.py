r"""A program that uses an answer once, on an argument that may behave in any way.

Each bit in the argument is a coin toss, also each that its functions give, and each state is
random. So if the program never ends, neither does the answer on any argument.

>>> from hoqlab.hoq.types import BIT, TOP, Arrow
>>> trial("it", Arrow(BIT, TOP))
'let _ = it (if meas (new |+>) then inl (*) else inr (*)) in *'
"""

from typing import assert_never

import numpy as np

from hoqlab.exercises.comparers.inputs import random_states
from hoqlab.hoq.functions.behaviour import MOST_QUBITS
from hoqlab.hoq.functions.signature import holds_a_function
from hoqlab.hoq.types import Arrow, Letter, Qubits, Sum, Tensor, Top, Type, unbang


def trial(term: str, type_: Type) -> str:
    """A term of type `unit` that runs `term`, and calls each function that this gives."""
    match shape := unbang(type_):
        case Arrow(left, right):
            return trial(f"{term} ({_any_value(left)})", right)
        case Tensor(left, right) if holds_a_function(shape):
            return f"let <a, b> = {term} in let * = ({trial('a', left)}) in {trial('b', right)}"
        case Sum(left, right) if holds_a_function(shape):
            return f"match {term} with (a -> ({trial('a', left)}) | b -> ({trial('b', right)}))"
        case Tensor() | Sum() | Qubits() | Top() | Letter():
            return f"let _ = {term} in *"
        case _:
            assert_never(shape)


def _any_value(type_: Type) -> str:
    match shape := unbang(type_):
        case Qubits(count) if count <= MOST_QUBITS:
            return random_states(np.random.default_rng(0), count)[0]
        case Qubits(count):
            return f"new |+>^{count}"
        case Tensor(left, right):
            return f"<{_any_value(left)}, {_any_value(right)}>"
        case Sum(left, right):
            return f"if meas (new |+>) then inl ({_any_value(left)}) else inr ({_any_value(right)})"
        case Arrow(_, right):
            return rf"\x. {_any_value(right)}"
        case Top() | Letter():
            return "*"
        case _:
            assert_never(shape)
