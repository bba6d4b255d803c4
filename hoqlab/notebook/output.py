"""Running a checked cell, and showing what comes of it."""

from argparse import Namespace
from collections.abc import Iterable, Iterator

from IPython.display import display

from hoqlab.draw import markup, results
from hoqlab.hoq.cell import Cell
from hoqlab.hoq.evaluation import Evaluation
from hoqlab.hoq.result import sample
from hoqlab.hoq.types import tidy
from hoqlab.source.text import shorten

_MOST_TEXT = 12_000


def show(html_blocks: Iterable[str], lines: Iterable[str]) -> None:
    text = "\n".join(lines)
    if len(text) > _MOST_TEXT:
        text = text[:_MOST_TEXT] + "\n… (cut)"
    display({"text/html": markup.page(html_blocks), "text/plain": text}, raw=True)


def show_cell(cell: Cell, evaluations: list[Evaluation], flags: Namespace) -> None:
    """With no evaluations, the terms show their types alone."""
    if not (cell.defined or cell.programs):
        return
    counts = [flags.shots and sample(each, flags.shots, flags.seed) for each in evaluations]
    unevaluated = [] if evaluations else cell.programs

    def blocks() -> Iterator[str]:
        yield results.definitions_html(cell.defined)
        yield results.followers_html(cell)
        yield from map(markup.note, results.cell_notes(cell))
        yield from map(results.judgement_html, unevaluated)
        for evaluation, sampled in zip(evaluations, counts, strict=True):
            yield from results.evaluation_blocks(evaluation, sampled)

    lines = [*results.definitions_text(cell.defined)]
    lines += [f"note: {note}" for note in results.cell_notes(cell)]
    lines += [f"type: {shorten(str(tidy(program.type)), 400)}" for program in unevaluated]
    for evaluation, sampled in zip(evaluations, counts, strict=True):
        lines.append(results.evaluation_text(evaluation))
        lines += [f"{flags.shots:,} shots: {shorten(str(sampled), 2000)}"] if sampled else []
    show(blocks(), lines)
