"""The jumping token: Krivine's machine, a shortcut of the plain one (Danos and Regnier).

It walks the same net, and only ever goes in. Where the plain token pushes an L, it pushes the
argument itself. A λ takes that off, so the token can slide from a variable straight to its
argument. At `A x y` it visits y, and keeps x as the place to go on from after y's last quantum
operation.
"""

from collections.abc import Generator
from typing import Any, NamedTuple, TypeAlias

from hoqlab.goi.machine.addresses import Address, Copies
from hoqlab.goi.machine.token_machine import IN, OUT, CallSites, Position, ask_for_copy
from hoqlab.goi.net import App, Binder, Box, Chain, Lam, Named, Node, Op, Rec, Var

Environment: TypeAlias = "tuple[Binder, Closure, Environment] | None"
"""The λs that the token has passed, each with the argument that it is plugged to."""


class Closure(NamedTuple):
    """A place in the net, with all that is needed to go on from it."""

    node: Node
    environment: Environment = None
    copies: Copies = None
    sites: CallSites = None


def look_up(binder: Binder, environment: Environment) -> tuple[Binder, Closure, Environment]:
    while environment is not None and environment[0] is not binder:
        environment = environment[2]
    assert environment is not None
    return environment


def travel(start: Closure, address: Address = 0) -> Generator[Position, None, Closure | None]:
    """Returns the λ at which the arguments ran out, if they did."""
    node, environment, copies, sites = start
    stack: Any = address
    waiting: list[tuple[Closure, Address]] = []
    has_jumped = False
    while True:
        yield Position(node, IN, stack, copies, sites, has_jumped)
        has_jumped = False
        if type(node) is App:
            node, argument = node.children
            stack = _closure(argument, environment, copies, sites), stack
        elif type(node) is Lam:
            if type(stack) is int:
                return Closure(node, environment, copies, sites)
            environment, node, stack = (node, stack[0], environment), node.children[0], stack[1]
        elif type(node) is Var:
            binder, has_jumped = node.binder, True
            entry = look_up(binder, environment)
            if type(binder) is Rec:
                copies, node, environment = ask_for_copy(node, copies), binder.children[0], entry
            else:
                stack = (ask_for_copy(node, copies)[0], stack) if binder.is_bang else stack
                node, environment, copies, sites = entry[1]
        elif type(node) is Named:
            node, environment, sites = node.net, None, (node, sites)
        elif type(node) is Box:
            node, copies, stack = node.children[0], (stack[0], copies), stack[1]
        elif type(node) is Rec:
            environment, node, copies = (
                (node, Closure(node), environment),
                node.children[0],
                (0, copies),
            )
        elif type(node) is Chain:
            later, (first, stack) = stack
            waiting.append((later, stack))
            (node, environment, copies, sites), has_jumped = first, True
        elif type(node) is Op and waiting:
            ((node, environment, copies, sites), stack), has_jumped = waiting.pop(), True
        else:
            if type(node) is Op:
                yield Position(start.node, OUT, stack, start.copies, start.sites, True)
            return None


def _closure(argument: Node, environment: Environment, copies: Copies, sites: CallSites) -> Closure:
    """An argument that only hands a variable on is that variable's argument: one jump, not two."""
    if type(argument) is Var and not argument.binder.is_bang:
        return look_up(argument.binder, environment)[1]
    if (
        type(argument) is Box
        and type(use := argument.children[0]) is Var
        and type(use.binder) is Lam
    ):
        return look_up(use.binder, environment)[1]
    return Closure(argument, environment, copies, sites)
