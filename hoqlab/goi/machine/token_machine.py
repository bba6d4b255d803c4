"""The plain token, which defines what a net means.

It stands at a node, going in (↓) or out (↑), with an address and one copy name for each box around
it. It has no other memory. Its `sites` only say which use of a shared net it is in.
"""

from collections.abc import Generator
from typing import NamedTuple, TypeAlias

from hoqlab.goi.machine.addresses import (
    Address,
    Copies,
    Copy,
    L,
    Name,
    R,
    name_number,
    read_copy,
    split_copy,
    split_side,
)
from hoqlab.goi.net import (
    App,
    Binder,
    Box,
    Composite,
    Family,
    Lam,
    Named,
    Node,
    Op,
    Rec,
    Var,
    Wiring,
    Word,
)

CallSites: TypeAlias = "tuple[Node, CallSites] | None"
IN, OUT = True, False


class Position(NamedTuple):
    node: Node
    is_going_in: bool
    address: Address
    copies: Copies = None
    sites: CallSites = None
    has_jumped: bool = False

    @property
    def has_left(self) -> bool:
        return not (self.is_going_in or self.node.parent or self.sites)


def travel(position: Position | None) -> Generator[Position, None, None]:
    """Until the token leaves the net, is lost, or enters a `Pipe`. It may never end."""
    while position is not None:
        yield position
        position = _go_in(position) if position.is_going_in else _go_out(position)


def _go_in(position: Position) -> Position | None:
    node, _, address, copies, sites, _ = position
    match node:
        case App():
            return Position(node.children[0], IN, (L, address), copies, sites)
        case Lam():
            side, rest = split_side(address)
            if side is L:
                return Position(node.children[0], IN, rest, copies, sites)
            if node.is_bang:
                return _to_use(node, *split_copy(rest), copies, sites)
            return Position(node.uses[0], OUT, rest, copies, sites) if node.uses else None
        case Var(binder=binder):
            if not binder.is_bang:
                return Position(binder, OUT, (R, address), copies, sites)
            name, copies = ask_for_copy(node, copies)
            if isinstance(binder, Rec):
                return Position(binder.children[0], IN, address, (name, copies), sites)
            return Position(binder, OUT, (R, (name, address)), copies, sites)
        case Named():
            return Position(node.net, IN, address, copies, (node, sites))
        case Box():
            copy, rest = split_copy(address)
            return Position(node.children[0], IN, rest, (copy, copies), sites)
        case Rec():
            return Position(node.children[0], IN, address, (0, copies), sites)
        case Op():
            return Position(node, OUT, address, copies, sites)
        case Wiring():
            for entrance, exit_ in node.table.items():
                if (after := _without(entrance, address)) is not None:
                    return Position(node, OUT, _with(exit_, after), copies, sites)
        case Family():
            copy, rest = split_copy(address)
            return Position(node.member(name_number(copy)), IN, rest, (copy, copies), (node, sites))
        case Composite(kind="sum"):
            side, rest = split_side(address)
            return Position(node.children[side is R], IN, rest, copies, sites)
        case Composite(kind=kind):
            return Position(
                node.children[0], IN, (L, address) if kind == "trace" else address, copies, sites
            )
    return None


def _go_out(position: Position) -> Position | None:
    node, _, address, copies, sites, _ = position
    parent = node.parent
    if parent is None:
        if sites is None:
            return None
        parent, sites = sites
    is_first = not parent.children or node is parent.children[0]
    match parent:
        case App() | Composite(kind="trace") if is_first:
            side, rest = split_side(address)
            if side is L:
                return Position(parent, OUT, rest, copies, sites)
            if isinstance(parent, App):
                return Position(parent.children[1], IN, rest, copies, sites)
            return Position(node, IN, (R, rest), copies, sites)
        case App():
            return Position(parent.children[0], IN, (R, address), copies, sites)
        case Lam() | Composite(kind="sum"):
            return Position(parent, OUT, (L if is_first else R, address), copies, sites)
        case Box() | Family() if copies:
            return Position(parent, OUT, (copies[0], address), copies[1], sites)
        case Rec() if copies:
            if copies[0] == 0:
                return Position(parent, OUT, address, copies[1], sites)
            return _to_use(parent, copies[0], address, copies[1], sites)
        case Composite() if is_first:
            return Position(parent.children[1], IN, address, copies, sites)
    return Position(parent, OUT, address, copies, sites)


def ask_for_copy(use: Var, copies: Copies) -> tuple[Copy, Copies]:
    """Leave the boxes between a use and its binder, and remember them in one name."""
    binder, names = use.binder, []
    for _ in range(binder.use_boxes[use.use]):
        assert copies is not None
        name, copies = copies
        names.append(name)
    return Copy(use.use, len(binder.uses), tuple(names), isinstance(binder, Rec)), copies


def _to_use(
    binder: Binder, name: Name, address: Address, copies: Copies, sites: CallSites
) -> Position | None:
    """Undo `ask_for_copy`."""
    copy = read_copy(name, isinstance(binder, Rec), binder.use_boxes)
    if copy is None:
        return None
    for inner in reversed(copy.names):
        copies = inner, copies
    return Position(binder.uses[copy.use], OUT, address, copies, sites)


def _without(word: Word, address: Address) -> "Address | None":
    for letter in word:
        found: str | Name
        found, address = split_side(address) if isinstance(letter, str) else split_copy(address)
        if letter != (found if isinstance(found, str) else name_number(found)):
            return None
    return address


def _with(word: Word, address: Address) -> Address:
    for letter in reversed(word):
        address = letter, address
    return address
