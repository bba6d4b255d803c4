"""A recursive program as a graph.

A node is a shape with its states, and an edge a run from one measurement to the next. Where a
register of one shape keeps taking new states, each is written as a sum of a few fixed ones, since a
run is linear in it. So finitely many shapes give a finite graph. Otherwise the graph grows where
the most mass waits, and what still waits at the end is unresolved.
"""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from math import inf, prod

from hoqlab.hoq.evaluation.configurations import configuration
from hoqlab.hoq.evaluation.loops.elimination import Unsolvable
from hoqlab.hoq.evaluation.loops.flow import LARGEST_LOOP, Flow, NeedsPrecision, TooLarge, flow
from hoqlab.hoq.evaluation.paths import Path, Share, Status
from hoqlab.hoq.evaluation.reduction import Position, is_measurement, measured
from hoqlab.hoq.evaluation.runner import Runner
from hoqlab.hoq.evaluation.search.merging import NEGLIGIBLE
from hoqlab.quantum import precise
from hoqlab.quantum.ensembles import basis, coordinates, fingerprint, same_state
from hoqlab.quantum.register import Register
from hoqlab.support.interning import Shape

_FEW_STATES, _MANY_STATES = 3, 24
"""How many states of a register are kept as they are, if a basis would do and if none would."""
MOST_BASIS_STATES = 260
_LAST_DIGITS = 5e-15
"""Two states that no basis can hold are taken as one if they are this close."""
_ROUNDING = 1e-13
_MOST_NEGLIGIBLE_RUNS = 16
_PRODUCTS_PER_STEP = 100


class Outgrown(Unsolvable):
    """The graph grew too large to solve. `shares` is what it gave just before."""

    def __init__(self, shares: list[Share]) -> None:
        self.shares = shares


@dataclass(eq=False)
class _Node:
    position: Position
    shape: Shape | None = None
    slices: int = 0
    edges: dict[int, float] = field(default_factory=dict)
    endings: list[Share] | None = None
    """How the runs from this node end, or None until it has been run."""
    loses_mass: bool = False
    """Whether the node loses probability, by a state or a channel that lacks some trace."""
    skips_an_outcome: bool = False
    """Whether an outcome seemed impossible. In floats it may only be very rare."""


@dataclass
class _History:
    """The states that one register of one shape has had, by their fingerprints."""

    states: dict[float, Register] = field(default_factory=dict)
    uses_the_basis: bool = False
    """Whether it has gone over to the basis. A way back would give the loop false eigenvalues."""


class LoopGraph:
    def __init__(self, runner: Runner) -> None:
        self._runner = runner
        self.with_traces = runner.as_weights
        self.uses_a_basis = False
        self._nodes = [_Node(runner.start().position)]
        self._negligible_runs = 0
        self._numbers: dict[tuple[Shape, tuple[Register, ...]], int] = {}
        self._histories: dict[Shape, list[_History]] = {}

    def __len__(self) -> int:
        return len(self._nodes)

    def solve(self) -> tuple[list[Share], float]:
        """Where the mass ends up, and how much of it may be in the wrong place."""
        earlier: list[Share] = []
        while True:
            trapped = self._trapped()
            try:
                found = self._flow(trapped)
            except TooLarge:
                raise Outgrown(earlier) from None
            waiting = {
                index: mass
                for index, node in enumerate(self._nodes)
                if node.endings is None
                and (mass := abs(found.through[index]) + abs(found.staying.get(index, 0)))
                > NEGLIGIBLE
            }
            if self._runner.meter.exhausted() or not (waiting or self._run_a_few_negligible()):
                return list(self._shares(found, trapped)), found.doubt
            if len(self) >= LARGEST_LOOP and not (self.uses_a_basis or self._runner.is_precise):
                earlier = [share for share in self._shares(found, trapped) if share.mass]
            self._grow(waiting)

    def _run_a_few_negligible(self) -> bool:
        """Run the rare exits from a loop's first rounds, which end in a step or two."""
        before = self._negligible_runs
        for node in self._nodes:  # Also those that this adds.
            if (
                node.endings is None
                and not node.slices
                and self._negligible_runs < _MOST_NEGLIGIBLE_RUNS
            ):
                self._negligible_runs += 1
                self._run(node)
        return self._negligible_runs > before

    def _trapped(self) -> set[int]:
        """The nodes from which no path leads out of the graph."""
        sources: list[list[int]] = [[] for _ in self._nodes]
        for index, node in enumerate(self._nodes):
            for target in node.edges:
                sources[target].append(index)
        pending = [
            at for at, node in enumerate(self._nodes) if node.endings != [] or node.loses_mass
        ]
        trapped = set(range(len(self._nodes))).difference(pending)
        while pending:
            pending += (freed := trapped.intersection(sources[pending.pop()]))
            trapped -= freed
        if not self._runner.is_precise and any(self._nodes[at].skips_an_outcome for at in trapped):
            raise NeedsPrecision
        return trapped

    def _flow(self, trapped: set[int]) -> Flow:
        edges = [{} if at in trapped else node.edges for at, node in enumerate(self._nodes)]
        exits = [
            1.0 if node.endings is None else sum(share.mass for share in node.endings)
            for node in self._nodes
        ]
        most_products = _PRODUCTS_PER_STEP * self._runner.budget.max_steps
        found = flow(edges, exits, self._runner.is_precise, most_products)
        if self.with_traces and found.may_leak:
            raise Unsolvable  # A weight may leave in every round, and never get less.
        return found

    def _grow(self, waiting: dict[int, float]) -> None:
        """Run the likeliest nodes, until the graph is half as large again."""
        frontier = [(-mass, index) for index, mass in waiting.items()]
        heapq.heapify(frontier)
        # It is solved once more at the largest size that is sure to be solvable.
        most = LARGEST_LOOP if len(self) < LARGEST_LOOP else inf
        for _ in range(32 + len(self._nodes) // 2):
            if not frontier or self._runner.meter.exhausted() or len(self) >= most:
                break
            urgency, index = heapq.heappop(frontier)
            if (node := self._nodes[index]).endings is None:
                self._run(node)
                for target, share in node.edges.items():
                    # Halved, so that a run that never measures does not starve the others.
                    mass = -urgency * abs(share) / (2 if self._nodes[target].slices else 1)
                    if mass > NEGLIGIBLE:
                        heapq.heappush(frontier, (-mass, target))
        if self.uses_a_basis:
            self._finish_shapes()

    def _finish_shapes(self) -> None:
        """Run all the nodes of a shape, or none: a part of a sum over a basis is no state."""
        begun = {node.shape for node in self._nodes if node.endings is not None}
        for node in self._nodes:  # Also those that this adds.
            if node.endings is None and node.shape in begun and not self._runner.meter.exhausted():
                self._run(node)

    def _run(self, node: _Node) -> None:
        node.endings = []
        branches = list(self._runner.advance(Path(node.position), node.slices))
        if state := measured(node.position):
            node.loses_mass = state.uncounted < 1 and not self.with_traces
            node.skips_an_outcome = len(branches) < 2 and state.trace > 0
        if node.position.store:
            node.loses_mass = sum(path.probability for _, path in branches) < 1 - _ROUNDING
        for status, path in branches:
            mass = self._runner.follow.mass(path)
            if status is not Status.PAUSED:
                node.endings.append(Share(status, path.position, mass))
                continue
            slices = 0 if is_measurement(path.position) else 2 * node.slices + 1
            for target, share in self._as_nodes(path.position, slices):
                node.edges[target] = node.edges.get(target, 0.0) + mass * share

    def _as_nodes(self, position: Position, slices: int) -> Iterator[tuple[int, float]]:
        found = configuration(position)
        shape, states = found.shape, found.states
        sums, room = [], MOST_BASIS_STATES
        histories = self._histories.setdefault(shape, [_History() for _ in states])
        for state, history in zip(states, histories, strict=True):
            sums.append(self._as_a_sum(state, history, room))
            room //= 4**state.qubits if len(sums[-1]) > 1 else 1
        for chosen, share in multiplied_out(sums):
            if (shape, chosen) not in self._numbers:
                self._numbers[shape, chosen] = len(self._nodes)
                self._nodes.append(_Node(found.with_states(chosen), shape, slices))
            yield self._numbers[shape, chosen], share

    def _as_a_sum(
        self, state: Register, history: _History, room: int
    ) -> list[tuple[Register, float]]:
        is_precise, with_traces = self._runner.is_precise, self.with_traces
        state = precise.lifted(state) if is_precise else state
        fits = self.has_a_basis(state, room)
        if fits and history.uses_the_basis:
            return self.over_the_basis(state)
        mark = fingerprint(state) + with_traces * round(state.trace, 9)
        is_equal = precise.exactly_equal if is_precise else same_state
        if (alike := history.states.get(mark)) and is_equal(alike, state, with_traces):
            return [(alike, 1.0)]
        if fits and (alike or len(history.states) >= _FEW_STATES):
            self.uses_a_basis = history.uses_the_basis = True
            return self.over_the_basis(state)
        if alike and same_state(alike, state, with_traces, _LAST_DIGITS):
            return [(alike, 1.0)]
        if alike or len(history.states) >= _MANY_STATES:
            raise Unsolvable
        history.states[mark] = state
        return [(state, 1.0)]

    def has_a_basis(self, state: Register, room: int) -> bool:
        return 4**state.qubits <= room and (self.with_traces or state.uncounted == 1)

    def over_the_basis(self, state: Register) -> list[tuple[Register, float]]:
        if isinstance(state, precise.PreciseRegister):
            shares = state.coordinates(self.with_traces)
        else:
            shares = [
                float(x) * (abs(x) > 1e-15) for x in coordinates(state, self.with_traces).tolist()
            ]
        return [pair for pair in zip(basis(state.qubits), shares, strict=False) if pair[1]]

    def _shares(self, found: Flow, trapped: set[int]) -> Iterator[Share]:
        endless = [*found.staying.values()]
        if found.may_leak:
            yield Share(Status.IN_DOUBT, None, sum(endless))
            endless = []
        endless += [found.through[index] for index in trapped]
        if not self.with_traces:
            yield from (Share(Status.DIVERGES, None, mass) for mass in endless)
        for node, mass in zip(self._nodes, found.through, strict=True):
            if node.endings is None:
                cause = self._runner.meter.exhausted() or Status.OUT_OF_STEPS
                yield Share(cause if abs(mass) > NEGLIGIBLE else Status.NEGLIGIBLE, None, mass)
            else:
                yield from (share._replace(mass=mass * share.mass) for share in node.endings)


def multiplied_out(
    sums: list[list[tuple[Register, float]]],
) -> Iterator[tuple[tuple[Register, ...], float]]:
    """A product of sums of states, as a sum of products."""
    for terms in product(*sums):
        yield tuple(state for state, _ in terms), prod(share for _, share in terms)
