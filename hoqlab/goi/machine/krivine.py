"""The jumping token: Krivine's machine, a shortcut of the plain one (Danos and Regnier).

It walks the same net, and only ever goes in. Where the plain token pushes an L, it pushes the
argument itself. A λ takes that off, so the token can slide from a variable straight to its
argument. At `A x y` it visits y, and keeps x as the place to go on from after y's last quantum
operation.
"""

from collections.abc import Generator
from typing import Any, NamedTuple, TypeAlias

from hoqlab.goi.machine.addresses import Address, Copies
from hoqlab.goi.machine.token_machine import IN, OUT, Sites, Spot, ask_for_copy
from hoqlab.goi.net import App, Binder, Box, Chain, Lam, Named, Node, Op, Rec, Var

Plugs: TypeAlias = "tuple[Binder, Closure, Plugs] | None"
"""The λs that the token has passed, each with the argument that it is plugged to."""


class Closure(NamedTuple):
    """A place in the net, with all that is needed to go on from it."""

    node: Node
    plugs: Plugs = None
    copies: Copies = None
    sites: Sites = None


def plugged(binder: Binder, plugs: Plugs) -> tuple[Binder, Closure, Plugs]:
    while plugs is not None and plugs[0] is not binder:
        plugs = plugs[2]
    assert plugs is not None
    return plugs


def travel(start: Closure, address: Address = 0) -> Generator[Spot, None, Closure | None]:
    """Returns the λ at which the arguments ran out, if they did."""
    node, plugs, copies, sites = start
    stack: Any = address
    waiting: list[tuple[Closure, Address]] = []
    has_jumped = False
    while True:
        yield Spot(node, IN, stack, copies, sites, has_jumped)
        has_jumped = False
        if type(node) is App:
            node, argument = node.children
            stack = _closure(argument, plugs, copies, sites), stack
        elif type(node) is Lam:
            if type(stack) is int:
                return Closure(node, plugs, copies, sites)
            plugs, node, stack = (node, stack[0], plugs), node.children[0], stack[1]
        elif type(node) is Var:
            binder, has_jumped = node.binder, True
            plug = plugged(binder, plugs)
            if type(binder) is Rec:
                copies, node, plugs = ask_for_copy(node, copies), binder.children[0], plug
            else:
                stack = (ask_for_copy(node, copies)[0], stack) if binder.is_bang else stack
                node, plugs, copies, sites = plug[1]
        elif type(node) is Named:
            node, plugs, sites = node.net, None, (node, sites)
        elif type(node) is Box:
            node, copies, stack = node.children[0], (stack[0], copies), stack[1]
        elif type(node) is Rec:
            plugs, node, copies = (node, Closure(node), plugs), node.children[0], (0, copies)
        elif type(node) is Chain:
            later, (first, stack) = stack
            waiting.append((later, stack))
            (node, plugs, copies, sites), has_jumped = first, True
        elif type(node) is Op and waiting:
            ((node, plugs, copies, sites), stack), has_jumped = waiting.pop(), True
        else:
            if type(node) is Op:
                yield Spot(start.node, OUT, stack, start.copies, start.sites, True)
            return None


def _closure(argument: Node, plugs: Plugs, copies: Copies, sites: Sites) -> Closure:
    """An argument that only hands a variable on is that variable's argument: one jump, not two."""
    if type(argument) is Var and not argument.binder.is_bang:
        return plugged(argument.binder, plugs)[1]
    if (
        type(argument) is Box
        and type(use := argument.children[0]) is Var
        and type(use.binder) is Lam
    ):
        return plugged(use.binder, plugs)[1]
    return Closure(argument, plugs, copies, sites)
