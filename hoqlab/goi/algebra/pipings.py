"""Pipings: Kleisli arrows ℕ ⇸ ℕ, which are the elements of the algebra (Theorem 4.15).

A piping has entrances and exits numbered 0, 1, 2, …, and its monad says how a token may branch
between them. ℕ+ℕ and ℕ·ℕ are taken as ℕ, by the bijections of `machine.addresses`. So the sum of
two pipings, and the trace of one, are pipings too.

>>> toss = piping({0: {0: 0.5, 1: 0.5}, 1: {2: 0.25, 1: 0.75}}, "D")
>>> trace(toss).send(0)
{0: ½, 1: ½}
"""

from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache, partial, reduce
from inspect import signature
from itertools import islice, product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.limits import require_count
from hoqlab.frontend.text import shorten
from hoqlab.goi.algebra.string_diagrams import StringDiagram, string_diagram_of
from hoqlab.goi.machine.execution_formula import MOST_MOVES, Arrival, send
from hoqlab.goi.monads import LIFT, MONADS, QUANTUM, Branches, Monad, common, pipe_number
from hoqlab.goi.net import App, Box, Composite, Named, Node, Pipe, seal
from hoqlab.goi.operations import as_density, is_positive_map
from hoqlab.support.display import Picture, paint


class Piping(Picture):
    """A box of pipes from numbered entrances to numbered exits: an element of the algebra.

    `piping` and `term` make one. `a(b)` applies, `g @ f` composes, and `f + g` adds.
    """

    def __init__(self, net: Node, text: str, monad: Monad = LIFT, is_named: bool = False) -> None:
        super().__init__(self)
        self._net = seal(net)
        self._text = shorten(text, 200)
        self._monad = monad
        self._is_named = is_named
        self._applied: tuple[Piping, Piping] | None = None
        """The function and the argument, if this is an application."""
        self._traced: Piping | None = None
        """The piping whose odd exits are fed back, if this is a trace."""

    def __repr__(self) -> str:
        return self._text

    def __call__(self, *arguments: "Piping") -> "Piping":
        """Apply this piping (eq. 45): its odd pipes are plugged into each argument in turn."""
        return reduce(_apply, arguments, self)

    def __matmul__(self, first: "Piping") -> "Piping":
        """The composition `g @ f`, in which a token goes through f and then g."""
        return combine(lambda g, f: Composite("then", f, g), "{} ⊙ {}", self, first)

    def __add__(self, other: "Piping") -> "Piping":
        """The sum `f + g`, in which f has the even pipes and g the odd ones."""
        return combine(lambda f, g: Composite("sum", f, g), "{} + {}", self, other)

    def send(
        self, entrance: int, state: ArrayLike | None = None, *, max_moves: int = MOST_MOVES
    ) -> Arrival:
        """Send one token in. In Q it carries `state`, or else the 1×1 matrix 1."""
        require_count("max_moves", max_moves, least=1)
        monad = self._monad if state is None else common(self._monad, QUANTUM)
        load = monad.unit if state is None else as_density(state)
        return send(self._net, monad, pipe_number(entrance, "an entrance"), load, max_moves)

    def is_below(
        self, other: "Piping", entrances: Iterable[int] = range(16), dimension: int = 2
    ) -> bool:
        """Whether self ⊑ other (Def. 4.4) at these entrances, on states of this dimension.

        It raises an error if the answer hangs on a token that is still travelling.
        """
        require_count("dimension", dimension, least=1, most=16)
        monad = common(self._monad, require_piping(other)._monad)
        size = dimension if monad is QUANTUM else 1
        for entrance in (pipe_number(each, "an entrance") for each in entrances):
            gaps: dict[object, Any] = {}
            is_partial = {-1: False, 1: False}
            for (sign, each), row, column in product(
                ((-1, self), (1, other)), range(size), range(size)
            ):
                unit = np.outer(np.eye(size)[row], np.eye(size)[column]).astype(complex)
                load = unit if monad is QUANTUM else monad.unit
                arrival = send(each._net, monad, entrance, load, MOST_MOVES)
                is_partial[sign] |= arrival.left_over > 1e-12
                for key, token in arrival._tokens.items():
                    image = np.atleast_2d(token.load) * sign
                    gap = gaps.setdefault(key, np.zeros((size, len(image)) * 2, complex))
                    gap[row, :, column, :] += image
            holds = all(map(is_positive_map, gaps.values()))
            if is_partial[-1 if holds else 1]:  # What is still to come could turn the answer.
                raise HoqError(
                    "limit",
                    f"the pipings cannot be compared at entrance {entrance}",
                    reason=f"a token is still travelling after {MOST_MOVES:,} moves.",
                    hint="`send` shows what has arrived so far, and how much is left over.",
                )
            if not holds:
                return False
        return True

    def straightened(self, pairs: int | None = None) -> Picture:
        """The string diagram, with so many pairs of facing triangles cancelled, or all."""
        if pairs is not None:
            require_count("pairs", pairs, least=0)
        strings, done = string_diagram_of(self._net), 0
        while done != pairs and (straighter := strings.straightened()):
            strings, done = straighter, done + 1
        return Picture(NamedDiagram(strings, self._text))

    def pipes(self, entrances: Iterable[int] | None = None) -> Picture:
        """The pipe diagram, for up to 32 entrances."""
        chosen = () if entrances is None else islice(entrances, 32)
        return Picture(PipeDiagram(self, [pipe_number(each, "an entrance") for each in chosen]))

    def _ipython_display_(self) -> None:
        paint(self, "live")

    def _use(self) -> Node:
        """A node that stands for this piping inside another net."""
        return Named(self._text if self._is_named else None, self._net)


class NamedDiagram(NamedTuple):
    """The subject of the picture that `Piping.straightened` gives."""

    strings: StringDiagram
    name: str


class PipeDiagram(NamedTuple):
    """The subject of the picture that `Piping.pipes` gives."""

    piping: Piping
    entrances: list[int]


def require_piping(value: object) -> Piping:
    if not isinstance(value, Piping):
        raise HoqError(
            "type",
            f"a piping is needed, but this is a `{type(value).__name__}`",
            hint="to send a token in, write `a.send(3)`." if isinstance(value, int) else None,
        )
    return value


def combine(make: Callable[..., Node], form: str, *parts: Piping, is_head: bool = False) -> Piping:
    """The piping whose net is `make` of the parts' nets, and whose text is `form` of their texts.

    `is_head` is for application, which groups to the left: `a b c`, and not `(a b) c`.
    """
    monad = reduce(common, (require_piping(part)._monad for part in parts))
    texts = [
        part._text
        if part._is_named
        or " " not in part._text
        or (is_head and not index and isinstance(part._net, App))
        else f"({part._text})"
        for index, part in enumerate(parts)
    ]
    return Piping(make(*(part._use() for part in parts)), form.format(*texts), monad)


def _apply(function: Piping, argument: Piping) -> Piping:
    applied = combine(App, "{} {}", function, argument, is_head=True)
    applied._applied = function, argument
    return applied


def bang(a: Piping) -> Piping:
    """The box !a, or ℕ·a: countably many copies side by side (eq. 46)."""
    return combine(Box, "!{}", a)


def trace(f: Piping) -> Piping:
    """The trace of f: its even pipes are the outside, and each odd exit is fed back in."""
    traced = combine(lambda inner: Composite("trace", inner), "tr {}", f)
    traced._traced = f
    return traced


def piping(
    pipes: Mapping[int, Any] | Callable[..., Any], monad: str = "L", name: str = "f"
) -> Piping:
    """A piping from a table or a function, which gives for each entrance:

    L: an exit, or None.  P: a set of exits.  D: {exit: probability}.  Q: {exit: Operation}.

    In Q, a function with a second parameter is also told the dimension of the token's state.
    """
    if not isinstance(monad, str) or monad not in MONADS:
        raise HoqError("type", f"the monad is 'L', 'P', 'D' or 'Q', not {shorten(repr(monad))}")
    chosen, name = MONADS[monad], shorten(str(name), 24)

    def checked(given: Any, entrance: int) -> Branches:
        where = f"entrance {shorten(str(entrance))} of `{name}`"
        return [] if given is None else chosen.branches(given, where)

    if isinstance(pipes, Mapping):
        table = {
            pipe_number(key, "an entrance"): checked(given, key) for key, given in pipes.items()
        }
        return Piping(Pipe(name, chosen, partial(_look_up, table)), name, chosen, True)
    if isinstance(pipes, Piping) or not callable(pipes):
        raise HoqError("type", f"pipes are a dict or a function, not a `{type(pipes).__name__}`")
    takes_dimension = chosen is QUANTUM and len(signature(pipes).parameters) > 1

    @lru_cache(maxsize=4096)
    def ask(*arguments: int) -> Branches:
        where = f"`{name}` at entrance {shorten(str(arguments[0]))}"
        return checked(call_users(pipes, where, *arguments), arguments[0])

    def branches(entrance: int, load: Any) -> Branches:
        return ask(entrance, len(load)) if takes_dimension else ask(entrance)

    return Piping(Pipe(name, chosen, branches), name, chosen, is_named=True)


def call_users(function: Callable[..., Any], where: str, *arguments: int) -> Any:
    """Call a function that a user gave. If it fails, the error says where it was asked."""
    try:
        return function(*arguments)
    except HoqError:
        raise
    except Exception as error:
        failure = shorten(f"{type(error).__name__}: {error}", 120)
        raise HoqError("type", f"the function of {where} raised {failure}") from error


def _look_up(table: dict[int, Branches], entrance: int, load: object) -> Branches:
    return table.get(entrance, [])


def unknown(name: str) -> Piping:
    """A box that stands for any element in a diagram. A token passes straight through it."""
    return piping(lambda entrance: entrance, "L", name)
