"""A snapshot's term for reading: E[R] with R marked, and what the last step put in marked too."""

from collections.abc import Callable
from itertools import islice

from hoqlab.hoq.evaluation.reduction import Frame, Position
from hoqlab.hoq.printer import Marked, Style, to_doc
from hoqlab.hoq.stepper.machine import Snapshot
from hoqlab.hoq.terms import Term, expose
from hoqlab.quantum.register import Register
from hoqlab.quantum.store.factor import Name
from hoqlab.support.pretty import Doc, group, tagged

_MOST_FRAMES = 24


def marked_doc(
    snapshot: Snapshot,
    state_name: Callable[[Register], Doc],
    most_nodes: int = 160,
    shows_last_step: bool = True,
    qubit_name: Callable[[Name], Doc] | None = None,
) -> Doc:
    """The snapshot's term with its marks. The outer part of a deep context is left as E[…]."""
    position = snapshot.path.position
    frames = list(islice(position.frames(), _MOST_FRAMES))
    hidden = frames[-1].outer if frames else None
    term = position.focus
    for frame in frames:
        term = frame.term.with_child(frame.hole, term)
    spine: set[Term] = set()
    if not term.is_value:
        term = _mark(term, [frame.hole for frame in reversed(frames)], "redex", spine)
    if shows_last_step and snapshot.before:
        address = _address(snapshot.before, hidden)
        term = term if address is None else _mark(term, address, "contractum", spine)
    doc = to_doc(term, Style(True, most_nodes, state_name, qubit_name, frozenset(spine)))
    return doc if hidden is None else group(tagged("type", "E["), doc, tagged("type", "]"))


def _address(position: Position, root: Frame | None) -> list[int] | None:
    """The holes that lead to the focus from the hole of `root`, if it is nearby and inside."""
    holes: list[int] = []
    frame = position.context
    while frame is not root:
        if frame is None or len(holes) > 2 * _MOST_FRAMES:
            return None
        holes.append(frame.hole)
        frame = frame.outer
    return holes[::-1]


def _mark(term: Term, address: list[int], tag: str, spine: set[Term]) -> Term:
    if not address:
        return Marked(tag, term)
    if isinstance(term, Marked):
        return Marked(term.tag, _mark(term.term, address, tag, spine))
    term, (hole, *rest) = expose(term), address
    term = term.with_child(hole, _mark(term.children()[hole], rest, tag, spine))
    spine.add(term)
    return term
