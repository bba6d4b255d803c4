"""Proving that a run never ends: it meets the same redex again, with no measurement in between.

If E[R] reduces to E[E′[R]] without returning to E, it does so for ever, and adds nothing to the
supremum of Def. 3.8.

>>> from hoqlab.hoq.terms import UNIT
>>> watch, position = RepetitionWatch(), Position(UNIT, None)
>>> watch.repeats(position), watch.repeats(position)
(False, True)
"""

from hoqlab.hoq.evaluation.reduction import Position, depth_of
from hoqlab.hoq.terms import Inj, New, Substituted, Term

_MOST_COMPARISONS = 200
_MOST_UNDECIDED = 16


class RepetitionWatch:
    """Brent's cycle detection. Show it positions of one run, with no measurement between them."""

    def __init__(self) -> None:
        self._earlier: Position | None = None
        self._seen = self._undecided = 0

    def repeats(self, position: Position) -> bool:
        earlier = self._earlier
        # A growing term is too large to compare at every step: that would cost more than the run.
        if earlier and self._undecided < _MOST_UNDECIDED:
            is_same = _same(earlier.focus, position.focus)
            if is_same and _is_inside(position, earlier):
                return True
            self._undecided += is_same is None
        self._seen += 1
        if self._seen.bit_count() == 1:
            self._earlier, self._undecided = position, 0
        return False


def _is_inside(later: Position, earlier: Position) -> bool:
    """Whether the run has not returned to the earlier context, which would have rebuilt it."""
    frame = later.context
    while frame is not None and frame.depth > depth_of(earlier.context):
        frame = frame.outer
    return frame is earlier.context


def _same(first: Term, second: Term) -> bool | None:
    """Equal but for their states, which matter only once measured. None if too large to tell."""
    pending = [(first, second)]
    for _ in range(_MOST_COMPARISONS):
        if not pending:
            return True
        match pending.pop():
            case a, b if a is b:
                pass
            case New(), New():
                pass
            case Substituted(a, left), Substituted(b, right) if left.keys() == right.keys():
                pending += [(a, b), *((left[name], right[name]) for name in left)]
            case (Inj() as a, Inj() as b) if a.side != b.side:
                return False
            case a, b if type(a) is type(b) and a.children() and _same_binders(a, b):
                pending += zip(a.children(), b.children(), strict=True)
            case _:
                return False
    return None


def _same_binders(first: Term, second: Term) -> bool:
    return all(first.binders(i) == second.binders(i) for i in range(len(first.children())))
