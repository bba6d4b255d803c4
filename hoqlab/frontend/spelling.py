"""Which known name a misspelt one was meant to be.

A name that merely looks alike often means something else, so only a slip of the fingers counts:

>>> [misspelt(name, ["teleport", "CNOT", "xor"]) for name in ("telport", "Cnot", "not", "or")]
['teleport', 'CNOT', None, None]
"""

import re
from collections.abc import Iterable

_LONGEST = 100


def misspelt(name: str, known: Iterable[str]) -> str | None:
    typed = _letters(name)
    slips = {each: _slips(typed, _letters(each)) for each in known if each != name}
    close = [(count, each) for each, count in slips.items() if count is not None]
    return min(close)[1] if close else None


def _letters(name: str) -> str:
    return name[:_LONGEST].lower().lstrip("$-").replace("_", "")


def _slips(typed: str, meant: str) -> int | None:
    """The number of slips, or None if a prefix, a number or a short word tells the names apart."""
    if typed == meant:
        return 0
    length = max(len(typed), len(meant))
    if typed[:1] != meant[:1] or re.findall(r"\d", typed) != re.findall(r"\d", meant):
        return None
    if length < 4:
        return 1 if sorted(typed) == sorted(meant) else None
    allowed = (1, 2) if length >= 8 else (1,)
    return next((count for count in allowed if _is_within(typed, meant, count)), None)


def _is_within(first: str, second: str, edits: int) -> bool:
    """An edit adds, drops or changes a letter, or swaps two that are side by side."""
    if first == second or not edits or abs(len(first) - len(second)) > edits:
        return first == second
    while first[:1] == second[:1]:
        first, second = first[1:], second[1:]
    rests = [(first[1:], second), (first, second[1:]), (first[1:], second[1:])]
    if first[:2] == second[1::-1]:
        rests.append((first[2:], second[2:]))
    return any(_is_within(*rest, edits - 1) for rest in rests)
