"""A final value as an observer sees it: its printed form, and the registers in it.

>>> from hoqlab.hoq.terms import BITS
>>> from hoqlab.quantum.register import Ket
>>> observe(Pair(BITS[0], New(Ket("01")))).text
'<tt, 2-qbit>'
"""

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
    pending: list[str | Term] = [value]
    while pending:
        part = pending.pop()
        match part if isinstance(part, str) else unfold(part):
            case str(text):
                pieces.append(text)
            case Pair() as pair:
                pending += reversed(_components(pair))
            case Inj(side, other, content):
                if unbang(other) is TOP and isinstance(unfold(content), Unit):
                    pieces.append(("tt", "ff")[side])
                else:
                    pending += [content, ("inl ", "inr ")[side]]
            case New(register):
                pieces.append(str(Qubits(register.qubits)))
                registers.append(register)
            case Unit():
                pieces.append("*")
            case _:
                pieces.append("fun")
    return Observation("".join(pieces), tuple(registers))


def value_order(text: str) -> str:
    """A key that sorts printed values by their outcomes, from 000 to 111: `tt` is 0."""
    return text.replace("tt", "0")


def _components(value: Term) -> list[str | Term]:
    parts: list[str | Term] = ["<"]
    while isinstance(value, Pair):
        parts += [value.left, ", "]
        value = unfold(value.right)
    return [*parts, value, ">"]
