"""The whole sum of the execution formula in D and Q, where a token has finitely many places to be.

A token at a pipe, with its load scaled to size 1, is a state of a Markov chain. Taking the states
out one at a time sums each loop as a geometric series. Nothing is subtracted on the way, so a loop
that is seldom left loses no digits (Grassmann, Taksar and Heyman's algorithm).

>>> from hoqlab.goi import piping, trace
>>> slow = trace(piping({0: {1: 1}, 1: {0: 1e-9, 1: 1 - 1e-9}}, "D"))
>>> solve(slow._net, slow._monad, 0, 1.0, 100)
{0: 1}
"""

from typing import Any

import numpy as np

from hoqlab.goi.machine.execution_formula import OTHER_WAYS, Arrival, Sending, Token, place_of
from hoqlab.goi.machine.token_machine import IN, Position
from hoqlab.goi.monads import Monad
from hoqlab.goi.net import Node

_MOST_STATES = 400
_ROUNDING = 1e-14
_LOST, _CUT, _CIRCLING, _START = range(4)


def solve(net: Node, monad: Monad, entrance: int, load: Any, most_moves: int) -> Arrival:
    """What comes out in the limit. What goes past the states that were found is `left_over`."""
    sending, first = Sending(monad, most_moves), Token(Position(net, IN, entrance), load)
    states, numbers = [first], dict[object, int]()
    odds = np.zeros((_START + _MOST_STATES,) * 2)
    inner = []
    for row, state in enumerate(states, start=_START):
        if state.position.has_left:
            continue
        inner.append(row)
        sending.arrival.left_over = 0.0
        for token in map(
            sending.to_next_pipe, [first] if row == _START else sending.through(state)
        ):
            if token is None:
                continue
            size = monad.size(token.load)
            token = token._replace(load=token.load / size)
            key = place_of(token), token.position.has_left, (np.round(token.load, 13) + 0).tobytes()
            if key not in numbers and len(states) < _MOST_STATES:
                numbers[key] = _START + len(states)
                states.append(token)
            odds[row, numbers.get(key, _CUT)] += size
        odds[row, _CUT] += sending.arrival.left_over
        lost = 1 - odds[row].sum()
        odds[row, _LOST] = lost * (lost > _ROUNDING)
    for row in reversed(inner[1:]):
        odds[row, row] = 0
        odds[row, _CIRCLING] += not odds[row].any()
        (comers,) = odds[:, row].nonzero()
        odds[comers] += np.outer(odds[comers, row], odds[row] / odds[row].sum())
        odds[row] = odds[:, row] = 0
    for share, state in zip(odds[_START, _START:].tolist(), states, strict=False):
        if share:
            route = state.route and (*state.route, OTHER_WAYS)
            sending.arrive(Token(state.position, share * state.load, route))
    arrival = sending.arrival
    arrival.left_over, arrival._circling = odds[_START, [_CUT, _CIRCLING]].tolist()
    return arrival
