"""Finding out where a piping's pipes lead, by sending tokens in."""

from enum import StrEnum
from functools import partial
from typing import NamedTuple

import numpy as np

from hoqlab.frontend.diagnostics import HoqError, headline
from hoqlab.goi.algebra.pipings import Piping
from hoqlab.goi.machine.execution_formula import Arrival, send
from hoqlab.goi.machine.loops import solve
from hoqlab.goi.monads import QUANTUM, SUBDISTRIBUTION
from hoqlab.goi.state_names import StateNames
from hoqlab.goi.state_operations import Prepare, StateOperation, Transform
from hoqlab.quantum.notation import real

_MOVES, _MOVES_FOR_A_LOOP = 5_000, 20_000
_DIMENSIONS = (1, 2, 4, 8, 3)
_UNSEEN = 1e-9


class End(StrEnum):
    """How a branch ends if the token does not come out, in the words of a picture's text."""

    STUCK = "is stuck"
    LOOPS = "loops"
    CUT = "is not followed to its end"
    FAILS = "fails"


class PipeBranch(NamedTuple):
    """One branch of a pipe, which leads to a numbered exit or ends inside."""

    exit: int | End
    captions: tuple[str, ...] = ()
    """The branch's probability, or the quantum operations on it."""
    failure: str = ""


def pipe_branches(
    piping: Piping, entrance: int, names: StateNames | None = None
) -> list[PipeBranch]:
    """Where one entrance leads. `names` is shared by all the pipes of a picture."""
    caption = partial(_caption, names or StateNames())
    try:
        arrival = _arrival(piping, entrance)
    except HoqError as error:
        return [PipeBranch(End.FAILS, failure=headline(error).partition(": ")[2])]
    is_probabilistic = piping._monad is SUBDISTRIBUTION
    at_least = "≥ " * (arrival.left_over > _UNSEEN)
    found = []
    for (exit_, _), (_, load, route) in sorted(arrival._tokens.items()):
        captions = [at_least + real(load)] if is_probabilistic else map(caption, route)
        found.append(PipeBranch(exit_, tuple(captions)))
    inside = {End.LOOPS: arrival._circling, End.CUT: arrival.left_over}
    if is_probabilistic and (found or any(inside.values())):
        inside[End.STUCK] = 1 - sum(arrival.values()) - sum(inside.values())
    for end, mass in inside.items():
        found += [PipeBranch(end, (real(mass),) * is_probabilistic)] * (mass > _UNSEEN)
    return found or [PipeBranch(End.STUCK)]


def _caption(names: StateNames, met: str | StateOperation) -> str:
    """An operation's name. States and gates that the user left unnamed are told apart."""
    if isinstance(met, Prepare) and met.name == "ρ":
        return names(met.state) if met.state.qubits else real(met.state.trace)
    if isinstance(met, Transform) and met.name == "U" and met.gate.matrix is not None:
        return names.of_matrix(met.gate.matrix)
    return met if isinstance(met, str) else met.name


def _arrival(piping: Piping, entrance: int) -> Arrival:
    """What comes out. In Q, maximally mixed states are tried until one gets through."""
    net, monad = piping._net, piping._monad
    for size in _DIMENSIONS if monad is QUANTUM else [None]:
        load = monad.unit if size is None else np.eye(size, dtype=np.complex128) / size
        arrival = send(net, monad, entrance, load, _MOVES)
        if arrival or arrival.left_over:
            break
    if arrival.left_over > _UNSEEN and not monad.is_idempotent:
        solved = solve(net, monad, entrance, load, _MOVES_FOR_A_LOOP)
        return min(solved, arrival, key=lambda each: each.left_over)
    return arrival
