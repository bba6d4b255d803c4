"""A final value as an observer sees it: its printed form, and the registers in it.

>>> from hoqlab.hoq.terms import BITS
>>> from hoqlab.quantum.register import Ket
>>> observe(Pair(BITS[0], New(Ket("01")))).text
'<tt, 2-qbit>'
"""

from collections.abc import Iterator
from typing import NamedTuple

from hoqlab.hoq.terms import Inj, New, Pair, Term, Unit, unfold
from hoqlab.hoq.types import TOP, Qubits, unbang
from hoqlab.quantum.register import Register


class Observation(NamedTuple):
    text: str
    """A state prints as its type, and a function as `fun`."""
    registers: tuple[Register, ...]


def observe(value: Term) -> Observation:
    pieces: list[str] = []
    registers: list[Register] = []
    for part in printed_parts(value):
        if isinstance(part, New):
            pieces.append(str(Qubits(part.register.qubits)))
            registers.append(part.register)
        else:
            pieces.append(part if isinstance(part, str) else "fun")
    return Observation("".join(pieces), tuple(registers))


def printed_parts(value: Term) -> Iterator[str | Term]:
    """The text of a value, in pieces. A part that is no tuple, injection or `*` comes as it is."""
    pending: list[str | Term] = [value]
    while pending:
        part = pending.pop()
        match part if isinstance(part, str) else unfold(part):
            case Pair() as pair:
                pending += reversed(_components(pair))
            case Inj(side, _, content) as injection:
                if side_of_bit(injection) is None:
                    pending += [content, ("inl ", "inr ")[side]]
                else:
                    yield ("tt", "ff")[side]
            case Unit():
                yield "*"
            case other:
                yield other


def side_of_bit(value: Term) -> int | None:
    """0 for `tt`, 1 for `ff`, and None for any other value."""
    match value:
        case Inj(side, other, content) if unbang(other) is TOP:
            return side if isinstance(unfold(content), Unit) else None
    return None


def value_order(text: str) -> str:
    """A key that sorts printed values by their outcomes, from 000 to 111: `tt` is 0."""
    return text.replace("tt", "0")


def _components(value: Term) -> list[str | Term]:
    parts: list[str | Term] = ["<"]
    while isinstance(value, Pair):
        parts += [value.left, ", "]
        value = unfold(value.right)
    return [*parts, value, ">"]
