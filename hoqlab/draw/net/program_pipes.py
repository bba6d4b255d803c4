"""A program as one piping that branches (eq. 37 and 39), with an exit for each label but 0."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hoqlab.draw.algebra.pipes import dead_end, downwards, forked, plate
from hoqlab.draw.backends import markup
from hoqlab.draw.backends.scene import INK, PURPLE, Group, Point, Scene, Shape, Text, text_width
from hoqlab.draw.net.result_tree import label_picture, label_text, value_name
from hoqlab.draw.net.token_story import share_of_rho
from hoqlab.frontend.text import shorten
from hoqlab.goi.semantics.model import Model
from hoqlab.goi.semantics.outline import Edge, loose_ends
from hoqlab.goi.semantics.routes import Route, Stretch, piping_of, routes
from hoqlab.goi.state_operations import Prepare, Project, StateOperation, Transform

_MOST_IN_A_STRETCH, _ROW, _FORK, _GAP = 14, 26, 26, 12
_ENTRANCE = "a token goes in with 1"
_PLACEMENT = re.compile(r"(\[\d+\])?@(\d+|\([\d, ]+\))$")

_HOW_TO_READ = (
    "A token goes in at the top, takes the way to one edge of tree(M), and comes out with that "
    "edge's label. Each box acts on the matrix that it carries. An edge labelled 0 has no pipe. "
    "An edge's name is its way down: the outcomes, and then the turns that spell the value."
)
_JOINED = (
    "Why this order? A state is made only when the token needs it, and goes in front of those that "
    "it carries. So `cmp`, or a tuple of states, fetches its last part first."
)
_SCALED = (
    "Why do later steps come first? Measuring the last qubit of a register leaves a number, which "
    "multiplies every label below it. The token fetches the label first, and that number after."
)
_DROPPED = (
    "Why is a measurement missing? The qubits that it leaves are never used, so no token goes to "
    "fetch them, and neither outcome scales the label."
)


class _Step(NamedTuple):
    """An operation, with the names of the qubits that it acts on."""

    name: str
    qubits: tuple[int, ...]

    def __str__(self) -> str:
        names = [f"q{each}" for each in self.qubits]
        is_a_range = all(second == first + 1 for first, second in pairwise(self.qubits))
        listed = f"{names[0]}–{names[-1]}" if is_a_range and len(names) > 3 else ", ".join(names)
        return f"{self.name} on {shorten(listed, 24)}" if names else self.name


def _made_later(operations: list[StateOperation], branches: list[Stretch], held: int) -> int:
    """The most qubits that go in front of the `held` ones before all are measured."""
    made = 0
    for operation in operations:
        if not held:
            return made
        new = operation.state.qubits if isinstance(operation, Prepare) else 0
        made, held = made + new, held + new - isinstance(operation, Project)
    return made + max((_made_later(*each[:2], held) for each in branches if held), default=0)


def _steps(stretch: Stretch, carried: tuple[int, ...]) -> tuple[list[str], tuple[int, ...]]:
    """Its operations as text, and the qubits carried after them.

    A qubit's number is its place in the largest state that it is part of, as in the program.
    """
    steps = []
    for index, operation in enumerate(stretch.operations):
        match operation:
            case Prepare(state, name):
                rest = stretch.operations[index + 1 :]
                first = 1 + _made_later(rest, stretch.branches, len(carried) + state.qubits)
                step = _Step(f"new {shorten(name, 16)}", tuple(range(first, first + state.qubits)))
                carried = step.qubits + carried
            case Transform(gate, name):
                targets = tuple(range(gate.qubits))
                if len(gate.parts) == 1 and _PLACEMENT.search(name):
                    name, targets = _PLACEMENT.sub("", name), gate.parts[0].targets
                step = _Step(shorten(name, 18), tuple(carried[each] for each in targets))
            case Project(outcome, qubit):
                step = _Step(f"⟨{outcome}|", (carried[qubit - 1],))
                carried = carried[: qubit - 1] + carried[qubit:]
        steps.append(str(step))
    if len(steps) > _MOST_IN_A_STRETCH:
        half = _MOST_IN_A_STRETCH // 2
        steps[half - 1 : -half] = [f"… {len(steps) - 2 * half + 1:,} more …"]
    return steps, carried


class _Pipe(NamedTuple):
    """A stretch, ready to draw. It has branches, or else an edge and an exit."""

    steps: list[str]
    width: float
    height: float
    branches: Sequence["_Pipe"] = ()
    edge: str = ""
    exit: Scene | None = None


def _pipe_of(stretch: Stretch, results: dict[str, str], carried: tuple[int, ...] = ()) -> _Pipe:
    steps, carried = _steps(stretch, carried)
    width = max((text_width(step) + 8 + _GAP for step in steps), default=0)
    if route := stretch.route:
        steps += ["…"] * bool(route.is_cut and route.edge.label)
        exit_ = _exit(route.edge, results[route.edge.path])
        return _Pipe(steps, max(width, exit_.width), _ROW * len(steps), (), route.edge.path, exit_)
    branches = [_pipe_of(each, results, carried) for each in stretch.branches]
    below = max((_FORK + each.height for each in branches), default=0)
    width = max(width, sum(each.width for each in branches))
    return _Pipe(steps, width, _ROW * len(steps) + below, branches)


def _results(found: list[Route]) -> dict[str, str]:
    """The label at each exit. States are called ρ only if they are all the same."""
    states = [label for route in found if (label := route.edge.label) and label.qubits]
    is_one_state = all(
        each.qubits == states[0].qubits <= 3 and np.allclose(each.density(), states[0].density())
        for each in states[1:]
    )

    def result(edge: Edge) -> str:
        if edge.label is None:
            return "no end found"
        return share_of_rho(edge.weight) if edge.label.qubits and is_one_state else label_text(edge)

    return {route.edge.path: result(route.edge) for route in found}


def _exit(edge: Edge, result: str) -> Scene:
    """The edge, its value and its label, about the line x = 0."""
    said = f"edge {edge.path}: {result}"
    if edge.label is None:
        shapes = [dead_end((0, 0), loops=True), Text((0, 30), result)]
        return Scene(text_width(result) + _GAP, 40, said, shapes)
    path, value = shorten(edge.path, 12), value_name(edge)
    shapes = [*plate((0, 9), path, INK), Text((0, 31), value), Text((0, 50), result, 14, bold=True)]
    width = max(text_width(path) + 8, text_width(value), 1.08 * text_width(result, 14))
    if picture := label_picture(edge):
        shapes.append(Group(picture.shapes, (-picture.width / 2, 62)))
        return Scene(max(width, picture.width) + _GAP, 66 + picture.height, said, shapes)
    return Scene(width + _GAP, 64, said, shapes)


def _lines(each: _Pipe, indent: str = "") -> Iterator[str]:
    steps = [*each.steps, each.exit.description] if each.exit else each.steps
    yield indent + (" → ".join(steps) or "fork")
    for branch in each.branches:
        yield from _lines(branch, indent + "  ")


def _height_of_exits(each: _Pipe) -> float:
    return each.exit.height if each.exit else max(map(_height_of_exits, each.branches), default=0)


class ProgramPiping:
    def __init__(self, model: Model) -> None:
        self._routes = routes(model)
        self._is_partial = bool(loose_ends(model.outline))
        self._trunk = _pipe_of(piping_of(self._routes), _results(self._routes))

    def text(self) -> str:
        lines = _lines(self._trunk) if self._routes else []
        return "\n".join([*lines, *self._left_out()])

    def scene(self) -> Scene:
        trunk, margin = self._trunk, 48
        width = max(trunk.width, text_width(_ENTRANCE))
        floor = 32 + trunk.height + 8
        pipes: list[list[Point]] = []
        marks: list[Shape] = [Text((margin + width / 2, 9), _ENTRANCE)]

        def draw(each: _Pipe, x: float, y: float, start: Point) -> None:
            end = floor if each.exit else y + _ROW * len(each.steps)
            pipes.append(downwards(start, (x, y), (x, end)))
            for row, step in enumerate(each.steps):
                marks.extend(plate((x, y + _ROW * (row + 0.5)), step, PURPLE))
            if each.exit:
                named = {"data-exit": each.edge}
                marks.append(Group(each.exit.shapes, (x, floor), attributes=named))
            left = x - sum(branch.width for branch in each.branches) / 2
            for branch in each.branches:
                draw(branch, left + branch.width / 2, end + _FORK, (x, end))
                left += branch.width

        draw(trunk, margin + width / 2, 32, (margin + width / 2, 24))
        if any(route.edge.label for route in self._routes):
            for y, name in ((9, "edge"), (31, "value"), (50, "label")):
                marks.append(Text((0, floor + y), name, 13, "start", opacity=0.75))
        height = floor + _height_of_exits(trunk)
        scene = Scene(margin + width, height, shorten(self.text(), 2000), [forked(pipes), *marks])
        for remark in self._left_out():
            scene.shapes.append(Text((0, scene.height + 14), remark, 13, "start", opacity=0.75))
            scene.width, scene.height = max(scene.width, text_width(remark)), scene.height + 24
        return scene

    def blocks(self, is_live: bool = False) -> Iterator[str]:
        scene = self.scene()
        picture = (
            markup.zoomable(scene) if is_live else markup.diagram(scene, stand_in_text=self.text())
        )
        reasons = dict.fromkeys(each for route in self._routes for each in _reasons(route))
        said = (markup.element("p", markup.prose(each)) for each in (_HOW_TO_READ, *reasons))
        beside = markup.element(
            "div", "".join(said), "hoq-aside", style="flex:1 1 17em;max-width:24em"
        )
        yield markup.div("hoq-row hoq-top hoq-figure", picture, beside)

    def _left_out(self) -> list[str]:
        if not self._routes:
            return ["No label but 0 was found." if self._is_partial else "Every label is 0."]
        return ["Only the likeliest paths found are drawn."] * self._is_partial


def _reasons(route: Route) -> Iterator[str]:
    """Why the route is not the program's operations in the program's order, if it is not."""
    made_by: list[int] = []
    for index, operation in enumerate(route.operations):
        match operation:
            case Prepare(state):
                made_by[:0] = [index] * state.qubits
            case Transform(gate) if len(set(made_by[: gate.qubits])) > 1:
                yield _JOINED
            case Project(_, qubit, qubits):
                yield from [_JOINED] * (len(set(made_by[:qubits])) > 1)
                del made_by[qubit - 1]
                if qubits == 1 and (made_by or index + 1 < len(route.operations)):
                    yield _SCALED
    if route.edge.label and not route.is_cut:
        yield from [_JOINED] * (len(set(made_by)) > 1)
        measured = sum(isinstance(each, Project) for each in route.operations)
        yield from [_DROPPED] * (measured < len(route.edge.outcomes))
