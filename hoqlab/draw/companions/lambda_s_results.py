"""A result of Lambda-S*: its normal form, with the model's answer beside it."""

from collections.abc import Iterator

from hoqlab.draw.backends import markup
from hoqlab.draw.backends.tables import Table
from hoqlab.draw.companions import parts
from hoqlab.draw.companions.parts import Part
from hoqlab.draw.quantum.outcomes import MOST_ROWS
from hoqlab.draw.scene import paragraph
from hoqlab.frontend.diagnostics import HoqError, headline
from hoqlab.frontend.text import counted, shorten
from hoqlab.lambda_s import scalars, types
from hoqlab.lambda_s.denotation import Factors, Superposed, Vector
from hoqlab.lambda_s.evaluation import Amplitudes, Columns, Evaluation, basis_states, signature
from hoqlab.lambda_s.printer import Printer
from hoqlab.lambda_s.scalars import Ring, Scalar
from hoqlab.support.pretty import as_text

_MOST_PARTS, _MOST_KETS, _MOST_QUBITS = 200, 16, 4
_BY_RULES, _BY_MODEL = "by rewriting", "in the Set/Mod model"


def evaluation_text(evaluation: Evaluation) -> str:
    term = Printer(_MOST_PARTS, symbols=False, folded=False).document(evaluation.normal_form)
    return f"{as_text(term)} : {evaluation.program.written_type()}"


def evaluation_parts(evaluation: Evaluation) -> Iterator[Part]:
    yield parts.heading(evaluation.program)
    if (vector := evaluation.vector) is not None:
        terms = _ket_sum(vector)
        html = markup.div("hoq-ket", markup.sum_of(terms))
        yield Part(html, lambda: paragraph(terms, parts.WIDTH, 16))
    else:
        yield parts.term(Printer(_MOST_PARTS, folded=False).document(evaluation.normal_form))
    try:
        yield from _beside_the_model(evaluation)
    except HoqError as error:
        note = f"The rest is left out ({headline(error)})."
        yield parts.said(markup.note(note), note)


def _beside_the_model(evaluation: Evaluation) -> Iterator[Part]:
    type_, ring = evaluation.program.term.type, evaluation.program.ring
    summary = f"{counted(evaluation.steps, 'step')}{'' if ring == Ring() else f' in {ring}'}."
    if evaluation.vector is not None:
        denotation = evaluation.denotation or {}
        yield from _amplitudes(evaluation.vector, denotation)
        yield parts.aside(f"{summary} {_verdict(ring, {'': evaluation.vector}, {'': denotation})}")
    elif not types.is_function(type_):
        meaning = shorten(_formal_sum(evaluation.meaning), 600)
        yield parts.sentence(f"In the Set/Mod model: {meaning}")
        casts = "`×` distributes over `+` only under a cast, `up_r` or `up_l`."
        yield parts.aside(f"{summary} {casts}")
    elif (shape := signature(type_)) and max(sum(shape.arguments), shape.result) <= _MOST_QUBITS:
        both = evaluation.columns(shape.arguments), evaluation.denoted_columns(shape.arguments)
        tables = [
            parts.column(parts.aside(title), _matrix(columns, shape.result))
            for title, columns in zip((_BY_RULES, _BY_MODEL), both, strict=True)
        ]
        yield from [parts.row(*tables)] if shape.result < 4 else tables
        yield parts.aside(f"A column is the result on one basis state. {_verdict(ring, *both)}")
    elif shape:
        yield parts.aside(f"A matrix is shown for at most {_MOST_QUBITS} qubits.")


def _verdict(ring: Ring, first: Columns, second: Columns) -> str:
    if all(ring.same(column, second[name]) for name, column in first.items()):
        return "The two agree, as Theorem 4.1 says."
    return "The two differ: this is a fault in hoqlab."


def _scalar(scalar: Scalar) -> str:
    return shorten(scalars.write(scalar, symbols=True), 80)


def _weighted(scalar: Scalar, what: str) -> str:
    text = _scalar(scalar)
    if text.removeprefix("−") == "1":
        return text[:-1] + what
    return f"({text}) {what}" if " " in text else f"{text} {what}"


def _summands(terms: list[str]) -> list[str]:
    """The first terms of a sum, each with the sign before it."""
    first, *others = terms[:_MOST_KETS] or ["0, the null vector"]
    others += [f"… ({len(terms):,} terms)"] * (len(terms) > _MOST_KETS)
    return [first, *(f"+ {term}".replace("+ −", "− ") for term in others)]


def _ket_sum(vector: Amplitudes) -> list[str]:
    return _summands([_weighted(each, f"|{shorten(bits, 64)}⟩") for bits, each in vector.items()])


def _formal_sum(vector: Vector) -> str:
    def element(factors: Factors) -> str:
        return " × ".join(
            f"({_formal_sum(dict(sorted(each.entries, key=str))) if each.entries else 0})"
            if isinstance(each, Superposed)
            else f"|{each}⟩"
            for each in factors
        ).replace("⟩ × |", "")

    terms = [
        _weighted(scalar, element(each))
        for each, scalar in vector.items()
        if isinstance(each, tuple)
    ]
    return " ".join(_summands(terms))


def _amplitudes(vector: Amplitudes, denotation: Amplitudes) -> Iterator[Part]:
    kets = sorted(vector.keys() | denotation.keys())
    rows = [
        [f"|{shorten(bits, 64)}⟩", *(_scalar(side.get(bits, 0)) for side in (vector, denotation))]
        for bits in kets[:MOST_ROWS]
    ]
    if rows:
        yield parts.table(Table(["", f"amplitude {_BY_RULES}", _BY_MODEL], rows))
    if more := len(kets) - len(rows):
        yield parts.aside(f"{more:,} more are left out: `result.vector` has them all.")


def _matrix(columns: Columns, qubits: int) -> Part:
    rows = [
        [f"|{bits}⟩", *(_scalar(column.get(bits, 0)) for column in columns.values())]
        for bits in basis_states(qubits)
    ]
    return parts.table(Table(["", *(f"|{bits}⟩" for bits in columns)], rows, is_matrix=True))
