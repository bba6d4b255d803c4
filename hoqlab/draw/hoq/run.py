"""The first steps of a run as a chain of reductions, for a page or a slide."""

from collections.abc import Iterator
from html import escape
from typing import NamedTuple

from hoqlab.draw.backends import markup
from hoqlab.draw.backends.code import code_html, code_latex, code_scene
from hoqlab.draw.backends.latex import latex_text
from hoqlab.draw.hoq import narration
from hoqlab.draw.hoq.steps import SlideMaker
from hoqlab.draw.pens import GREY
from hoqlab.draw.quantum import states
from hoqlab.draw.scene import Scene, stacked
from hoqlab.draw.shapes import Group, Text
from hoqlab.hoq.stepper.machine import Run
from hoqlab.quantum.notation import real
from hoqlab.quantum.register import Register
from hoqlab.support.pretty import Doc, as_text

_ARROW_ROOM = 130


class _Row(NamedTuple):
    rule: str
    weight: str
    term: Doc
    new_states: list[Register]
    store: list[str]
    """What the step has changed in the store, if the run has one."""


def _rows(run: Run, slides: SlideMaker) -> Iterator[_Row]:
    seen: set[Register] = set()
    for snapshot in run.snapshots:
        term, shown = slides.term(snapshot, most_nodes=40, shows_last_step=False)
        step = snapshot.reduction
        rule, weight = (f"({step.rule})", real(step.weight)) if step else ("", "")
        lines = store.lines() if (store := slides.store(snapshot)) else []
        yield _Row(rule, weight, term, [each for each in shown if each not in seen], lines)
        seen.update(shown)


def _is_cut(run: Run) -> bool:
    return not run.snapshots[-1].path.position.focus.is_value


def _where(row: _Row, slides: SlideMaker) -> list[str]:
    named = (f"{slides.name(each)}: {states.state_summary(each)}" for each in row.new_states)
    return [*named, *row.store]


def run_blocks(run: Run) -> Iterator[str]:
    slides, rows = SlideMaker(run.machine), []
    for snapshot, row in zip(run.snapshots, _rows(run, slides), strict=True):
        arrow = escape(f"→ {row.rule}") if row.rule else ""
        if snapshot.reduction and snapshot.reduction.rule in narration.OUTCOMES:
            outcome = narration.outcome_text(narration.OUTCOMES[snapshot.reduction.rule])
            arrow += markup.aside(f"{outcome}, label {row.weight}")
        where = "".join(
            markup.div("hoq-aside", f"{slides.name(each)}: ", states.summary_html(each))
            for each in row.new_states
        )
        where += "".join(markup.div("hoq-aside", escape(line)) for line in row.store)
        rows.append([str(snapshot.steps), arrow, code_html(row.term, 72) + where])
    for start in range(0, len(rows), 100):  # In parts, so that the size limit can cut between them.
        yield markup.div("hoq-run", markup.table(rows[start : start + 100]))
    if _is_cut(run):
        yield markup.aside("The run goes on.")


def run_text(run: Run) -> str:
    rows = _rows(run, SlideMaker(run.machine))
    lines = [f"{row.rule and '→'} {row.rule}".ljust(10) + as_text(row.term) for row in rows]
    return "\n".join(lines + ["→ …"] * _is_cut(run))


def run_latex(run: Run) -> str:
    slides, lines = SlideMaker(run.machine), []
    for row in _rows(run, slides):
        first, *others = code_latex(row.term)
        arrow = rf"\to_{{\text{{{latex_text(row.weight)}}}}}" if row.rule else ""
        lines.append(rf"{arrow} & {first} & \text{{{latex_text(row.rule)}}}")
        lines += [f" & {line}" for line in others]
        lines += [rf" & \quad\text{{\small {latex_text(text)}}}" for text in _where(row, slides)]
    body = " \\\\\n".join(lines + [r"\to & \cdots"] * _is_cut(run))
    return f"\\[\\begin{{array}}{{lll}}\n{body}\n\\end{{array}}\\]\n"


def run_scene(run: Run) -> Scene:
    slides, scenes = SlideMaker(run.machine), []
    for row in _rows(run, slides):
        term = code_scene(row.term)
        arrow = f"→ {row.rule} {row.weight if row.weight != '1' else ''}" if row.rule else ""
        scene = Scene(_ARROW_ROOM + term.width + 2, term.height, f"{arrow} {term.description}")
        scene.shapes += [Text((0, 11), arrow, 14, "start"), Group(term.shapes, (_ARROW_ROOM, 0))]
        for text in _where(row, slides):
            scene.shapes.append(Text((_ARROW_ROOM, scene.height + 10), text, 12, "start", GREY))
            scene.width = max(scene.width, _ARROW_ROOM + 7.5 * len(text))
            scene.height += 18
        scenes.append(scene)
    if _is_cut(run):
        scenes.append(Scene(30, 22, "The run goes on.", [Text((0, 11), "→ …", 14, "start")]))
    return stacked(scenes, gap=6)
