"""The two sides of adequacy (Cor. 6.9) next to each other: by reduction, and by tokens."""

import textwrap
from collections.abc import Collection, Iterator
from dataclasses import replace
from html import escape
from typing import NamedTuple

import numpy as np

from hoqlab.draw.backends import markup
from hoqlab.draw.backends.scene import GREY, Group, Line, Pen, Scene, Text, side_by_side, text_width
from hoqlab.draw.hoq.results import judgement_html
from hoqlab.draw.net import result_tree
from hoqlab.draw.quantum import states
from hoqlab.draw.quantum.density import density_scene
from hoqlab.draw.quantum.outcomes import probability_text, value_text
from hoqlab.frontend.text import counted, shorten
from hoqlab.goi.semantics.model import Model
from hoqlab.goi.semantics.outline import Edge, heaviest_first, loose_ends
from hoqlab.hoq.evaluation.evaluator import Evaluation, average_or_none
from hoqlab.hoq.evaluation.values import value_order
from hoqlab.hoq.evaluation.weights import weighted_states
from hoqlab.hoq.types import tidy
from hoqlab.quantum.mixture import Mixture
from hoqlab.quantum.notation import real
from hoqlab.quantum.tensors import Array

_MOST_ROWS = 16
_TOLERANCE = 1e-9
_NOT_PROBABILITIES = (
    "These are the paper's weights, not probabilities: a measurement leaves qubits to be dropped."
)
_HEADS = ("value", "by reduction: Σ of weights", "by tokens: Σ of labels")


class Sides(NamedTuple):
    rows: dict[str, tuple[Mixture | None, Mixture | None]]
    """By value: the operational sum, and the denotational one."""
    remarks: list[str]


Totals = tuple[dict[str, Mixture], bool]
"""The sums by printed value, and whether they are only lower bounds."""


def by_reduction(model: Model, most_steps: int) -> Totals:
    return weighted_states(model.program, replace(model.budget, max_steps=most_steps))


def likeliest_value(model: Model) -> str | None:
    """None if the labels show it. Where qubits are dropped, the largest label may be impossible."""
    edges = heaviest_first(model.outline)
    if sum(edge.weight for edge in edges) <= 1 + _TOLERANCE:
        return None
    masses = Evaluation(model.program, replace(model.budget, max_steps=20_000)).outcomes.as_dict()
    return max((edge.value for edge in edges), key=lambda value: masses.get(value, 0))


def progress_html(model: Model, totals: Totals, fetched: list[Edge]) -> str:
    """The traces of the labels that tokens have fetched so far, beside the operational result.

    Once every edge of the outline is fetched, the labels that it leaves out are added too.
    """
    by_steps, is_cut = totals
    is_partial = any(edge.is_unknown for edge in model.outline) or bool(loose_ends(model.outline))
    sums: dict[str, float] = {}
    for edge in heaviest_first(fetched):
        sums[edge.value] = sums.get(edge.value, 0.0) + edge.weight
    if missing := len(heaviest_first(model.outline)) - len(heaviest_first(fetched)):
        count = f"{'at least ' * is_partial}{counted(missing, 'label')}"
        said = f"A partial sum, with {count} other than 0 to go."
    elif is_partial and len(fetched) < len(model.outline):
        said = "A partial sum: there may be labels on paths that are not drawn."
    elif is_partial:
        sums = {value: total.mass for value, total in model.totals().items()}
        said = "With the labels that are not drawn."
        said = "A partial sum: the tree was not read to its end." if model.sums.is_cut else said
    else:
        said = ""
    wanted = {value: total.mass for value, total in by_steps.items()}
    values, remarks = _heaviest_values(model, wanted | sums, _MOST_ROWS // 2, first=sums)
    rows = []
    for value in values:
        total, goal = sums.get(value, 0.0), wanted.get(value, 0.0)
        reached = " ✓" if abs(total - goal) <= _TOLERANCE and not is_cut else ""
        name = markup.code(shorten(value_text(value), 20))
        so_far = "not yet" if missing and goal and not total else real(total) + reached
        rows.append([name, so_far, "≥ " * is_cut + real(goal)])
    has_states = any(total.qubits for total in by_steps.values())
    heads = ["value", "Σ tr of labels" if has_states else "Σ of labels", "by reduction"]
    remarks += [_NOT_PROBABILITIES] * (sum(wanted.values()) > 1 + _TOLERANCE)
    said = " ".join([said, *remarks]).strip()
    return (said and markup.aside(said)) + markup.table(rows, heads, "hoq-sums")


def _heaviest_values(
    model: Model, masses: dict[str, float], most: int, first: Collection[str] = ()
) -> tuple[list[str], list[str]]:
    """The values that get a row, and a remark if some do not."""
    if model.is_bit:
        return ["tt", "ff"], []
    in_order = sorted(masses, key=value_order)
    kept = sorted(in_order, key=lambda value: (value not in first, -round(masses[value], 12)))
    remarks = [f"Left out: {counted(len(kept) - most, 'more value')}."] * (len(kept) > most)
    return sorted(kept[:most], key=value_order), remarks


def compare(model: Model) -> Sides:
    by_tokens = model.totals()
    by_steps, is_cut = by_reduction(model, model.budget.max_steps)
    masses = {value: total.mass for value, total in (by_tokens | by_steps).items()}
    gap = max((_distance(by_steps.get(each), by_tokens.get(each)) for each in masses), default=0)
    values, remarks = _heaviest_values(model, masses, _MOST_ROWS)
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
    return Sides({each: (by_steps.get(each), by_tokens.get(each)) for each in values}, remarks)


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


def _small_matrix(total: Mixture | None) -> Array | None:
    state = average_or_none(total) if total and 1 <= total.qubits <= 2 else None
    return total.mass * state.density() if total and state else None


def _sum_html(total: Mixture | None) -> str:
    if (matrix := _small_matrix(total)) is None:
        return escape(_sum_text(total))
    return markup.picture(density_scene(matrix), states.matrix_table(matrix))


def _sum_scene(total: Mixture | None) -> Scene:
    matrix = _small_matrix(total)
    return _words(_sum_text(total)) if matrix is None else density_scene(matrix)


def _words(text: str) -> Scene:
    return Scene(text_width(text, 14), 18, text, [Text((0, 9), text, 14, "start")])


def adequacy_scene(model: Model) -> Scene:
    sides = compare(model)
    rows = [[*map(_words, _HEADS)]]
    rows += [
        [_words(shorten(value_text(value), 60)), *map(_sum_scene, sums)]
        for value, sums in sides.rows.items()
    ]
    widths = [max(cell.width for cell in column) + 16 for column in zip(*rows, strict=True)]
    table = Scene(sum(widths), 0, adequacy_text(model, sides))
    table.shapes.append(Line([(0, 21), (table.width, 21)], Pen(GREY)))
    for row in rows:
        height = max(cell.height for cell in row)
        for column, cell in enumerate(row):
            corner = sum(widths[:column]), table.height + (height - cell.height) / 2
            table.shapes.append(Group(cell.shapes, corner))
        table.height += height + 7
    for line in textwrap.wrap(" ".join(sides.remarks).replace("`", ""), int(table.width / 8)):
        table.shapes.append(Text((0, table.height + 10), line, 13, "start"))
        table.height += 20
    return side_by_side([result_tree.scene_of(model), table], 32)


def sides_html(sides: Sides) -> str:
    rows = (
        [markup.code(value_text(value)), *map(_sum_html, sums)]
        for value, sums in sides.rows.items()
    )
    return markup.div("", markup.table(rows, _HEADS), *map(markup.aside, sides.remarks))


def denotation_blocks(model: Model) -> Iterator[str]:
    yield judgement_html(model.program)
    tree = markup.diagram(result_tree.scene_of(model), stand_in_text=result_tree.edges_text(model))
    yield markup.div(
        "hoq-row hoq-top",
        markup.div("hoq-column", markup.aside("tree(M)"), tree),
        sides_html(compare(model)),
    )


def adequacy_text(model: Model, sides: Sides | None = None) -> str:
    sides = sides or compare(model)
    rows = [("value", "by reduction", "by tokens")]
    rows += [
        (shorten(value, 60), _sum_text(a), _sum_text(b)) for value, (a, b) in sides.rows.items()
    ]
    first, second = (max(len(row[column]) for row in rows) for column in (0, 1))
    lines = [f"{value.ljust(first)}  {a.ljust(second)}  {b}" for value, a, b in rows]
    return "\n".join(
        [f"type: {shorten(str(tidy(model.program.type)), 400)}", *lines, *sides.remarks]
    )
