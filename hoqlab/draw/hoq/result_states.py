"""Which states a result shows, and under what titles.

Registers that may be entangled are shown together. So are those of the paper's calculus if they
are correlated, since their own states do not show that.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import accumulate

import numpy as np

from hoqlab.draw.quantum import outcomes
from hoqlab.frontend.text import shorten
from hoqlab.hoq.evaluation.evaluator import Evaluation, average_or_none
from hoqlab.quantum.mixture import Mixture
from hoqlab.quantum.notation import EXACT
from hoqlab.quantum.register import Register

_MOST_JOINT_QUBITS = 6
_REGISTER = re.compile(r"(\d+-)?qbit")


def titled_states(evaluation: Evaluation, values: Iterable[str]) -> Iterator[tuple[str, Mixture]]:
    for value in values:
        where = ""
        if len(evaluation.outcomes) > 1:
            where = f" in `{shorten(outcomes.value_text(value))}`"
        elif evaluation.has_measured:
            where = ", over all measurement outcomes"
        for title, key, mixture in _states_in(evaluation, value):
            yield "" if title + where == "The state" else f"{title}{where}{key}:", mixture


def _states_in(evaluation: Evaluation, value: str) -> Iterator[tuple[str, str, Mixture]]:
    """Each state with its title, and what its qubits are if it has several registers."""
    states, sizes = evaluation.states, evaluation.states.sizes_in(value)
    everything = list(range(len(sizes)))
    is_small = sum(sizes) <= _MOST_JOINT_QUBITS
    if len(sizes) > 1 and states.is_whole and evaluation.program.beyond_paper:
        for group in [everything] if is_small else states.groups(value):
            yield *_title(value, sizes, group), states.together(value, group)
        return
    mixtures = states.within(value)
    for index, mixture in enumerate(mixtures):
        yield "The state" if len(mixtures) == 1 else f"Register {index + 1}", "", mixture
    if len(sizes) > 1 and states.is_whole and is_small and evaluation.has_measured:
        joint = states.together(value, everything)
        if not _is_product(joint, mixtures):
            yield *_title(value, sizes, everything), joint


def _title(value: str, sizes: Sequence[int], group: Sequence[int]) -> tuple[str, str]:
    if len(group) == 1:
        return f"Register {group[0] + 1}", ""
    ends = accumulate(sizes[index] for index in group)
    qubits = [_qubits(end - sizes[index] + 1, end) for index, end in zip(group, ends, strict=True)]
    if len(group) == len(sizes):
        parts = iter(qubits)
        shown = _REGISTER.sub(lambda _: next(parts), outcomes.value_text(value))
        return "The joint state", f", as `{shorten(shown, 100)}`"
    *others, last = (str(index + 1) for index in group)
    title = f"Registers {', '.join(others)} and {last} together"
    return title, f", as {shorten(', then '.join(qubits), 100)}"


def _qubits(first: int, last: int) -> str:
    return {-1: "no qubit", 0: f"qubit {first}"}.get(last - first, f"qubits {first}–{last}")


def _is_product(joint: Mixture, parts: Sequence[Mixture]) -> bool:
    states = list(filter(None, map(average_or_none, (joint, *parts))))
    if len(states) <= len(parts):  # One is too large to tell.
        return True
    product = reduce(Register.tensor, states[1:])
    return bool(np.abs(states[0].density() - product.density()).max() < EXACT)
