"""The two sides of adequacy (Cor. 6.9) next to each other: by reduction, and by tokens."""

from collections.abc import Iterator
from dataclasses import replace
from html import escape
from itertools import islice
from typing import NamedTuple

import numpy as np

from hoqlab.draw.backends import markup
from hoqlab.draw.hoq.results import judgement_html
from hoqlab.draw.net import result_tree
from hoqlab.draw.quantum import states
from hoqlab.draw.quantum.density import density_scene
from hoqlab.draw.quantum.outcomes import probability_text, value_text
from hoqlab.goi.semantics import observers
from hoqlab.goi.semantics.model import Edge, Model
from hoqlab.hoq.evaluation.evaluator import average_or_none
from hoqlab.hoq.evaluation.values import value_order
from hoqlab.hoq.evaluation.weights import weighted_states
from hoqlab.hoq.types import tidy
from hoqlab.quantum.mixture import Mixture
from hoqlab.quantum.notation import real
from hoqlab.source.text import counted, shorten

_MOST_ROWS = 16
_TOLERANCE = 1e-9


class Sides(NamedTuple):
    rows: dict[str, tuple[Mixture | None, Mixture | None]]
    """By value: the operational sum, and the denotational one."""
    remarks: list[str]


Totals = tuple[dict[str, Mixture], bool]
"""The sums by printed value, and whether they are only lower bounds."""


def by_reduction(model: Model, most_steps: int) -> Totals:
    return weighted_states(model.program, replace(model.budget, max_steps=most_steps))


def progress_html(model: Model, totals: Totals, fetched: list[Edge]) -> str:
    """The traces of the labels that tokens have fetched so far, beside the operational result."""
    by_steps, is_cut = totals
    sums = dict.fromkeys(["tt", "ff"] if model.is_bit else sorted(by_steps, key=value_order), 0.0)
    for edge in fetched:
        if edge.label and edge.label.trace:
            value = observers.value_text(model.program.type, edge.tags)
            sums[value] = sums.get(value, 0.0) + edge.label.trace
    rows = []
    for value, total in islice(sums.items(), _MOST_ROWS):
        wanted = by_steps[value].mass if value in by_steps else 0.0
        reached = " ✓" if abs(total - wanted) <= _TOLERANCE else ""
        rows.append(
            [
                markup.code(shorten(value_text(value), 20)),
                real(total) + reached,
                "≥ " * is_cut + real(wanted),
            ]
        )
    has_states = any(total.qubits for total in by_steps.values())
    return markup.table(
        rows,
        ["value", "Σ tr of labels" if has_states else "Σ of labels", "by reduction"],
        "hoq-sums",
    )


def compare(model: Model) -> Sides:
    by_tokens = model.totals()
    by_steps, is_cut = by_reduction(model, model.budget.max_steps)
    values = ["tt", "ff"] if model.is_bit else sorted({*by_steps, *by_tokens}, key=value_order)
    gap = max((_distance(by_steps.get(each), by_tokens.get(each)) for each in values), default=0)
    remarks = [f"{len(values) - _MOST_ROWS:,} more values are left out."] * (
        len(values) > _MOST_ROWS
    )
    if gap <= _TOLERANCE:
        remarks.append("The two sides agree, as adequacy says they must.")
    elif not (is_cut or model.sums.is_cut):
        remarks.append(f"The two sides differ by {gap:.2g}. That is a fault in hoqlab.")
    elif is_cut:
        remarks.append("The reductions ran out of budget, so their side is a lower bound.")
    if model.sums.ran_out:
        remarks.append(
            f"The plain token ran out of its {model.most_moves:,} moves, so its side is a "
            'lower bound. Use `token="jumping"`.'
            if model.token == "plain"
            else "A token ran out of moves, so the tokens' side is a lower bound. The program "
            "may never end on its path; if it does, raise `max_moves=`."
        )
    elif model.sums.is_cut:
        depth = "" if model.depth is None else f" after {counted(model.depth, 'measurement')}"
        remarks.append(f"The tree was cut{depth}, so the tokens' side is a lower bound.")
    return Sides(
        {each: (by_steps.get(each), by_tokens.get(each)) for each in values[:_MOST_ROWS]}, remarks
    )


def _distance(first: Mixture | None, second: Mixture | None) -> float:
    masses = [each.mass if each else 0.0 for each in (first, second)]
    one, other = (average_or_none(each) if each else None for each in (first, second))
    if one is None or other is None:
        return abs(masses[0] - masses[1])
    if one.is_pure and other.is_pure:
        overlap = np.vdot(one.data, other.data)
        apart = np.linalg.norm(other.data - overlap * one.data)
    else:
        apart = np.abs(one.density() - other.density()).max()
    return abs(masses[0] - masses[1]) + masses[0] * float(apart)


def _sum_text(total: Mixture | None) -> str:
    text = probability_text(total.mass if total else 0.0)
    return f"trace {text}" if total and total.qubits else text


def _sum_html(total: Mixture | None) -> str:
    state = average_or_none(total) if total and 1 <= total.qubits <= 2 else None
    if state is None or total is None:
        return escape(_sum_text(total))
    matrix = total.mass * state.density()
    return markup.picture(density_scene(matrix), states.matrix_table(matrix))


def sides_html(sides: Sides) -> str:
    rows = (
        [markup.code(value_text(value)), *map(_sum_html, sums)]
        for value, sums in sides.rows.items()
    )
    heads = ["value", "by reduction: Σ of weights", "by tokens: Σ of labels"]
    return markup.div("", markup.table(rows, heads), *map(markup.aside, sides.remarks))


def denotation_blocks(model: Model) -> Iterator[str]:
    yield judgement_html(model.program)
    tree = markup.diagram(result_tree.scene_of(model), stand_in_text=result_tree.edges_text(model))
    yield markup.div(
        "hoq-row hoq-top",
        markup.div("hoq-column", markup.aside("tree(M)"), tree),
        sides_html(compare(model)),
    )


def adequacy_text(model: Model) -> str:
    sides = compare(model)
    rows = [("value", "by reduction", "by tokens")]
    rows += [
        (shorten(value, 60), _sum_text(a), _sum_text(b)) for value, (a, b) in sides.rows.items()
    ]
    first, second = (max(len(row[column]) for row in rows) for column in (0, 1))
    lines = [f"{value.ljust(first)}  {a.ljust(second)}  {b}" for value, a, b in rows]
    return "\n".join(
        [f"type: {shorten(str(tidy(model.program.type)), 400)}", *lines, *sides.remarks]
    )
