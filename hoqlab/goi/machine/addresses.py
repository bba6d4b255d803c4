"""A token's address: the number of the pipe that it is in.

§4.4 takes ℕ as two copies of itself, ℕ ≅ ℕ+ℕ, and as countably many, ℕ ≅ ℕ·ℕ. Here `L·a` and `R·a`
are pipe a of the left and the right half, numbered 2a and 2a+1. `⟨c⟩·a` is pipe a of copy c,
numbered by Cantor's pairing. Those numbers grow very fast, so an address is kept as a stack,
(head, rest), and is turned into a number only when it is taken apart in another way than it was
built.

>>> to_number((L, (R, 3))), split_side(14), split_copy(to_number((2, 5)))
(14, ('L', 7), (2, 5))
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import isqrt
from typing import Any, Final, TypeAlias

from hoqlab.frontend.diagnostics import HoqError
from hoqlab.support.trampoline import Trampolined, unwind

L: Final = "L"
R: Final = "R"
_MOST_BITS = 10_000

Address: TypeAlias = "int | tuple[Any, Address]"
Copies: TypeAlias = "tuple[Name, Copies] | None"
"""A token's copy names, one for each box around it, innermost first."""


@dataclass(eq=False, repr=False, slots=True)
class Copy:
    """The name of the copy of a box that one use of a variable asks for.

    It has the index of that use among the binder's `uses`, and the copy names of the boxes between
    the two. So no two uses, and no two copies of one use, share a copy.
    """

    use: int
    uses: int
    names: tuple["Name", ...]
    first: int
    """Where the numbering starts: 1 for a `rec`, whose copy 0 is its outermost call."""


Name: TypeAlias = int | Copy


def pair(first: int, second: int) -> int:
    """Cantor's pairing."""
    if max(first, second).bit_length() > _MOST_BITS:
        raise HoqError("limit", f"the number of a pipe has more than {_MOST_BITS:,} binary digits")
    return (first + second) * (first + second + 1) // 2 + second


def unpair(number: int) -> tuple[int, int]:
    total = (isqrt(8 * number + 1) - 1) // 2
    second = number - total * (total + 1) // 2
    return total - second, second


def name_number(name: Name) -> int:
    def number(name: Name) -> Trampolined[int]:
        if isinstance(name, int):
            return name
        joined = 0
        for index, inner in enumerate(name.names):
            joined = pair(joined, (yield number(inner))) if index else (yield number(inner))
        return name.first + name.use + name.uses * joined

    return name if isinstance(name, int) else unwind(number(name))


def read_copy(name: Name, first: int, boxes: list[int]) -> Copy | None:
    """Decode a copy name, given how many boxes are around each use. None if no use asks for it."""
    is_own = isinstance(name, Copy) and (name.uses, name.first) == (len(boxes), first)
    if isinstance(name, Copy) and is_own and len(name.names) == boxes[name.use]:
        return name
    if not boxes:
        return None
    joined, use = divmod(name_number(name) - first, len(boxes))
    names: list[int] = []
    while len(names) < boxes[use] - 1:
        joined, last = unpair(joined)
        names.append(last)
    if not boxes[use]:  # Dereliction takes one copy, and the others lead nowhere.
        return None if joined else Copy(use, len(boxes), (), first)
    return Copy(use, len(boxes), (joined, *reversed(names)), first)


def heads(address: Address) -> Iterator[Any]:
    """Each head in turn, and last the number that the address ends in."""
    while not isinstance(address, int):
        head, address = address
        yield head
    yield address


def to_number(address: Address) -> int:
    *before, number = heads(address)
    for head in reversed(before):
        number = (
            pair(name_number(head), number)
            if isinstance(head, int | Copy)
            else 2 * number + (head is R)
        )
    return int(number)


def split_side(address: Address) -> tuple[str, Address]:
    """The paper's k: ℕ → ℕ+ℕ."""
    if not isinstance(address, int) and (address[0] is L or address[0] is R):
        return address
    rest, is_right = divmod(to_number(address), 2)
    return R if is_right else L, rest


def split_copy(address: Address) -> tuple[Name, Address]:
    """The paper's v: ℕ → ℕ·ℕ."""
    if not isinstance(address, int) and isinstance(address[0], int | Copy):
        return address
    return unpair(to_number(address))


def name_text(name: Name, depth: int = 2) -> str:
    if isinstance(name, int):
        return str(name)
    if not name.names:
        return str(name.first + name.use)
    inner = [name_text(each, depth - 1) for each in name.names[:3]] if depth else []
    inner += ["…"] * (len(inner) < len(name.names))
    return f"({','.join([str(name.first + name.use), *inner])})"


def address_text(address: Address, most: int = 200) -> str:
    """An address as text, such as `L·⟨2⟩·0`. A jumping token's argument shows as an L."""
    parts: list[str] = []
    while not isinstance(address, int) and len(parts) < most:
        head, address = address
        parts.append(
            f"⟨{name_text(head)}⟩" if isinstance(head, int | Copy) else R if head is R else L
        )
    return "·".join([*parts, str(address) if isinstance(address, int) else "…"])
