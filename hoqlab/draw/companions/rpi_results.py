"""A result of RΠ: a value, a set with its paths, or a relation's matrix."""

from collections.abc import Iterator
from html import escape
from itertools import islice

from hoqlab.draw.backends import markup
from hoqlab.draw.companions.rpi_paths import can_draw, paths_scene, set_text
from hoqlab.draw.hoq.results import judgement_html
from hoqlab.rpi import types
from hoqlab.rpi.evaluation import LARGEST_TABULATED, Evaluation, Matrix
from hoqlab.rpi.paths import Column, Paths
from hoqlab.rpi.types import OUTCOME
from hoqlab.rpi.values import Bag, Value, size, write
from hoqlab.source.diagnostics import HoqError
from hoqlab.source.text import counted, shorten

_MOST_LINES, _MOST_STAGES, _MOST_LISTED = 16, 8, 32


def evaluation_text(evaluation: Evaluation) -> str:
    return f"{_value_text(evaluation)} : {evaluation.program.written_type()}"


def _value_text(evaluation: Evaluation) -> str:
    value = evaluation.value
    if evaluation.program.type is OUTCOME:
        return "[" + set_text(value)[1:-1] + "]"
    if evaluation.is_map:
        if _is_small(evaluation) and evaluation.pairs is not None:
            return set_text(evaluation.pairs)
        return shorten(evaluation.program.source[evaluation.program.span], 60)
    if isinstance(value, list):
        listed = [*map(_data_text, value[:_MOST_LISTED]), *["…"] * (len(value) > _MOST_LISTED)]
        return f"[{', '.join(listed)}]"
    return _data_text(value)


def _data_text(value: Value) -> str:
    return set_text(value) if isinstance(value, Bag) else shorten(write(value), 2000)


def _is_small(evaluation: Evaluation) -> bool:
    domain = types.parts(evaluation.program.type)[0]
    return not types.variables(domain) and size(domain) <= LARGEST_TABULATED


def evaluation_blocks(evaluation: Evaluation) -> Iterator[str]:
    yield judgement_html(evaluation.program)
    if evaluation.is_map:
        yield from _map_blocks(evaluation)
    elif evaluation.program.type is OUTCOME:
        possible = set_text(evaluation.value)[1:-1]
        words = (
            "The only possible outcome is"
            if len(evaluation.value) == 1
            else "The possible outcomes are"
        )
        yield markup.div("hoq-ket", escape(f"{words} {possible}."))
        yield from _paths_blocks(evaluation)
    else:
        yield markup.div("hoq-ket", markup.code(_value_text(evaluation)))
        yield from _paths_blocks(evaluation)
    if not evaluation.is_exclusive:
        yield markup.aside(
            "Under the ordinary union nothing cancels, as in Prolog. ×2 marks an answer that "
            "arises twice. The exclusive union keeps those that arise an odd number of times."
        )


def _map_blocks(evaluation: Evaluation) -> Iterator[str]:
    ends = types.parts(evaluation.program.type)
    if types.variables(*ends):
        yield markup.aside(
            "A small letter stands for any type. To see a matrix, choose one: `(e : type)`."
        )
    elif max(map(size, ends)) > LARGEST_TABULATED or not (matrix := evaluation.matrix):
        yield markup.aside("Its matrix is too large to show. Apply it with `@`.")
    else:
        yield markup.div("hoq-ket", markup.code(_value_text(evaluation)))
        if 0 < max(len(matrix.inputs), len(matrix.outputs)) <= _MOST_LINES:
            yield _matrix_html(matrix, evaluation.is_exclusive)
            yield markup.aside("A column is an input, and a row an output.")
        if evaluation.is_exclusive:
            yield markup.div("", _invertibility(matrix))


def _matrix_html(matrix: Matrix, is_exclusive: bool) -> str:
    def entry(ways: int) -> str:
        return "FT"[ways] if is_exclusive else str(ways)

    rows = {
        write(target): [entry(matrix.pairs.get((source, target), 0)) for source in matrix.inputs]
        for target in matrix.outputs
    }
    return markup.matrix(list(map(write, matrix.inputs)), rows, blank=entry(0))


def _invertibility(matrix: Matrix) -> str:
    if matrix.is_invertible():
        return "<b>Invertible</b>, so a state may evolve by it."
    inputs, outputs = len(matrix.inputs), len(matrix.outputs)
    if inputs != outputs:
        return (
            f"<b>Not invertible</b>: it has {counted(inputs, 'input')} and "
            f"{counted(outputs, 'output')}."
        )
    return (
        f"<b>Not invertible</b>: its rank is {matrix.rank()} of {inputs}, so it sends some state "
        "to the empty set."
    )


def _paths_blocks(evaluation: Evaluation) -> Iterator[str]:
    if evaluation.program.expression.form not in ("@", "run", "measure"):
        return
    try:
        paths = Paths(evaluation.program, evaluation.interpreter)
        columns = [Column("", paths.start), *islice(paths.columns(), _MOST_STAGES + 1)]
    except HoqError:  # The value is known, and only this second pass is over the budget.
        columns = []
    if columns and len(columns) <= _MOST_STAGES + 1 and can_draw(columns):
        yield markup.diagram(paths_scene(columns, paths))
    else:
        yield markup.aside("The paths are too many to draw. `--step` takes them a stage at a time.")
