"""tree(M): a binary tree with a label on each edge, as in the paper's eq. 58."""

from collections.abc import Collection
from itertools import islice
from typing import Any

from hoqlab.draw.backends import dot
from hoqlab.draw.backends.scene import (
    BLUE,
    CLEAR,
    GREY,
    INK,
    PAPER,
    Action,
    Box,
    Circle,
    Group,
    Line,
    Pen,
    Scene,
    Shape,
    Text,
    text_width,
)
from hoqlab.draw.quantum.density import thumbnail
from hoqlab.goi.semantics.model import Edge, Model
from hoqlab.quantum.notation import real
from hoqlab.source.text import counted

_MOST_EDGES, _MOST_LEVELS, _LEVEL = 32, 12, 46


def first_edges(model: Model) -> list[Edge]:
    """The edges to draw. Under recursion they stop three levels below the first label."""
    edges: list[Edge] = []
    deepest = _MOST_LEVELS
    for edge in islice(model.edges(), _MOST_EDGES):
        if len(edge.path) > deepest:
            break
        edges.append(edge)
        if edge.label and model.program.is_recursive:
            deepest = min(deepest, len(edge.path) + 3)
    return edges


def label_text(edge: Edge) -> str:
    if edge.label is None:
        return "…" if edge.is_unknown else "0"
    trace = real(edge.label.trace)
    return f"tr {trace}" if edge.label.qubits and edge.label.trace else trace


def scene_of(model: Model) -> Scene:
    return edges_scene(first_edges(model))


def edges_scene(
    edges: list[Edge], chosen: str | None = None, known: Collection[str] | None = None
) -> Scene:
    """If `known` is given, the other labels are still to be fetched, and read `?`."""
    by_path = {edge.path: edge for edge in edges}
    texts = {
        edge.path: label_text(edge) if known is None or edge.path in known else "?"
        for edge in edges
    }
    xs, width = _places(by_path)
    scene = Scene(width, 0, f"tree(M), with {counted(len(edges), 'edge')}.")
    for edge in sorted(edges, key=lambda edge: bool(chosen and chosen.startswith(edge.path))):
        path, y = edge.path, 8 + _LEVEL * len(edge.path)
        is_on_path = bool(chosen and chosen.startswith(path))
        x, above = xs[path], xs[path[:-1]]
        pen = Pen(BLUE, width=3) if is_on_path else Pen(GREY, width=1.4)
        line = [(above, y - _LEVEL), (x, y - 20), (x, y if edge.goes_on else y - 14)]
        scene.shapes.append(Line(line, pen._replace(dashed=edge.is_unknown)))
        shapes, height = _end(
            edge, texts[path], path == chosen, f"{path}0" in by_path or f"{path}1" in by_path
        )
        action = Action("edge", path, f"Edge {path}")
        scene.shapes.append(Group(shapes, (x, y - 14), f"edge {path}", {"data-edge": path}, action))
        scene.height = max(scene.height, y - 14 + height)
    # Labels go over the lines of the level below.
    scene.shapes.sort(key=lambda shape: isinstance(shape, Group))
    scene.shapes.append(Circle((xs[""], 8), 3.5, Pen(None, INK)))
    return scene


def _end(edge: Edge, text: str, is_chosen: bool, has_children: bool) -> tuple[list[Shape], float]:
    """The label in its box, with a dot or a small matrix below it. Also the height they take."""
    width = max(20, text_width(text) + 8)
    is_faint = text == "0" and not is_chosen
    pen = Pen(BLUE if is_chosen else GREY, PAPER, 2.5 if is_chosen else 1)
    shapes: list[Shape] = [
        Box((-width / 2, -10), width, 20, pen),
        Box((-width / 2, -10), width, 20, CLEAR),
        Text((0, 0), text, bold=not is_faint, opacity=0.6 if is_faint else 1),
    ]
    if edge.goes_on:
        shapes.append(Circle((0, 14), 2.5, Pen(None, INK)) if has_children else Text((0, 24), "⋮"))
        return shapes, 34
    if text != "?" and edge.label and edge.label.trace and 1 <= edge.label.qubits <= 3:
        small = thumbnail(edge.label.trace * edge.label.density())
        return [*shapes, Group(small.shapes, (-small.width / 2, 14))], 16 + small.height
    return shapes, 16


def _places(edges: dict[str, Edge]) -> tuple[dict[str, float], float]:
    xs: dict[str, float] = {}
    right = 2.0

    def place(path: str) -> float:
        nonlocal right
        children = [place(child) for child in (f"{path}0", f"{path}1") if child in edges]
        if children:
            xs[path] = sum(children) / len(children)
        else:
            edge = edges.get(path, Edge(path))
            has_picture = edge.label and edge.label.qubits
            room = max(text_width(label_text(edge)) + 16, 72 if has_picture else 28)
            xs[path], right = right + room / 2, right + room
        return xs[path]

    place("")
    return xs, right + 2


def edges_text(model: Model) -> str:
    return "\n".join(
        f"{edge.path}: {label_text(edge)}"
        for edge in sorted(first_edges(model), key=lambda edge: edge.path)
    )


def edges_digraph(model: Model) -> Any:
    digraph = dot.digraph(ordering="out")
    digraph.node("n", shape="point")
    for edge in first_edges(model):
        digraph.node(f"n{edge.path}", shape="point")
        digraph.edge(f"n{edge.path[:-1]}", f"n{edge.path}", dot.label(f" {label_text(edge)}"))
    return digraph
