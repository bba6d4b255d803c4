"""A token's trip through a program's net, to fetch the label of one edge of tree(M)."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from hoqlab.goi.machine import krivine, token_machine
from hoqlab.goi.machine.addresses import address_text, name_text
from hoqlab.goi.machine.token_machine import Spot
from hoqlab.goi.net import (
    App,
    Binder,
    Bottom,
    Box,
    Chain,
    Lam,
    Named,
    Node,
    Op,
    Rec,
    Sign,
    Var,
    seal,
)
from hoqlab.goi.parts import Part
from hoqlab.goi.semantics.realizers import realizer
from hoqlab.goi.state_operations import Prepare, StateOperation, Transform
from hoqlab.quantum.mixture import too_large_for_a_matrix
from hoqlab.quantum.register import NO_QUBITS, Register
from hoqlab.quantum.tensors import Array
from hoqlab.source import limits
from hoqlab.source.diagnostics import HoqError
from hoqlab.source.text import shorten

Token: TypeAlias = Literal["jumping", "plain"]
_MOST_REMEMBERED_BYTES = 64 << 20


class Carrier:
    """Applies quantum operations, and remembers the results, since trips share their beginnings."""

    def __init__(self, budget: limits.Budget) -> None:
        self.most_mixed_qubits = budget.max_qubits // 2
        self._most_qubits = budget.max_qubits
        self._known: dict[tuple[StateOperation, Register], Register] = {}
        self._bytes = 0
        self.work = 0
        """In moves' worth of time."""

    def after(self, operation: StateOperation, carried: Register) -> Register:
        if (known := self._known.get((operation, carried))) is None:
            self._require_room(operation, carried)
            known = operation.act(carried)
            assert known is not None, "the token of a well-typed term carries what each gate needs"
            passes = operation.gate.length if isinstance(operation, Transform) else 1
            self.work += passes * (20 + known.entries // 128)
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
    """With its trace, as in the paper."""
    if register.qubits > most_qubits:
        raise too_large_for_a_matrix(register.qubits, most_qubits)
    return register.trace * register.density()


def node_text(node: Node) -> str:
    match node:
        case Lam() | Rec():
            return (
                f"{'rec ' if isinstance(node, Rec) else 'λ!' if node.is_bang else 'λ'}{node.name}"
            )
        case Var(binder=Binder(name=name)) | Named(name=name):
            return name or ""
        case Op():
            return f"Q[{node.operation.name}]"
    return {App: "@", Box: "!", Chain: "A", Bottom: "⊥"}[type(node)]


def part_of(spot: Spot) -> Part | None:
    """The innermost subterm that the token is in."""
    node, sites = spot.node, spot.sites
    while node.origin is None and sites:
        node, sites = sites
    return node.origin


@dataclass(frozen=True, slots=True)
class Move:
    """Where the token is after one move, and what it carries."""

    _spot: Spot
    _carried: Register
    _most_qubits: int

    @property
    def place(self) -> str:
        """The node, and the subterm and typing rule that it comes from."""
        part, node = part_of(self._spot), node_text(self._spot.node)
        return f"{node} in {shorten(part.text)} ({part.derivation.rule})" if part else node

    @property
    def direction(self) -> str:
        """`↓` going in, `↑` going out."""
        return "↓" if self._spot.is_going_in else "↑"

    @property
    def address(self) -> str:
        return address_text(self._spot.address)

    @property
    def copies(self) -> tuple[str, ...]:
        """The name of the copy of each box around it, outermost first."""
        names, copies = [], self._spot.copies
        while copies:
            name, copies = copies
            names.append(name_text(name))
        return tuple(reversed(names))

    @property
    def matrix(self) -> Array:
        return matrix_of(self._carried, self._most_qubits)

    @property
    def operation(self) -> str | None:
        """The quantum operation that has just acted, if one has."""
        node = self._spot.node
        return node.operation.name if isinstance(node, Op) and self._spot.is_going_in else None

    def __repr__(self) -> str:
        return f"{self.direction} {self.place} at {shorten(self.address)}"


class Landing(NamedTuple):
    """How a trip ends."""

    label: Register | None
    """None if the token is lost."""
    sign: Sign = Sign.NOTHING


def landing(last: Spot, carried: Register) -> Landing:
    if not last.is_going_in:
        return Landing(carried)
    return Landing(None, last.node.sign if isinstance(last.node, Bottom) else Sign.NOTHING)


def question(tree: Node, path: str) -> Node:
    """The sealed net `tree b₁ K̄ … bₙ K`, whose answer is the label at the end of the path."""
    node: Node = Named(None, tree)
    for count, edge in enumerate(path, start=1):
        node = App(
            App(node, realizer("K" if edge == "0" else "K̄")),
            realizer("K" if count == len(path) else "K̄"),
        )
    return seal(node)


@dataclass(frozen=True)
class Trip:
    """The token's moves. Each loop over it sends the token in anew."""

    _net: Node = field(repr=False)
    _token: Token
    _carrier: Carrier = field(repr=False)
    _most_moves: int = field(repr=False)

    def __iter__(self) -> Iterator[Move]:
        is_plain, carried = self._token == "plain", NO_QUBITS
        spots = (
            token_machine.travel(Spot(self._net, token_machine.IN, 0))
            if is_plain
            else krivine.travel(krivine.Closure(self._net))
        )
        for count, spot in enumerate(spots):
            if count > self._most_moves:
                raise out_of_moves(self._token, self._most_moves)
            if type(spot.node) is Op and spot.is_going_in:
                carried = self._carrier.after(spot.node.operation, carried)
            yield Move(spot, carried, self._carrier.most_mixed_qubits)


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
