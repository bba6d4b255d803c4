"""The limit of a recursive program, by linear algebra.

A node is a shape with its states, and an edge a run from one measurement to the next. Where a
register of one shape keeps taking new states, each is written as a sum of a few fixed ones, since a
run is linear in it. So finitely many shapes give a finite graph. Otherwise the graph grows where
the most mass waits, and what still waits at the end is unresolved.
"""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from math import prod

from hoqlab.hoq.evaluation.configurations import split, with_states
from hoqlab.hoq.evaluation.linear_system import Unsolvable, flow
from hoqlab.hoq.evaluation.merging import NEGLIGIBLE, Share, mass_of
from hoqlab.hoq.evaluation.reduction import Position
from hoqlab.hoq.evaluation.runner import Follow, Path, Runner, Status, is_measurement
from hoqlab.quantum.ensembles import basis, coordinates, fingerprint, same_state
from hoqlab.quantum.register import Register
from hoqlab.support.interning import Shape

_FEW_STATES, _MANY_STATES = 3, 24
_MOST_BASIS_STATES = 260


@dataclass(eq=False)
class _Node:
    position: Position
    slices: int = 0
    edges: dict[int, float] = field(default_factory=dict)
    endings: list[Share] | None = None
    """None until it has been run."""


class LoopGraph:
    def __init__(self, runner: Runner) -> None:
        self._runner = runner
        self._with_traces = runner.follow is Follow.NONZERO_WEIGHT
        self._nodes = [_Node(runner.start().position)]
        self._numbers: dict[tuple[Shape, tuple[Register, ...]], int] = {}
        self._seen: dict[Shape, list[dict[float, Register]]] = {}
        self.uses_a_basis = False

    def solve(self) -> list[Share]:
        while True:
            through, trapped = self._flow()
            waiting = {
                index: abs(mass)
                for index, (node, mass) in enumerate(zip(self._nodes, through, strict=True))
                if node.endings is None and abs(mass) > NEGLIGIBLE
            }
            if not waiting or self._runner.exhausted():
                return list(self._shares(through, trapped))
            self._grow(waiting)

    def _flow(self) -> tuple[list[float], float]:
        exits = [sum(share.mass for share in node.endings or ()) for node in self._nodes]
        return flow([node.edges for node in self._nodes], exits)

    def _grow(self, waiting: dict[int, float]) -> None:
        """Run the likeliest nodes, until the graph is half as large again."""
        frontier = [(-mass, index) for index, mass in waiting.items()]
        heapq.heapify(frontier)
        for _ in range(32 + len(self._nodes) // 2):
            if not frontier or self._runner.exhausted():
                return
            urgency, index = heapq.heappop(frontier)
            if (node := self._nodes[index]).endings is None:
                self._run(node)
                for target, share in node.edges.items():
                    # A run that only goes on and on gives way, in time, to all others.
                    mass = -urgency * abs(share) / (2 if self._nodes[target].slices else 1)
                    if mass > NEGLIGIBLE:
                        heapq.heappush(frontier, (-mass, target))

    def _run(self, node: _Node) -> None:
        node.endings = []
        for status, path in self._runner.advance(Path(node.position), node.slices):
            mass = mass_of(path, self._runner)
            if status is not Status.PAUSED:
                node.endings.append(Share(status, path.position, mass))
                continue
            slices = 0 if is_measurement(path.position) else 2 * node.slices + 1
            for target, share in self._as_nodes(path.position, slices):
                node.edges[target] = node.edges.get(target, 0.0) + mass * share

    def _as_nodes(self, position: Position, slices: int) -> Iterator[tuple[int, float]]:
        shape, states = split(position)
        sums, room = [], _MOST_BASIS_STATES
        for state, seen in zip(
            states, self._seen.setdefault(shape, [{} for _ in states]), strict=True
        ):
            sums.append(self._as_a_sum(state, seen, room))
            room //= 4**state.qubits if len(sums[-1]) > 1 else 1
        for terms in product(*sums):
            chosen = tuple(state for state, _ in terms)
            if (shape, chosen) not in self._numbers:
                self._numbers[shape, chosen] = len(self._nodes)
                changes = {
                    old: new for old, new in zip(states, chosen, strict=True) if old is not new
                }
                self._nodes.append(_Node(with_states(position, changes), slices))
            yield self._numbers[shape, chosen], prod(share for _, share in terms)

    def _as_a_sum(
        self, state: Register, seen: dict[float, Register], room: int
    ) -> list[tuple[Register, float]]:
        mark = fingerprint(state) + self._with_traces * round(state.trace, 9)
        if mark in seen and same_state(seen[mark], state, self._with_traces):
            return [(seen[mark], 1.0)]
        fits = 4**state.qubits <= room and (self._with_traces or state.uncounted == 1)
        if fits and (len(seen) >= _FEW_STATES or mark in seen):
            self.uses_a_basis = True
            shares = zip(basis(state.qubits), coordinates(state, self._with_traces), strict=False)
            return [(each, float(share)) for each, share in shares if abs(share) > 1e-15]
        if len(seen) >= _MANY_STATES or mark in seen:
            raise Unsolvable
        seen[mark] = state
        return [(state, 1.0)]

    def _shares(self, through: list[float], trapped: float) -> Iterator[Share]:
        yield Share(Status.DIVERGES, None, trapped)
        for node, mass in zip(self._nodes, through, strict=True):
            if node.endings is None:
                is_wanted = abs(mass) > NEGLIGIBLE
                yield Share(
                    (self._runner.exhausted() if is_wanted else None) or Status.NEGLIGIBLE,
                    None,
                    mass,
                )
            else:
                yield from (share._replace(mass=mass * share.mass) for share in node.endings)
