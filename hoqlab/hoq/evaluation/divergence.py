"""Proving that a run never ends: it meets the same redex again, with no measurement in between.

If E[R] reduces to E[E′[R]] without returning to E, it does so for ever, and adds nothing to the
supremum of Def. 3.8.

>>> from hoqlab.hoq.terms import UNIT
>>> watch, position = RepetitionWatch(), Position(UNIT, None)
>>> watch.repeats(position), watch.repeats(position)
(False, True)
"""

from hoqlab.hoq.evaluation.reduction import Position, depth_of
from hoqlab.hoq.terms import Held, Inj, New, Substituted, Term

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
    """Whether two terms are equal but for their states, or None if too large to tell."""
    pending = [(first, second)]
    for _ in range(_MOST_COMPARISONS):
        if not pending:
            return True
        a, b = pending.pop()
        if a is b or (isinstance(a, New | Held) and isinstance(b, New | Held)):
            continue
        if isinstance(a, Substituted) and isinstance(b, Substituted):
            if a.values.keys() != b.values.keys():
                return False
            pending += [(a.term, b.term), *((a.values[x], b.values[x]) for x in a.values)]
        elif type(a) is type(b) and a.children() and _heads(a) == _heads(b):
            pending += zip(a.children(), b.children(), strict=True)
        else:
            return False
    return None


def _heads(term: Term) -> object:
    return term.side if isinstance(term, Inj) else [*map(term.binders, range(len(term.children())))]
