"""A final value as an observer sees it: its printed form, and the registers in it.

>>> from hoqlab.hoq.terms import BITS
>>> from hoqlab.quantum.register import Ket
>>> observe(Pair(BITS[0], New(Ket("01")))).text
'<tt, 2-qbit>'
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple, assert_never

from hoqlab.frontend.limits import DEFAULT
from hoqlab.hoq import terms
from hoqlab.hoq.terms import Held, Inj, New, Opaque, Pair, Term, unfold
from hoqlab.hoq.types import TOP, Qubits, unbang
from hoqlab.quantum.register import Register
from hoqlab.quantum.store.factor import Name
from hoqlab.quantum.store.store import Store


class Observation(NamedTuple):
    text: str
    """The printed value, in which a state stands as its type, and a function as `fun`."""
    parts: tuple[New | Held, ...]
    """The registers of the value, from left to right."""
    store: Store | None = None

    @property
    def sizes(self) -> list[int]:
        return list(map(_size, self.parts))

    @property
    def registers(self) -> tuple[Register, ...]:
        """The state of each register, with all other qubits traced out."""
        return tuple(self.state_of([index]) for index in range(len(self.parts)))

    def state_of(self, indices: Iterable[int], max_qubits: int = DEFAULT.max_qubits) -> Register:
        """The joint state of some of the registers. A store has its own limit on qubits."""
        parts = [self.parts[index] for index in indices]
        if len(parts) == 1 and isinstance(parts[0], New):
            return parts[0].register
        store, names, uncounted = self.store or Store(max_qubits), list[Name](), 1.0
        for part in parts:
            if isinstance(part, New):
                store, fresh = store.prepared(part.register)
                uncounted *= part.register.uncounted
            names += part.names if isinstance(part, Held) else fresh
        return Register(store.state_of(names).data, uncounted, uncounted)


def observe(value: Term, store: Store | None = None) -> Observation:
    pieces: list[str] = []
    registers: list[New | Held] = []
    for part in printed_parts(value):
        if isinstance(part, New | Held):
            pieces.append(str(Qubits(_size(part))))
            registers.append(part)
        else:
            assert isinstance(part, str)
            pieces.append(part)
    return Observation("".join(pieces), tuple(registers), store)


def _size(register: New | Held) -> int:
    return register.register.qubits if isinstance(register, New) else len(register.names)


def printed_parts(value: Term) -> Iterator[str | New | Opaque]:
    """The text of a value, in pieces. A state, or a phase's own value, comes as it is."""
    pending: list[str | Term] = [value]
    while pending:
        part = pending.pop()
        if isinstance(part, str):
            yield part
            continue
        match part := unfold(part):
            case Pair():
                pending += reversed(_components(part))
            case Inj(side, _, content) if side_of_bit(part) is None:
                pending += [content, ("inl ", "inr ")[side]]
            case Inj(side):
                yield ("tt", "ff")[side]
            case terms.Unit():
                yield "*"
            case terms.Lam() | terms.Unitary() | terms.Meas() | terms.Cmp():
                yield "fun"
            case terms.Split() | terms.Kraus():
                yield "fun"
            case New() | Opaque():
                yield part
            case terms.Var() | terms.App() | terms.Match():
                raise AssertionError("a value is closed, and has no redex")
            case terms.LetPair() | terms.LetUnit() | terms.LetRec():
                raise AssertionError("a value has no redex")
            case _:
                assert_never(part)


def side_of_bit(value: Term) -> int | None:
    """The outcome that a value stands for: 0 for `tt`, 1 for `ff`, and None for any other."""
    if isinstance(value, Inj) and unbang(value.other) is TOP:
        return value.side if isinstance(unfold(value.content), terms.Unit) else None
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
