"""The picture of a folded net: a tree of subterms, with wires from binders to uses."""

from collections.abc import Collection, Iterator
from itertools import groupby
from typing import Any, NamedTuple

from hoqlab.draw.backends import dot, markup
from hoqlab.draw.backends.source_text import sources_html, span_key
from hoqlab.draw.net import captions
from hoqlab.draw.net.layout import NetLayout, Rectangle, Sizes, lay_out
from hoqlab.draw.pens import BLUE, CLEAR, GREEN, GREY, INK, PAPER, Pen
from hoqlab.draw.scene import Scene, text_width
from hoqlab.draw.shapes import Action, Box, Circle, Curve, Group, Line, Shape, Text, halo, rounded
from hoqlab.frontend.text import Place, counted, shorten
from hoqlab.goi.folding import boxes
from hoqlab.goi.folding.boxes import Folding, Frame, Kind, Wire
from hoqlab.goi.folding.open_boxes import OpenBoxes
from hoqlab.goi.net import Subterm
from hoqlab.hoq.derivation import TypingRule

_CAPTION_SIZE = 13
_WIDEST, _TALLEST = 576, 410
"""The room beside a token's state, in a narrow cell and on a projector."""
_LONGEST_CAPTIONS = (24, 14, 7)
"""The lengths of a wire's caption to try in turn. A longer one shows only when pointed at."""
_BEND = 6
_EXPLANATIONS = {
    boxes.READER: "The program's result tree. The token starts here, and comes back with a label.",
    boxes.OBSERVER: "It turns the program's value into the last edges of tree(M). For a bit, this "
    "is the paper's test.",
}


class Drawn(NamedTuple):
    scene: Scene
    layout: NetLayout


def _wire_text(wire: Wire) -> str:
    """All that there is to say of a wire."""
    name = wire.variable.name if wire.variable else ""
    type_ = wire.variable.type if wire.variable else wire.type
    return " : ".join(filter(None, [name, markup.type_text(type_) if type_ else ""]))


def _wire_caption(wire: Wire) -> str:
    """The type of a result, the name of a variable, or which arm it is."""
    if wire.type is None:
        return ""
    above, below = wire.upper.subterm, wire.lower.subterm
    while below and below.parent and below.parent.is_pattern:
        below = below.parent
    text = markup.type_text(wire.type)
    if wire.variable and wire.upper.kind is not Kind.FREE:
        is_told_below = captions.caption(wire.lower) == wire.variable.name
        is_a_term = (wire.lower.head or wire.lower).kind is Kind.TERM
        text = "" if is_told_below and is_a_term else wire.variable.name
    elif above and above.derivation.rule is TypingRule.MATCH and below in above.premises[1:]:
        arms = ("then", "else") if captions.rule_text(above) == "if" else ("inl", "inr")
        text = arms[below is above.premises[2]]
    return text


def _title_text(frame: Frame) -> str:
    title = captions.OBSERVER_CAPTION if frame.name == boxes.OBSERVER else frame.title
    return f"{shorten(title, 22)} −" if title else ""


def net_digraph(shown: Folding) -> Any:
    """The same net for Graphviz, which lays it out in its own way."""
    digraph = dot.digraph(ordering="out", nodesep="0.2", ranksep="0.24")
    digraph.edge_attr.update(arrowhead="none", fontsize=str(_CAPTION_SIZE))
    numbers = {box.name: f"b{index}" for index, box in enumerate(shown.boxes)}

    def fill(within: Any, frame: Frame | None) -> None:
        for box in shown.boxes:
            if box.frame is frame:
                shape = "triangle" if box.kind is Kind.FAN else "box"
                within.node(numbers[box.name], dot.label(captions.caption(box)), shape=shape)
        for index, inner in enumerate(shown.frames):
            if inner.parent is frame:
                with within.subgraph(name=f"cluster{index}") as cluster:
                    style = "rounded" if inner.title else "dashed"
                    cluster.attr(label=dot.label(inner.title or ""), labeljust="l", style=style)
                    fill(cluster, inner)

    fill(digraph, None)
    for wire in shown.wires:
        style = {"weight": "1", "color": "darkgreen"} if wire.variable else {"weight": "4"}
        label = dot.label(f"  {_wire_text(wire)} ") if wire.type else None
        digraph.edge(numbers[wire.upper.name], numbers[wire.lower.name], label, **style)
    return digraph


def fits(shown: Folding) -> bool:
    layout = _layout_of(shown)
    return layout.width <= _WIDEST and layout.height <= _TALLEST


def _layout_of(shown: Folding) -> NetLayout:
    sizes = [(scene.width, scene.height) for scene in map(captions.box_scene, shown.boxes)]
    titles = [1.1 * text_width(text) + 10 * bool(text) for text in map(_title_text, shown.frames)]
    texts = list(map(_wire_caption, shown.wires))
    for longest in _LONGEST_CAPTIONS:
        widths = [text_width(text, _CAPTION_SIZE) * (len(text) <= longest) for text in texts]
        layout = lay_out(shown, Sizes(sizes, widths, titles))
        if layout.width <= _WIDEST:
            break
    return layout


def draw(shown: Folding, trail: Collection[int] = ()) -> Drawn:
    """The picture of a folded net. `trail` has the indices of the wires to draw thick."""
    layout = _layout_of(shown)
    shapes = list(map(_frame, shown.frames, layout.frames))
    shapes += [_wire(wire, index, layout, index in trail) for index, wire in enumerate(shown.wires)]
    for index, (box, place) in enumerate(zip(shown.boxes, layout.boxes, strict=True)):
        shapes.append(Group(_box(box, captions.box_scene(box), index), place[:2]))
    shapes += [_title(shown.frames[index], place) for index, place in layout.titles.items()]
    description = f"The program's diagram, with {counted(len(shown.boxes), 'part')}."
    return Drawn(Scene(layout.width, layout.height, description, shapes), layout)


def _frame(frame: Frame, place: Rectangle) -> Shape:
    if frame.title is None:
        return Box(place[:2], *place.size, Pen(dashed=True, opacity=0.7), 2)
    return Box(place[:2], *place.size, Pen(None, GREY, opacity=0.13))


def _title(frame: Frame, place: Rectangle) -> Shape:
    width, height = place.size
    tab: list[Shape] = [Box((0, 0), width, height, pen) for pen in (Pen(GREY, PAPER), CLEAR)]
    tab.append(Text((width / 2, height / 2), _title_text(frame), bold=True))
    action = Action("close", frame.name, f"Close {_title_text(frame).removesuffix(' −')}")
    return Group(tab, place[:2], action.caption, action=action)


def _wire(wire: Wire, index: int, layout: NetLayout, is_thick: bool) -> Shape:
    corners = [corner for corner, _ in groupby(layout.routes[index])]
    points, colour = rounded(corners, _BEND, most=0.5), GREEN if wire.variable else INK
    shapes: list[Shape] = [
        Curve(points, Pen(BLUE, width=3) if is_thick else Pen(colour, width=1.3)),
        # A thin wire is hard to point at, so a wide one that is clear lies over it.
        Group([Curve(points, Pen(width=9, opacity=0))], is_live_only=True),
    ]
    if place := layout.captions.get(index):
        at, opacity = (place.left, place.centre[1]), 1 if wire.variable else 0.75
        shapes.append(Text(at, _wire_caption(wire), _CAPTION_SIZE, "start", colour, opacity))
    marks = {"class": "hoq-wire", "data-wire": str(index)}
    return Group(shapes, tooltip=_wire_text(wire), attributes=marks)


def _judgement(subterm: Subterm) -> str:
    type_text = markup.type_text(subterm.derivation.type, 200)
    return f"{shorten(subterm.text, 200)} : {type_text}  ({subterm.derivation.rule})"


def _box(box: boxes.Box, picture: Scene, index: int) -> list[Shape]:
    """A box with its controls. That of a call points at its function, and a click opens that."""
    shown, text = box.head or box, picture.description
    subterm, action = shown.subterm, None
    if shown.is_folded:
        action = Action("open", shown.name, f"Open {text}")
    elif shown.kind is Kind.TERM:
        action = Action("nodes", shown.name, f"Open {text}")
    elif shown.kind is Kind.RULE:
        action = Action("close", box.name, f"Close {text}")
    marks = {"class": "hoq-box", "data-box": str(index)}
    marks |= {"data-span": span_key(_place(subterm))} if subterm else {}
    tooltip = _judgement(subterm) if subterm else _EXPLANATIONS.get(box.name)
    parts = [halo(Box((-4, -4), picture.width + 8, picture.height + 8)), *picture.shapes]
    shapes: list[Shape] = [Group(parts, tooltip=tooltip, attributes=marks, action=action)]
    if box.kind is Kind.RULE:
        triangle = Line([(-3.5, 2.5), (3.5, 2.5), (0, -4)], Pen(INK), closed=True)
        action = Action("nodes", box.name, f"Show the triangles of {text}")
        shapes.append(_knob(triangle, picture.width - 2, action))
    if box.head:
        fold = Action("close", box.name, f"Fold the call of {text}")
        shapes.append(_knob(Line([(-4, 0), (4, 0)], Pen(INK, width=1.6)), 2, fold))
    return shapes


def _knob(sign: Shape, x: float, action: Action) -> Shape:
    shapes = [Circle((0, 0), 7, Pen(GREY, PAPER)), sign]
    return Group(shapes, (x, 2), action.caption, {"class": "hoq-knob"}, action, is_live_only=True)


def legend(open_boxes: OpenBoxes) -> str:
    return (
        "A call has its arguments below it. A plain wire is a result, and a green one a variable, "
        "which a fan copies. A dashed box has a `!`. A `Q` box "
        "acts on the token's matrix."
    ) + " Some terms are folded, to fit." * open_boxes.hides_terms


def diagram_blocks(open_boxes: OpenBoxes) -> Iterator[str]:
    yield markup.diagram(draw(open_boxes.folding).scene)
    yield markup.aside(legend(open_boxes))


def diagram_sources(shown: Folding) -> str:
    subterms, texts = [each for box in shown.boxes if (each := (box.head or box).subterm)], {}
    for top in subterms:
        while top.parent:
            top = top.parent
        texts[_place(top)] = shown.definitions.get(top) or ""
    return sources_html(texts, map(_place, subterms))


def _place(subterm: Subterm) -> Place:
    return Place(subterm.source, subterm.derivation.span)
