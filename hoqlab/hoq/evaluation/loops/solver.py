"""A recursive program's limit: in floats where they are enough, and else in high precision.

Floats settle a loop that is left within a thousand rounds or so, or that has no way out at all. Any
other is run again on `Precise` numbers, which show how much the rounding of the program's own gates
matters. The mass that depends on that rounding is `IN_DOUBT`.

A user would feel the loss of this. In floats, a loop that is left once in 1e12 rounds is wrong in
the fifth digit, and one that is left once in 1e16 rounds loses a tenth of its probability.

>>> import hoqlab
>>> rarely = "meas (Ry(2e-8) (new |0>))"  # ff once in 1e16 times
>>> hoqlab.run(f"letrec f (u:unit) : bit = if {rarely} then f * else tt in f *").distribution
{'tt': 1.0}
"""

from collections import defaultdict
from collections.abc import Iterator
from math import fsum

from hoqlab.hoq.evaluation.bulk.tabulation import Tabulated
from hoqlab.hoq.evaluation.configurations import Configuration, configuration
from hoqlab.hoq.evaluation.loops.elimination import Unsolvable
from hoqlab.hoq.evaluation.loops.flow import NeedsPrecision
from hoqlab.hoq.evaluation.loops.graph import MOST_BASIS_STATES, LoopGraph, multiplied_out
from hoqlab.hoq.evaluation.paths import Share, Status
from hoqlab.hoq.evaluation.runner import Runner
from hoqlab.hoq.evaluation.values import observe
from hoqlab.quantum.precise import lifted, rounded
from hoqlab.quantum.register import Register
from hoqlab.support.interning import Shape
from hoqlab.support.precise import EXACT_ZERO, high_precision, spread

_FLOAT_ERROR = 1e-12
_TOLERATED = 1e-10
"""A bound on the error below this is not reported. The error itself is a hundred times smaller."""
_SMALL_GRAPH = 100
_MOST_VALUES = 1_024


def limit_of(runner: Runner) -> list[Share]:
    """Where the mass ends up. It raises `Unsolvable` for a loop that must be run round by round."""
    try:
        return list(_in_floats(runner))
    except NeedsPrecision:
        with high_precision():
            precise = Runner(runner.program, runner.budget, runner.follow, is_precise=True)
            return list(_in_high_precision(LoopGraph(precise)))


def _in_floats(runner: Runner) -> Iterator[Share]:
    shares, _ = (graph := LoopGraph(runner)).solve()
    if not graph.uses_a_basis:
        yield from (share for share in shares if share.mass)
        return
    ends = (share.position.focus for share in shares if share.position)
    if sizes := [len(end.table.codes) for end in ends if isinstance(end, Tabulated)]:
        # The shares of basis states cancel, and what is left must be judged value by value.
        if max(sizes) > _MOST_VALUES:
            raise Unsolvable
        yield from _in_floats(Runner(runner.program, runner.budget, runner.follow))
        return
    doubt = _negative_rest(shares)
    for group in _by_outcome(shares):
        if fsum(share.mass for share in group) > _FLOAT_ERROR:
            yield from _less_the_error(group, doubt)
        elif _is_settled(group[0]) and len(graph) <= _SMALL_GRAPH:
            # Either it is very rare, or only basis states end so, and their shares cancel.
            raise NeedsPrecision


def _in_high_precision(graph: LoopGraph) -> Iterator[Share]:
    shares, doubt = graph.solve()
    doubt += _negative_rest(shares)
    for group in _by_outcome(list(_added_up(shares, graph))):
        total = sum(share.mass for share in group)
        error = fsum(spread(share.mass) + 1e-15 * abs(share.mass) for share in group)
        if total < -max(error + doubt, _TOLERATED):
            raise Unsolvable  # The weights grow without limit, though slowly.
        if total > min(100 * error + EXACT_ZERO, _FLOAT_ERROR):
            yield from _less_the_error([*map(_rounded, group)], error + doubt)


def _is_settled(share: Share) -> bool:
    return share.status in (Status.VALUE, Status.DIVERGES)


def _negative_rest(shares: list[Share]) -> float:
    """The mass that waiting basis states may yet take away, if a budget ended among them."""
    cut = (Status.OUT_OF_STEPS, Status.OUT_OF_MEMORY)
    return -fsum(share.mass for share in shares if share.status in cut and share.mass < 0)


def _by_outcome(shares: list[Share]) -> list[list[Share]]:
    groups: dict[object, list[Share]] = defaultdict(list)
    for share in shares:
        end = share.position if share.status is Status.VALUE else None
        if share.mass:
            groups[observe(end.focus).text if end else share.status].append(share)
    return list(groups.values())


def _less_the_error(group: list[Share], error: float) -> Iterator[Share]:
    """What is certain of one outcome, which makes it a lower bound, and the rest as in doubt."""
    total = fsum(share.mass for share in group)
    if error <= _TOLERATED * max(1, total) or not _is_settled(group[0]):
        yield from group
        return
    yield Share(Status.IN_DOUBT, None, min(total, error))
    if error < total:
        yield from (share._replace(mass=share.mass * (1 - error / total)) for share in group)


def _added_up(shares: list[Share], graph: LoopGraph) -> Iterator[Share]:
    """Add like shares, since 1e16 and −1e16 must cancel before they are rounded."""
    groups: dict[Shape, list[tuple[Configuration, float]]] = defaultdict(list)
    others: dict[Status, float] = defaultdict(float)
    for status, position, mass in shares:
        if position and status is Status.VALUE:
            end = configuration(position)
            groups[end.shape].append((end, mass))
        else:
            others[status] += mass
    yield from (Share(status, None, mass) for status, mass in others.items())
    for group in groups.values():
        first, masses = group[0][0], [mass for _, mass in group]
        room = MOST_BASIS_STATES >> 2 * sum(state.qubits for state in first.states[1:])
        cancels = fsum(map(abs, masses)) > 100 * abs(sum(masses))
        if first.states and not (cancels and graph.has_a_basis(first.states[0], room)):
            yield from (Share(Status.VALUE, end.position, mass) for end, mass in group)
            continue
        totals: dict[tuple[Register, ...], float] = defaultdict(float)
        for end, mass in group:
            sums = [graph.over_the_basis(lifted(state)) for state in end.states]
            for chosen, factor in multiplied_out(sums):
                totals[chosen] += mass * factor
        for chosen, mass in totals.items():
            yield Share(Status.VALUE, first.with_states(chosen), mass)


def _rounded(share: Share) -> Share:
    end = share.position and configuration(share.position)
    position = end.with_states(list(map(rounded, end.states))) if end else None
    return Share(share.status, position, float(share.mass))
