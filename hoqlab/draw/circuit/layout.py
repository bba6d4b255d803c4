"""A circuit laid out to a width, with as many of its boxes open as fit."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cached_property

from hoqlab.draw.backends import markup
from hoqlab.draw.backends.tikz import to_tikz
from hoqlab.draw.circuit import signs
from hoqlab.draw.circuit.boxes import BoxTree, Node, Style
from hoqlab.draw.circuit.drawing import Row, row_scene, rows_of
from hoqlab.draw.circuit.geometry import Geometry
from hoqlab.draw.circuit.grid import Grid
from hoqlab.draw.scene import Scene, stacked, text_width
from hoqlab.draw.shapes import Text
from hoqlab.frontend.text import shorten
from hoqlab.hoq.circuit.circuit import CircuitView
from hoqlab.hoq.circuit.operations import Role

WIDTH = 900
_FEW_TRIES, _MOST_TRIES = 5, 14
_NARROWEST_COLUMN = 32
_MOST_ZOOM, _ZOOMED_HEIGHT = 1.35, 220
_LEAST_ZOOM = 0.88
_PAGE_WIDTH, _WIDTH_IN_PRINT = 436, 600
"""What an indented line of LaTeX's `article` holds, and the widest row that is shrunk to that."""


class Layout:
    def __init__(self, tree: BoxTree, opened: Collection[Node], width: float = WIDTH) -> None:
        self.tree, self.opened = tree, frozenset(opened)
        self.geometry = Geometry(Grid(tree, self.opened), width)

    @cached_property
    def rows(self) -> list[Row]:
        return rows_of(self.geometry)

    @cached_property
    def description(self) -> str:
        nodes = dict.fromkeys(item.node for item in self.geometry.grid.items[:40])
        names = filter(None, map(signs.name_of, nodes))
        return f"A circuit: {shorten(', '.join(names), 300) or 'no operations'}."

    @property
    def zoom(self) -> float:
        """The scale: a small circuit is enlarged for the back row, and a `snug` one is shrunk."""
        width, height = self.geometry.edges[-1] or 1, self.geometry.height
        if len(self.geometry.rows) == 1 and width > WIDTH:
            return max(_LEAST_ZOOM, WIDTH / width)
        return max(1, min(_MOST_ZOOM, WIDTH / width, _ZOOMED_HEIGHT / height))

    def scene(self) -> Scene:
        whole = stacked([row_scene(row, "") for row in self.rows], gap=24)
        if legend := self.geometry.grid.legend:
            words = Text((9, 8), legend, signs.SMALL_TYPE, "start", opacity=0.78)
            width = text_width(legend, signs.SMALL_TYPE) + 9
            whole = stacked([whole, Scene(width, 18, "", [words])], gap=4)
        return Scene(max(whole.width, 1), whole.height, self.description, whole.shapes)

    def blocks(self) -> Iterator[str]:
        """A block for each row, so that the size limit can cut between them."""
        for index, row in enumerate(self.rows):
            said = f"Row {index + 1} of {len(self.rows)}." if index else self.description
            yield markup.div("hoq-circuit", markup.diagram(row_scene(row, said), zoom=self.zoom))
        if legend := self.geometry.grid.legend:
            yield markup.aside(legend)
        if not self.geometry.grid.items:
            yield markup.aside("The circuit is empty: the program has no qubits and no bits.")


def layout_of(view: CircuitView) -> Layout:
    return fitted(BoxTree(view.netlist, Style.PLUGGED if view.is_plugged else Style.STRAIGHTENED))


def circuit_tikz(view: CircuitView) -> str:
    """Write the picture in TikZ, with the screen's boxes open, wrapped and shrunk to fit a page."""
    layout = layout_of(view)
    scene = Layout(layout.tree, layout.opened, _WIDTH_IN_PRINT).scene()
    return to_tikz(scene, min(1, _PAGE_WIDTH / scene.width))


def snug(tree: BoxTree, opened: Collection[Node]) -> Layout:
    """Lay the circuit out, in one row if that takes only a little shrinking."""
    layout = Layout(tree, opened)
    is_close = WIDTH < layout.geometry.edges[-1] <= WIDTH / _LEAST_ZOOM
    return Layout(tree, opened, WIDTH / _LEAST_ZOOM) if is_close else layout


def fitted(tree: BoxTree, width: float = WIDTH, is_quick: bool = False) -> Layout:
    """Open boxes outermost first, all calls of one definition together, while no row is added.

    A box that holds most of the circuit opens in any case, unless it `is_quick`. That is for a
    picture which is wanted only if it has one row, and gets few tries.
    """
    boxes = [node for node in tree.root.descendants() if node.role is Role.DEFINITION]
    if len(tree.leaves) <= 4 * width / _NARROWEST_COLUMN:
        whole = Layout(tree, boxes, width)
        if len(whole.geometry.rows) == 1:
            return whole
    groups: dict[tuple[int, str], list[Node]] = defaultdict(list)
    for box in boxes:
        groups[len(list(boxes_around(box))), signs.name_of(box)].append(box)
    best, tries = Layout(tree, (), width), 0
    for key in sorted(groups, key=lambda key: key[0]):
        shown = [box for box in groups[key] if best.opened.issuperset(boxes_around(box))]
        if not shown or (tries := tries + 1) > (_FEW_TRIES if is_quick else _MOST_TRIES):
            continue
        is_most = len(shown) == 1 and 5 * (shown[0].last - shown[0].first) > 3 * tree.root.last
        is_most &= bool(shown[0].call and shown[0].call.text)  # A long `for` stays shut.
        wider = Layout(tree, best.opened.union(shown), width)
        if len(wider.geometry.rows) <= len(best.geometry.rows) or (is_most and not is_quick):
            best = wider
    return best


def boxes_around(node: Node) -> Iterator[Node]:
    while node.parent:
        node = node.parent
        if node.role is Role.DEFINITION:
            yield node
