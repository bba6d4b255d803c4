"""A folded net, laid out by Graphviz: a tree of subterms, with wires from binders to uses."""

from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from hoqlab.draw.backends import dot, markup
from hoqlab.draw.backends.scene import (
    BLUE,
    CLEAR,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PAPER,
    Action,
    Box,
    Circle,
    Curve,
    Group,
    Line,
    Pen,
    Point,
    Scene,
    Shape,
    Text,
    text_width,
)
from hoqlab.draw.backends.source_text import sources_html, span_key
from hoqlab.draw.net import box_labels
from hoqlab.goi import net
from hoqlab.goi.folding import boxes
from hoqlab.goi.folding.boxes import Folding, Frame, Kind, Wire
from hoqlab.goi.folding.open_boxes import OpenBoxes
from hoqlab.goi.net import Subterm
from hoqlab.hoq.derivation import TypingRule
from hoqlab.source.text import Place, counted, shorten

_MARGIN, _LABEL = 13, 11
# Among clusters, only ports make Graphviz keep premises in their order.
_PORTS = {2: ("left", "right"), 3: ("left", "middle", "right")}


class Drawn(NamedTuple):
    scene: Scene
    rectangles: list[tuple[float, float, float, float]]
    """For each box: x and y of its centre, its width and its height."""


def _role(wire: Wire) -> str:
    """A word such as "then" or "1st" for a premise's wire, since Graphviz may swap premises."""
    above, below = wire.upper.subterm, wire.lower.subterm
    if above is None or below not in above.premises or below is None:
        return ""
    roles: dict[str, tuple[str, ...]] = {
        TypingRule.PAIR: ("1st ", "2nd "),
        TypingRule.MATCH: ("", "then ", "else ")
        if box_labels.caption(wire.upper) == "if"
        else ("", "inl ", "inr "),
    }
    return roles.get(
        above.derivation.rule,
        ("", "in " if box_labels.caption(wire.upper).startswith("let") else ""),
    )[above.premises.index(below)]


def _wire_text(wire: Wire) -> str:
    if wire.type is None:
        return ""
    if wire.variable is None:
        return _role(wire) + markup.type_text(wire.type, 22)
    is_told_below = (
        wire.lower.kind is Kind.TERM and box_labels.caption(wire.lower) == wire.variable.name
    )
    return (
        ""
        if is_told_below
        else f"{shorten(wire.variable.name, 10)} : {markup.type_text(wire.type, 18)}"
    )


def net_digraph(shown: Folding, sizes: list[Scene] | None = None) -> Any:
    """With `sizes`, each box has the size that `draw` gives it."""
    digraph = dot.digraph(ordering="out", nodesep="0.2", ranksep="0.24")
    digraph.edge_attr.update(arrowhead="none", fontsize=str(_LABEL + 1))
    numbers = {box.name: f"b{index}" for index, box in enumerate(shown.boxes)}

    def fill(within: Any, frame: Frame | None) -> None:
        for index, box in enumerate(shown.boxes):
            if box.frame is frame and sizes:
                size = dot.fixed_size(sizes[index].width, sizes[index].height) | {
                    "fixedsize": "true"
                }
                within.node(
                    f"b{index}",
                    "{{<left>|<middle>|<right>}}",
                    shape="record",
                    margin="0",
                    fontsize="1",
                    **size,
                )
            elif box.frame is frame:
                shape = "triangle" if box.kind is Kind.FAN else "box"
                within.node(f"b{index}", dot.label(box_labels.caption(box)), shape=shape)
        for index, inner in enumerate(shown.frames):
            if inner.parent is frame:
                title = dot.label(f"{shorten(inner.title, 22)}  −  " if inner.title else "")
                with within.subgraph(name=f"cluster{index}") as cluster:
                    style = "rounded" if inner.title else "dashed"
                    cluster.attr(label=title, labeljust="l", fontsize="15", style=style, margin="7")
                    fill(cluster, inner)

    fill(digraph, None)
    for index, wire in enumerate(shown.wires):
        text = _wire_text(wire)
        style = {"weight": "1", "color": "darkgreen"} if wire.variable else {"weight": "4"}
        siblings = [
            each.lower.name
            for each in shown.wires
            if each.upper is wire.upper and not each.variable
        ]
        if sizes and len(siblings) in _PORTS and not wire.variable:
            style["tailport"] = _PORTS[len(siblings)][siblings.index(wire.lower.name)]
        label = dot.label(f"  {text} ") if text else None
        digraph.edge(
            numbers[wire.upper.name], numbers[wire.lower.name], label, id=str(index), **style
        )
    return digraph


def draw(shown: Folding, trail: Collection[int] = ()) -> Drawn:
    """`trail` has the indices of the wires to draw thick."""
    drawn = [box_labels.box_scene(box) for box in shown.boxes]
    layout = dot.lay_out(net_digraph(shown, drawn), _MARGIN)
    shapes = [
        _frame(frame, *layout.frames[f"cluster{index}"]) for index, frame in enumerate(shown.frames)
    ]
    labels = [
        _title(frame, *layout.frames[f"cluster{index}"])
        for index, frame in enumerate(shown.frames)
        if frame.title
    ]
    centres = {box.name: layout.centres[f"b{index}"] for index, box in enumerate(shown.boxes)}
    for index, wire in enumerate(shown.wires):
        route, colour = layout.routes[str(index)], GREEN if wire.variable else INK
        pen = Pen(BLUE, width=3) if index in trail else Pen(colour, width=1.3)
        name = f"{wire.variable.name} : " if wire.variable else ""
        tooltip = name + markup.type_text(wire.type, 200) if wire.type else name.rstrip(" :")
        shapes.append(
            Group(
                [Curve(_into_the_boxes(route.points, wire, centres), pen)],
                tooltip=tooltip,
                attributes={"class": "hoq-wire", "data-wire": str(index)},
            )
        )
        if route.label_at:
            labels.append(
                Text(
                    route.label_at,
                    _wire_text(wire),
                    _LABEL,
                    colour=colour,
                    opacity=0.9 if wire.variable else 0.7,
                )
            )
    rectangles = []
    for index, (box, picture) in enumerate(zip(shown.boxes, drawn, strict=True)):
        x, y = centres[box.name]
        rectangles.append((x, y, picture.width, picture.height))
        shapes.append(
            Group(_box(box, picture, index), (x - picture.width / 2, y - picture.height / 2))
        )
    description = f"The program's diagram, with {counted(len(drawn), 'part')}."
    return Drawn(Scene(layout.width, layout.height, description, shapes + labels), rectangles)


def _frame(frame: Frame, lower_left: Point, upper_right: Point) -> Shape:
    (left, bottom), (right, top) = lower_left, upper_right
    if frame.title is None:
        return Box((left, top), right - left, bottom - top, Pen(dashed=True, opacity=0.7), 2)
    return Box((left, top), right - left, bottom - top, Pen(None, GREY, opacity=0.11))


def _title(frame: Frame, lower_left: Point, upper_right: Point) -> Shape:
    title = shorten(frame.title or "", 22)
    width = 1.1 * text_width(title) + 26
    tab: list[Shape] = [Box((0, 0), width, 20, Pen(GREY, PAPER)), Box((0, 0), width, 20, CLEAR)]
    tab.append(Text((width / 2, 10), f"{title} −", bold=True))
    corner = lower_left[0], upper_right[1]
    return Group(tab, corner, "close", action=Action("close", frame.name, f"Close {title}"))


def _into_the_boxes(points: list[Point], wire: Wire, centres: dict[str, Point]) -> list[Point]:
    """Extend a wire to the centres of its boxes, so that it meets triangles and round boxes too."""
    start, end = (
        point if box.kind is Kind.FREE else centres[box.name]
        for box, point in ((wire.upper, points[0]), (wire.lower, points[-1]))
    )
    return [start, start, points[0], *points, points[-1], end, end]


def _judgement(subterm: Subterm) -> str:
    type_text = markup.type_text(subterm.derivation.type, 200)
    return f"{shorten(subterm.text, 200)} : {type_text}  ({subterm.derivation.rule})"


def _box(box: boxes.Box, picture: Scene, index: int) -> list[Shape]:
    text, subterm = picture.description, box.subterm
    action = None
    if box.kind is Kind.RULE:
        action = Action("close", box.name, f"Close {text}")
    elif (
        box.kind is Kind.TERM
        and subterm
        and not (subterm.premises or isinstance(subterm.root, net.Named))
    ):
        action = Action("nodes", box.name, f"Open {text}")
    elif box.kind is Kind.TERM or isinstance(box.node, net.Named):
        action = Action("open", box.name, f"Open {text}")
    marks = {"class": "hoq-box", "data-box": str(index)} | (
        {"data-span": span_key(_place(subterm))} if subterm else {}
    )
    tooltip = _judgement(subterm) if subterm else None
    halo = Group(
        [Box((-4, -4), picture.width + 8, picture.height + 8, Pen(None, ORANGE, opacity=0))],
        attributes={"class": "hoq-halo"},
    )
    shapes: list[Shape] = [
        Group([halo, *picture.shapes], tooltip=tooltip, attributes=marks, action=action)
    ]
    if box.kind is Kind.RULE:
        knob: list[Shape] = [
            Circle((0, 0), 7, Pen(GREY, PAPER)),
            Line([(-3.5, 2.5), (3.5, 2.5), (0, -4)], Pen(INK), closed=True),
        ]
        action = Action("nodes", box.name, f"Show the triangles of {text}")
        shapes.append(
            Group(
                knob,
                (picture.width - 2, 2),
                "show its triangles",
                {"class": "hoq-knob"},
                action,
                is_live_only=True,
            )
        )
    return shapes


def legend(open_boxes: OpenBoxes) -> str:
    return (
        "A plain wire is a result, and a green one a variable, which a fan copies. A dashed box "
        "has a `!`. A `Q` box acts on the token's matrix."
    ) + " Some terms are folded, to fit." * open_boxes.hides_terms


def diagram_blocks(open_boxes: OpenBoxes) -> Iterator[str]:
    yield markup.diagram(draw(open_boxes.folding).scene)
    yield markup.aside(legend(open_boxes))


def diagram_sources(shown: Folding) -> str:
    subterms, texts = [box.subterm for box in shown.boxes if box.subterm], {}
    for top in subterms:
        while top.parent:
            top = top.parent
        texts[_place(top)] = shown.definitions.get(top) or ""
    return sources_html(texts, map(_place, subterms))


def _place(subterm: Subterm) -> Place:
    return Place(subterm.source, subterm.derivation.span)
