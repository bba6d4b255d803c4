"""prob (Def. 5.37): the sum of a tree's labels, for each value.

The tree may be infinite, so it is read one level of measurements at a time, and each level gives a
better lower bound. Tossing a coin until it shows `tt` gives ½ + ¼ within two levels:

>>> import hoqlab
>>> toss = "letrec f (u:unit) : bit = if meas (new |+>) then tt else f * in f *"
>>> round(hoqlab.denote(toss, depth=2).weights[0], 9)
0.75
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

from hoqlab.goi.net import Branching
from hoqlab.goi.semantics.result_tree import Subtree
from hoqlab.quantum.mixture import Mixture
from hoqlab.quantum.register import Register
from hoqlab.support.progress import TooMuchWork

_NEGLIGIBLE = 1e-16
_DEEPEST = 20_000


@dataclass
class Sums:
    by_tags: dict[str, Mixture] = field(default_factory=dict)
    """The sum for each value, keyed by the end of the path, which spells that value."""
    is_cut: bool = False
    ran_out: bool = False
    """Whether the cut is because a token ran out of moves."""


class _Reading(NamedTuple):
    """A tree down to its next measurements: its labels, and its subtrees with their factors."""

    labels: list[tuple[str, Register]]
    subtrees: list[tuple[float, Hashable, Subtree]]


def add_up(root: Callable[[], Subtree], depth: int | None, most_mixed_qubits: int) -> Sums:
    """Sum the labels down to `depth` measurements. Equal subtrees are read only once."""
    sums = Sums()
    try:
        level: dict[Hashable, tuple[float, Subtree]] = {None: (1.0, root())}
    except TooMuchWork:
        return Sums(is_cut=True, ran_out=True)
    known: dict[Hashable, _Reading] = {}
    for count in range((last := _DEEPEST if depth is None else depth) + 1):
        below: dict[Hashable, tuple[float, Subtree]] = {}
        for key, (factor, subtree) in sorted(level.items(), key=lambda item: -item[1][0]):
            reading = known.get(key) or _read(subtree, sums, goes_deeper=count < last)
            if isinstance(key, tuple):
                known[key] = reading
            for tags, label in reading.labels:
                total = sums.by_tags.setdefault(tags, Mixture(label.qubits, most_mixed_qubits))
                total.add(factor * label.trace, label)
            for share, child_key, child in reading.subtrees:
                below[child_key] = below.get(child_key, (0.0,))[0] + factor * share, child
        level = {key: each for key, each in below.items() if each[0] > _NEGLIGIBLE}
        sums.is_cut |= len(level) < len(below)
        if not level:
            break
    sums.is_cut |= bool(level)
    return sums


def _read(root: Subtree, sums: Sums, goes_deeper: bool) -> _Reading:
    reading, pending = _Reading([], []), [("", root, 1), ("", root, 0)]
    while pending:
        tags, subtree, side = pending.pop()
        try:
            label, branching = subtree.edge(side)
            if label and label.trace:
                reading.labels.append((f"{tags}{side}", label))
            elif branching is Branching.INJECTION:
                child = subtree.below(side)[1]
                pending += [(f"{tags}{side}", child, 1), (f"{tags}{side}", child, 0)]
            elif branching is Branching.MEASUREMENT and goes_deeper:
                share, child = subtree.below(side)
                reading.subtrees.extend([(share, child.key(), child)] if share else [])
            else:
                sums.is_cut |= branching is Branching.MEASUREMENT
        except TooMuchWork:
            sums.is_cut = sums.ran_out = True
    return reading
