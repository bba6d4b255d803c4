"""The part of tree(M) that is worth drawing: the paths with the largest labels.

Most labels are 0, and the others lie deep, so the tree is read along its likeliest paths first.
Below, the outcomes 1, 0 lead to the value `<ff, tt>`, which the edges 1, 0, 0 spell:

>>> import hoqlab
>>> outline = hoqlab.denote("meas_all (new |10>)")._model.outline
>>> [(edge.outcomes, edge.tags, edge.value) for edge in outline if edge.weight]
[('10', '100', '<ff, tt>')]
"""

import heapq
from collections.abc import Generator, Iterator
from typing import NamedTuple

from hoqlab.goi.net import Branching
from hoqlab.goi.semantics.observers import value_text
from hoqlab.goi.semantics.result_tree import JumpingSubtree
from hoqlab.hoq.derivation import Program
from hoqlab.quantum.register import Register
from hoqlab.support.progress import TooMuchWork

_MOST_EDGES_READ, _MOST_LABELS_READ, _MOST_UNKNOWN = 1_000, 64, 2
_LONGEST_DESCENT = 24
"""The measurements after which a path is left, since under recursion it may have no end."""


class Edge(NamedTuple):
    """An edge of tree(M). It has a label, or a subtree, or is unknown since the moves ran out."""

    path: str
    label: Register | None = None
    branching: Branching = Branching.NONE
    tags: str = ""
    """The end of the path, after the last measurement, which spells the value."""
    has_only_zeros_below: bool = False
    value: str = ""
    """The printed value, if the edge has a label."""

    @property
    def outcomes(self) -> str:
        return self.path.removesuffix(self.tags)

    @property
    def weight(self) -> float:
        """The trace of the edge's label."""
        return self.label.trace if self.label else 0.0

    @property
    def goes_on(self) -> bool:
        return self.branching is not Branching.NONE and not self.has_only_zeros_below

    @property
    def is_unknown(self) -> bool:
        return self.label is None and self.branching is Branching.NONE


class _Node(NamedTuple):
    """A node whose edges are still to be read. The least is read next."""

    rank: float
    path: str
    above: Edge
    chance: float
    factor: float
    """The number by which `mult` multiplies the labels below the node."""
    subtree: JumpingSubtree


def likeliest_first(root: JumpingSubtree, program: Program, depth: int | None) -> Iterator[Edge]:
    """Take the likelier outcome down to a value, then go back to the likeliest node passed by."""
    pending = [_Node(0, "", Edge(""), 1.0, 1.0, root)]
    while pending:
        node = heapq.heappop(pending)
        last = len(node.above.outcomes) + _LONGEST_DESCENT
        while below := sorted((yield from _edges_of(node, program, depth))):
            node, *others = below
            is_left = program.is_recursive and len(node.above.outcomes) > last
            for each in below if is_left else others:
                heapq.heappush(pending, each)
            if is_left:
                break


def _edges_of(
    node: _Node, program: Program, depth: int | None
) -> Generator[Edge, None, list[_Node]]:
    """Yield a node's edges that have a label or a subtree, and return the nodes below them."""
    below = []
    for side, odds in enumerate(node.subtree.odds()):
        edge = Edge(f"{node.path}{side}", tags=f"{node.above.tags}{side}")
        try:
            label, branching = node.subtree.edge(side)
            if label:
                label = label.with_trace(node.factor * label.trace)
                yield edge._replace(label=label, value=value_text(program.type, edge.tags))
            elif branching is not Branching.NONE:
                tags = edge.tags if branching is Branching.INJECTION else ""
                edge = edge._replace(branching=branching, tags=tags)
                share, child = node.subtree.below(side)
                yield edge._replace(has_only_zeros_below=not share)
                if share and (depth is None or len(edge.outcomes) <= depth):
                    chance = node.chance * odds
                    # A loop that is seldom left would otherwise put off its first rounds for ever.
                    discount = 0.5 ** len(edge.path) if program.is_recursive else 1
                    rank = -round(chance, 12) * discount
                    below.append(_Node(rank, edge.path, edge, chance, node.factor * share, child))
        except TooMuchWork:
            yield edge
            yield from (Edge(edge.path + each, tags=each) for each in "01" if not edge.is_unknown)
    return below


def heaviest_first(edges: list[Edge]) -> list[Edge]:
    """The edges whose label is not 0, by falling weight and then from left to right."""
    weighted = (edge for edge in edges if edge.weight)
    return sorted(weighted, key=lambda edge: (-float(f"{edge.weight:.9g}"), edge.path))


def outline_of(edges: Iterator[Edge], most_paths: int) -> list[Edge]:
    """The heaviest paths, and the first edge of each path that leaves them, from left to right."""
    read: list[Edge] = []
    labels = 0
    for edge in edges:
        read.append(edge)
        labels += edge.label is not None
        is_enough = labels >= _MOST_LABELS_READ or len(read) >= _MOST_EDGES_READ
        if is_enough and edge.path[-1] == "1" and not edge.is_unknown:  # Its sibling is read too.
            break
    # Of two unknown edges from one node, the left stands for both.
    unknown = {edge.path[:-1]: edge for edge in reversed(read) if edge.is_unknown}
    read = [edge for edge in read if not edge.is_unknown or edge is unknown[edge.path[:-1]]]
    ends = [*heaviest_first(read)[:most_paths], *[*unknown.values()][-_MOST_UNKNOWN:]]
    kept = {""} | _nodes_above(ends)
    parents = {edge.path[:-1] for edge in read}
    unread = [edge for edge in read if edge.goes_on and edge.path not in parents]
    may_weigh = _nodes_above([*heaviest_first(read), *unknown.values(), *unread])
    may_weigh |= {edge.path for edge in unread}
    return [
        edge._replace(has_only_zeros_below=edge.path not in may_weigh) if edge.goes_on else edge
        for edge in sorted(read, key=lambda edge: edge.path)
        if edge.path[:-1] in kept
    ]


def _nodes_above(edges: list[Edge]) -> set[str]:
    return {edge.path[:length] for edge in edges for length in range(len(edge.path))}


def loose_ends(outline: list[Edge]) -> list[Edge]:
    """The edges below which there may be labels, not 0, that the outline lacks."""
    parents = {edge.path[:-1] for edge in outline}
    return [edge for edge in outline if edge.goes_on and edge.path not in parents]
