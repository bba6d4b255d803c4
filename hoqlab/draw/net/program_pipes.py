"""A program as one piping that branches (eq. 37 and 39), with an exit for each label but 0."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple, assert_never

from hoqlab.draw.algebra.pipes import downwards, loose_end, pipe, plate, write_below
from hoqlab.draw.backends import markup
from hoqlab.draw.net.probabilities import Reduced
from hoqlab.draw.net.result_tree import label_picture, label_text, value_name
from hoqlab.draw.pens import INK, PURPLE
from hoqlab.draw.quantum.states import state_summary
from hoqlab.draw.scene import Scene, text_width
from hoqlab.draw.shapes import Group, Point, Shape, Text
from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.text import shorten
from hoqlab.goi.semantics.model import Model
from hoqlab.goi.semantics.outline import Edge, heaviest_first, loose_ends
from hoqlab.goi.semantics.routes import Route, Stretch, piping_of, routes
from hoqlab.goi.state_names import StateNames
from hoqlab.goi.state_operations import Prepare, Project, Transform
from hoqlab.hoq.circuit.operations import Kind
from hoqlab.hoq.circuit.paths import in_token_order
from hoqlab.hoq.circuit.unfolding import netlist_of
from hoqlab.hoq.functions.signature import holds_a_function
from hoqlab.quantum.register import Ket

_MOST_IN_A_STRETCH, _ROW, _FORK, _GAP = 14, 26, 26, 12
_MOST_STATES_TOLD = 6
_ENTRANCE = "a token goes in with 1"

_NOT_APPLIED = (
    "A token enters a function only when it is called. To see the pipes of this one, apply it to "
    "all its arguments, as in `f (new |0>)`."
)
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


def _circuit_numbers(model: Model) -> Callable[[Edge], list[int]]:
    """The circuit's numbers for the qubits that each token picks up, if it has them all."""
    numbers: dict[str, list[int]] = {}
    with suppress(HoqError):
        netlist = netlist_of(model.program)
        for edge in heaviest_first(model.outline):
            met = (group[0] for group in in_token_order(netlist, edge.outcomes))
            made = (each for each in met if each.kind in (Kind.NEW, Kind.CHANNEL))  # or `reset`
            numbers[edge.path] = [wire.number for each in made for wire in each.wires]
    is_whole = all(numbers.values())  # A recursion that is no loop is not unfolded.
    return lambda edge: numbers.get(edge.path, []) if is_whole else []


class _Pipe(NamedTuple):
    """A stretch, ready to draw. It has branches, or else an edge and an exit."""

    steps: list[str]
    width: float
    height: float
    branches: Sequence["_Pipe"] = ()
    edge: str = ""
    exit: Scene | None = None


def _pipe_of(stretch: Stretch, names: StateNames) -> _Pipe:
    steps = [*map(str, stretch.steps)]
    if len(steps) > _MOST_IN_A_STRETCH:
        half = _MOST_IN_A_STRETCH // 2
        steps[half - 1 : -half] = [f"… {len(steps) - 2 * half + 1:,} more …"]
    width = max((text_width(step) + 8 + _GAP for step in steps), default=0)
    if route := stretch.route:
        steps += ["…"] * bool(route.is_cut and route.edge.label)
        exit_ = _exit(route.edge, names)
        return _Pipe(steps, max(width, exit_.width), _ROW * len(steps), (), route.edge.path, exit_)
    branches = [_pipe_of(each, names) for each in stretch.branches]
    below = max((_FORK + each.height for each in branches), default=0)
    width = max(width, sum(each.width for each in branches))
    return _Pipe(steps, width, _ROW * len(steps) + below, branches)


def _exit(edge: Edge, names: StateNames) -> Scene:
    """The edge, its value and its label, about the line x = 0."""
    if edge.label is None:
        result = "no end found"
        shapes = [loose_end((0, 0)), Text((0, 30), result)]
        return Scene(text_width(result) + _GAP, 40, f"edge {edge.path}: {result}", shapes)
    result = names(edge.label) if edge.label.qubits else label_text(edge)
    said = f"edge {edge.path}: {result}"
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
    def __init__(self, model: Model, reduced: Reduced | None = None) -> None:
        self._model, self._reduced = model, reduced or Reduced(model)
        self._routes = routes(model, _circuit_numbers(model))
        self._trunk = _pipe_of(piping_of(self._routes), model.state_names)
        self._has_a_function = holds_a_function(model.program.type)
        self._is_a_stub = self._has_a_function and not any(
            route.steps or route.edge.outcomes or route.is_cut for route in self._routes
        )

    def text(self) -> str:
        lines = _lines(self._trunk) if self._routes and not self._is_a_stub else []
        return "\n".join([*lines, *self._left_out(), *self._caveats()])

    def scene(self) -> Scene:
        """The picture by itself, with what the words beside it would say."""
        scene = Scene(0, 0, self.text()) if self._is_a_stub else self._pipes()
        return write_below(scene, *self._caveats())

    def _caveats(self) -> list[str]:
        return self._reduced.lines() + [_NOT_APPLIED] * self._has_a_function

    def _pipes(self) -> Scene:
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
        scene = Scene(margin + width, height, shorten(self.text(), 2000), [pipe(*pipes), *marks])
        return write_below(scene, *self._left_out())

    def blocks(self) -> Iterator[str]:
        yield self._reduced.html()
        yield self.figure()

    def figure(self, is_live: bool = False) -> str:
        if self._is_a_stub:
            return markup.div("", markup.prose(_NOT_APPLIED))
        scene = self._pipes()
        picture = (
            markup.zoomable(scene) if is_live else markup.diagram(scene, stand_in_text=self.text())
        )
        reasons = dict.fromkeys(each for route in self._routes for each in _reasons(route))
        said = [*[_NOT_APPLIED] * self._has_a_function, _HOW_TO_READ, self._states(), *reasons]
        html = "".join(markup.element("p", markup.prose(each)) for each in said if each)
        beside = markup.element("div", html, "hoq-aside", style="flex:1 1 17em;max-width:24em")
        return markup.div("hoq-row hoq-top hoq-figure", picture, beside)

    def _states(self) -> str:
        """The sentence that says which state each letter stands for."""
        met = (step.operation for route in self._routes for step in route.steps)
        states = [each.state for each in met if isinstance(each, Prepare)]
        states = [each for each in states if not isinstance(each, Ket)]
        states += [route.edge.label for route in self._routes if route.edge.label]
        named = {self._model.state_names.letter(each): each for each in states if each.qubits}
        told = [*named.items()][:_MOST_STATES_TOLD]
        return " ".join(f"{name} is {state_summary(each.with_trace(1), 4)}." for name, each in told)

    def _left_out(self) -> list[str]:
        is_partial = bool(loose_ends(self._model.outline))
        if not self._routes:
            return ["No label but 0 was found." if is_partial else "Every label is 0."]
        return ["Only the likeliest paths found are drawn."] * is_partial


def _reasons(route: Route) -> Iterator[str]:
    """Why the route is not the program's operations in the program's order, if it is not."""
    made_by: list[int] = []
    operations = [step.operation for step in route.steps]
    for index, operation in enumerate(operations):
        match operation:
            case Prepare(state):
                made_by[:0] = [index] * state.qubits
            case Transform(gate):
                yield from [_JOINED] * (len(set(made_by[: gate.qubits])) > 1)
            case Project(_, qubit, qubits):
                yield from [_JOINED] * (len(set(made_by[:qubits])) > 1)
                del made_by[qubit - 1]
                if qubits == 1 and (made_by or index + 1 < len(operations)):
                    yield _SCALED
            case _:
                assert_never(operation)
    if route.edge.label and not route.is_cut:
        yield from [_JOINED] * (len(set(made_by)) > 1)
        measured = sum(isinstance(each, Project) for each in operations)
        yield from [_DROPPED] * (measured < len(route.edge.outcomes))
