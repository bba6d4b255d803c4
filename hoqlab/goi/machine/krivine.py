"""The jumping token: Krivine's machine, a shortcut of the plain token (Danos and Regnier).

It walks the same net, but has a memory. Its address is a stack of arguments: where the plain token
pushes an L, it pushes the argument itself. A λ pops one into the environment, so from a variable
the token jumps straight to its argument, where the plain one would walk there. (push), (grab) and
(access) are Krivine's three rules. The others are for boxes, recursion and the quantum combinators.

>>> from hoqlab.goi.net import Bottom, seal
>>> x = Lam("x")
>>> net = seal(App(x.over(Var(x)), Bottom()))
>>> [(type(at.node).__name__, at.has_jumped) for at in travel(Closure(net))]
[('App', False), ('Lam', False), ('Var', False), ('Bottom', True)]
"""

from collections.abc import Generator
from typing import Any, NamedTuple, TypeAlias

from hoqlab.goi.machine.addresses import Address, Copies
from hoqlab.goi.machine.token_machine import IN, OUT, CallSites, Position, ask_for_copy
from hoqlab.goi.net import App, Binder, Box, Chain, Lam, Named, Node, Op, Rec, Var

Environment: TypeAlias = "tuple[Binder, Closure, Environment] | None"
"""The λs that the token has passed, innermost first, each with its argument."""


class Closure(NamedTuple):
    """A node, with the environment and the copies in which it is to be run."""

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
    """Yield each position, and return the λ at which the token lacks an argument, if any."""
    node, environment, copies, sites = start
    stack: Any = address
    waiting: list[tuple[Closure, Address]] = []
    has_jumped = False
    while True:
        yield Position(node, IN, stack, copies, sites, has_jumped)
        has_jumped = False
        if type(node) is App:  # (push)
            node, argument = node.children
            stack = _closure(argument, environment, copies, sites), stack
        elif type(node) is Lam:  # (grab)
            if type(stack) is int:
                return Closure(node, environment, copies, sites)
            environment, node, stack = (node, stack[0], environment), node.children[0], stack[1]
        elif type(node) is Var:
            binder, has_jumped = node.binder, True
            entry = look_up(binder, environment)
            if type(binder) is Rec:  # (recursive call): into a new copy of the body.
                copies, node, environment = ask_for_copy(node, copies), binder.children[0], entry
            else:  # (access). For a λ!, the address also names this use's copy of the box.
                stack = (ask_for_copy(node, copies)[0], stack) if binder.is_bang else stack
                node, environment, copies, sites = entry[1]
        elif type(node) is Named:  # (shared net)
            node, environment, sites = node.net, None, (node, sites)
        elif type(node) is Box:  # (box): into the copy that the address names.
            node, copies, stack = node.children[0], (stack[0], copies), stack[1]
        elif type(node) is Rec:  # (rec): the outermost call is copy 0.
            environment = node, Closure(node), environment
            node, copies = node.children[0], (0, copies)
        elif type(node) is Chain:  # (A): in `A x y`, visit y now, and keep x waiting.
            later, (first, stack) = stack
            waiting.append((later, stack))
            (node, environment, copies, sites), has_jumped = first, True
        elif type(node) is Op and waiting:  # (Q resume): on to the x that waits.
            ((node, environment, copies, sites), stack), has_jumped = waiting.pop(), True
        else:
            if type(node) is Op:  # (Q exit). At a ⊥ the token is lost.
                yield Position(start.node, OUT, stack, start.copies, start.sites, True)
            return None


def _closure(argument: Node, environment: Environment, copies: Copies, sites: CallSites) -> Closure:
    """An argument's closure. `x` and `!x` reuse x's own, so that chains of jumps do not grow."""
    if type(argument) is Var and not argument.binder.is_bang:
        return look_up(argument.binder, environment)[1]
    if (
        type(argument) is Box
        and type(use := argument.children[0]) is Var
        and type(use.binder) is Lam
    ):
        return look_up(use.binder, environment)[1]
    return Closure(argument, environment, copies, sites)
