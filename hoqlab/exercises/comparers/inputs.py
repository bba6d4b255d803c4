"""Enough values of a Hoq type to tell two functions on it apart, as source text.

A program is linear in each register. The products of |0⟩, |1⟩, |+⟩ and |+i⟩ span all density
matrices, so two channels that agree on those agree on every state, entangled with anything.

>>> from hoqlab.hoq.types import BIT, QBIT
>>> arguments([BIT, QBIT])[:3]
[['tt', 'new |0>'], ['tt', 'new |1>'], ['tt', 'new |+>']]
"""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import islice, product
from math import prod
from typing import assert_never

import numpy as np

from hoqlab.frontend.diagnostics import HoqError
from hoqlab.hoq.functions.behaviour import MOST_QUBITS, too_many_qubits
from hoqlab.hoq.functions.signature import copies_a_state
from hoqlab.hoq.types import BIT, Arrow, Letter, Qubits, Sum, Tensor, Top, Type, bang, unbang

MOST_INPUTS = 1_024
_RANDOM_ROUNDS = 3

States = Callable[[int], Iterable[str]]


def arguments(parameters: Sequence[Type]) -> list[list[str]]:
    """Rows of arguments. Seeded random states stand in where the spanning ones are too many, and
    join them where a `!` lets a state be used twice. They miss a difference with probability 0."""
    spanning = _rows(parameters, _spanning)
    if len(spanning) <= MOST_INPUTS and not any(map(copies_a_state, parameters)):
        return spanning
    states = partial(random_states, np.random.default_rng(0))
    rounds = [_rows(parameters, states) for _ in range(_RANDOM_ROUNDS)]
    if len(rounds[0]) > MOST_INPUTS:
        raise HoqError("limit", f"the function has more than {MOST_INPUTS:,} classical inputs")
    return [row for rows in (spanning[: MOST_INPUTS // 16], *rounds) for row in rows]


def _rows(parameters: Sequence[Type], states: States) -> list[list[str]]:
    columns = [_values(each, states) for each in parameters]
    return list(map(list, islice(product(*columns), MOST_INPUTS + 1)))


def _values(type_: Type, states: States) -> list[str]:
    match shape := unbang(type_):
        case Sum() if plain(shape) is BIT:
            return ["tt", "ff"]
        case Qubits(count):
            if count > MOST_QUBITS:
                raise too_many_qubits()
            return list(islice(states(count), MOST_INPUTS + 1))
        case Tensor(left, right):
            return [f"<{first}, {second}>" for first, second in _rows([left, right], states)]
        case Sum(left, right):
            lefts = [f"inl[{right}] ({value})" for value in _values(left, states)]
            rights = [f"inr[{left}] ({value})" for value in _values(right, states)]
            return (lefts + rights)[: MOST_INPUTS + 1]
        case Top():
            return ["*"]
        case Arrow() | Letter():
            raise AssertionError(f"{shape} is no type of data")
        case _:
            assert_never(shape)


def _spanning(qubits: int) -> Iterable[str]:
    if 4**qubits > MOST_INPUTS:  # Too many to try, but some make counterexamples that read well.
        yield from (f"new |{''.join(letters)}>" for letters in product("01+-", repeat=qubits))
        return
    amplitudes: dict[str, list[complex]] = {"0": [1, 0], "1": [0, 1], "+": [1, 1], "i": [1, 1j]}
    for letters in sorted(product(amplitudes, repeat=qubits), key=lambda each: "i" in each):
        if qubits and "i" not in letters:
            yield f"new |{''.join(letters)}>"
            continue
        vector = list(map(prod, product(*(amplitudes[letter] for letter in letters))))
        names, norm = {1: "1", -1: "-1", 1j: "i", -1j: "-i"}, np.count_nonzero(vector)
        yield (
            f"new [{', '.join(f'{names[each]}/sqrt({norm})' if each else '0' for each in vector)}]"
        )


def random_states(chance: np.random.Generator, qubits: int) -> list[str]:
    def written(entries: Iterable[complex]) -> str:
        return f"[{', '.join(f'{each.real:.15f}{each.imag:+.15f}i' for each in entries)}]"

    shape = (2**qubits, 2**qubits if qubits <= 2 else 1)
    entries = chance.normal(size=shape) + 1j * chance.normal(size=shape)
    entries /= np.linalg.norm(entries)
    if qubits > 2:
        return [f"new {written(entries[:, 0])}"]
    return [f"new [{', '.join(map(written, entries @ entries.conj().T))}]"]


def plain(type_: Type, with_bangs: bool = False) -> Type:
    """A type of data with no `!` in it, or with one on every part."""
    shape = unbang(type_)
    if isinstance(shape, Tensor | Sum):
        shape = type(shape)(plain(shape.left, with_bangs), plain(shape.right, with_bangs))
    return bang(shape, with_bangs)
