"""The reduction tree, laid out by Graphviz."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, NamedTuple, assert_never

from hoqlab.draw.backends import dot, markup
from hoqlab.draw.hoq import narration
from hoqlab.draw.pens import BLUE, CLEAR, GREY, ORANGE, PAPER, Pen
from hoqlab.draw.quantum.density import thumbnail
from hoqlab.draw.quantum.outcomes import value_text
from hoqlab.draw.quantum.states import state_summary
from hoqlab.draw.scene import Scene, mono_width, side_by_side, text_width
from hoqlab.draw.shapes import Action, Box, Curve, Group, Line, Point, Shape, Text
from hoqlab.frontend.text import counted, shorten
from hoqlab.hoq.evaluation.reduction import Position
from hoqlab.hoq.evaluation.values import Observation, observe
from hoqlab.hoq.stepper.closures import has_entangled_functions
from hoqlab.hoq.stepper.reduction_tree import End, Node, ReductionTree
from hoqlab.quantum.notation import real
from hoqlab.quantum.register import Register

_ROW, _MARGIN, _MOST_LISTED, _MOST_IN_A_KET = 20, 4, 12, 10


@dataclass
class TreeView:
    tree: ReductionTree
    as_in_paper: bool = False
    path: str | None = None
    """The outcomes that the stepper has met."""
    listed: Collection[str] = field(default_factory=set)
    """The nodes whose plain steps are listed one by one."""


class _NodeContent(NamedTuple):
    edge: str
    run: str
    steps: list[tuple[int, str]]
    title: str
    remarks: list[str]
    states: Scene | None

    @property
    def width(self) -> float:
        return 20 + max(
            text_width(self.edge) - 24,
            mono_width(self.title, 14),
            self.states.width if self.states else 0,
            *(text_width(text, 13) for text in (f"▸ {self.run}", *self.remarks)),
            *(mono_width(text, 13) for _, text in self.steps),
        )

    @property
    def top(self) -> float:
        return _ROW * (bool(self.run) + len(self.steps))

    @property
    def height(self) -> float:
        states = self.states.height + 4 if self.states else 0
        return self.top + 30 + states + 17 * len(self.remarks)


def _content(view: TreeView, node: Node, has_pictures: bool = True) -> _NodeContent:
    path, states = node.last.path, None
    mass = f"weight {real(path.weight)}" if view.as_in_paper else f"p = {real(path.probability)}"
    remarks = [mass if path.probability or view.as_in_paper else "impossible"]
    match node.end:
        case End.VALUE:
            seen = observe(path.position.focus, path.position.store)
            title = shorten(value_text(seen.text), 24)
            if has_pictures and path.probability:
                pictures = [thumbnail(each.density()) for each in _small_states(seen)]
                states = side_by_side(pictures, 6) if pictures else None
            if seen.store and path.probability:
                remarks += _of_the_store(seen, path.position)
            elif view.as_in_paper:
                remarks += [f"trace {real(each.trace)}" for each in seen.registers[:3]]
        case End.MEASUREMENT:
            title = narration.brief(path.position.focus.children()[0], lambda register: "ρ", 20)
            remarks = [] if node.is_open else [*remarks, "not unfolded"]
        case End.DIVERGES:
            title = "never ends"
        case End.RUNNING:
            title = "still running"
        case End.LIMIT:
            title = "too large"
        case _:
            assert_never(node.end)
    run = counted(node.steps, "step") if node.steps else ""
    steps = list(_steps(view.tree, node)) if node.outcomes in view.listed else []
    return _NodeContent(_edge_text(view, node), run, steps, title, remarks, states)


def _small_states(seen: Observation) -> list[Register]:
    """The states that a leaf draws. Registers in a store may be entangled, so they come as one."""
    if not seen.store:
        return [each for each in seen.registers[:3] if each.qubits <= 3]
    return [seen.state_of(range(len(seen.parts)))] if 0 < sum(seen.sizes) <= 3 else []


def _of_the_store(seen: Observation, position: Position) -> Iterator[str]:
    if 3 < sum(seen.sizes) <= _MOST_IN_A_KET:
        yield state_summary(seen.state_of(range(len(seen.parts))), most_terms=2)
    if has_entangled_functions(position):
        yield "entangled functions"


def _steps(tree: ReductionTree, node: Node) -> Iterator[tuple[int, str]]:
    for snapshot in islice(tree.plain_steps(node), _MOST_LISTED):
        if snapshot.before and snapshot.reduction:
            redex = narration.brief(snapshot.before.focus, lambda register: "ρ", 24)
            yield snapshot.steps - 1, f"({snapshot.reduction.rule}) {redex}"
    if node.steps > _MOST_LISTED:
        yield node.first.steps + _MOST_LISTED, f"… {node.steps - _MOST_LISTED:,} more"


def _edge_text(view: TreeView, node: Node) -> str:
    step = node.first.reduction
    if step is None:
        return ""
    share = f"label {real(step.weight)}" if view.as_in_paper else real(step.probability)
    return f"{narration.outcome_text(node.outcomes[-1])} · {share}"


def tree_digraph(view: TreeView, contents: dict[str, _NodeContent] | None = None) -> Any:
    """The tree for Graphviz. `contents` gives each node the size that `tree_scene` draws it in."""
    digraph = dot.digraph(ordering="out", nodesep="0.2", ranksep="0.75")
    for name, node in sorted(view.tree.nodes.items()):
        colour = "black" if node.last.path.probability else "grey"
        style = {"color": colour, "fontcolor": colour}
        if contents:
            size = dot.fixed_size(contents[name].width, contents[name].height)
            digraph.node(f"n{name}", "", shape="box", **size)
        else:
            content = _content(view, node, has_pictures=False)
            text = dot.label(*filter(None, [content.run, content.title, *content.remarks]))
            digraph.node(f"n{name}", text, shape="box", style="rounded", **style)
        if name:
            caption = None if contents else dot.label(f" {_edge_text(view, node)}")
            digraph.edge(f"n{name[:-1]}", f"n{name}", caption, **style)
    return digraph


def tree_scene(view: TreeView) -> Scene:
    nodes = view.tree.nodes
    contents = {name: _content(view, node) for name, node in nodes.items()}
    layout = dot.lay_out(tree_digraph(view, contents), _MARGIN)
    tops: dict[int, float] = {}
    for name, content in contents.items():
        top = layout.centres[f"n{name}"][1] - content.height / 2
        tops[len(name)] = min(top, tops.get(len(name), top))

    def top_of(name: str) -> Point:
        return layout.centres[f"n{name}"][0], tops[len(name)]

    on_path = {name for name in nodes if view.path is not None and view.path.startswith(name)}
    shapes: list[Shape] = []
    for name in sorted(nodes, key=lambda name: (name in on_path, name)):
        (x, y), content, node = top_of(name), contents[name], nodes[name]
        parts: list[Shape] = []
        if name:
            above = top_of(name[:-1])
            parent = above[0], above[1] + contents[name[:-1]].height
            pen = Pen(BLUE, width=3.5) if name in on_path else Pen(GREY, width=1.4)
            pen = pen._replace(dashed=not node.last.path.probability)
            parts = _edge(parent, (x, y), content.edge, pen)
        parts.append(Group(_node(node, content, name in on_path), (x - content.width / 2, y)))
        marks = {"data-outcomes": name, "class": "hoq-node" + " hoq-on-path" * (name in on_path)}
        faint = {} if node.last.path.probability else {"opacity": "0.45"}
        shapes.append(Group(parts, attributes=marks | faint))
    description = f"The reduction tree, with {counted(len(nodes), 'node')}."
    return Scene(layout.width, layout.height, description, shapes)


def _edge(parent: Point, child: Point, text: str, pen: Pen) -> list[Shape]:
    """An edge, interrupted by its caption so that this cannot be taken for a neighbour's."""
    x, y = child
    bend = [(parent[0], y - 34), (x, y - 48)]
    return [
        Curve([parent, *bend, (x, y - 28)], pen),
        Text((x, y - 17), text, 13),
        Line([(x, y - 6), child], pen),
    ]


def _node(node: Node, content: _NodeContent, is_on_path: bool) -> list[Shape]:
    width, middle, name = content.width, content.width / 2, node.outcomes
    colour = BLUE if is_on_path else ORANGE if node.is_unfinished else GREY
    pen = Pen(colour, PAPER, 3 if is_on_path else 1.4, dashed=node.is_unfinished)
    shapes: list[Shape] = [Box((0, 0), width, content.height, pen)]
    target = Box((0, 0), width, _ROW, CLEAR)
    if content.run:
        sign, rule = "▾" if content.steps else "▸", content.top + 1
        text = Text((middle, 11), f"{sign} {content.run}", 13, opacity=0.75)
        action = Action("list", name, f"List the {content.run} of {_branch_name(name)}")
        shapes.append(Group([target, text], action=action))
        shapes.append(Line([(0, rule), (width, rule)], Pen(GREY, opacity=0.4)))
    for row, (index, step) in enumerate(content.steps, start=1):
        text = Text((10, 10), step, 13, "start", mono=True)
        action = Action("visit", f"{name}:{index}", f"Go to step {index} of {_branch_name(name)}")
        shapes.append(Group([target, text], (0, row * _ROW), action=action))
    body: list[Shape] = [Box((0, 0), width, content.height - content.top, CLEAR)]
    body.append(Text((middle, 16), content.title, 14, mono=True, bold=node.end is End.VALUE))
    y = 27.0
    if content.states:
        body.append(Group(content.states.shapes, (middle - content.states.width / 2, y + 1)))
        y += content.states.height + 4
    body += [Text((middle, y + 7 + 17 * row), text, 13) for row, text in enumerate(content.remarks)]
    said = f"{_branch_name(name)}: {', '.join([content.title, *content.remarks])}"
    if node.is_unfinished:
        action = Action("unfold", name, f"Unfold {said}")
    else:
        action = Action("visit", f"{name}:{node.last.steps}", f"Go to {said}")
    return [*shapes, Group(body, (0, content.top), action=action)]


def _branch_name(outcomes: str) -> str:
    return f"branch {outcomes}" if outcomes else "the root"


def tree_text(view: TreeView) -> str:
    lines = []
    for name, node in sorted(view.tree.nodes.items()):
        content = _content(view, node, has_pictures=False)
        edge = f"{content.edge}: " if name else ""
        said = ", ".join(filter(None, [content.run, content.title, *content.remarks]))
        lines.append(f"{'  ' * len(name)}{edge}{said}")
    return "\n".join(lines)


def tree_html(view: TreeView, is_live: bool = False) -> str:
    if is_live:
        return markup.zoomable(tree_scene(view))
    return markup.diagram(tree_scene(view), stand_in_text=tree_text(view))
