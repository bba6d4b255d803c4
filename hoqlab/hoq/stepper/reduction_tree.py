"""The reduction tree (Prop. 3.25 and 3.26), unfolded on demand.

A node stands for the steps between two measurements, and for the term at their end: a measurement,
a value, or one that is still running. It is named by the outcomes that lead to it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto

from hoqlab.frontend.stepping import effort
from hoqlab.hoq.evaluation.divergence import RepetitionWatch
from hoqlab.hoq.evaluation.reduction import Rule
from hoqlab.hoq.stepper.machine import HoqMachine, Snapshot
from hoqlab.support.progress import Work

MOST_NODES = 255
_FIRST_SLICE, _LONGEST_SLICE = 1_000, 100_000


class End(Enum):
    MEASUREMENT = auto()
    VALUE = auto()
    DIVERGES = auto()
    RUNNING = auto()
    LIMIT = auto()


@dataclass(eq=False)
class Node:
    first: Snapshot
    last: Snapshot
    end: End = End.RUNNING
    is_open: bool = False
    """Whether a measurement's two branches are in the tree."""

    @property
    def outcomes(self) -> str:
        return self.first.path.outcomes

    @property
    def steps(self) -> int:
        return self.last.steps - self.first.steps

    @property
    def is_unfinished(self) -> bool:
        return self.end is End.RUNNING or (self.end is End.MEASUREMENT and not self.is_open)


class ReductionTree:
    def __init__(self, machine: HoqMachine, most_leaves: int | None = None) -> None:
        """Unfold the shallowest possible branches, as far as fits a screen."""
        self.machine = machine
        self.nodes: dict[str, Node] = {}
        self._add(machine.start)
        most_leaves = most_leaves or (5 if machine.program.is_recursive else 8)
        while len(self.nodes) < min(2 * most_leaves - 1, MOST_NODES):
            closed = [node for node in self.frontier() if node.end is End.MEASUREMENT]
            if not closed or self._is_full():
                break
            self.unfold(min(closed, key=lambda node: len(node.outcomes)))

    def frontier(self) -> list[Node]:
        """The unfinished nodes that can happen."""
        nodes = self.nodes.values()
        return [node for node in nodes if node.is_unfinished and node.last.path.probability]

    def unfold(self, node: Node) -> bool:
        """Run the node further, or add its two branches. False if the tree is full."""
        if node.end is End.RUNNING:
            self._run(node, min(_LONGEST_SLICE, max(_FIRST_SLICE, 9 * node.steps)))
        elif node.is_unfinished:
            if self._is_full():
                return False
            node.is_open = True
            for move in self.machine.moves(node.last):
                self._add(move.after)
        return True

    def reveal(self, outcomes: str, most_depth: int = 12) -> None:
        """Unfold the tree along a path."""
        for depth in range(min(len(outcomes), most_depth)):
            node = self.nodes.get(outcomes[:depth])
            if node and node.end is End.MEASUREMENT:
                self.unfold(node)

    def forks(self, node: Node) -> dict[int, int]:
        """The outcome at each measurement above the node, by the number of steps before it."""
        return {
            self.nodes[node.outcomes[:depth]].last.steps: int(outcome)
            for depth, outcome in enumerate(node.outcomes)
        }

    def plain_steps(self, node: Node) -> Iterator[Snapshot]:
        """The snapshot after each of the node's steps."""
        snapshot = node.first
        for _ in range(node.steps):
            snapshot = self.machine.moves(snapshot)[0].after
            yield snapshot

    def _is_full(self) -> bool:
        held = sum(node.first.size + node.last.size for node in self.nodes.values())
        return len(self.nodes) >= MOST_NODES or 4 * held > self.machine.budget.max_memory << 20

    def _add(self, snapshot: Snapshot) -> None:
        self.nodes[snapshot.path.outcomes] = node = Node(snapshot, snapshot)
        self._run(node, _FIRST_SLICE)

    def _run(self, node: Node, most_work: int) -> None:
        watch, work = RepetitionWatch(), Work(most_work)
        while work.left > 0:
            position, moves = node.last.path.position, self.machine.moves(node.last)
            if len(moves) != 1:
                stopped = End.VALUE if position.focus.is_value else End.LIMIT
                node.end = End.MEASUREMENT if moves else stopped
                return
            after = moves[0].after
            if after.reduction and after.reduction.rule is Rule.REC and watch.repeats(position):
                node.end = End.DIVERGES
                return
            if after.reduction and after.reduction.is_lossy:  # What it loses depends on the state.
                watch = RepetitionWatch()
            node.last = after
            work.count(effort(self.machine, after))
