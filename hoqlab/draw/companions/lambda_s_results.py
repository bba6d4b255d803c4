"""A result of Lambda-S*: its normal form, with the model's answer beside it."""

from collections.abc import Iterator
from html import escape

from hoqlab.draw.backends import markup
from hoqlab.draw.backends.code import code_html
from hoqlab.draw.hoq.results import judgement_html
from hoqlab.draw.quantum.outcomes import MOST_ROWS
from hoqlab.lambda_s import scalars, types
from hoqlab.lambda_s.denotation import Factors, Superposed, Vector
from hoqlab.lambda_s.evaluation import Amplitudes, Columns, Evaluation, basis_states, signature
from hoqlab.lambda_s.printer import Printer
from hoqlab.lambda_s.scalars import Ring, Scalar
from hoqlab.source.diagnostics import HoqError, headline
from hoqlab.source.text import counted, shorten
from hoqlab.support.pretty import as_text

_MOST_PARTS, _MOST_KETS, _MOST_QUBITS = 200, 16, 4
_BY_RULES, _BY_MODEL = "by rewriting", "in the Set/Mod model"


def evaluation_text(evaluation: Evaluation) -> str:
    term = Printer(_MOST_PARTS, symbols=False, folded=False).document(evaluation.normal_form)
    return f"{as_text(term)} : {evaluation.program.written_type()}"


def evaluation_blocks(evaluation: Evaluation) -> Iterator[str]:
    yield judgement_html(evaluation.program)
    if (vector := evaluation.vector) is not None:
        yield markup.div("hoq-ket", escape(_ket_sum(vector)))
    else:
        yield code_html(Printer(_MOST_PARTS, folded=False).document(evaluation.normal_form), 80)
    try:
        yield from _beside_the_model(evaluation)
    except HoqError as error:
        yield markup.note(f"The rest is left out ({headline(error)}).")


def _beside_the_model(evaluation: Evaluation) -> Iterator[str]:
    type_, ring = evaluation.program.term.type, evaluation.program.ring
    summary = f"{counted(evaluation.steps, 'step')}{'' if ring == Ring() else f' in {ring}'}."
    if evaluation.vector is not None:
        denotation = evaluation.denotation or {}
        yield from _amplitudes(evaluation.vector, denotation)
        yield markup.aside(f"{summary} {_verdict(ring, {'': evaluation.vector}, {'': denotation})}")
    elif not types.is_function(type_):
        yield markup.div(
            "", f"In the Set/Mod model: {escape(shorten(_formal_sum(evaluation.meaning), 600))}"
        )
        yield markup.aside(
            f"{summary} `×` distributes over `+` only under a cast, `up_r` or `up_l`."
        )
    elif (shape := signature(type_)) and max(sum(shape.arguments), shape.result) <= _MOST_QUBITS:
        both = evaluation.columns(shape.arguments), evaluation.denoted_columns(shape.arguments)
        tables = [
            markup.div("", markup.aside(title), _matrix(columns, shape.result))
            for title, columns in zip((_BY_RULES, _BY_MODEL), both, strict=True)
        ]
        yield from [markup.div("hoq-states", *tables)] if shape.result < 4 else tables
        yield markup.aside(f"A column is the result on one basis state. {_verdict(ring, *both)}")
    elif shape:
        yield markup.aside(f"A matrix is shown for at most {_MOST_QUBITS} qubits.")


def _verdict(ring: Ring, first: Columns, second: Columns) -> str:
    agree = all(ring.same(column, second[name]) for name, column in first.items())
    return (
        "The two agree, as Theorem 4.1 says."
        if agree
        else "The two differ: this is a fault in hoqlab."
    )


def _scalar(scalar: Scalar) -> str:
    return shorten(scalars.write(scalar, symbols=True), 80)


def _weighted(scalar: Scalar, what: str) -> str:
    text = _scalar(scalar)
    if text.removeprefix("−") == "1":
        return text[:-1] + what
    return f"({text}) {what}" if " " in text else f"{text} {what}"


def _joined(terms: list[str]) -> str:
    shown = terms[:_MOST_KETS] + [f"… ({len(terms):,} terms)"] * (len(terms) > _MOST_KETS)
    return " + ".join(shown).replace("+ −", "− ") or "0, the null vector"


def _ket_sum(vector: Amplitudes) -> str:
    return _joined([_weighted(scalar, f"|{shorten(bits, 64)}⟩") for bits, scalar in vector.items()])


def _formal_sum(vector: Vector) -> str:
    def element(factors: Factors) -> str:
        return " × ".join(
            f"({_formal_sum(dict(sorted(each.entries, key=str))) if each.entries else 0})"
            if isinstance(each, Superposed)
            else f"|{each}⟩"
            for each in factors
        ).replace("⟩ × |", "")

    return _joined(
        [
            _weighted(scalar, element(each))
            for each, scalar in vector.items()
            if isinstance(each, tuple)
        ]
    )


def _amplitudes(vector: Amplitudes, denotation: Amplitudes) -> Iterator[str]:
    kets = sorted(vector.keys() | denotation.keys())
    rows = [
        [
            escape(f"|{shorten(bits, 64)}⟩"),
            *(escape(_scalar(side.get(bits, 0))) for side in (vector, denotation)),
        ]
        for bits in kets[:MOST_ROWS]
    ]
    if rows:
        yield markup.table(rows, ["", f"amplitude {_BY_RULES}", _BY_MODEL])
    if len(kets) > len(rows):
        yield markup.aside(
            f"{len(kets) - len(rows):,} more are left out: `result.vector` has them all."
        )


def _matrix(columns: Columns, qubits: int) -> str:
    rows = {
        f"|{bits}⟩": [_scalar(column.get(bits, 0)) for column in columns.values()]
        for bits in basis_states(qubits)
    }
    return markup.matrix([f"|{bits}⟩" for bits in columns], rows, blank="0")
