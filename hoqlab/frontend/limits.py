"""The limits that keep a kernel alive whatever it is given. docs/language.md lists them."""

import gc
import os
import sys
from collections.abc import Iterable, Iterator, Set
from contextlib import contextmanager, suppress
from dataclasses import dataclass, fields
from numbers import Integral
from typing import Any, cast

from hoqlab.frontend.diagnostics import HoqError, Marker
from hoqlab.frontend.text import counted

SOURCE_CHARACTERS = 2**20
NESTING = 10_000
LIVE_VARIABLES = 2_500
TYPE_SIZE = 100_000
INFERENCE_STEPS, INFERENCE_STEPS_PER_CHARACTER = 1_000_000, 20
TOKEN_MOVES = 2_000_000
GATE_LENGTH = 1_000_000
UNFOLDED_GATES, UNFOLDED_GATES_PER_CHARACTER = 100_000, 10
RECURSIVE_USES, IMPORT_NESTING = 1_000, 50
CIRCUIT_OPERATIONS = CONDITION_NODES = 100_000
EXPORT_STATEMENTS, EXPORT_NESTED_LOOPS = 200_000, 20
EXPORT_MATRIX_QUBITS, EXPORT_TABLE_QUBITS, EXPORT_AMPLITUDES = 7, 12, 2**14
QASM_NESTING, QASM_REGISTER, QASM_STEPS = 100, 2_000, 300_000
"""The limits on a circuit that is imported. A step is a statement, operand or instruction."""
WRITTEN_MATRIX_QUBITS, ROOTED_GATE_LENGTH = 6, 10_000
SMALL_TYPE_SIZE, SMALL_TYPE_DEPTH = 2_000, 100
"""The limits on a type of Lambda-S* or RΠ, whose functions may recurse on Python's stack."""


@dataclass(frozen=True)
class Budget:
    """The limits that a user may raise."""

    max_steps: int = 200_000
    max_memory: int = 2_048
    """The most megabytes of quantum states held at once."""
    max_qubits: int = 24
    """The most qubits in a pure state. A mixed state, with as many numbers, has half as many."""

    def __post_init__(self) -> None:
        for field in fields(self):
            require_count(field.name, getattr(self, field.name), least=1)


def require_count(name: str, value: object, *, least: int, most: int = 2**63 - 1) -> None:
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        raise HoqError("limit", f"`{name}` must be a whole number from {least} to {most:,}")


def places_among(chosen: object, count: int, noun: str) -> list[int]:
    """A user's list of different qubits or bits, which count from 1, as indices from 0."""
    is_list = isinstance(chosen, Iterable) and not isinstance(chosen, str | Set)
    places: list[Any] = list(cast("Iterable[Any]", chosen)) if is_list else [None]
    for place in places:
        if not isinstance(place, Integral) or isinstance(place, bool):
            raise HoqError("type", f"the {noun}s must be a list of whole numbers, such as [1, 2]")
        if not 1 <= int(place) <= count:
            title = f"there is no {noun} {place} among {counted(count, noun)}"
            raise HoqError("type", title, hint=f"{noun}s count from 1, from the left.")
    if len(set(places)) < len(places):
        raise HoqError("type", f"the list has the same {noun} twice")
    return [int(place) - 1 for place in places]


def out_of_steps(most: int, noun: str) -> HoqError:
    return HoqError(
        "limit",
        f"this needs more than {counted(most, noun)}",
        hint=f"to go on, add `--max-steps {10 * most}` (`max_steps=` in Python).",
    )


def require_qubits(qubits: int, most: int, *markers: Marker) -> None:
    if qubits > most:
        raise HoqError(
            "limit",
            f"a register of {qubits:,} qubits is too large",
            *markers,
            reason=f"each qubit doubles the memory. The limit is {most}.",
            hint="raise it with `--max-qubits`, or `max_qubits=` in Python."
            if qubits <= MACHINE_QUBITS
            else "this machine could not hold its state, so use fewer qubits.",
        )


@contextmanager
def room_for(entries: int = 0) -> Iterator[None]:
    """Refuse a block that makes so many amplitudes, if they cannot fit or memory runs out."""
    try:
        if entries > 1 << MACHINE_QUBITS:
            raise MemoryError
        yield
    except MemoryError:
        raise HoqError(
            "limit",
            "this machine has too little memory for the program",
            reason="each qubit doubles the memory, and in a density matrix it counts twice.",
            hint="use fewer qubits. A higher limit will not help.",
        ) from None


def _memory() -> int:
    """The bytes that can be had at all. A browser's Python has 32-bit addresses."""
    addressable = 2 * sys.maxsize
    with suppress(AttributeError, OSError, ValueError):
        if sys.maxsize > 2**32 and (pages := os.sysconf("SC_PHYS_PAGES")) > 0:
            return pages * os.sysconf("SC_PAGE_SIZE")
    return addressable


MACHINE_QUBITS = (_memory() // 32).bit_length() - 1
"""The widest state that a gate can act on here, with 16 bytes an amplitude before and after."""


def require_gate_length(length: int) -> None:
    if length > GATE_LENGTH:
        raise HoqError("limit", f"a gate is made of more than {GATE_LENGTH:,} gates")


@contextmanager
def without_cycle_collection() -> Iterator[None]:
    """Pause the garbage collector, which would keep scanning a large program's many objects."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


DEFAULT = Budget()
