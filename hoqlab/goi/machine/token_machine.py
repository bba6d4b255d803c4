"""The plain token, which defines what a net means (eq. 45 to 47).

A token stands at a node, going in (↓) or out (↑). It has an address, and one copy name for each box
around it, and no other memory. A function's pipes come in two halves: `L·a` is for its result,
and `R·a` for its argument.

The paper draws these moves as string diagrams, and does not name them. Here each is named by its
node and direction, with the paper's map in brackets: j and k join and split the two halves of ℕ,
and u and v its copies. Through λx.x, a question about the result becomes one about the argument:

>>> from hoqlab.goi.net import Lam, Var, seal
>>> x = Lam("x")
>>> for at in travel(Position(seal(x.over(Var(x))), IN, (L, 7))):
...     print("↓" if at.is_going_in else "↑", type(at.node).__name__, at.address)
↓ Lam ('L', 7)
↓ Var 7
↑ Lam ('R', 7)
"""

from collections.abc import Generator
from typing import NamedTuple, TypeAlias

from hoqlab.goi import net
from hoqlab.goi.machine import addresses
from hoqlab.goi.machine.addresses import Address, Copies, Copy, L, Name, R
from hoqlab.goi.net import Node, Word

CallSites: TypeAlias = "tuple[Node, CallSites] | None"
"""The nodes through which a token entered shared nets, innermost first, so that it can return."""
IN, OUT = True, False


class Position(NamedTuple):
    """The state of a token, apart from the matrix that it carries."""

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
    """Each position, until the token leaves the net, is lost, or enters a `Pipe`."""
    while position is not None:
        yield position
        position = _go_in(position) if position.is_going_in else _go_out(position)


def _go_in(position: Position) -> Position | None:
    node, _, address, copies, sites, _ = position
    match node:
        case net.App():  # (application ↓) [j]: ask the function for its result.
            return Position(node.children[0], IN, (L, address), copies, sites)
        case net.Lam():
            side, rest = addresses.split_side(address)
            if side is L:  # (λ ↓ result) [k]: into the body.
                return Position(node.children[0], IN, rest, copies, sites)
            if node.is_bang:  # (λ! ↓ answer) [k, v]: to the use that asked for this copy.
                return _to_use(node, *addresses.split_copy(rest), copies, sites)
            # (λ ↓ answer) [k]: to the variable. If it is not used, the token is lost (weakening).
            return Position(node.uses[0], OUT, rest, copies, sites) if node.uses else None
        case net.Var(binder=binder):
            if not binder.is_bang:  # (variable ↓) [j]: ask the λ's argument.
                return Position(binder, OUT, (R, address), copies, sites)
            name, copies = ask_for_copy(node, copies)
            if isinstance(binder, net.Rec):  # (recursive call ↓): into a new copy of the body.
                return Position(binder.children[0], IN, address, (name, copies), sites)
            # (contraction ↓) [u, j]: ask for this use's own copy of the argument.
            return Position(binder, OUT, (R, (name, address)), copies, sites)
        case net.Named():  # (shared net ↓)
            return Position(node.net, IN, address, copies, (node, sites))
        case net.Box():  # (box ↓) [v]: into the copy that the address names.
            copy, rest = addresses.split_copy(address)
            return Position(node.children[0], IN, rest, (copy, copies), sites)
        case net.Rec():  # (rec ↓): the outermost call is copy 0.
            return Position(node.children[0], IN, address, (0, copies), sites)
        case net.Op():  # (Q ↓): the caller of `travel` applies the operation to the matrix.
            return Position(node, OUT, address, copies, sites)
        case net.Wiring():  # (wiring ↓), as for the combinator A.
            for entrance, exit_ in node.table.items():
                if (after := _strip_prefix(entrance, address)) is not None:
                    return Position(node, OUT, _add_prefix(exit_, after), copies, sites)
        case net.Family():  # (family ↓) [v]: copy i is member i.
            copy, rest = addresses.split_copy(address)
            member = node.member(addresses.name_number(copy))
            return Position(member, IN, rest, (copy, copies), (node, sites))
        case net.Composite(kind="sum"):  # (sum ↓) [k]
            side, rest = addresses.split_side(address)
            return Position(node.children[side is R], IN, rest, copies, sites)
        case net.Composite(kind=kind):  # (trace ↓) [j], and (composition ↓)
            inside = (L, address) if kind == "trace" else address
            return Position(node.children[0], IN, inside, copies, sites)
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
        case net.App() | net.Composite(kind="trace") if is_first:
            side, rest = addresses.split_side(address)
            if side is L:  # (function ↑ result) and (trace ↑ exit) [k]
                return Position(parent, OUT, rest, copies, sites)
            if isinstance(parent, net.App):  # (function ↑ question) [k]: into the argument.
                return Position(parent.children[1], IN, rest, copies, sites)
            return Position(node, IN, (R, rest), copies, sites)  # (trace ↑ feedback) [k, j]
        case net.App():  # (argument ↑) [j]: take its answer to the function.
            return Position(parent.children[0], IN, (R, address), copies, sites)
        case net.Lam() | net.Composite(kind="sum"):  # (λ ↑) and (sum ↑) [j]
            return Position(parent, OUT, (L if is_first else R, address), copies, sites)
        case net.Box() | net.Family() if copies:  # (box ↑) and (family ↑) [u]
            return Position(parent, OUT, (copies[0], address), copies[1], sites)
        case net.Rec() if copies:
            if copies[0] == 0:  # (rec ↑)
                return Position(parent, OUT, address, copies[1], sites)
            # (recursive call ↑): back to the use that made this copy.
            return _to_use(parent, copies[0], address, copies[1], sites)
        case net.Composite() if is_first:  # (composition ↑ first): on into the second net.
            return Position(parent.children[1], IN, address, copies, sites)
    # (shared net ↑), and (composition ↑ second)
    return Position(parent, OUT, address, copies, sites)


def ask_for_copy(use: net.Var, copies: Copies) -> tuple[Copy, Copies]:
    """Leave the boxes between a use and its binder, packing their copy names into one."""
    binder, names = use.binder, []
    for _ in range(binder.use_boxes[use.use]):
        assert copies is not None
        name, copies = copies
        names.append(name)
    return Copy(use.use, len(binder.uses), tuple(names), isinstance(binder, net.Rec)), copies


def _to_use(
    binder: net.Binder, name: Name, address: Address, copies: Copies, sites: CallSites
) -> Position | None:
    """Go back to the use that asked for a copy, and into its boxes: `ask_for_copy` undone."""
    copy = addresses.read_copy(name, isinstance(binder, net.Rec), binder.use_boxes)
    if copy is None:
        return None
    for inner in reversed(copy.names):
        copies = inner, copies
    return Position(binder.uses[copy.use], OUT, address, copies, sites)


def _strip_prefix(word: Word, address: Address) -> "Address | None":
    for letter in word:
        split = addresses.split_side if isinstance(letter, str) else addresses.split_copy
        found, address = split(address)
        if letter != (found if isinstance(found, str) else addresses.name_number(found)):
            return None
    return address


def _add_prefix(word: Word, address: Address) -> Address:
    for letter in reversed(word):
        address = letter, address
    return address
