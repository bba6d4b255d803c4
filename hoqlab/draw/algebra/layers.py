"""Laying a string diagram out in layers, top to bottom.

A wire takes a lane of its own in every layer that it passes, and bends only between layers. So it
never runs through a block. A wire that leads back up gets a cup and a cap.
"""

from collections.abc import Collection, Sequence
from graphlib import TopologicalSorter
from itertools import accumulate, pairwise
from typing import NamedTuple

from hoqlab.draw.algebra.crossings import End, untangled
from hoqlab.draw.backends import dot
from hoqlab.draw.shapes import Point

_LEAST_GAP, _MOST_GAP, _LANE = 14, 40, 3


class Block(NamedTuple):
    """A rectangle to be placed. Its wires are spread evenly over its top and its bottom."""

    ins: tuple[int, ...]
    outs: tuple[int, ...]
    width: float
    height: float


class Layers:
    def __init__(self, blocks: Sequence[Block], backward: Collection[int], is_framed: bool) -> None:
        """Lay out the blocks, of which the first is the top edge and the last the bottom edge.

        `backward` has the wires that lead up. If `is_framed`, the two edges span the whole width.
        """
        self._blocks, self._backward, self._is_framed = blocks, backward, is_framed
        self._sources = {wire: index for index, block in enumerate(blocks) for wire in block.outs}
        self._targets = {wire: index for index, block in enumerate(blocks) for wire in block.ins}
        self._ranks = self._rank()
        self._members: list[list[str]] = [[] for _ in range(self._ranks[-1] + 1)]
        links = self._link()
        placed = dot.lay_out(self._digraph(untangled(self._members, links), links))
        self.width, self._xs = placed.width, {name: x for name, (x, _) in placed.centres.items()}
        self._heights = [0.0] * len(self._members)
        for block, rank in zip(blocks, self._ranks, strict=True):
            self._heights[rank] = max(self._heights[rank], block.height)
        self._gaps = [self._gap(members, links) for members in self._members]
        self._tops = [0.0, *accumulate(map(sum, zip(self._heights, self._gaps, strict=True)))]
        self.height = self._tops[-2]

    def centre(self, index: int) -> Point:
        rank = self._ranks[index]
        return self._xs[f"b{index}"], self._tops[rank] + self._heights[rank] / 2

    def wires(self) -> dict[int, list[Point]]:
        """Each wire's Bézier control points, in the token's direction."""
        return {wire: self._curve(wire) for wire in self._sources}

    def upward(self) -> list[Point]:
        """A point on each wire that leads back up."""
        middles = (lanes[len(lanes) // 2] for lanes in map(self._lanes, self._backward))
        return [(x, (low + high) / 2) for (x, low), (_, high) in middles]

    def _rank(self) -> list[int]:
        forward = [
            (self._sources[w], self._targets[w]) for w in self._sources if w not in self._backward
        ]
        before = {
            index: [a for a, b in forward if b == index] for index in range(len(self._blocks))
        }
        order, ranks = list(TopologicalSorter(before).static_order()), [0] * len(before)
        for index in order:
            ranks[index] = index and 1 + max((ranks[each] for each in before[index]), default=0)
        ranks[-1] = 1 + max(ranks[:-1])
        # A block with no inputs moves down to just above the first block that it feeds.
        for index in reversed(order):
            after = [ranks[b] for a, b in forward if a == index]
            if index and after and not before[index]:
                ranks[index] = min(after) - 1
        return ranks

    def _passed(self, wire: int) -> range:
        source, target = self._ranks[self._sources[wire]], self._ranks[self._targets[wire]]
        return range(target, source + 1) if wire in self._backward else range(source + 1, target)

    def _end(self, wire: int, is_out: bool) -> End:
        index = (self._sources if is_out else self._targets)[wire]
        wires = self._blocks[index].outs if is_out else self._blocks[index].ins
        port = f":{'o' if is_out else 'i'}{wire}"
        return End(f"b{index}", (wires.index(wire) + 0.5) / len(wires), port)

    def _link(self) -> list[tuple[End, End]]:
        def add(name: str, rank: int) -> End:
            self._members[rank].append(name)
            return End(name)

        for index, rank in enumerate(self._ranks):
            add(f"b{index}", rank)
        links = []
        for wire in self._sources:
            start, end, passed = self._end(wire, True), self._end(wire, False), self._passed(wire)
            if wire in self._backward:
                cap, cup = add(f"cap{wire}", passed.start - 1), add(f"cup{wire}", passed.stop)
                links += [(cap._replace(offset=0.25), end), (start, cup._replace(offset=0.25))]
                start, end = cap, cup
            links += pairwise([start, *(add(f"w{wire}_{rank}", rank) for rank in passed), end])
        return links

    def _digraph(self, members: list[list[str]], links: list[tuple[End, End]]) -> object:
        """Place the items by Graphviz, which makes the wires as straight as the order allows."""
        digraph = dot.digraph(nodesep="0.16", splines="none")
        size = dot.fixed_size(_LANE, 10) | {"fixedsize": "true"}
        digraph.node_attr.update(shape="record", fontsize="1", margin="0", label="", **size)
        for index, block in enumerate(self._blocks):
            sides = ("i", block.ins), ("o", block.outs)
            rows = ("|".join(f"<{side}{wire}>" for wire in wires) for side, wires in sides)
            record = "{{" + "}|{".join(rows) + "}}"
            digraph.node(f"b{index}", record, width=f"{block.width / 72:.4f}")
        for upper, lower in links:
            kinds = upper.item[0] + lower.item[0]
            at_a_block = 5 if upper.offset == lower.offset else 3
            weight = 1 if "c" in kinds else 41 if kinds == "ww" else at_a_block
            digraph.edge(upper.item + upper.port, lower.item + lower.port, weight=str(weight))
        for names in members:
            options = "[weight=0]" * (len(names) > 1)
            digraph.body.append(f"{{rank=same; {' -> '.join(names)} {options}}}\n")
        for upper_names, lower_names in pairwise(members):
            if not any(upper.item in upper_names for upper, _ in links):
                digraph.edge(upper_names[0], lower_names[0], weight="0")
        return digraph

    def _x(self, end: End) -> float:
        if not end.port:
            return self._xs[end.item]
        index = int(end.item[1:])
        if self._is_framed and index in (0, len(self._blocks) - 1):
            return self.width * end.offset
        return self._xs[end.item] + self._blocks[index].width * (end.offset - 0.5)

    def _gap(self, members: list[str], links: list[tuple[End, End]]) -> float:
        """Space the layers so that a wire that moves far sideways has room to bend."""
        shifts = [
            abs(self._x(upper) - self._x(lower)) for upper, lower in links if upper.item in members
        ]
        return min(_MOST_GAP, _LEAST_GAP + max(shifts, default=0) / 4)

    def _lanes(self, wire: int) -> list[tuple[Point, Point]]:
        lanes = []
        for rank in self._passed(wire):
            x, top = self._xs[f"w{wire}_{rank}"], self._tops[rank]
            lanes.append(((x, top), (x, top + self._heights[rank])))
        return [(low, high) for high, low in reversed(lanes)] if wire in self._backward else lanes

    def _stub(self, wire: int, is_out: bool) -> tuple[Point, Point]:
        """The straight piece of a wire between its block and the edge of the block's layer."""
        index = (self._sources if is_out else self._targets)[wire]
        x = self._x(self._end(wire, is_out))
        y, rank, half = self.centre(index)[1], self._ranks[index], self._blocks[index].height / 2
        if is_out:
            return (x, y + half), (x, self._tops[rank] + self._heights[rank])
        return (x, self._tops[rank]), (x, y - half)

    def _curve(self, wire: int) -> list[Point]:
        straights = [self._stub(wire, True), *self._lanes(wire), self._stub(wire, False)]
        points, passed = [straights[0][0], *straights[0], straights[0][1]], self._passed(wire)
        for count, ((_, (x, y)), (start, end)) in enumerate(pairwise(straights)):
            bend = (y + start[1]) / 2
            if start[1] == y:  # A U-turn: the first is a cup, and the last a cap.
                gap = self._gaps[passed.start - 1 if count else passed.stop - 1]
                bend += min(1.2 * gap, 8 + abs(start[0] - x) / 4) * (-1 if count else 1)
            points += [(x, bend), (start[0], bend), start, start, end, end]
        return points
