"""Nets from the text of affine λ-terms (Notation 4.19): `λx.t`, `λ!x.t`, `!t`, `rec f.t`, `t u`.

`λx.t` uses x at most once, and never inside a box. `!t` is a box. `λ!x.t` takes a box, and x is any
number of copies of its content. A free name is a *hole*, which the caller fills with a net.

>>> [type(node).__name__ for node in build("λ!x. x !x", holes={}).walk()]
['Lam', 'App', 'Var', 'Box', 'Var']
"""

from collections.abc import Callable, Mapping
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from lark import Lark, Token, UnexpectedInput

from hoqlab.frontend.diagnostics import HoqError, Marker, did_you_mean, located
from hoqlab.frontend.parsing.grammar import build_parser, span_of
from hoqlab.frontend.parsing.habits import RAW_STRING
from hoqlab.frontend.parsing.parse_tree import ParseTree, ParseTreeBuilder
from hoqlab.frontend.text import CONTROL_PICTURES, Source, Span, shorten
from hoqlab.goi.net import App, Binder, Box, Lam, Node, Rec, Var
from hoqlab.support.trampoline import Trampolined, unwind

Hole: TypeAlias = Node | Callable[[], Node] | list[Node]
"""What a free name stands for: a node to use once, a maker of nodes, or several arguments."""


@cache
def _lark() -> Lark:
    return build_parser(Path(__file__).with_name("affine.lark"), "term", ParseTreeBuilder())


@lru_cache(maxsize=256)
def _parse(text: str) -> Any:
    try:
        return _lark().parse(text)
    except UnexpectedInput as failure:
        is_cut = getattr(getattr(failure, "token", None), "type", None) == "$END"
        start = len(text) if is_cut else failure.pos_in_stream or 0
        lost_its_lambda = not is_cut and text[start] in f".{CONTROL_PICTURES}"
        raise HoqError(
            "syntax",
            "this λ-term ends too early" if is_cut else "this is not an affine λ-term",
            Marker(Span(start, start + 1)),
            hint="the forms are `\\x y. t`, `\\!x. t`, `!t`, `rec f. t` and `t u`."
            + f" {RAW_STRING}" * lost_its_lambda,
        ) from None


def build(
    text: str, holes: Mapping[str, Hole], binders: Mapping[str, Binder] | None = None
) -> Node:
    """The net, not yet sealed. If a hole uses a variable of the text, give its λ in `binders`."""
    with located(Source(text)):
        return unwind(_Reader(holes, binders or {}).node(_parse(text)))


class _Bound(NamedTuple):
    binder: Binder
    name: Token
    boxes: int
    uses: list[Token]


class _Reader:
    def __init__(self, holes: Mapping[str, Hole], binders: Mapping[str, Binder]) -> None:
        self._holes = holes
        self._binders = binders
        self._scope: dict[str, _Bound | None] = {}
        self._boxes = 0

    def node(self, tree: ParseTree) -> Trampolined[Node]:
        if tree.rule == "apply":
            function, last = tree.parts
            applied: Node = yield self.node(function)
            spread = self._holes.get(last.tokens[0]) if last.rule == "name" else None
            for argument in spread if isinstance(spread, list) else [(yield self.node(last))]:
                applied = App(applied, argument)
            return applied
        if tree.rule == "name":
            return self._use(tree.tokens[0])
        if tree.rule == "box":
            self._boxes += 1
            content = yield self.node(*tree.parts)
            self._boxes -= 1
            return Box(content)
        is_rec, (*bang, name) = tree.rule == "recursion", tree.tokens
        fresh = Rec(str(name)) if is_rec else Lam(str(name), bool(bang))
        binder, hidden = self._binders.get(name, fresh), self._scope.get(name)
        self._scope[name] = _Bound(binder, name, self._boxes, [])
        self._boxes += is_rec
        body = yield self.node(*tree.parts)
        self._boxes -= is_rec
        self._scope[name] = hidden
        return binder.over(body)

    def _use(self, name: Token) -> Node:
        if bound := self._scope.get(name):
            if not bound.binder.is_bang and (bound.uses or bound.boxes < self._boxes):
                raise _not_affine(bound, name)
            bound.uses.append(name)
            return Var(bound.binder)
        if (hole := self._holes.get(name)) is None:
            raise HoqError(
                "scope",
                f"`{shorten(name)}` is not bound",
                Marker(span_of(name)),
                hint=did_you_mean(name, self._holes)
                or "pass it by name, as in `term('f x', f=…)`.",
            )
        assert not isinstance(hole, list)
        return hole if isinstance(hole, Node) else hole()


def _not_affine(bound: _Bound, use: Token) -> HoqError:
    name = shorten(use)
    return HoqError(
        "linearity",
        f"this λ-term is not affine: `{name}` is used {'twice' if bound.uses else 'inside a box'}",
        Marker(span_of(use), "used again here" if bound.uses else "a box has many copies of this"),
        Marker(span_of(bound.name), "bound here, with no `!`"),
        *(Marker(span_of(first), "first used here") for first in bound.uses),
        reason="a variable is one bundle of pipes, which can lead to only one place.",
        hint=f"bind it as `\\!{name}`, and pass a box.",
    )
