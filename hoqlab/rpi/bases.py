"""Linear algebra over the two-element field: rank, dual bases and measurement (§VIII-B).

A vector is an integer, with one bit for each value of its type.

>>> inverse([0b10, 0b11]), inverse([0b11, 0b11])
([3, 1], None)
"""

from collections.abc import Sequence

from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.text import counted, shorten
from hoqlab.rpi.types import Type
from hoqlab.rpi.values import Bag, Value, enumerated
from hoqlab.support import progress


def as_bits(sets: Sequence[Bag], values: Sequence[Value]) -> list[int]:
    place = {value: index for index, value in enumerate(values)}
    return [sum(1 << place[value] for value, ways in each.items() if ways & 1) for each in sets]


def _pivots(vectors: Sequence[int]) -> dict[int, tuple[int, int]]:
    """Gaussian elimination, which gives each leading bit a sum and a mask of its summands."""
    pivots: dict[int, tuple[int, int]] = {}
    for index, vector in enumerate(vectors):
        progress.report("Vectors eliminated", index, len(vectors))
        made_of = 1 << index
        while vector and (pivot := pivots.get(vector.bit_length())):
            vector, made_of = vector ^ pivot[0], made_of ^ pivot[1]
        if vector:
            pivots[vector.bit_length()] = vector, made_of
    return pivots


def rank(vectors: Sequence[int]) -> int:
    return len(_pivots(vectors))


def inverse(vectors: Sequence[int]) -> list[int] | None:
    """The mask of the vectors that sum to each unit vector, or None if they are dependent."""
    pivots = _pivots(vectors)
    if len(pivots) < len(vectors):
        return None
    sums: list[int] = []
    for place in range(len(vectors)):
        progress.report("Vectors inverted", place, len(vectors))
        vector, made_of = pivots[place + 1]
        vector ^= 1 << place
        while vector:
            lower = vector.bit_length() - 1
            vector, made_of = vector ^ 1 << lower, made_of ^ sums[lower]
        sums.append(made_of)
    return sums


def require_basis(sets: Sequence[Bag], type_: Type) -> None:
    values = enumerated(type_)
    if len(sets) != len(values):
        reason = (
            f"`{shorten(str(type_))}` has {counted(len(values), 'value')}, so a basis has as many "
            f"vectors. This list has {len(sets):,}."
        )
    elif rank(as_bits(sets, values)) < len(values):
        reason = "they are not independent: one is empty, or is the exclusive union of others."
    else:
        return
    raise HoqError("matrix", "these vectors are not a basis", reason=reason)


def dual(basis: Sequence[Bag], type_: Type) -> list[Bag]:
    """The vectors dᵢ for which ⟨dᵢ|sⱼ⟩ is T just when i = j."""
    require_basis(basis, type_)
    values = enumerated(type_)
    sums = inverse(as_bits(basis, values)) or []
    return [
        Bag({value: 1 for value, made_of in zip(values, sums, strict=True) if made_of >> index & 1})
        for index in range(len(basis))
    ]


def as_pairs(duals: Sequence[Bag]) -> Bag:
    """Measurement as a relation: from a value to the index of each dual vector that has it."""
    return Bag(
        {(value, index): ways for index, each in enumerate(duals) for value, ways in each.items()}
    )


def require_state(state: Bag) -> None:
    if not state:
        raise HoqError(
            "matrix",
            "the empty set cannot be measured",
            reason="it is the zero vector, which is no state: no outcome would be possible.",
            hint="a relation with no inverse can cancel a whole state. Look at it with `--step`.",
        )
