"""The moves of a trip that the program's own text explains.

The jumping token first follows the program's control: calls, measurements and choices, up to its
value. Only then does it fetch the states, and carry them through the gates.

>>> import hoqlab
>>> model = hoqlab.denote("if meas (new |0>) then ff else tt")._model
>>> event_at = EventFinder(model.tree)
>>> [event.kind.name for move in model.trip("01") if (event := event_at(move._position))]
['MEASUREMENT', 'CHOICE', 'VALUE', 'OPERATION', 'OPERATION']
"""

from enum import Enum, auto
from typing import NamedTuple

from hoqlab.goi import net
from hoqlab.goi.machine.token_machine import Position
from hoqlab.goi.net import Node, Subterm
from hoqlab.goi.state_operations import Prepare, Project
from hoqlab.hoq import terms
from hoqlab.hoq.derivation import TypingRule as Rule


class EventKind(Enum):
    CALL = auto()
    """The token enters the body of a function."""
    CHOICE = auto()
    """The token enters one arm of an `if` or a `match`."""
    MEASUREMENT = auto()
    """The token takes the outcome that its path names."""
    VALUE = auto()
    """The program hands its value to the observer."""
    WRONG_VALUE = auto()
    """The path names the other bit, so the token passes Q₀."""
    OPERATION = auto()
    """A state, a gate or a projection acts on the token's matrix."""


class Event(NamedTuple):
    kind: EventKind
    subterm: Subterm | None = None
    """The function, `match` or constant at which the event happens."""
    definition: str | None = None
    """The name of the definition that has the subterm."""
    side: int = 0
    """The number of the arm or of the outcome."""


class EventFinder:
    """A function that finds the event at each position of one trip, given them in order."""

    def __init__(self, tree: Node, follows_control: bool = True) -> None:
        # The plain token passes each call and choice many times, so it does not follow control.
        self._observer: Node | None = tree.children[1]
        self._follows_control = follows_control
        self._outcomes: dict[Subterm, dict[Node, int]] = {}

    def __call__(self, position: Position) -> Event | None:
        node, subterm = position.node, position.node.origin
        if not position.is_going_in:
            return None
        if node is self._observer:
            self._observer = None
            return Event(EventKind.VALUE)
        if subterm is None:
            operation = node.operation if isinstance(node, net.Op) else None
            is_zero = isinstance(operation, Prepare) and not operation.state.trace
            return Event(EventKind.WRONG_VALUE) if is_zero else None
        site = position.sites[0] if position.sites else None
        definition = site.name if isinstance(site, net.Named) else None
        if isinstance(node, net.Op):
            return Event(EventKind.OPERATION, subterm, definition)
        if not self._follows_control:
            return None
        if (outcome := self._outcome_at(node, subterm)) is not None:
            return Event(EventKind.MEASUREMENT, subterm, definition, outcome)
        if node is not subterm.root or not (parent := subterm.parent):
            return None
        rule, premise = parent.derivation.rule, parent.premises.index(subterm)
        if rule is Rule.MATCH and premise:
            return Event(EventKind.CHOICE, parent, definition, premise - 1)
        is_a_body = rule in (Rule.LINEAR_LAMBDA, Rule.BANG_LAMBDA, Rule.REC) and not premise
        is_a_call = is_a_body and not _is_curried(parent)
        return Event(EventKind.CALL, parent, definition) if is_a_call else None

    def _outcome_at(self, node: Node, subterm: Subterm) -> int | None:
        """The outcome whose function in `meas` this node is: the λ above its projection."""
        if not isinstance(subterm.derivation.term, terms.Meas):
            return None
        if subterm not in self._outcomes:
            self._outcomes[subterm] = {
                _lambda_above(each): each.operation.outcome
                for each in subterm.own_nodes()
                if isinstance(each, net.Op) and isinstance(each.operation, Project)
            }
        return self._outcomes[subterm].get(node)


def _is_curried(function: Subterm) -> bool:
    """Whether the function only takes a further argument, of a call that is already told."""
    outer = function.parent
    return outer is not None and isinstance(outer.derivation.term, terms.Lam)


def _lambda_above(node: Node) -> Node:
    while not isinstance(node, net.Lam):
        assert node.parent
        node = node.parent
    return node
