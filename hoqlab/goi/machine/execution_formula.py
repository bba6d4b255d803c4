"""Sending a token through a piping that may branch: the execution formula (eq. 43, Theorem 4.14).

The formula is a sum over n of the ways through that go round a loop n times. Here the plain token
runs from one branching `Pipe` to the next, and splits there. Tokens that meet at a pipe go on as
one, with their loads added. Each round adds one more term of the sum.

>>> from hoqlab.goi import piping, trace
>>> retry = trace(piping({0: {1: 1}, 1: {0: 0.5, 1: 0.5}}, "D"))  # ½ + ¼ + …
>>> round(retry.send(0)[0], 9)
1.0
"""

from collections.abc import Iterator, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from hoqlab.frontend.diagnostics import HoqError
from hoqlab.goi.machine.addresses import name_number, to_number
from hoqlab.goi.machine.token_machine import IN, OUT, Position, travel
from hoqlab.goi.monads import QUANTUM, Monad
from hoqlab.goi.net import Node, Op, Pipe
from hoqlab.goi.operations import MOST_DIMENSION
from hoqlab.goi.state_operations import StateOperation
from hoqlab.quantum.notation import number, real, subscript
from hoqlab.support.progress import Work

MOST_MOVES = 200_000
_NEGLIGIBLE = 1e-16
_LONGEST_ROUTE = 8
OTHER_WAYS = "+ other ways"


Route: TypeAlias = tuple[str | StateOperation, ...]


class Token(NamedTuple):
    position: Position
    load: Any
    route: Route = ()
    """The first few quantum operations that the token passed, for the pipe diagram."""


class Arrival(Mapping[int, Any]):
    """What comes out of a piping, by exit: True in L and P, a probability in D, a matrix in Q.

    An exit that is reached with matrices of several dimensions has a tuple of them. `left_over` is
    the probability (in L and P, the number of tokens) that was still travelling at the last move.
    """

    def __init__(self, monad: Monad) -> None:
        self._monad = monad
        self._tokens: dict[tuple[int, int], Token] = {}
        self._circling = 0.0
        """The probability (in L and P, 1 or 0) that is proved to go round for ever."""
        self.left_over = 0.0

    def __getitem__(self, exit_: int) -> Any:
        """What the token carries at this exit."""
        loads = [token.load for key, token in sorted(self._tokens.items()) if key[0] == exit_]
        if not loads:
            raise KeyError(exit_)
        return loads[0] if len(loads) == 1 else tuple(loads)

    def __iter__(self) -> Iterator[int]:
        """The exits that the token reaches, in order."""
        return iter(sorted({exit_ for exit_, _ in self._tokens}))

    def __len__(self) -> int:
        """How many exits the token reaches."""
        return len({exit_ for exit_, _ in self._tokens})

    def __repr__(self) -> str:
        exits = [
            f"{key[0]}: {load_text(token.load)}" for key, token in sorted(self._tokens.items())
        ]
        rest = f", with {real(self.left_over)} left over" if self.left_over > 1e-12 else ""
        return f"{{{', '.join(exits)}}}{rest}"


def load_text(load: Any) -> str:
    if not isinstance(load, np.ndarray):
        return "True" if load is True else real(load)
    if load.size > 16:
        return f"a {len(load)}×{len(load)} matrix of trace {real(load.trace().real)}"
    rows = [f"[{', '.join(map(number, row))}]" for row in load]
    return number(load[0, 0]) if load.size == 1 else f"[{', '.join(rows)}]"


def send(net: Node, monad: Monad, entrance: int, load: Any, most_moves: int) -> Arrival:
    return Sending(monad, most_moves).run(Token(Position(net, IN, entrance), load))


class Sending:
    """Tokens on their way through one net, all from one budget of moves."""

    def __init__(self, monad: Monad, moves: int) -> None:
        self._monad = monad
        self.moves = Work(moves)
        self.arrival = Arrival(monad)

    def run(self, first: Token) -> Arrival:
        tokens: list[tuple[object, Token]] = [(None, first)]
        came_from: dict[object, set[object]] = {}
        while tokens:
            at_pipes: dict[object, Token] = {}
            for before, started in tokens:
                if (token := self.to_next_pipe(started)) is None:
                    continue
                if token.position.has_left:
                    self.arrive(token)
                    continue
                if (place := place_of(token)) in at_pipes or place not in came_from:
                    self._merge(at_pipes, place, token)
                if self._monad.is_idempotent:
                    came_from.setdefault(place, set()).add(before)
            tokens = [(at, after) for at, each in at_pipes.items() for after in self.through(each)]
        try:
            TopologicalSorter(came_from).prepare()
        except CycleError:
            self.arrival._circling = 1.0
        return self.arrival

    def arrive(self, token: Token) -> None:
        exit_ = to_number(token.position.address), np.size(token.load)
        self._merge(self.arrival._tokens, exit_, token)

    def _merge(self, tokens: dict[Any, Token], key: object, token: Token) -> None:
        if earlier := tokens.get(key):
            is_told = token.route == earlier.route or OTHER_WAYS in earlier.route
            route = earlier.route if is_told else (*earlier.route, OTHER_WAYS)
            token = Token(earlier.position, self._monad.add(earlier.load, token.load), route)
        tokens[key] = token

    def to_next_pipe(self, token: Token) -> Token | None:
        """Run the token to a `Pipe` or an exit. None if it is lost, or the moves run out."""
        position, load, route = token
        size = self._monad.size(load)
        for position in travel(token.position):
            self.moves.count()
            if self.moves.left < 0 or size < _NEGLIGIBLE:
                self.arrival.left_over += size
                return None
            if position.is_going_in and isinstance(position.node, Op):
                load = position.node.operation.act_on_matrix(load)
                if load is None or not (size := self._monad.size(load)):
                    return None
                self._charge_for(load)
                route = _extended(route, position.node.operation)
        is_at_pipe = position.is_going_in and isinstance(position.node, Pipe)
        return Token(position, load, route) if is_at_pipe or position.has_left else None

    def through(self, token: Token) -> Iterator[Token]:
        """The tokens that one token becomes in the `Pipe` at which it stands."""
        position, pipe = token.position, token.position.node
        assert isinstance(pipe, Pipe)
        entrance = to_number(position.address)
        # Arithmetic on a long number is slow, so it counts as more moves.
        self.moves.count(entrance.bit_length() // 8)
        branches = pipe.branches(entrance, token.load)
        forks = len({exit_ for exit_, _ in branches}) > 1
        for exit_, weight in branches:
            if (load := pipe.monad.carry(weight, token.load)) is not None:
                self._charge_for(load)
                route = token.route
                if pipe.monad is QUANTUM:  # An operation with no name goes by that of its piping.
                    route = _extended(route, weight._name or pipe.name + subscript(exit_) * forks)
                yield Token(position._replace(is_going_in=OUT, address=exit_), load, route)

    def _charge_for(self, load: Any) -> None:
        """Work on a large matrix counts as more moves, so that the budget bounds the time."""
        self.moves.count(np.size(load) // 16)
        if np.size(load) > MOST_DIMENSION**2:
            raise HoqError("limit", f"the token's matrix has more than {MOST_DIMENSION:,} rows")


def _extended(route: Route, met: str | StateOperation) -> Route:
    return (*route, met) if len(route) < _LONGEST_ROUTE else (*route[:_LONGEST_ROUTE], "…")


def place_of(token: Token) -> object:
    """A key that is equal for two tokens only if they will make the same moves from here on."""
    node, _, address, copies, sites, _ = token.position
    names, uses = [], []
    while copies:
        name, copies = copies
        names.append(name_number(name))
    while sites:
        site, sites = sites
        uses.append(site)
    return node, to_number(address), np.size(token.load), tuple(names), tuple(uses)
