"""A program's sums by reduction and by tokens, side by side. For a `bit` that is Cor. 6.9."""

import textwrap
from collections.abc import Callable, Iterator
from html import escape
from typing import TypeVar

from hoqlab.draw.backends import markup
from hoqlab.draw.backends.tables import Table
from hoqlab.draw.hoq.results import judgement_html
from hoqlab.draw.net import result_tree
from hoqlab.draw.net.comparison import Sides, compare
from hoqlab.draw.net.probabilities import TOLERANCE, Reduced
from hoqlab.draw.pens import GREY, Pen
from hoqlab.draw.quantum import states
from hoqlab.draw.quantum.density import density_scene
from hoqlab.draw.quantum.outcomes import probability_text, value_text
from hoqlab.draw.scene import Scene, side_by_side, text_width
from hoqlab.draw.shapes import Group, Line, Text
from hoqlab.frontend.text import counted, shorten
from hoqlab.goi.semantics.model import Model
from hoqlab.goi.semantics.outline import Edge, heaviest_first, loose_ends
from hoqlab.hoq.dropped import Dropped
from hoqlab.hoq.evaluation.evaluator import average_or_none
from hoqlab.hoq.evaluation.values import value_order
from hoqlab.hoq.functions.signature import holds_a_function
from hoqlab.hoq.types import tidy
from hoqlab.quantum.mixture import Mixture
from hoqlab.quantum.notation import real
from hoqlab.quantum.tensors import Array

_Cell = TypeVar("_Cell")
_MOST_ROWS_SO_FAR = 8
_HEADS = ("value", "by reduction: Σ of weights", "by tokens: Σ of labels", "probability")


def likeliest_value(reduced: Reduced) -> str | None:
    """The likeliest value, if the labels do not show it: the largest may be impossible."""
    values = [edge.value for edge in heaviest_first(reduced.model.outline)]
    return max(values, key=reduced.probabilities.of) if values and reduced.probabilities else None


def progress_html(reduced: Reduced, fetched: list[Edge]) -> str:
    """The traces of the labels that tokens have fetched so far, beside the operational result.

    Once every edge of the outline is fetched, the labels that it leaves out are added too.
    """
    model, wanted, odds = reduced.model, reduced.weights, reduced.probabilities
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
    masses = ({"tt": 0.0, "ff": 0.0} if model.is_bit else {}) | wanted.by_value | sums
    values = sorted(masses, key=value_order)
    values.sort(key=lambda value: (value not in sums, -round(masses[value], 12)))
    if (more := len(values) - _MOST_ROWS_SO_FAR) > 0:
        said += f" Left out: {counted(more, 'more value')}."
    # A tick would pass for a probability, or for a word on what a function does.
    may_tick = not (wanted.is_cut or odds or holds_a_function(model.program.type))
    rows = []
    for value in sorted(values[:_MOST_ROWS_SO_FAR], key=value_order):
        total, goal = sums.get(value, 0.0), wanted.of(value)
        reached = " ✓" * (may_tick and abs(total - goal) <= TOLERANCE)
        name = markup.code(shorten(value_text(value), 20))
        so_far = "not yet" if missing and goal and not total else real(total) + reached
        rows.append([name, so_far, wanted.text(value), *([odds.text(value)] if odds else [])])
    has_states = any(total.qubits for total in reduced.totals[0].values())
    heads = ["value", "Σ tr of labels" if has_states else "Σ of labels"]
    heads += ["weight", "probability"] if odds else ["by reduction"]
    return (said and markup.aside(said.strip())) + markup.table(rows, heads, "hoq-sums")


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


def _cells(
    sides: Sides,
    name: Callable[[str], _Cell],
    total: Callable[[Mixture | None], _Cell],
    words: Callable[[str], _Cell],
    heads: tuple[str, ...] = _HEADS,
) -> list[list[_Cell]]:
    """The heads and the rows. The probabilities are left out if they equal the weights."""
    rows = [[*map(words, heads)]]
    for value, by_reduction, by_tokens, probability in sides.rows:
        rows.append([name(value), total(by_reduction), total(by_tokens), words(probability)])
    return rows if sides.differing else [row[:-1] for row in rows]


def adequacy_scene(model: Model) -> Scene:
    sides = compare(model)
    rows = _cells(sides, lambda name: _words(value_text(name)), _sum_scene, _words)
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
    return side_by_side([result_tree.edges_scene(model.outline), table], 32)


def _sides_html(model: Model, sides: Sides) -> str:
    heads, *rows = _cells(sides, lambda name: markup.code(value_text(name)), _sum_html, str)
    table = markup.table(rows, heads) + "".join(map(markup.aside, sides.remarks))
    beside = markup.element("div", table, style="flex:1 1 24em")
    return markup.div("hoq-row hoq-top", result_tree.column_html(model), beside)


def denotation_blocks(model: Model) -> Iterator[str]:
    yield judgement_html(model.program)
    yield _sides_html(model, sides := compare(model))
    if sides.differing and sides.differing.measured:
        # This output has no kernel behind it, so its switch is one that the browser works itself.
        measured = model.like(Dropped(model.program).measured)
        inside = _sides_html(measured, compare(measured))
        yield markup.fold(escape(sides.differing.offer()), inside, style="cursor:pointer")


def adequacy_text(model: Model, sides: Sides | None = None) -> str:
    sides = sides or compare(model)
    names = ("value", "by reduction", "by tokens", "probability")
    heads, *rows = _cells(sides, str, _sum_text, str, names)
    type_ = shorten(str(tidy(model.program.type)), 400)
    return "\n".join([f"type: {type_}", Table(heads, rows).text(), *sides.remarks])
