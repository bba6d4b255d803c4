"""The paper's value (p, q) of a `bit` term (Def. 3.8), and why it may be no probability.

p and q add up the products of the weights on the branches that end in `tt` and in `ff`. A
measurement that leaves qubits behind has weight 1, so if those are dropped, p + q can pass 1.

>>> import hoqlab
>>> hoqlab.run("let <b, q> = meas@1 (new |+0>) in b").weights
(1.0, 1.0)
"""

from functools import reduce
from typing import NamedTuple

from hoqlab.frontend.limits import Budget
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.evaluation.bulk.tabulation import Tabulated
from hoqlab.hoq.evaluation.paths import Follow, Path, Status
from hoqlab.hoq.evaluation.reduction import Rule, decompose, reductions
from hoqlab.hoq.evaluation.runner import Runner
from hoqlab.hoq.evaluation.search.merging import NEGLIGIBLE
from hoqlab.hoq.evaluation.search.tree_search import explore
from hoqlab.hoq.evaluation.totals import shares
from hoqlab.hoq.evaluation.values import observe
from hoqlab.hoq.terms import LetPair, Meas, New, Pair, Term, unfold
from hoqlab.hoq.types import BIT, is_subtype
from hoqlab.quantum.mixture import Mixture
from hoqlab.quantum.register import NO_QUBITS, Register


class Leftover(NamedTuple):
    """The qubits that a measurement left behind, and the variable that was bound to them."""

    measurement: Meas
    name: str | None = None


def weighted_states(program: Program, budget: Budget) -> tuple[dict[str, Mixture], bool]:
    """The sum Σ weight · ρ₁ ⊗ ρ₂ ⊗ … for each printed value, and whether it was cut short."""
    totals: dict[str, Mixture] = {}
    unsettled = 0.0
    runner = Runner(program, budget, Follow.NONZERO_WEIGHT, in_bulk=is_subtype(program.type, BIT))
    for status, position, mass in shares(runner):
        if status in (Status.OUT_OF_STEPS, Status.OUT_OF_MEMORY, Status.IN_DOUBT):
            unsettled += abs(mass)
        elif status is Status.VALUE and position and isinstance(position.focus, Tabulated):
            for value, share in position.focus.table.items():
                totals.setdefault(value, Mixture(0, 0)).add(mass * share, NO_QUBITS)
        elif status is Status.VALUE and position:
            value = (seen := observe(position.focus)).text
            joined = reduce(Register.tensor, seen.registers, NO_QUBITS)
            if joined.trace:
                total = totals.setdefault(value, Mixture(joined.qubits, budget.max_qubits // 2))
                total.add(mass * joined.trace, joined)
    return totals, unsettled > NEGLIGIBLE


def differing_branch(program: Program, budget: Budget) -> str | None:
    """The outcomes of a branch whose weight is not its probability."""
    for status, path in explore(Runner(program, budget, Follow.NONZERO_WEIGHT), NEGLIGIBLE):
        if status is Status.VALUE and abs(path.weight - path.probability) > 1e-9:
            return path.outcomes
    return None


def dropped_states(program: Program, outcomes: str, budget: Budget) -> list[Leftover]:
    """Replay one branch, and name the leftovers on it that are never measured to the end."""
    leftovers: dict[Register, list[Leftover]] = {}
    path, choices = Path(decompose(program.term)), iter(outcomes)
    while not (redex := path.position.focus).is_value:
        options = reductions(redex, budget)
        reduction = options[int(next(choices)) if len(options) == 2 else 0]
        made = reduction.contractum
        if isinstance(redex, LetPair):
            _name(leftovers, redex)
        elif reduction.rule in (Rule.GATE, Rule.CMP) or len(options) == 2:
            function, argument = map(unfold, redex.children())
            used = [each for rho in observe(argument).registers for each in leftovers.pop(rho, [])]
            if isinstance(made, New):
                leftovers[made.register] = used
            elif isinstance(made, Pair) and isinstance(function, Meas):
                leftovers[_register(made.right)] = [Leftover(function)]
        path = path.after(reduction)
    return [leftover for group in leftovers.values() for leftover in group]


def _name(leftovers: dict[Register, list[Leftover]], redex: LetPair) -> None:
    pair = unfold(redex.bound)
    for binder, part in zip((redex.left, redex.right), pair.children(), strict=True):
        if isinstance(part, New) and part.register in leftovers and binder.name != "_":
            group = leftovers[part.register]
            leftovers[part.register] = [each._replace(name=binder.name) for each in group]


def _register(state: Term) -> Register:
    assert isinstance(state, New)
    return state.register
