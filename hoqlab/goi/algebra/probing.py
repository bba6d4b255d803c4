"""Finding out where a piping's pipes lead, by sending tokens in."""

from typing import NamedTuple

import numpy as np

from hoqlab.goi.algebra.pipings import Piping
from hoqlab.goi.machine import execution_formula
from hoqlab.goi.monads import QUANTUM, SUBDISTRIBUTION
from hoqlab.quantum.notation import real

_MOVES = 5_000
_DIMENSIONS = (1, 2, 4, 8, 3)


class PipeBranch(NamedTuple):
    """One branch of a pipe."""

    exit: int | None
    """The exit that the branch leads to, or None if the token does not come out."""
    captions: tuple[str, ...] = ()
    """The branch's probability, or the quantum operations on it."""
    loops: bool = False


def pipe_branches(piping: Piping, entrance: int) -> list[PipeBranch]:
    """Where one entrance leads. In Q, maximally mixed states are tried until one gets through."""
    monad = piping._monad
    for size in _DIMENSIONS if monad is QUANTUM else [None]:
        load = monad.unit if size is None else np.eye(size, dtype=np.complex128) / size
        arrival = execution_formula.send(piping._net, monad, entrance, load, _MOVES)
        if arrival or arrival.left_over:
            break
    is_probabilistic = monad is SUBDISTRIBUTION
    found = [
        PipeBranch(exit_, (real(token.load),) if is_probabilistic else token.route)
        for (exit_, _), token in sorted(arrival._tokens.items())
    ]
    if arrival._loops or arrival.left_over > 1e-9:
        found.append(PipeBranch(None, (real(arrival.left_over),) * is_probabilistic, loops=True))
    lost = 1 - sum(arrival.values()) - arrival.left_over if is_probabilistic else 0
    if found and lost > 1e-9:
        found.append(PipeBranch(None, (real(lost),)))
    return found or [PipeBranch(None)]
