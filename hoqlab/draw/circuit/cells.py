"""A circuit as a table with one sign in each cell, for the two forms that are made of characters.

Every box is open, and only a loop has a frame.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from hoqlab.draw.circuit import signs
from hoqlab.draw.circuit.boxes import BoxTree, Style
from hoqlab.draw.circuit.grid import Grid, Item
from hoqlab.draw.circuit.signs import Form
from hoqlab.hoq.circuit.conditions import TRUE, Line
from hoqlab.hoq.circuit.operations import Kind, Netlist


@dataclass
class Cell:
    before: Line | None = None
    after: Line | None = None
    """The lines that run into the cell from the left, and on to the right."""
    form: Form | None = None
    text: str = ""
    height: int = 1
    """How many lanes a box takes, if this is its top cell. It is 0 in the box's other cells."""
    tap: str = ""
    """The value that a condition asks of the bit here: `0`, `1`, or `?` if a formula decides."""
    comes_from: int | None = None
    """The lane that the cell's line has just left."""


class Link(NamedTuple):
    top: int
    bottom: int
    is_classical: bool


class Bracket(NamedTuple):
    title: str
    lanes: range
    columns: range


@dataclass
class Table:
    lanes: int
    columns: int
    legend: str
    cells: dict[tuple[int, int], Cell] = field(default_factory=lambda: defaultdict(Cell))
    """The cells, by lane and column."""
    links: dict[int, list[Link]] = field(default_factory=lambda: defaultdict(list))
    """The upright lines in each column."""
    brackets: list[Bracket] = field(default_factory=list)

    def at(self, lane: int, column: int) -> Cell:
        return self.cells.get((lane, column), Cell())


def table_of(netlist: Netlist) -> Table:
    grid = Grid(BoxTree(netlist, Style.FLAT), ())
    index = {lane: at for at, lane in enumerate(grid.lanes)}
    table = Table(len(index), grid.columns, grid.legend)
    for line, lane, start, end in grid.stretches:
        for column in range(start.column, end.column):
            table.cells[index[lane], column].after = line
            table.cells[index[lane], column + 1].before = line
    for bend in grid.bends:
        table.cells[index[bend.target], bend.column].comes_from = index[bend.source]
    named = {bit for item in grid.items if _has_a_formula(item) for bit in item.node.reads}
    named.update(bit for frame in grid.frames for bit in frame.node.reads)
    for item in grid.items:
        own = sorted(index[lane] for lane in item.lanes)
        for mark in item.marks:
            lanes = range(index[mark.lanes[0]], index[mark.lanes[-1]] + 1)
            for at in lanes:
                cell = table.cells[at, item.column]
                cell.form, cell.height = mark.sign.form, len(lanes) * (at == lanes[0])
            order = f"@({','.join(map(str, mark.order))})" * bool(mark.order)
            made = [bit.name for bit in mark.sign.lines if bit in named and _makes(item, bit)]
            words = filter(None, [mark.sign.text + order, ", ".join(made)])
            table.cells[lanes[0], item.column].text = " → ".join(words)
        if item.taps or item.loop or len(item.marks) > 1:
            _hang(table, item, own, [index[tap.lane] for tap in item.taps])
    for frame in grid.frames:
        lanes = range(index[frame.top], index[frame.bottom] + 1)
        columns = range(frame.first, frame.last + 1)
        table.brackets.append(Bracket(signs.frame_title(frame.node), lanes, columns))
    return table


def wrapped(widths: Sequence[float], room: float) -> list[range]:
    """The columns of each row, if each row takes as many as it has room for."""
    rows, start, used = [], 0, 0.0
    for column, width in enumerate(widths):
        if used and used + width > room:
            rows.append(range(start, column))
            start, used = column, 0
        used += width
    return [*rows, range(start, len(widths))]


def _hang(table: Table, item: Item, own: list[int], taps: list[int]) -> None:
    condition, links = item.node.own_condition, table.links[item.column]
    if len(item.marks) > 1 and item.node.kind in (Kind.GATE, Kind.MOVE):
        links.append(Link(own[0], own[-1], False))
    for lane, tap in zip(taps, item.taps, strict=True):
        table.cells[lane, item.column].tap = "?" if tap.value is None else str(tap.value)
    if item.loop:
        own = own or taps[-1:] or [0]
        for lane in own:
            table.cells[lane, item.column].form = Form.RETURN
    if taps and taps[0] < own[0]:
        links.append(Link(taps[0], own[0], True))
    if taps and taps[-1] > own[-1]:
        links.append(Link(own[-1], taps[-1], True))
    if taps and condition is not TRUE and (item.loop or condition.as_values() is None):
        cell = table.cells[own[-1] if item.loop else taps[0], item.column]
        cell.text = f"{cell.text} {signs.condition_text(item.node)}".strip()


def _makes(item: Item, bit: Line) -> bool:
    operation = item.node.operation
    return bool(operation and bit in operation.outputs and item.marks[0].sign.form.is_a_box)


def _has_a_formula(item: Item) -> bool:
    operation = item.node.operation
    is_computed = operation is not None and bool(operation.assigns or operation.loop)
    return is_computed or item.node.own_condition.as_values() is None
