"""Reading tree(M) one node at a time.

The plain token makes a fresh trip from the root for every edge. The jumping token can be stopped
at a node of the tree and sent on from there, so that trips share their beginnings.
"""

from collections import deque
from collections.abc import Generator, Hashable
from typing import Protocol

from hoqlab.goi.algebra.combinators import K, K_bar
from hoqlab.goi.machine import krivine, token_machine
from hoqlab.goi.machine.krivine import Closure, plugged
from hoqlab.goi.machine.token_machine import Spot
from hoqlab.goi.net import Binder, Node, Op, Rec, Var
from hoqlab.goi.semantics.realizers import MULT_EDGE, MULT_FACTOR, MULT_TREE
from hoqlab.goi.semantics.trips import Carrier, Landing, landing, question
from hoqlab.quantum.register import NO_QUBITS
from hoqlab.support import progress

_CHOICES = Closure(K._net), Closure(K_bar._net)
_MOST_COMPARED = 400


class OutOfMoves(Exception):
    pass


class Subtree(Protocol):
    def edge(self, side: int) -> Landing:
        """Send a token for the label of the left or the right edge."""

    def below(self, side: int) -> tuple[float, "Subtree"]:
        """The tree below that edge, as a factor and a tree whose labels it multiplies."""

    def key(self) -> Hashable:
        """Equal only for equal trees."""


class Courier:
    """Runs tokens under one budget of moves."""

    def __init__(self, carrier: Carrier, moves: int, is_recursive: bool) -> None:
        self._carrier = carrier
        self.moves_left = moves
        self._is_recursive = is_recursive
        # One branch that never ends must not use up the others' moves.
        self.longest_trip = max(1, moves // 10) if is_recursive else moves
        self._free: dict[Node, tuple[Binder, ...]] = {}

    def run(self, spots: Generator[Spot, None, Closure | None]) -> tuple[Landing, Closure | None]:
        allowed = left = min(self.moves_left, self.longest_trip)
        progress.report("Moves left for the tokens", self.moves_left)
        carried, work = NO_QUBITS, self._carrier.work
        try:
            while left > 0:
                spot, left = next(spots), left - 1
                if not left & 0xFFFF:
                    progress.report("Moves left for this token", left)
                if type(spot.node) is Op and spot.is_going_in:
                    carried = self._carrier.after(spot.node.operation, carried)
        except StopIteration as stop:
            return landing(spot, carried), stop.value
        finally:
            self.moves_left -= allowed - left + self._is_recursive * (self._carrier.work - work)
        raise OutOfMoves

    def key(self, closure: Closure) -> Hashable:
        """The nodes that a token can reach from the closure, in a fixed order."""
        reached: list[Node] = []
        pending = deque([closure])
        while pending and self._is_recursive and len(reached) < _MOST_COMPARED:
            node, plugs, _, _ = pending.popleft()
            reached.append(node)
            for binder in self._free_in(node):
                _, argument, outer = plugged(binder, plugs)
                pending.append(Closure(binder, outer) if isinstance(binder, Rec) else argument)
        self.moves_left -= len(reached)
        return object() if pending else tuple(reached)

    def _free_in(self, node: Node) -> tuple[Binder, ...]:
        if node not in self._free:
            binders = (each.binder for each in node.walk() if isinstance(each, Var))
            self._free[node] = tuple({each: None for each in binders if each.depth < node.depth})
        return self._free[node]


class PlainSubtree:
    def __init__(self, courier: Courier, tree: Node, path: str = "") -> None:
        self._courier = courier
        self._tree = tree
        self._path = path

    def edge(self, side: int) -> Landing:
        net = question(self._tree, f"{self._path}{side}")
        return self._courier.run(token_machine.travel(Spot(net, token_machine.IN, 0)))[0]

    def below(self, side: int) -> tuple[float, Subtree]:
        return 1.0, PlainSubtree(self._courier, self._tree, f"{self._path}{side}")

    def key(self) -> Hashable:
        return self._path


class JumpingSubtree:
    """A token that waits at a λ, to be told which edge is wanted."""

    def __init__(self, courier: Courier, start: Closure, *arguments: Closure) -> None:
        self._courier = courier
        waiting = self._send(start, *arguments)[1]
        assert waiting is not None
        self._waiting = waiting

    def _send(self, start: Closure, *arguments: Closure) -> tuple[Landing, Closure | None]:
        address = (arguments[0], (arguments[1], 0)) if arguments else 0
        return self._courier.run(krivine.travel(start, address))

    def edge(self, side: int) -> Landing:
        return self._send(self._waiting, _CHOICES[side], _CHOICES[0])[0]

    def below(self, side: int) -> tuple[float, Subtree]:
        """Of `mult p t`, p is fetched once here, and not again for each label of t (Def. 5.26)."""
        subtree = JumpingSubtree(self._courier, self._waiting, _CHOICES[side], _CHOICES[1])
        if subtree._waiting.node is not MULT_EDGE:
            return 1.0, subtree
        p, t = (plugged(each, subtree._waiting.plugs)[1] for each in (MULT_FACTOR, MULT_TREE))
        factor = self._send(p)[0].label
        assert factor is not None
        return factor.trace, JumpingSubtree(self._courier, t) if factor.trace else subtree

    def key(self) -> Hashable:
        return self._courier.key(self._waiting)
