"""A net as a string diagram (eq. 44 to 47): gadgets, joined by wires that a token runs one way.

A gadget is a triangle, box or dot of the paper's pictures. Each node of the net has a wire in and a
wire out. An application is a j above its function and a k below it, and a λ is a k above its body
and a j below. A j that runs into a k cancels, as k∘j = id. That is how I x becomes x:

>>> from hoqlab.goi import I, unknown
>>> diagram = string_diagram_of(I(unknown("x"))._net)
>>> [gadget.kind for gadget in diagram.gadgets]
['j', 'k', 'j', 'k', 'box']
>>> [gadget.kind for gadget in diagram.straightened().straightened().gadgets]
['box']
"""

from dataclasses import dataclass, field, replace
from itertools import count, islice
from typing import NamedTuple

from hoqlab.goi import net
from hoqlab.goi.net import Node, Word
from hoqlab.quantum.notation import subscript

_MOST_NODES = 70
# Each retraction, with the gadget that undoes it.
_UNDONE_BY = {"j": "k", "u": "v", "c": "c′", "d": "d′", "e": "e′", "κ": "p"}


class Gadget(NamedTuple):
    kind: str
    """A retraction's name, or: box, Q, dot, frame."""
    ins: tuple[int, ...]
    outs: tuple[int, ...]
    caption: str = ""
    inside: "StringDiagram | None" = None


@dataclass(frozen=True, eq=False)
class StringDiagram:
    ins: tuple[int, ...]
    outs: tuple[int, ...]
    gadgets: tuple[Gadget, ...]
    doubled: frozenset[int] = frozenset()
    """The wires of type ℕ·ℕ."""
    traced: frozenset[int] = frozenset()
    """The feedback wires of the stage before. Keeping them stops the layout from jumping about."""
    is_folded: bool = False
    """Whether some parts are left as plain boxes, to keep it small."""

    def feedback(self) -> set[int]:
        """The wires to draw leading back up, one on every loop, found by depth-first search."""
        targets = {wire: gadget for gadget in self.gadgets for wire in gadget.ins}
        found = {wire for wire in self.traced if wire in targets and wire not in self.ins}
        seen: set[Gadget] = set()

        def search(wires: tuple[int, ...], above: set[Gadget]) -> None:
            for wire in wires:
                if (target := targets.get(wire)) in above:
                    found.add(wire)
                elif target and target not in seen and wire not in found:
                    seen.add(target)
                    search(target.outs, above | {target})

        search(self.ins, set())
        for gadget in self.gadgets:
            search(() if gadget in seen else gadget.outs, {gadget})
            seen.add(gadget)
        return found

    def facing(self) -> tuple[Gadget, Gadget] | None:
        """The first pair of gadgets that cancel."""
        by_inputs = {gadget.ins: gadget for gadget in self.gadgets if gadget.ins}
        for first in self.gadgets:
            second, inverse = by_inputs.get(first.outs), _UNDONE_BY.get(first.kind)
            wanted = inverse, first.caption, len(first.ins)
            if second and (second.kind, second.caption, len(second.outs)) == wanted:
                return first, second
        return None

    def straightened(self) -> "StringDiagram | None":
        """The diagram with one pair of inverse maps removed, or None if it has no such pair."""
        if pair := self.facing():
            others = tuple(each for each in self.gadgets if each not in pair)
            rest = replace(self, gadgets=others, traced=frozenset(self.feedback()))
            rest = rest.joined(list(zip(pair[0].ins, pair[1].outs, strict=True)))
            return rest if rest.facing() else replace(rest, traced=frozenset())
        for index, gadget in enumerate(self.gadgets):
            if inside := gadget.inside and gadget.inside.straightened():
                gadgets = list(self.gadgets)
                gadgets[index] = gadget._replace(inside=inside)
                return replace(self, gadgets=tuple(gadgets))
        return None

    def joined(self, pairs: list[tuple[int, int]]) -> "StringDiagram":
        """The diagram in which each of these pairs of wires is made one."""
        same: dict[int, int] = {}

        def find(wire: int) -> int:
            return find(same[wire]) if wire in same else wire

        def renamed(wires: tuple[int, ...]) -> tuple[int, ...]:
            return tuple(map(find, wires))

        for first, second in pairs:
            if find(first) != find(second):
                same[find(second)] = find(first)
        gadgets = (
            each._replace(ins=renamed(each.ins), outs=renamed(each.outs)) for each in self.gadgets
        )
        doubled, traced = (frozenset(map(find, wires)) for wires in (self.doubled, self.traced))
        return StringDiagram(
            renamed(self.ins), renamed(self.outs), tuple(gadgets), doubled, traced, self.is_folded
        )


class _Ends(NamedTuple):
    """The wire by which a token asks a variable, and the one by which the answer comes."""

    asks: int
    answer: int


@dataclass
class _Draft:
    """One diagram that is being drawn: the whole, or the inside of a box."""

    gadgets: list[Gadget] = field(default_factory=list)
    joins: list[tuple[int, int]] = field(default_factory=list)
    doubled: set[int] = field(default_factory=set)
    uses: dict[net.Var, _Ends] = field(default_factory=dict)

    def add(
        self, kind: str, ins: tuple[int, ...], outs: tuple[int, ...], caption: str = ""
    ) -> None:
        self.gadgets.append(Gadget(kind, ins, outs, caption))

    def finish(self, ins: tuple[int, ...], outs: tuple[int, ...]) -> StringDiagram:
        apart = StringDiagram(ins, outs, tuple(self.gadgets), frozenset(self.doubled))
        return apart.joined(self.joins)


def string_diagram_of(root: Node) -> StringDiagram:
    drawer, draft = _Drawer(), _Draft()
    drawer.choose_what_to_open(root)
    wire_in, wire_out = drawer.wires(2)
    drawer.draw(net.Named(None, root), draft, wire_in, wire_out)
    return replace(draft.finish((wire_in,), (wire_out,)), is_folded=drawer.is_folded)


class _Drawer:
    def __init__(self) -> None:
        self._numbers = count()
        self.opened: set[Node] = set()
        self.is_folded = False

    def wires(self, how_many: int) -> tuple[int, ...]:
        return tuple(next(self._numbers) for _ in range(how_many))

    def choose_what_to_open(self, root: Node) -> None:
        """Choose the shared nets to draw in full: outer ones first, while all their uses fit."""
        room, level = _MOST_NODES, [root]
        while level:
            below = []
            for inner in dict.fromkeys(level):
                nodes = list(islice(inner.walk(), _MOST_NODES + 1))
                size = level.count(inner) * sum(map(_size, nodes))
                if len(nodes) <= _MOST_NODES and (size <= room or inner in self.opened):
                    self.opened.add(inner)
                    room -= size
                    used = [node.net for node in nodes if isinstance(node, net.Named)]
                    below += level.count(inner) * used
            level = below

    def draw(self, node: Node, draft: _Draft, wire_in: int, wire_out: int) -> None:
        a, b, c, d = self.wires(4)
        match node:
            case net.App() | net.Composite(kind="trace"):
                draft.add("j", (wire_in, d), (a,))
                self.draw(node.children[0], draft, a, b)
                draft.add("k", (b,), (wire_out, c))
                if isinstance(node, net.App):
                    self.draw(node.children[1], draft, c, d)
                else:
                    draft.joins.append((c, d))
            case net.Lam():
                draft.add("k", (wire_in,), (a, c))
                self.draw(node.children[0], draft, a, b)
                self._bind(node, draft, _Ends(d, c))
                draft.add("j", (b, d), (wire_out,))
            case net.Var():
                draft.uses[node] = _Ends(wire_in, wire_out)
            case net.Box():
                draft.add("v", (wire_in,), (a,))
                self._frame(node.children[0], draft, a, b)
                draft.add("u", (b,), (wire_out,))
            case net.Rec():
                self._frame(node.children[0], draft, a, b)
                self._share(node, draft, _Ends(a, b), _Ends(wire_in, wire_out))
            case net.Composite(kind="then"):
                self.draw(node.children[0], draft, wire_in, a)
                self.draw(node.children[1], draft, a, wire_out)
            case net.Composite():
                draft.add("k", (wire_in,), (a, c))
                self.draw(node.children[0], draft, a, b)
                self.draw(node.children[1], draft, c, d)
                draft.add("j", (b, d), (wire_out,))
            case net.Wiring():
                wires = self.wires(len(node.table))
                entrances = dict(zip(node.table, wires, strict=True))
                exits = dict(zip(node.table.values(), wires, strict=True))
                self._prefix_tree(entrances, draft, wire_in, is_entering=True)
                self._prefix_tree(exits, draft, wire_out, is_entering=False)
            case net.Named() if node.net in self.opened:
                self.draw(node.net, draft, wire_in, wire_out)
            case net.Bottom():
                self._dead_ends(draft, _Ends(wire_out, wire_in))
            case net.Op():
                draft.add("Q", (wire_in,), (wire_out,), node.operation.name)
            case net.Pipe():
                draft.add("box", (wire_in,), (wire_out,), node.name)
            case net.Family():
                draft.add("v", (wire_in,), (a,))
                draft.add("box", (a,), (b,), "x₀ + x₁ + …")
                draft.add("u", (b,), (wire_out,))
                draft.doubled |= {a, b}
            case net.Named():
                self.is_folded = True
                draft.add("box", (wire_in,), (wire_out,), node.name or "…")

    def _frame(self, content: Node, draft: _Draft, wire_in: int, wire_out: int) -> None:
        """Draw the content in a dashed box. A wire is single inside it, and double outside."""
        inner, (first, last) = _Draft(), self.wires(2)
        self.draw(content, inner, first, last)
        outside = {use: _Ends(*self.wires(2)) for use in inner.uses}
        ins = wire_in, *(ends.answer for ends in outside.values())
        outs = wire_out, *(ends.asks for ends in outside.values())
        inside = inner.finish(
            (first, *(ends.answer for ends in inner.uses.values())),
            (last, *(ends.asks for ends in inner.uses.values())),
        )
        draft.gadgets.append(Gadget("frame", ins, outs, inside=inside))
        draft.doubled |= {*ins, *outs}
        draft.uses |= outside

    def _bind(self, binder: net.Lam, draft: _Draft, ends: _Ends) -> None:
        if not binder.uses:
            self._dead_ends(draft, ends)
        elif not binder.is_bang:
            draft.joins += zip(ends, draft.uses.pop(binder.uses[0]), strict=True)
        else:
            copies = _Ends(*self.wires(2))
            draft.add("v", (ends.answer,), (copies.answer,))
            self._share(binder, draft, copies)
            draft.add("u", (copies.asks,), (ends.asks,))

    def _share(self, binder: net.Binder, draft: _Draft, copies: _Ends, *others: _Ends) -> None:
        """Join the uses of a `!` variable by a contraction c.

        A use that is in no box first passes a dereliction d, and one in several boxes an e.
        """
        users = [(ends, 0) for ends in others]
        users += [(draft.uses.pop(use), binder.use_boxes[use.use]) for use in binder.uses]
        asks, answers = zip(*(self._as_a_copy(draft, *each) for each in users), strict=True)
        draft.doubled |= {*asks, *answers, *copies}
        if len(users) == 1:
            draft.joins += [(asks[0], copies.asks), (answers[0], copies.answer)]
        else:
            draft.add("c′", (copies.answer,), answers)
            draft.add("c", asks, (copies.asks,))

    def _as_a_copy(self, draft: _Draft, ends: _Ends, boxes: int) -> _Ends:
        if boxes == 1:
            return ends
        outer = _Ends(*self.wires(2))
        draft.add("e′" if boxes else "d′", (outer.answer,), (ends.answer,))
        draft.add("e" if boxes else "d", (ends.asks,), (outer.asks,))
        return outer

    def _dead_ends(self, draft: _Draft, ends: _Ends) -> None:
        draft.add("dot", (ends.answer,), ())
        draft.add("dot", (), (ends.asks,))

    def _prefix_tree(
        self, words: dict[Word, int], draft: _Draft, whole: int, is_entering: bool
    ) -> None:
        """The tree of k's that splits a wire by the words, or the tree of j's that joins them."""

        def add(
            splitter: str, joiner: str, one: int, parts: tuple[int, ...], caption: str = ""
        ) -> None:
            if is_entering:
                draft.add(splitter, (one,), parts, caption)
            else:
                draft.add(joiner, parts, (one,), caption)

        parts = self.wires(2)
        if not words:
            add("dot", "dot", whole, ())
        elif () in words:
            draft.joins.append((whole, words[()]))
        elif isinstance(copy := next(iter(words))[0], int):
            draft.doubled.add(parts[0])
            add("v", "u", whole, parts[:1])
            add("p", "κ", parts[0], (*words.values(),), subscript(copy))
        else:
            add("k", "j", whole, parts)
            for side, part in zip("LR", parts, strict=True):
                below = {word[1:]: wire for word, wire in words.items() if word[0] == side}
                self._prefix_tree(below, draft, part, is_entering)


def _size(node: Node) -> int:
    if isinstance(node, net.Wiring):
        return len(node.table)
    return 0 if isinstance(node, net.Var | net.Named) else 1
