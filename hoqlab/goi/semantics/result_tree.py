"""Reading tree(M) one node at a time.

The plain token makes a fresh trip from the root for every edge. The jumping token can be stopped
at a node of the tree and sent on from there, so that trips share their beginnings.
"""

from collections import deque
from collections.abc import Generator, Hashable
from typing import Protocol

from hoqlab.frontend.diagnostics import HoqError
from hoqlab.goi.algebra.combinators import K, K_bar
from hoqlab.goi.machine import krivine, token_machine
from hoqlab.goi.machine.krivine import Closure, look_up
from hoqlab.goi.machine.token_machine import Position
from hoqlab.goi.net import Binder, Chain, Node, Op, Rec, Var
from hoqlab.goi.semantics.realizers import MULT_EDGE, MULT_FACTOR, MULT_TREE
from hoqlab.goi.semantics.trips import OperationCache, TripEnd, label_query, trip_end
from hoqlab.goi.state_operations import Project
from hoqlab.quantum.register import NO_QUBITS
from hoqlab.support.progress import TooMuchWork, Work, report

_CHOICES = Closure(K._net), Closure(K_bar._net)
_MOST_COMPARED = 400


class Subtree(Protocol):
    def edge(self, side: int) -> TripEnd:
        """Send a token for the label of the left or the right edge."""

    def below(self, side: int) -> tuple[float, "Subtree"]:
        """The tree below that edge, as a factor and a tree whose labels it multiplies."""

    def key(self) -> Hashable:
        """A key that two subtrees share only if they are equal."""


class TokenRunner:
    """Runs tokens to their end, all from one budget of moves."""

    def __init__(self, operations: OperationCache, moves: int, is_recursive: bool) -> None:
        self._operations = operations
        self._moves = Work(moves)
        self._is_recursive = is_recursive
        # One branch that never ends must not use up the others' moves.
        self._longest_trip = max(1, moves // 10) if is_recursive else moves
        self._free: dict[Node, tuple[Binder, ...]] = {}

    def run(
        self, positions: Generator[Position, None, Closure | None]
    ) -> tuple[TripEnd, Closure | None]:
        """Run a token, and give its end and the λ at which it stopped, if it did."""
        allowed = min(self._moves.left, self._longest_trip)
        report("Moves left for the tokens", self._moves.left)
        carried, cost_before, made = NO_QUBITS, self._operations.cost_in_moves, 0
        try:
            while made < allowed:
                position, made = next(positions), made + 1
                if not made & 0xFFFF:
                    report("Moves left for this token", allowed - made)
                if type(position.node) is Op and position.is_going_in:
                    carried = self._operations.after(position.node.operation, carried)
        except StopIteration as stop:
            return trip_end(position, carried), stop.value
        finally:
            on_matrices = self._operations.cost_in_moves - cost_before
            self._moves.count(made + self._is_recursive * on_matrices)
        raise TooMuchWork

    def key(self, closure: Closure) -> Hashable:
        """A key that two closures share only if they are one term with the same arguments.

        Only under recursion can a subtree recur, so otherwise the key equals no other.
        """
        reached: list[Node] = []
        pending = deque([closure])
        while pending and self._is_recursive and len(reached) < _MOST_COMPARED:
            node, environment, _, _ = pending.popleft()
            reached.append(node)
            for binder in self.free_in(node):
                _, argument, outer = look_up(binder, environment)
                pending.append(Closure(binder, outer) if isinstance(binder, Rec) else argument)
        self._moves.count(len(reached))
        return object() if pending else tuple(reached)

    def free_in(self, node: Node) -> tuple[Binder, ...]:
        if node not in self._free:
            binders = (each.binder for each in node.walk() if isinstance(each, Var))
            self._free[node] = tuple({each: None for each in binders if each.depth < node.depth})
        return self._free[node]


class PlainSubtree:
    """A subtree, as its path from the root."""

    def __init__(self, runner: TokenRunner, tree: Node, path: str = "") -> None:
        self._runner = runner
        self._tree = tree
        self._path = path

    def edge(self, side: int) -> TripEnd:
        net = label_query(self._tree, f"{self._path}{side}")
        return self._runner.run(token_machine.travel(Position(net, token_machine.IN, 0)))[0]

    def below(self, side: int) -> tuple[float, Subtree]:
        return 1.0, PlainSubtree(self._runner, self._tree, f"{self._path}{side}")

    def key(self) -> Hashable:
        return self._path


class JumpingSubtree:
    """A subtree, as a jumping token stopped at the λ that takes the choice of an edge."""

    def __init__(self, runner: TokenRunner, start: Closure, *arguments: Closure) -> None:
        self._runner = runner
        waiting = self._send(start, *arguments)[1]
        assert waiting is not None
        self._waiting = waiting

    def _send(self, start: Closure, *arguments: Closure) -> tuple[TripEnd, Closure | None]:
        address = (arguments[0], (arguments[1], 0)) if arguments else 0
        return self._runner.run(krivine.travel(start, address))

    def edge(self, side: int) -> TripEnd:
        return self._send(self._waiting, _CHOICES[side], _CHOICES[0])[0]

    def odds(self) -> tuple[float, float]:
        """The probability of each outcome at a measurement, and elsewhere 1 for both edges.

        No label depends on these. They only say which subtree is worth reading first.
        """
        node = self._waiting.node
        projections = [
            each for each in node.walk() if type(each) is Op and type(each.operation) is Project
        ]
        if not projections:
            return 1.0, 1.0
        (measured,) = (binder for binder in self._runner.free_in(node) if binder.name == "q")
        state = look_up(measured, self._waiting.environment)[1]
        try:
            ends = [self._send(Closure(Chain()), Closure(each), state)[0] for each in projections]
        except (TooMuchWork, HoqError):  # A state that is too costly may be in no label at all.
            return 0.5, 0.5
        zero, one = (end.label.trace if end.label else 0.0 for end in ends)
        return (zero / (zero + one), one / (zero + one)) if zero + one else (0.5, 0.5)

    def below(self, side: int) -> tuple[float, "JumpingSubtree"]:
        """The subtree below an edge. The p of `mult p t` (Def. 5.26) is fetched once, here."""
        subtree = JumpingSubtree(self._runner, self._waiting, _CHOICES[side], _CHOICES[1])
        if subtree._waiting.node is not MULT_EDGE:
            return 1.0, subtree
        p, t = (look_up(each, subtree._waiting.environment)[1] for each in (MULT_FACTOR, MULT_TREE))
        factor = self._send(p)[0].label
        assert factor is not None
        return factor.trace, JumpingSubtree(self._runner, t) if factor.trace else subtree

    def key(self) -> Hashable:
        return self._runner.key(self._waiting)
