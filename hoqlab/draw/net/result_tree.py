"""tree(M), as in the paper's eq. 58, but with its runs of edges labelled 0 folded.

An edge is named by its outcome, and the edges that spell a value are one line, named by the value.
A tree that would be too wide is drawn from left to right.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import Any

from hoqlab.draw.backends import dot, markup
from hoqlab.draw.pens import BLUE, CLEAR, GREY, INK, PAPER, Pen
from hoqlab.draw.quantum.density import thumbnail
from hoqlab.draw.quantum.outcomes import value_text
from hoqlab.draw.scene import Scene, text_width
from hoqlab.draw.shapes import Action, Box, Circle, Group, Line, Point, Shape, Text
from hoqlab.frontend.text import counted, shorten
from hoqlab.goi.semantics.model import Model
from hoqlab.goi.semantics.outline import Edge, loose_ends
from hoqlab.quantum.notation import real

_MOST_ENDS_WITH_ZEROS, _MOST_LOOSE_ENDS = 6, 2
_WIDEST, _MARGIN, _LEVEL, _COLUMN, _ROW = 380, 64, 28, 32, 24


@dataclass(eq=False)
class _Run:
    """Edges in a row with no fork drawn between them. `edge` is the last."""

    edge: Edge
    outcomes: str = ""
    below: list["_Run"] = field(default_factory=list)

    def walk(self) -> Iterator["_Run"]:
        yield self
        for each in self.below:
            yield from each.walk()

    @property
    def name(self) -> str:
        return shorten(self.outcomes, 14) or value_name(self.edge)


def label_text(edge: Edge) -> str:
    if edge.label is None:
        return "…" if edge.is_unknown else "0"
    trace = real(edge.label.trace)
    return f"tr {trace}" if edge.label.qubits and edge.label.trace else trace


def value_name(edge: Edge) -> str:
    """An edge's value. A long tuple of bits is given by its digits: 0 for `tt`, 1 for `ff`."""
    name = "no end found" if edge.is_unknown else value_text(edge.value)
    is_bits = set(name) <= set("⟨⟩, tf")
    return shorten(f"⟨{edge.tags[:-1]}⟩" if is_bits and len(name) > 20 else name, 24)


def label_picture(edge: Edge) -> Scene | None:
    if edge.label and edge.weight and 1 <= edge.label.qubits <= 3:
        return thumbnail(edge.weight * edge.label.density())
    return None


def _folded(edges: list[Edge]) -> tuple[_Run, list[str]]:
    """The tree to draw, and a sentence for each kind of thing that it leaves out."""
    loose = loose_ends(edges)
    parents = {edge.path[:-1] for edge in edges}
    ends = [edge for edge in edges if edge.path not in parents]
    zeros = [edge for edge in ends if not (edge.weight or edge.goes_on or edge.is_unknown)]
    hides_zeros = len(ends) > _MOST_ENDS_WITH_ZEROS and bool(zeros)
    hidden = zeros * hides_zeros + loose * (len(loose) > _MOST_LOOSE_ENDS)
    drawn = [edge.path for edge in ends if edge not in hidden]
    below: dict[str, list[Edge]] = {}
    for edge in edges:
        if any(path.startswith(edge.path) for path in drawn):
            below.setdefault(edge.path[:-1], []).append(edge)

    def run_from(edge: Edge) -> _Run:
        start, spells = len(edge.path) - 1, bool(edge.tags)
        while len(after := below.get(edge.path, [])) == 1 and bool(after[0].tags) == spells:
            (edge,) = after
        return _Run(edge, edge.outcomes[start:], [*map(run_from, after)])

    said = ["Only the likeliest paths found are drawn."] if loose else []
    said = said or ["Paths with only the label 0 are not drawn."] * hides_zeros
    return _Run(Edge(""), "", [*map(run_from, below[""])]), said


def edges_scene(
    edges: list[Edge], chosen: str | None = None, known: Collection[str] | None = None
) -> Scene:
    """The picture of a tree. Labels outside `known`, if it is given, read `?`."""
    root, remarks = _folded(edges)
    layout = _Layout(root, is_upright=True)
    has_long_names = any(len(run.outcomes) > 2 for run in root.walk())
    if len(layout.ends) > 1 and (layout.width > _WIDEST or has_long_names):
        layout = _Layout(root, is_upright=False)
    lines: list[tuple[bool, Shape]] = []
    marks: list[Shape] = []
    for above in root.walk():
        marks += [Circle(layout.at[above], 3, Pen(None, INK))] * bool(above.below)
        for run in above.below:
            path = run.edge.path
            is_on_path = bool(chosen and chosen.startswith(path))
            pen = Pen(BLUE, width=3) if is_on_path else Pen(GREY, width=1.4)
            is_open = run.edge.is_unknown or (run.edge.goes_on and not run.below)
            lines.append((is_on_path, Line(layout.line(above, run), pen._replace(dashed=is_open))))
            shapes = layout.outcome(above, run, path == chosen) if run.outcomes else []
            if not run.below:
                shapes += layout.end(run, path == chosen, known is None or path in known)
            action = Action("edge", path, f"Edge {path}")
            marks.append(Group(shapes, (0, 0), _tooltip(run), {"data-edge": path}, action))
    description = f"tree(M), with {counted(len(layout.ends), 'path')}. {' '.join(remarks)}"
    scene = Scene(layout.width, layout.height, description.strip())
    scene.shapes += [line for _, line in sorted(lines, key=lambda each: each[0])]
    scene.shapes += [*marks, *layout.headings()]
    for remark in remarks:
        scene.shapes.append(Text((0, scene.height + 10), remark, 13, "start", opacity=0.75))
        scene.width, scene.height = max(scene.width, text_width(remark)), scene.height + 20
    return scene


def _tooltip(run: _Run) -> str:
    what = f"outcome {run.outcomes}, label 0" if run.outcomes else f"value {run.edge.value or '?'}"
    return shorten(f"edge {run.edge.path}: {what}", 200)


def _end_text(edge: Edge) -> str:
    """The text at the end of a path: its label, or `…` for a subtree that is not drawn."""
    return "…" if edge.goes_on else label_text(edge)


class _Layout:
    """Where a tree's nodes go. Its ends are in a row if it is upright, and else in a column."""

    def __init__(self, root: _Run, is_upright: bool) -> None:
        self._is_upright = is_upright
        self.ends = [run for run in root.walk() if not run.below]
        self._pictures = {run: label_picture(run.edge) for run in self.ends}
        self._has_outcomes = any(run.outcomes for run in root.walk())
        self._value_width = max(52, *(text_width(value_name(run.edge)) + 12 for run in self.ends))
        self._label_width = max(36, *(_box_width(_end_text(run.edge)) for run in self.ends))
        along = {root: 4.0}
        for above in root.walk():
            longest = max((text_width(run.name) for run in above.below if run.outcomes), default=0)
            step = _LEVEL if is_upright else max(_COLUMN, longest + 24)
            along |= {run: along[above] + step * bool(run.outcomes) for run in above.below}
        self._floor = max(along.values()) + 16
        if not is_upright:
            self._floor = max(self._floor, _MARGIN)
        across: dict[_Run, float] = {}
        taken = float(_MARGIN if is_upright else 18)
        for run in self.ends:
            across[run], taken = taken + self._room(run) / 2, taken + self._room(run)
            along[run] = self._floor
        for run in reversed([*root.walk()]):
            if run.below:
                across[run] = (across[run.below[0]] + across[run.below[-1]]) / 2
        self.at = {
            run: (across[run], along[run]) if is_upright else (along[run], across[run])
            for run in across
        }
        picture = max((each.width + 4 for each in self._pictures.values() if each), default=0)
        beyond = 42 if is_upright else self._value_width + self._label_width + 4
        length = self._floor + beyond + picture
        self.width, self.height = (taken, length) if is_upright else (length, taken)

    def _room(self, run: _Run) -> float:
        side = picture.width + 6 if (picture := self._pictures[run]) else 0
        if not self._is_upright:
            return max(_ROW, side)
        return max(side, text_width(run.name) + 10, _box_width(_end_text(run.edge)) + 12)

    def line(self, above: _Run, run: _Run) -> list[Point]:
        (x0, y0), (x, y) = self.at[above], self.at[run]
        has_no_value = not run.below and bool(run.outcomes)
        if self._is_upright:
            return [(x0, y0), (x, min(y, y0 + _LEVEL)), (x, y + 18 * has_no_value)]
        return [(x0, y0), (x0, y), (x + self._value_width * has_no_value, y)]

    def outcome(self, above: _Run, run: _Run, is_chosen: bool) -> list[Shape]:
        (x0, y0), (x, y) = self.at[above], self.at[run]
        width = max(16, text_width(run.name) + 6)
        if self._is_upright:
            x, y = (x0 + x) / 2, y0 + _LEVEL / 2
        else:
            x = x0 + 7 + width / 2
        pen = Pen(BLUE if is_chosen else None, PAPER, 2.5)
        target = Box((x - width / 2, y - 8), width, 16, CLEAR)
        return [target._replace(pen=pen, radius=8), target, Text((x, y), run.name)]

    def end(self, run: _Run, is_chosen: bool, is_known: bool) -> list[Shape]:
        """The value's name, the label in its box, and a small picture of the label."""
        (x, y), edge = self.at[run], run.edge
        text = _end_text(edge) if is_known or edge.goes_on else "?"
        width, picture = _box_width(_end_text(edge)), self._pictures[run]
        room = self._room(run)
        if self._is_upright:
            target = Box((x - room / 2, y), room, self.height - y, CLEAR)
            name, (x, y) = (x, y + 9), (x, y + 30)
        else:
            target = Box((x, y - room / 2), self.width - x, room, CLEAR)
            name, width = (x + self._value_width / 2, y), self._label_width
            x += self._value_width + width / 2
        is_faint = text == "0" and not is_chosen
        pen = Pen(BLUE if is_chosen else GREY, PAPER, 2.5 if is_chosen else 1)
        shapes: list[Shape] = [
            Box((x - width / 2, y - 10), width, 20, pen),
            target,
            Text((x, y), text, bold=not is_faint, opacity=0.6 if is_faint else 1),
        ]
        shapes += [] if run.outcomes else [Text(name, run.name, opacity=0.6 if is_faint else 1)]
        if picture and is_known:
            half = picture.width / 2
            corner = (x - half, y + 14) if self._is_upright else (x + width / 2 + 5, y - half)
            shapes.append(Group(picture.shapes, corner))
        return shapes

    def headings(self) -> list[Shape]:
        floor, values = self._floor, self._value_width
        places: list[Point]
        if self._is_upright:
            places = [(0, 4 + _LEVEL / 2), (0, floor + 9), (0, floor + 30)]
        else:
            places = [(0, 8), (floor + values / 2 - 18, 8), (floor + values + 2, 8)]
        named = [*zip(places, ("outcome", "value", "label"), strict=True)][not self._has_outcomes :]
        return [Text(at, name, 13, "start", opacity=0.75) for at, name in named]


def _box_width(text: str) -> float:
    return max(20, 1.08 * text_width(text) + 8)


def column_html(model: Model, chosen: str | None = None) -> str:
    tree = markup.diagram(edges_scene(model.outline, chosen), stand_in_text=edges_text(model))
    return markup.div("hoq-column", markup.aside("tree(M)"), tree)


def edges_text(model: Model) -> str:
    root, remarks = _folded(model.outline)
    ends = (run for run in root.walk() if not run.below)
    lines = (
        f"{run.edge.path}{'…' * bool(run.outcomes)}: {_end_text(run.edge)}"
        + f" for {run.name}" * bool(run.edge.value)
        for run in ends
    )
    return "\n".join([*lines, *remarks])


def edges_digraph(model: Model) -> Any:
    root, remarks = _folded(model.outline)
    digraph = dot.digraph(ordering="out", label=" ".join(remarks))
    digraph.node("n", shape="point")
    for above in root.walk():
        for run in above.below:
            name = f"n{run.edge.path}"
            if run.below:
                digraph.node(name, shape="point")
            else:
                digraph.node(name, dot.label(_end_text(run.edge)), shape="box")
            digraph.edge(f"n{above.edge.path}", name, dot.label(f" {run.name}"))
    return digraph
