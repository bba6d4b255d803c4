"""A result of RΠ: a value, a set with its paths, or a relation's matrix."""

from collections.abc import Iterator
from itertools import islice

from hoqlab.draw.backends import markup
from hoqlab.draw.backends.tables import Table
from hoqlab.draw.companions import parts
from hoqlab.draw.companions.parts import Part
from hoqlab.draw.companions.rpi_paths import can_draw, paths_scene, set_text
from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.text import counted, shorten
from hoqlab.rpi import types
from hoqlab.rpi.evaluation import LARGEST_TABULATED, Evaluation, Matrix
from hoqlab.rpi.paths import Column, Paths
from hoqlab.rpi.types import OUTCOME
from hoqlab.rpi.values import Bag, Value, size, write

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


def evaluation_parts(evaluation: Evaluation) -> Iterator[Part]:
    yield parts.heading(evaluation.program)
    if evaluation.is_map:
        yield from _map_parts(evaluation)
    elif evaluation.program.type is OUTCOME:
        possible, is_one = set_text(evaluation.value)[1:-1], len(evaluation.value) == 1
        words = "The only possible outcome is" if is_one else "The possible outcomes are"
        yield parts.sentence(f"{words} {possible}.", "hoq-ket")
        yield from _paths_parts(evaluation)
    else:
        yield _value(evaluation)
        yield from _paths_parts(evaluation)
    if not evaluation.is_exclusive:
        yield parts.aside(
            "Under the ordinary union nothing cancels, as in Prolog. ×2 marks an answer that "
            "arises twice. The exclusive union keeps those that arise an odd number of times."
        )


def _value(evaluation: Evaluation) -> Part:
    text = _value_text(evaluation)
    return parts.said(markup.div("hoq-ket", markup.code(text)), text, 16)


def _map_parts(evaluation: Evaluation) -> Iterator[Part]:
    ends = types.parts(evaluation.program.type)
    if types.variables(*ends):
        yield parts.aside(
            "A small letter stands for any type. To see a matrix, choose one: `(e : type)`."
        )
    elif max(map(size, ends)) > LARGEST_TABULATED or not (matrix := evaluation.matrix):
        yield parts.aside("Its matrix is too large to show. Apply it with `@`.")
    else:
        yield _value(evaluation)
        if 0 < max(len(matrix.inputs), len(matrix.outputs)) <= _MOST_LINES:
            yield _matrix(matrix, evaluation.is_exclusive)
            yield parts.aside("A column is an input, and a row an output.")
        if evaluation.is_exclusive:
            verdict, reason = _invertibility(matrix)
            yield parts.said(markup.div("", f"<b>{verdict}</b>{reason}"), verdict + reason)


def _matrix(matrix: Matrix, is_exclusive: bool) -> Part:
    def entry(ways: int) -> str:
        return "FT"[ways] if is_exclusive else str(ways)

    rows = [
        [write(target), *(entry(matrix.pairs.get((source, target), 0)) for source in matrix.inputs)]
        for target in matrix.outputs
    ]
    heads = ["", *map(write, matrix.inputs)]
    return parts.table(Table(heads, rows, is_matrix=True, blank=entry(0)))


def _invertibility(matrix: Matrix) -> tuple[str, str]:
    if matrix.is_invertible():
        return "Invertible", ", so a state may evolve by it."
    inputs, outputs = len(matrix.inputs), len(matrix.outputs)
    if inputs != outputs:
        reason = f"it has {counted(inputs, 'input')} and {counted(outputs, 'output')}"
    else:
        reason = f"its rank is {matrix.rank()} of {inputs}, so it sends some state to the empty set"
    return "Not invertible", f": {reason}."


def _paths_parts(evaluation: Evaluation) -> Iterator[Part]:
    if evaluation.program.expression.form not in ("@", "run", "measure"):
        return
    try:
        paths = Paths(evaluation.program, evaluation.interpreter)
        columns = [Column("", paths.start), *islice(paths.columns(), _MOST_STAGES + 1)]
    except HoqError:  # The value is known, and only this second pass is over the budget.
        columns = []
    if columns and len(columns) <= _MOST_STAGES + 1 and can_draw(columns):
        scene = paths_scene(columns, paths)
        yield Part(markup.diagram(scene), lambda: scene)
    else:
        yield parts.aside("The paths are too many to draw. `--step` takes them a stage at a time.")
