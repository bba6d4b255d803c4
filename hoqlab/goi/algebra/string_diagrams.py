"""A net as a string diagram (eq. 44 to 47): gadgets, joined by wires that a token runs one way.

Each node of the net has a wire in and a wire out. An application is a j above its function and a k
below it, and a λ is a k above its body and a j below. A j that runs into a k cancels, as k∘j = id.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import count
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
    label: str = ""
    inside: "StringDiagram | None" = None


@dataclass(frozen=True, eq=False)
class StringDiagram:
    ins: tuple[int, ...]
    outs: tuple[int, ...]
    gadgets: tuple[Gadget, ...]
    doubled: frozenset[int] = frozenset()
    """The wires of type ℕ·ℕ."""
    traced: frozenset[int] = frozenset()
    """Wires that led back up before a pair was cancelled, and still do, to keep it steady."""
    is_folded: bool = False
    """Whether some parts are left as plain boxes, to keep it small."""

    def feedback(self) -> set[int]:
        """Wires that close every loop, found by a depth-first search from the top."""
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
            second = by_inputs.get(first.outs)
            is_inverse = second and _UNDONE_BY.get(first.kind) == second.kind
            if (
                second
                and is_inverse
                and (first.label, len(first.ins)) == (second.label, len(second.outs))
            ):
                return first, second
        return None

    def straightened(self) -> "StringDiagram | None":
        """With one pair cancelled, or None if none faces."""
        if pair := self.facing():
            others = tuple(each for each in self.gadgets if each not in pair)
            rest = replace(self, gadgets=others, traced=frozenset(self.feedback()))
            rest = rest.joined(list(zip(pair[0].ins, pair[1].outs, strict=True)))
            return rest if rest.facing() else replace(rest, traced=frozenset())
        for index, gadget in enumerate(self.gadgets):
            if inside := gadget.inside and gadget.inside.straightened():
                gadgets = (
                    *self.gadgets[:index],
                    gadget._replace(inside=inside),
                    *self.gadgets[index + 1 :],
                )
                return replace(self, gadgets=gadgets)
        return None

    def joined(self, pairs: list[tuple[int, int]]) -> "StringDiagram":
        """With each pair of wires made one."""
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
class _Sheet:
    """One diagram that is being drawn: the whole, or the inside of a box."""

    gadgets: list[Gadget] = field(default_factory=list)
    joins: list[tuple[int, int]] = field(default_factory=list)
    doubled: set[int] = field(default_factory=set)
    uses: dict[net.Var, _Ends] = field(default_factory=dict)

    def add(self, kind: str, ins: tuple[int, ...], outs: tuple[int, ...], label: str = "") -> None:
        self.gadgets.append(Gadget(kind, ins, outs, label))

    def finish(self, ins: tuple[int, ...], outs: tuple[int, ...]) -> StringDiagram:
        return StringDiagram(ins, outs, tuple(self.gadgets), frozenset(self.doubled)).joined(
            self.joins
        )


def string_diagram_of(root: Node) -> StringDiagram:
    drawer, sheet = _Drawer(), _Sheet()
    drawer.choose_what_to_open(root)
    wire_in, wire_out = drawer.wires(2)
    drawer.draw(net.Named(None, root), sheet, wire_in, wire_out)
    return replace(sheet.finish((wire_in,), (wire_out,)), is_folded=drawer.is_folded)


class _Drawer:
    def __init__(self) -> None:
        self._numbers = count()
        self.opened: set[Node] = set()
        self.is_folded = False

    def wires(self, how_many: int) -> tuple[int, ...]:
        return tuple(next(self._numbers) for _ in range(how_many))

    def choose_what_to_open(self, root: Node) -> None:
        """Outer nets first, as long as there is room for every use of one."""
        room, level = _MOST_NODES, [root]
        while level:
            below = []
            for inner in dict.fromkeys(level):
                nodes = [
                    node for node, _ in zip(inner.walk(), range(_MOST_NODES + 1), strict=False)
                ]
                size = level.count(inner) * sum(map(_size, nodes))
                if len(nodes) <= _MOST_NODES and (size <= room or inner in self.opened):
                    self.opened.add(inner)
                    room -= size
                    below += level.count(inner) * [
                        node.net for node in nodes if isinstance(node, net.Named)
                    ]
            level = below

    def draw(self, node: Node, sheet: _Sheet, wire_in: int, wire_out: int) -> None:
        a, b, c, d = self.wires(4)
        match node:
            case net.App() | net.Composite(kind="trace"):
                sheet.add("j", (wire_in, d), (a,))
                self.draw(node.children[0], sheet, a, b)
                sheet.add("k", (b,), (wire_out, c))
                if isinstance(node, net.App):
                    self.draw(node.children[1], sheet, c, d)
                else:
                    sheet.joins.append((c, d))
            case net.Lam():
                sheet.add("k", (wire_in,), (a, c))
                self.draw(node.children[0], sheet, a, b)
                self._bind(node, sheet, _Ends(d, c))
                sheet.add("j", (b, d), (wire_out,))
            case net.Var():
                sheet.uses[node] = _Ends(wire_in, wire_out)
            case net.Box():
                sheet.add("v", (wire_in,), (a,))
                self._frame(node.children[0], sheet, a, b)
                sheet.add("u", (b,), (wire_out,))
            case net.Rec():
                self._frame(node.children[0], sheet, a, b)
                self._share(node, sheet, _Ends(a, b), _Ends(wire_in, wire_out))
            case net.Composite(kind="then"):
                self.draw(node.children[0], sheet, wire_in, a)
                self.draw(node.children[1], sheet, a, wire_out)
            case net.Composite():
                sheet.add("k", (wire_in,), (a, c))
                self.draw(node.children[0], sheet, a, b)
                self.draw(node.children[1], sheet, c, d)
                sheet.add("j", (b, d), (wire_out,))
            case net.Wiring():
                wires = self.wires(len(node.table))
                self._sort(
                    dict(zip(node.table, wires, strict=True)), sheet, wire_in, is_entering=True
                )
                self._sort(
                    dict(zip(node.table.values(), wires, strict=True)),
                    sheet,
                    wire_out,
                    is_entering=False,
                )
            case net.Named() if node.net in self.opened:
                self.draw(node.net, sheet, wire_in, wire_out)
            case net.Bottom():
                self._dead_ends(sheet, _Ends(wire_out, wire_in))
            case net.Op():
                sheet.add("Q", (wire_in,), (wire_out,), node.operation.name)
            case net.Pipe():
                sheet.add("box", (wire_in,), (wire_out,), node.name)
            case net.Family():
                sheet.add("v", (wire_in,), (a,))
                sheet.add("box", (a,), (b,), "x₀ + x₁ + …")
                sheet.add("u", (b,), (wire_out,))
                sheet.doubled |= {a, b}
            case net.Named():
                self.is_folded = True
                sheet.add("box", (wire_in,), (wire_out,), node.name or "…")

    def _frame(self, content: Node, sheet: _Sheet, wire_in: int, wire_out: int) -> None:
        """A wire is single inside the dashed box, and double outside."""
        inner, (first, last) = _Sheet(), self.wires(2)
        self.draw(content, inner, first, last)
        outside = {use: _Ends(*self.wires(2)) for use in inner.uses}
        ins, outs = (
            (wire_in, *(ends.answer for ends in outside.values())),
            (wire_out, *(ends.asks for ends in outside.values())),
        )
        inside = inner.finish(
            (first, *(ends.answer for ends in inner.uses.values())),
            (last, *(ends.asks for ends in inner.uses.values())),
        )
        sheet.gadgets.append(Gadget("frame", ins, outs, inside=inside))
        sheet.doubled |= {*ins, *outs}
        sheet.uses |= outside

    def _bind(self, binder: net.Lam, sheet: _Sheet, ends: _Ends) -> None:
        if not binder.uses:
            self._dead_ends(sheet, ends)
        elif not binder.is_bang:
            sheet.joins += zip(ends, sheet.uses.pop(binder.uses[0]), strict=True)
        else:
            copies = _Ends(*self.wires(2))
            sheet.add("v", (ends.answer,), (copies.answer,))
            self._share(binder, sheet, copies)
            sheet.add("u", (copies.asks,), (ends.asks,))

    def _share(self, binder: net.Binder, sheet: _Sheet, copies: _Ends, *others: _Ends) -> None:
        """Contraction c, after a dereliction d for a use in no box, or an e for one in several."""
        users = [(ends, 0) for ends in others]
        users += [(sheet.uses.pop(use), binder.use_boxes[use.use]) for use in binder.uses]
        asks, answers = zip(*self._as_copies(sheet, users), strict=True)
        sheet.doubled |= {*asks, *answers, *copies}
        if len(users) == 1:
            sheet.joins += [(asks[0], copies.asks), (answers[0], copies.answer)]
        else:
            sheet.add("c′", (copies.answer,), answers)
            sheet.add("c", asks, (copies.asks,))

    def _as_copies(self, sheet: _Sheet, users: list[tuple[_Ends, int]]) -> Iterator[_Ends]:
        for ends, boxes in users:
            outer = ends if boxes == 1 else _Ends(*self.wires(2))
            if boxes != 1:
                sheet.add("e′" if boxes else "d′", (outer.answer,), (ends.answer,))
                sheet.add("e" if boxes else "d", (ends.asks,), (outer.asks,))
            yield outer

    def _dead_ends(self, sheet: _Sheet, ends: _Ends) -> None:
        sheet.add("dot", (ends.answer,), ())
        sheet.add("dot", (), (ends.asks,))

    def _sort(self, words: dict[Word, int], sheet: _Sheet, whole: int, is_entering: bool) -> None:
        """The tree of k's that splits a wire by the words, or the tree of j's that joins them."""

        def add(
            splitter: str, joiner: str, one: int, parts: tuple[int, ...], label: str = ""
        ) -> None:
            if is_entering:
                sheet.add(splitter, (one,), parts, label)
            else:
                sheet.add(joiner, parts, (one,), label)

        parts = self.wires(2)
        if not words:
            add("dot", "dot", whole, ())
        elif () in words:
            sheet.joins.append((whole, words[()]))
        elif isinstance(copy := next(iter(words))[0], int):
            sheet.doubled.add(parts[0])
            add("v", "u", whole, parts[:1])
            add("p", "κ", parts[0], (*words.values(),), subscript(copy))
        else:
            add("k", "j", whole, parts)
            for side, part in zip("LR", parts, strict=True):
                below = {word[1:]: wire for word, wire in words.items() if word[0] == side}
                self._sort(below, sheet, part, is_entering)


def _size(node: Node) -> int:
    return (
        len(node.table)
        if isinstance(node, net.Wiring)
        else 0
        if isinstance(node, net.Var | net.Named)
        else 1
    )
