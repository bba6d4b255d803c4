"""String diagrams in the paper's style: triangles, boxes, dashed boxes, double lines and dots."""

from collections.abc import Iterator
from typing import Any

from hoqlab.draw.algebra import layers
from hoqlab.draw.backends import dot, markup
from hoqlab.draw.pens import INK, ORANGE, PAPER, PURPLE, Pen
from hoqlab.draw.scene import Scene, text_width
from hoqlab.draw.shapes import Box, Circle, Curve, Group, Line, Shape, Text, arrow_head
from hoqlab.frontend.text import counted, shorten
from hoqlab.goi.algebra.string_diagrams import Gadget, StringDiagram

_WIRE = 1.4
_SINGLE, _DOUBLE = [Pen(width=_WIRE)], [Pen(width=5), Pen(PAPER, width=5 - 2 * _WIRE)]
_JOINERS = frozenset("jucdeκ")


def strings_scene(
    strings: StringDiagram, marks_the_next_pair: bool = False, is_framed: bool = False
) -> Scene:
    pair = (strings.facing() if marks_the_next_pair else None) or ()
    pictures = [
        _gadget_scene(gadget, gadget in pair, marks_the_next_pair and not pair)
        for gadget in strings.gadgets
    ]
    blocks = [layers.Block((), strings.ins, 24 * len(strings.ins), 0)]
    for gadget, picture in zip(strings.gadgets, pictures, strict=True):
        blocks.append(layers.Block(gadget.ins, gadget.outs, picture.width, picture.height))
    blocks.append(layers.Block(strings.outs, (), 24 * len(strings.outs), 0))
    laid = layers.Layers(blocks, strings.feedback(), is_framed)
    shapes: list[Shape] = []
    for wire, points in laid.wires().items():
        curves = [Curve(points, pen) for pen in (_DOUBLE if wire in strings.doubled else _SINGLE)]
        shapes.append(Group(curves, attributes={"class": "hoq-wire"}))
    shapes += [arrow_head((x, y - 5), (x, y), size=9) for x, y in laid.upward()]
    for index, picture in enumerate(pictures, start=1):
        x, y = laid.centre(index)
        corner = x - picture.width / 2, y - picture.height / 2
        shapes.append(Group(picture.shapes, corner, attributes={"class": "hoq-gadget"}))
    description = f"A string diagram of {counted(len(pictures), 'part')}, read from top to bottom."
    if is_framed:
        return Scene(laid.width, laid.height, description, shapes)
    top, bottom = laid.centre(0), laid.centre(len(blocks) - 1)
    shapes += [
        Line([(top[0], -8), top], Pen(width=_WIRE)),
        arrow_head((bottom[0], bottom[1] + 8), bottom, size=9),
    ]
    return Scene(laid.width + 12, laid.height + 22, description, [Group(shapes, (6, 10))])


def _gadget_scene(gadget: Gadget, is_marked: bool, marks_inside: bool) -> Scene:
    kind, caption = gadget.kind, shorten(gadget.caption, 24)
    if gadget.inside:
        inside = strings_scene(gadget.inside, marks_inside, is_framed=True)
        frame = Box((-3, 0), inside.width + 6, inside.height, Pen(dashed=True), 2)
        return Scene(inside.width, inside.height, "", [frame, *inside.shapes])
    if kind == "dot":
        return Scene(10, 6, "", [Circle((5, 3), 4, Pen(None, INK))])
    if kind in ("box", "Q"):
        return _box(caption, is_quantum=kind == "Q")
    pen = Pen(ORANGE, PAPER, 3) if is_marked else Pen(fill=PAPER, width=_WIRE)
    if kind in ("j", "k", "c", "c′"):
        width, height = 24 * max(len(gadget.ins), len(gadget.outs)), 22
        base, tip = (0, height) if kind in _JOINERS else (height, 0)
        outline = Line([(2, base), (width - 2, base), (width / 2, tip)], pen, closed=True)
        name = Text((width / 2, (2 * base + tip) / 3), kind, 13)
        return Scene(width, height, "", [outline, name])
    return Scene(26, 18, "", [Box((0, 0), 26, 18, pen, 9), Text((13, 8.5), kind + caption, 12)])


def _box(caption: str, is_quantum: bool) -> Scene:
    width = max(36, text_width(caption, 15) + (30 if is_quantum else 18))
    pen, texts = Pen(fill=PAPER, width=_WIRE), [Text((width / 2, 14), caption, 15)]
    if is_quantum:
        pen, mark = Pen(PURPLE, PAPER, 2.2), Text((7, 13), "Q", 15, "start", PURPLE, bold=True)
        texts = [mark, Text((21, 18), caption, 13, "start")]
    return Scene(width, 30, "", [Box((0, 0), width, 30, pen, 2), *texts])


def strings_digraph(strings: StringDiagram) -> Any:
    """The diagram for Graphviz. A dashed box is one node, without its inside."""
    digraph = dot.digraph()
    ends = [Gadget("dot", (), strings.ins), *strings.gadgets, Gadget("dot", strings.outs, ())]
    targets = {wire: index for index, gadget in enumerate(ends) for wire in gadget.ins}
    shapes = {"j": "invtriangle", "k": "triangle", "dot": "point"}
    shapes |= dict.fromkeys(("box", "Q", "frame"), "box")
    for index, gadget in enumerate(ends):
        text = {"box": "", "frame": "!"}.get(gadget.kind, gadget.kind) + gadget.caption
        style = "dashed" if gadget.inside else None
        digraph.node(f"g{index}", dot.label(text), shape=shapes.get(gadget.kind), style=style)
        for wire in gadget.outs:
            colour = "black:white:black" if wire in strings.doubled else None
            digraph.edge(f"g{index}", f"g{targets[wire]}", color=colour)
    return digraph


def strings_blocks(
    strings: StringDiagram, name: str, marks_the_next_pair: bool = False
) -> Iterator[str]:
    heading = markup.div("hoq-heading", markup.code(f"{shorten(name, 60)} ="))
    picture = markup.diagram(strings_scene(strings, marks_the_next_pair))
    yield markup.div("hoq-row", heading, picture)
    if strings.is_folded:
        yield markup.aside("This is too large to draw whole, so some parts are plain boxes.")
