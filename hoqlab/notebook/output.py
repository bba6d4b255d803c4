"""Sending outputs to the notebook: results, definitions, the progress line and explorers."""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager
from typing import Any
from uuid import uuid4

from IPython.core.interactiveshell import InteractiveShell
from IPython.display import display

from hoqlab.draw.backends import markup, printed
from hoqlab.draw.circuit.miniature import circuit_if_it_fits, room_in_a_cell
from hoqlab.draw.hoq import results
from hoqlab.draw.net import adequacy
from hoqlab.frontend.cells import Cell
from hoqlab.frontend.definitions import Definitions
from hoqlab.frontend.text import shorten
from hoqlab.goi.algebra.pipings import Piping
from hoqlab.goi.semantics.model import Model
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.evaluation.evaluator import Evaluation
from hoqlab.hoq.result import sample
from hoqlab.notebook.explorer.combinator_tabs import combinator_tabs
from hoqlab.notebook.explorer.tabs import Tabs
from hoqlab.support import progress

_MOST_TEXT = 12_000
_STOP = "Restart" if sys.platform == "emscripten" else "Interrupt"
"""How to stop a kernel. One in the browser cannot be interrupted."""


def show(html_blocks: Iterable[str], lines: Iterable[str]) -> None:
    text = "\n".join(lines)
    if len(text) > _MOST_TEXT:
        text = text[:_MOST_TEXT] + "\n… (cut)"
    display(printed.bundle(markup.page(html_blocks), text), raw=True)


def show_definitions(by_magic: Mapping[str, Definitions[Any]]) -> None:
    blocks, lines = [], []
    for magic, definitions in by_magic.items():
        if meanings := {name: definitions.meaning(name) for name in definitions}:
            heading = [f"In {magic}:"] * (len(by_magic) > 1)
            blocks += [*map(markup.aside, heading), results.definitions_html(meanings)]
            lines += [*heading, *results.definitions_text(meanings)]
    empty = "Nothing is defined yet."
    show(blocks or [markup.aside(empty)], lines or [empty])


def progress_line() -> AbstractContextManager[None]:
    """One line that is rewritten as long work goes on, and emptied when it is done."""
    name = f"hoq-progress-{uuid4().hex}"
    is_shown = False

    def tell(text: str) -> None:
        nonlocal is_shown
        line = text and f"{text}. {_STOP} the kernel to stop."
        display({"text/plain": line}, raw=True, display_id=name, update=is_shown)
        is_shown = True

    return progress.watched(tell)


def explore(
    new_tabs: Callable[[], Tabs], text: str, heading: Callable[[], None] = lambda: None
) -> None:
    from hoqlab.notebook.explorer import widget  # The widgets are slow to import.

    widget.explore(new_tabs, InteractiveShell.instance(), text, heading)


def show_piping(piping: Piping) -> None:
    if hasattr(InteractiveShell.instance(), "kernel"):
        explore(lambda: combinator_tabs(piping), repr(piping))
    else:
        display(piping._repr_mimebundle_(), raw=True)


def show_cell(
    cell: Cell[Program], evaluations: list[Evaluation], models: list[Model], flags: Namespace
) -> None:
    """The static output of a `%%hoq` cell. If nothing was run, it shows each term's type."""
    if not (cell.defined or cell.programs):
        return
    counts = [flags.shots and sample(each, flags.shots, flags.seed) for each in evaluations]
    with_terms = not (evaluations or models)
    has_circuits, room = not (flags.no_circuit or flags.tab), room_in_a_cell()

    def blocks() -> Iterator[str]:
        yield from results.cell_blocks(cell, with_terms)
        for evaluation, sampled in zip(evaluations, counts, strict=True):
            heading, *result = results.evaluation_blocks(evaluation, sampled, flags.numbers)
            circuit = circuit_if_it_fits(evaluation.program, room) if has_circuits else ""
            yield from (heading, circuit, *result)
        for model in models:
            yield from adequacy.denotation_blocks(model)

    lines = list(results.cell_lines(cell, with_terms))
    for evaluation, sampled in zip(evaluations, counts, strict=True):
        lines.append(results.evaluation_text(evaluation, flags.numbers))
        lines += [f"{flags.shots:,} shots: {shorten(str(sampled), 2000)}"] if sampled else []
    show(blocks(), [*lines, *map(adequacy.adequacy_text, models)])
