"""A circuit in quantikz. It needs amsmath, amssymb, and `\\usetikzlibrary{quantikz}`."""

from collections.abc import Iterator
from itertools import pairwise, starmap
from math import ceil

from hoqlab.draw.backends.latex import latex_text
from hoqlab.draw.circuit.cells import Cell, Table, is_classical, table_of
from hoqlab.draw.circuit.signs import Form
from hoqlab.hoq.circuit.operations import Netlist

_MOST_COLUMNS = 14
_MACROS = {Form.DOT: r"\control{}", Form.TARGET: r"\targ{}", Form.CROSS: r"\targX{}"}
_TAPS = {"0": "ophase", "1": "phase", "?": "phase, rectangle"}
_GROUND = r"\dashv"


def to_quantikz(netlist: Netlist) -> str:
    """A long circuit wraps, as one environment for each row."""
    table = table_of(netlist)
    rows = max(1, ceil(table.columns / _MOST_COLUMNS))
    parts = starmap(range, pairwise(table.columns * row // rows for row in range(rows + 1)))
    return "\n".join(_environment(table, part) for part in parts)


def _environment(table: Table, part: range) -> str:
    lanes = (" & ".join(_lane(table, lane, part)) for lane in range(table.lanes))
    body = " \\\\\n".join(lanes) or "{}"
    return f"\\begin{{quantikz}}[column sep=0.3cm, row sep=0.45cm]\n{body}\n\\end{{quantikz}}\n"


def _lane(table: Table, lane: int, part: range) -> Iterator[str]:
    """An empty cell stands at each end, for the wires of a row that wraps."""
    yield ""
    for column in part:
        words = [_sign(table, lane, column)]
        words += [
            rf"\{'vcw' if is_double else 'vqw'}{{{bottom - top}}}"
            for top, bottom, is_double in table.links.get(column, ())
            if top == lane
        ]
        for title, lanes, columns in table.brackets:
            if lanes.start == lane and max(columns.start, part.start) == column < columns.stop:
                steps = min(columns.stop, part.stop) - column
                options = f"wires={len(lanes)}, steps={steps}, style={{dashed, rounded corners}}"
                words.append(rf"\gategroup[{options}]{{{latex_text(title)}}}")
        yield " ".join(words).strip()
    yield _wire(table.at(lane, part.stop))


def _wire(cell: Cell) -> str:
    return r"\cw" if is_classical(cell.before) else r"\qw" if cell.before else ""


def _bend(cell: Cell, lane: int) -> str:
    assert cell.comes_from is not None
    way = ("u" if cell.comes_from < lane else "d") * abs(cell.comes_from - lane)
    return rf"\arrow[{way}l, dash, thick, start anchor=east{', double' * is_classical(cell.after)}]"


def _sign(table: Table, lane: int, column: int) -> str:
    """With the wire that leads to it. The macros of quantikz draw that themselves."""
    cell = table.at(lane, column)
    text, wire = _text(cell.text), _wire(cell)
    if cell.comes_from is not None:
        return _bend(cell, lane)
    if cell.form is Form.RETURN:
        return rf"\circlearrowleft{text} {wire}"
    if cell.tap:
        label = f", label={{[my label]{{{latex_text(cell.text)}}}}}" * bool(cell.text)
        return f"|[{_TAPS[cell.tap]}, minimum size=7pt{label}]| {{}} {wire}"
    if cell.form is None:
        return wire
    if cell.form is Form.METER and cell.height == 1:
        return rf"\meter{{{latex_text(cell.text)}}}"
    if cell.form.is_a_box:
        return _box([table.at(lane + down, column) for down in range(cell.height)])
    if cell.form in _MACROS:
        return _MACROS[cell.form] if cell.before else "|[crossx2]| {}"
    return f"{_GROUND if cell.form is Form.GROUND else text} {wire}".strip()


def _box(cells: list[Cell]) -> str:
    """At its top cell. Its other cells are empty."""
    if not cells:
        return ""
    options = [f"wires={len(cells)}"] * (len(cells) > 1)
    for name, wire in (("cwires", r"\cw"), ("nwires", "")):
        if lanes := [str(at) for at, cell in enumerate(cells, start=1) if _wire(cell) == wire]:
            options.append(f"{name}={{{','.join(lanes)}}}")
    form, text = cells[0].form, cells[0].text
    options += ["style={dashed}"] * (form is Form.HOLE)
    listed = f"[{', '.join(options)}]" * bool(options)
    return rf"\gate{listed}{{{_text(f'meas {text}' if form is Form.METER else text)}}}"


def _text(text: str) -> str:
    """In mathematics."""
    if len(text) < 2 and ((text.isascii() and text.isalpha()) or not text):
        return text
    return rf"\text{{{latex_text(text)}}}"
