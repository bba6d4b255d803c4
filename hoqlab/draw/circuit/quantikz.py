"""A circuit in quantikz. It needs amsmath, amssymb, and `\\usetikzlibrary{quantikz}`."""

from collections.abc import Iterator
from typing import assert_never

from hoqlab.draw.backends.latex import latex_text
from hoqlab.draw.circuit.cells import Bracket, Cell, Table, table_of, wrapped
from hoqlab.draw.circuit.signs import Form
from hoqlab.draw.scene import text_width
from hoqlab.hoq.circuit.conditions import Bit
from hoqlab.hoq.circuit.operations import Netlist

_ROW_WIDTH = 300
"""The points that a row may take, so that with its end cells it fits LaTeX's `article`."""
_MACROS = {Form.DOT: r"\control{}", Form.TARGET: r"\targ{}", Form.CROSS: r"\targX{}"}
_TAPS = {"0": "ophase", "1": "phase", "?": "phase, rectangle"}


def to_quantikz(netlist: Netlist) -> str:
    """Write a circuit in quantikz. A long one wraps, as one environment for each row."""
    table = table_of(netlist)
    return "\\par\\bigskip\n".join(_environment(table, part) for part in _rows(table))


def _rows(table: Table) -> list[range]:
    """The columns of each row. The rows are as few as fit, and of about one length."""
    widths = [
        max(_width(table.at(lane, column)) for lane in range(table.lanes))
        for column in range(table.columns)
    ]
    fewest = len(wrapped(widths, _ROW_WIDTH))
    tries = (wrapped(widths, _ROW_WIDTH * tenths / 10) for tenths in range(5, 11))
    return next(rows for rows in tries if len(rows) == fewest)


def _width(cell: Cell) -> float:
    """The width of a cell and of the gap before it, in points."""
    words = 0 if cell.tap else text_width(cell.text, 9)
    if cell.form is Form.RETURN:
        return words + 40
    if cell.form and cell.form.is_a_box:
        return max(words + 21, 36 if cell.form is Form.METER else 28)
    return max(words + 12, 19)


def _environment(table: Table, part: range) -> str:
    lanes = (" & ".join(_lane(table, lane, part)) for lane in range(table.lanes))
    legend = [rf"\rstick{{\footnotesize {latex_text(table.legend)}}}"]
    is_due = bool(table.legend) and part.stop == table.columns
    body = " \\\\\n".join([*lanes, *legend * is_due]) or "{}"
    return f"\\begin{{quantikz}}[column sep=0.3cm, row sep=0.45cm]\n{body}\n\\end{{quantikz}}\n"


def _lane(table: Table, lane: int, part: range) -> Iterator[str]:
    """The cells of a lane, with an empty one at each end for the wires of a row that wraps."""
    yield ""
    for column in part:
        words = [_sign(table, lane, column)]
        words += [
            rf"\{'vcw' if is_double else 'vqw'}{{{bottom - top}}}"
            for top, bottom, is_double in table.links.get(column, ())
            if top == lane
        ]
        for bracket in table.brackets:
            _, lanes, columns = bracket
            if lanes.start == lane and max(columns.start, part.start) == column < columns.stop:
                words.append(_frame(table, bracket, min(columns.stop, part.stop) - column))
        yield " ".join(words).strip()
    yield _wire(table.at(lane, part.stop))


def _frame(table: Table, bracket: Bracket, steps: int) -> str:
    """A loop's frame, with room for a meter's caption, and for inner frames and their titles."""
    inner = sum(
        each.columns.start in bracket.columns and each.lanes.start in bracket.lanes
        for each in table.brackets[: table.brackets.index(bracket)]
    )
    room = f"inner xsep={1 + 2 * min(inner, 2)}pt, inner ysep={11 + 14 * min(inner, 2)}pt"
    style = f"style={{dashed, rounded corners, {room}}}"
    options = f"wires={len(bracket.lanes)}, steps={steps}, {style}"
    return rf"\gategroup[{options}]{{{latex_text(bracket.title)}}}"


def _wire(cell: Cell) -> str:
    return r"\cw" if isinstance(cell.before, Bit) else r"\qw" if cell.before else ""


def _bend(cell: Cell, lane: int) -> str:
    assert cell.comes_from is not None
    way = ("u" if cell.comes_from < lane else "d") * abs(cell.comes_from - lane)
    double = ", double" * isinstance(cell.after, Bit)
    return rf"\arrow[{way}l, dash, thick, start anchor=east{double}]"


def _sign(table: Table, lane: int, column: int) -> str:
    """A cell's sign, and the wire that leads to it unless a macro of quantikz draws that."""
    cell = table.at(lane, column)
    text, wire = _text(cell.text), _wire(cell)
    if cell.comes_from is not None:
        return _bend(cell, lane)
    if cell.tap and cell.form is not Form.RETURN:
        caption = f", label={{[my label]{{{latex_text(cell.text)}}}}}" * bool(cell.text)
        return f"|[{_TAPS[cell.tap]}, minimum size=7pt{caption}]| {{}} {wire}"
    match cell.form:
        case None:
            return wire
        case Form.RETURN:
            return _box([cell])
        case Form.METER if cell.height == 1:
            return rf"\meter{{{latex_text(cell.text)}}}"
        case Form.GATE | Form.METER | Form.CLOSED | Form.HOLE | Form.LOGIC:
            return _box([table.at(lane + down, column) for down in range(cell.height)])
        case Form.DOT | Form.TARGET | Form.CROSS:
            return _MACROS[cell.form] if cell.before else "|[crossx2]| {}"
        case Form.GROUND:
            return rf"\dashv {wire}".strip()
        case Form.TEXT:
            return rf"\,{text}\, {wire}".strip()
        case _:
            assert_never(cell.form)


def _box(cells: list[Cell]) -> str:
    """The macro for a box, which stands in its top cell. Its other cells are empty."""
    if not cells:
        return ""
    options = [f"wires={len(cells)}"] * (len(cells) > 1)
    for name, wire in (("cwires", r"\cw"), ("nwires", "")):
        if lanes := [str(at) for at, cell in enumerate(cells, start=1) if _wire(cell) == wire]:
            options.append(f"{name}={{{','.join(lanes)}}}")
    form, text = cells[0].form, cells[0].text
    options += ["style={dashed}"] * (form is Form.HOLE)
    options += ["style={rounded corners}"] * (form is Form.RETURN)
    words = _text(f"meas {text}" if form is Form.METER else text)
    words = rf"\circlearrowleft\,{words}" if form is Form.RETURN else words
    listed = f"[{', '.join(options)}]" * bool(options)
    return rf"\gate{listed}{{{words}}}"


def _text(text: str) -> str:
    """Write the text for LaTeX's mathematics mode."""
    if len(text) < 2 and ((text.isascii() and text.isalpha()) or not text):
        return text
    return rf"\text{{{latex_text(text)}}}"
