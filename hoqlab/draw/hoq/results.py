"""The static output of a cell: definitions, results, notes and errors."""

from collections.abc import Iterable, Iterator, Mapping
from html import escape
from itertools import islice
from typing import Any

from hoqlab.draw.backends import markup
from hoqlab.draw.backends.code import code_scene
from hoqlab.draw.hoq.functions import function_view
from hoqlab.draw.hoq.remarks import remarks
from hoqlab.draw.hoq.result_states import titled_states
from hoqlab.draw.pens import GREY
from hoqlab.draw.quantum import outcomes
from hoqlab.draw.quantum.histogram import histogram_scene
from hoqlab.draw.quantum.states import state_html, state_scene, state_text
from hoqlab.draw.scene import Scene, prose, stacked
from hoqlab.frontend.cells import Cell, Checked
from hoqlab.frontend.diagnostics import HoqError, headline, render
from hoqlab.frontend.text import counted, shorten
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.evaluation.evaluator import Evaluation, average_or_none
from hoqlab.hoq.types import Arrow, Qubits, unbang
from hoqlab.quantum.mixture import Mixture
from hoqlab.quantum.notation import real
from hoqlab.quantum.register import Register
from hoqlab.support.pretty import BREAK, group

_MOST_STATES, _WIDTH = 8, 560
_MOST_UNFOLDED, _MOST_DEFINITIONS = 4, 200
_MOST_NOTES = 10
_MORE_STATES = "More states are left out: `result.branches` has them all."

Meanings = Mapping[str, Checked | HoqError]


def definitions_html(meanings: Meanings) -> str:
    rows = [
        [f"<b>{markup.code(_heading(name, meaning))}</b>", ":", _meaning_html(meaning)]
        for name, meaning in islice(meanings.items(), _MOST_DEFINITIONS)
    ]
    if len(meanings) > len(rows):
        rows.append(["…", "", f"and {len(meanings) - len(rows):,} more"])
    return markup.table(rows, class_="hoq-definitions") if rows else ""


def _heading(name: str, meaning: Checked | HoqError) -> str:
    parameters = meaning.parameters if isinstance(meaning, Program) else ()
    return shorten(f"{name}({', '.join(parameters)})" if parameters else name, 80)


def _folded_definitions(meanings: Meanings) -> str:
    """The definitions, folded if they would push the result off the screen."""
    if len(meanings) <= _MOST_UNFOLDED:
        return definitions_html(meanings)
    names = markup.code(shorten(", ".join(meanings), 80))
    summary = f"{counted(len(meanings), 'definition')}: {names}"
    return markup.fold(summary, definitions_html(meanings))


def _meaning_html(meaning: Checked | HoqError) -> str:
    if isinstance(meaning, HoqError):
        return markup.prose(f"no longer checks ({headline(meaning)})")
    return markup.code(shorten(meaning.written_type(symbols=True), 400)) + _remark_html(meaning)


def _remark(program: Checked | HoqError) -> str:
    return program.general.remark if isinstance(program, Program) and program.general else ""


def _remark_html(program: Checked) -> str:
    remark = _remark(program)
    return remark and " " + markup.element("span", markup.prose(f"({remark})"), "hoq-aside")


def definitions_text(meanings: Meanings) -> Iterator[str]:
    for name, meaning in islice(meanings.items(), _MOST_DEFINITIONS):
        said = "no longer checks" if isinstance(meaning, HoqError) else meaning.written_type()
        remark = _remark(meaning) and f"  ({_remark(meaning)})"
        yield f"{_heading(name, meaning)} : {shorten(said, 200)}{remark}"


def cell_blocks(cell: Cell[Any], with_terms: bool) -> Iterator[str]:
    """The types of a cell's definitions and terms, and its notes."""
    yield _folded_definitions(cell.defined)
    yield _rechecked_html(cell)
    yield from map(markup.note, cell_notes(cell))
    yield from map(judgement_html, cell.programs if with_terms else ())


def cell_lines(cell: Cell[Any], with_terms: bool) -> Iterator[str]:
    yield from definitions_text(cell.defined)
    yield from (f"note: {note}" for note in cell_notes(cell))
    for program in cell.programs if with_terms else ():
        yield f"type: {shorten(program.written_type(), 400)}"


def cell_notes(cell: Cell[Any]) -> Iterator[str]:
    yield from _some(cell.notes)
    broken = [
        f"`{shorten(name)}` no longer checks, and will not run until it is mended "
        f"({headline(meaning)})."
        for name, meaning in cell.rechecked.items()
        if isinstance(meaning, HoqError)
    ]
    yield from _some(broken)


def _some(notes: list[str]) -> Iterator[str]:
    yield from notes[:_MOST_NOTES]
    if len(notes) > _MOST_NOTES:
        yield f"{len(notes) - _MOST_NOTES:,} more notes like these are left out."


def _rechecked_html(cell: Cell[Any]) -> str:
    names = [name for name, meaning in cell.rechecked.items() if not isinstance(meaning, HoqError)]
    listed = ", ".join(f"`{shorten(name)}`" for name in names[:12]) + ", …" * (len(names) > 12)
    return markup.aside(f"Now following the new meaning: {listed}.") if names else ""


def judgement_html(program: Checked) -> str:
    term = shorten(program.source[program.span], 60)
    return markup.div(
        "hoq-heading",
        markup.code(f"{term} : "),
        f"<b>{markup.code(shorten(program.written_type(symbols=True), 400))}</b>",
        _remark_html(program),
    )


def judgement_scene(program: Checked) -> Scene:
    term, type_ = shorten(program.source[program.span], 60), program.written_type(symbols=True)
    return code_scene(group(f"{term} :", BREAK, shorten(type_, 400), indent=2))


def evaluation_blocks(
    evaluation: Evaluation, counts: Mapping[str, int] | None = None, as_numbers: bool = False
) -> Iterator[str]:
    yield judgement_html(evaluation.program)
    states = _states(evaluation, masses := _rows(evaluation))
    # A lone state or function says all there is: a bar at 1 would only take room.
    is_opaque = isinstance(unbang(evaluation.program.type), Qubits | Arrow)
    if counts or not is_opaque or evaluation.remainders:
        yield outcomes.outcomes_html(masses, counts, as_numbers)
    if outcomes.is_large(evaluation.outcomes):
        yield markup.picture(histogram_scene(evaluation.outcomes, as_numbers))
    if function := function_view(evaluation):
        yield from function.blocks()
    drawn = [_mixture_html(mixture, title) for title, mixture in states[:_MOST_STATES]]
    if any(mixture.qubits > 3 for _, mixture in states):
        yield from drawn  # Each on its own, so that the size limit can cut between them.
    elif drawn:
        yield markup.div("hoq-states", *drawn)
    if _has_more_states(evaluation, states):
        yield markup.aside(_MORE_STATES)
    yield from map(markup.note, [*_some(evaluation.notes), *remarks(evaluation)])


def _rows(evaluation: Evaluation) -> dict[str, float]:
    return outcomes.rows_of(evaluation.outcomes) | evaluation.remainders


def _states(evaluation: Evaluation, values: Iterable[str]) -> list[tuple[str, Mixture]]:
    """The states to show, with their titles, and one more if there are more."""
    return list(islice(titled_states(evaluation, values), _MOST_STATES + 1))


def _has_more_states(evaluation: Evaluation, states: list[tuple[str, Mixture]]) -> bool:
    return len(states) > (0 if outcomes.is_large(evaluation.outcomes) else _MOST_STATES)


def _averaged(mixture: Mixture, title: str) -> tuple[Register | None, str]:
    """The state and its title, or else why there is none."""
    register = average_or_none(mixture)
    if register is None:
        return None, (
            f"This state of {counted(mixture.qubits, 'qubit')} is too large to show. If the "
            "branches end in different states, `result.branches` has each."
        )
    if register.uncounted < 1:
        title = f"{title} It has trace {real(register.uncounted)}, and is shown normalised.".strip()
    return register, title


def _mixture_html(mixture: Mixture, title: str) -> str:
    register, said = _averaged(mixture, title)
    return state_html(register, said) if register else markup.note(said)


def evaluation_text(evaluation: Evaluation, as_numbers: bool = False) -> str:
    lines = [f"type: {shorten(evaluation.program.written_type(), 400)}"]
    masses, function = _rows(evaluation), function_view(evaluation)
    if not function or len(masses) > 1:
        lines.append(outcomes.outcomes_text(masses, as_numbers))
    lines += function.lines() if function else []
    for title, mixture in _states(evaluation, masses)[:_MOST_STATES]:
        register, said = _averaged(mixture, title)
        lines += [title or "The state:", state_text(register)] if register else [f"note: {said}"]
    lines += [f"note: {note}" for note in (*_some(evaluation.notes), *remarks(evaluation))]
    return "\n".join(lines)


def evaluation_scene(evaluation: Evaluation) -> Scene:
    states = _states(evaluation, masses := _rows(evaluation))
    function = function_view(evaluation)
    scenes = [outcomes.outcomes_scene(masses)] * (len(masses) > 1 or not (function or states))
    if outcomes.is_large(evaluation.outcomes):
        scenes.append(histogram_scene(evaluation.outcomes))
    scenes += [function.scene()] if function else []
    for title, mixture in states[:_MOST_STATES]:
        register, title = _averaged(mixture, title)
        scenes += [prose(title, _WIDTH)] if title else []
        scenes += [state_scene(register)] if register else []
    notes = [_MORE_STATES] * _has_more_states(evaluation, states) + [*remarks(evaluation)]
    return stacked(scenes + [prose(note, _WIDTH, colour=GREY) for note in notes], gap=10)


def error_html(error: HoqError) -> str:
    # Control characters never reach a Source, so they can stand for the tags while escaping.
    painted = escape(render(error, lambda role, text: f"\1{role}\2{text}\3"))
    tags = {1: '<span class="', 2: '">', 3: "</span>"}
    return markup.element("pre", painted.translate(tags), "hoq-error")
