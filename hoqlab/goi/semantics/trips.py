"""A token's trip through a program's net, to fetch the label of one edge of tree(M).

The token goes in with the 1×1 matrix 1. Each Q combinator that it passes acts on its matrix
(Def. 5.16), and it comes out carrying the label. If it is lost, the label is 0.

>>> import hoqlab
>>> trip = hoqlab.denote("X (new |0>)").trip("0")
>>> [move.operation for move in trip if move.operation]
['|0⟩', 'X']
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from hoqlab.frontend import limits
from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.text import shorten
from hoqlab.goi import net
from hoqlab.goi.machine import krivine, token_machine
from hoqlab.goi.machine.addresses import address_text, name_text
from hoqlab.goi.machine.token_machine import Position
from hoqlab.goi.net import Branching, Node, Subterm
from hoqlab.goi.semantics.realizers import realizer
from hoqlab.goi.state_operations import Prepare, StateOperation, Transform
from hoqlab.quantum.mixture import too_large_for_a_matrix
from hoqlab.quantum.register import NO_QUBITS, Register
from hoqlab.quantum.tensors import Array

Token: TypeAlias = Literal["jumping", "plain"]
_MOST_REMEMBERED_BYTES = 64 << 20


class OperationCache:
    """Applies quantum operations, and remembers the results, since trips share their beginnings."""

    def __init__(self, budget: limits.Budget) -> None:
        self.most_mixed_qubits = budget.max_qubits // 2
        self._most_qubits = budget.max_qubits
        self._known: dict[tuple[StateOperation, Register], Register] = {}
        self._bytes = 0
        self.cost_in_moves = 0
        """The time spent on matrices, as the number of moves that would take about as long."""

    def after(self, operation: StateOperation, carried: Register) -> Register:
        if (known := self._known.get((operation, carried))) is None:
            self._require_room(operation, carried)
            known = operation.act(carried)
            passes = operation.gate.length if isinstance(operation, Transform) else 1
            self.cost_in_moves += passes * (20 + known.entries // 128)
            self._bytes += known.bytes + 500
            if self._bytes > _MOST_REMEMBERED_BYTES:
                self._known, self._bytes = {}, 0
            else:
                self._known[operation, carried] = known
        return known

    def _require_room(self, operation: StateOperation, carried: Register) -> None:
        if isinstance(operation, Transform):
            limits.require_gate_length(operation.gate.length)
        elif isinstance(operation, Prepare):
            qubits = operation.state.qubits + carried.qubits
            if qubits > self._most_qubits:
                raise HoqError(
                    "limit",
                    f"the token would carry {qubits} qubits, and the limit is {self._most_qubits}",
                    reason="it holds all the states that go into one label at once.",
                )
            if qubits > self.most_mixed_qubits and not (
                operation.state.is_pure and carried.is_pure
            ):
                raise too_large_for_a_matrix(qubits, self.most_mixed_qubits)


def matrix_of(register: Register, most_qubits: int) -> Array:
    """The density matrix, not normalised: its trace is a probability, as in the paper."""
    if register.qubits > most_qubits:
        raise too_large_for_a_matrix(register.qubits, most_qubits)
    return register.trace * register.density()


def node_text(node: Node) -> str:
    match node:
        case net.Lam():
            return f"{'λ!' if node.is_bang else 'λ'}{node.name}"
        case net.Rec():
            return f"rec {node.name}"
        case net.Var(binder=net.Binder(name=name)) | net.Named(name=name):
            return name or ""
        case net.Op():
            return f"Q[{node.operation.name}]"
    return {net.App: "@", net.Box: "!", net.Chain: "A", net.Bottom: "⊥"}[type(node)]


def subterm_at(position: Position) -> Subterm | None:
    """The innermost subterm that the token is in."""
    node, sites = position.node, position.sites
    while node.origin is None and sites:
        node, sites = sites
    return node.origin


@dataclass(frozen=True, slots=True)
class Move:
    """Where the token is after one move, and what it carries."""

    _position: Position
    _carried: Register
    _most_qubits: int

    @property
    def place(self) -> str:
        """The node, and the subterm and typing rule that it comes from."""
        subterm, node = subterm_at(self._position), node_text(self._position.node)
        return f"{node} in {shorten(subterm.text)} ({subterm.derivation.rule})" if subterm else node

    @property
    def direction(self) -> str:
        """The token's direction: `↓` going into its node, and `↑` going out."""
        return "↓" if self._position.is_going_in else "↑"

    @property
    def address(self) -> str:
        """The pipe that the token is in, such as `L·⟨2⟩·0`."""
        return address_text(self._position.address)

    @property
    def copies(self) -> tuple[str, ...]:
        """The name of the copy of each box around the token, outermost first."""
        names, copies = [], self._position.copies
        while copies:
            name, copies = copies
            names.append(name_text(name))
        return tuple(reversed(names))

    @property
    def matrix(self) -> Array:
        """The density matrix that the token carries. It is not normalised."""
        return matrix_of(self._carried, self._most_qubits)

    @property
    def operation(self) -> str | None:
        """The quantum operation that has just acted, if one has."""
        node = self._position.node
        return (
            node.operation.name if isinstance(node, net.Op) and self._position.is_going_in else None
        )

    def __repr__(self) -> str:
        return f"{self.direction} {self.place} at {shorten(self.address)}"


class TripEnd(NamedTuple):
    """How a trip ends."""

    label: Register | None
    """What the token comes out with, or None if it is lost."""
    branching: Branching = Branching.NONE


def trip_end(last: Position, carried: Register) -> TripEnd:
    if not last.is_going_in:
        return TripEnd(carried)
    return TripEnd(
        None, last.node.branching if isinstance(last.node, net.Bottom) else Branching.NONE
    )


def label_query(tree: Node, path: str) -> Node:
    """The sealed net `tree b₁ K̄ … bₙ K`, whose answer is the label at the end of the path."""
    node: Node = net.Named(None, tree)
    for count, edge in enumerate(path, start=1):
        side, wanted = "K" if edge == "0" else "K̄", "K" if count == len(path) else "K̄"
        node = net.App(net.App(node, realizer(side)), realizer(wanted))
    return net.seal(node)


@dataclass(frozen=True)
class Trip:
    """The token's moves. Each loop over it sends the token in anew."""

    _net: Node = field(repr=False)
    _token: Token
    _operations: OperationCache = field(repr=False)
    _most_moves: int = field(repr=False)

    def __iter__(self) -> Iterator[Move]:
        """The token's moves, in order."""
        is_plain, carried = self._token == "plain", NO_QUBITS
        positions = (
            token_machine.travel(Position(self._net, token_machine.IN, 0))
            if is_plain
            else krivine.travel(krivine.Closure(self._net))
        )
        for count, position in enumerate(positions):
            if count > self._most_moves:
                raise out_of_moves(self._token, self._most_moves)
            if type(position.node) is net.Op and position.is_going_in:
                carried = self._operations.after(position.node.operation, carried)
            yield Move(position, carried, self._operations.most_mixed_qubits)


def out_of_moves(token: Token, moves: int) -> HoqError:
    return HoqError(
        "limit",
        f"the {token} token is still travelling after {moves:,} moves",
        reason="it has no memory, so it asks every question again each time it passes."
        if token == "plain"
        else "the program may never end on this path.",
        hint='use the jumping token, `token="jumping"`, which picks up the same operations.'
        if token == "plain"
        else "raise `max_moves=`.",
    )
