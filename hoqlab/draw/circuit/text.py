"""A circuit drawn in text, for a terminal.

>>> import hoqlab
>>> print(hoqlab.circuit("meas_all (CNOT (new |+0>))"))
|+⟩──●──[M]══bit 1
     │
|0⟩──⊕──[M]══bit 2
"""

from collections.abc import Iterator
from typing import assert_never

from hoqlab.draw.circuit.cells import Cell, Table, table_of, wrapped
from hoqlab.draw.circuit.signs import Form
from hoqlab.hoq.circuit.conditions import Bit, Line
from hoqlab.hoq.circuit.operations import Netlist

_WIDTH = 100
_GLYPHS = {Form.DOT: "●", Form.TARGET: "⊕", Form.CROSS: "×", Form.GROUND: "⏚"}
_TAPS = {"0": "○", "1": "●", "?": "■"}


def circuit_text(netlist: Netlist) -> str:
    table = table_of(netlist)
    columns = [_column(table, column) for column in range(table.columns)]
    parts = wrapped([len(column[0]) for column in columns], _WIDTH)
    rows = ("\n".join(_row(table, columns, part)).rstrip() for part in parts)
    return "\n\n".join(filter(None, [*rows, table.legend])) if columns else "(no operations)"


def _row(table: Table, columns: list[list[str]], part: range) -> Iterator[str]:
    for bracket in reversed(table.brackets):
        inside = range(max(part.start, bracket.columns.start), min(part.stop, bracket.columns.stop))
        if inside:
            indent, width = (
                sum(len(columns[each][0]) for each in span)
                for span in (range(part.start, inside.start), inside)
            )
            yield " " * (indent - 1) + f"┌{f' {bracket.title} '.ljust(width - 2, '┄')}┐"
    for line in range(2 * table.lanes - 1):
        text = "".join(columns[each][line] for each in part).rstrip()
        yield text.removeprefix(" ") if part.start == 0 else text


def _column(table: Table, column: int) -> list[str]:
    """The text of one column: a line for each lane, and one between each two."""
    cells = [table.at(lane, column) for lane in range(table.lanes)]
    signs = [_sign(cell) for cell in cells]
    inner, between = max(map(len, signs)), [""] * table.lanes
    for top, bottom, is_double in table.links.get(column, ()):
        between[top:bottom] = ["║" if is_double else "│"] * (bottom - top)
        for lane in range(top + 1, bottom):
            crossed = cells[lane].before
            on_a_wire, on_a_bit, alone = "╫╬║" if is_double else "┼╪│"
            crossing = on_a_bit if isinstance(crossed, Bit) else on_a_wire if crossed else alone
            signs[lane] = signs[lane] or crossing
    for lane, cell in enumerate(cells):
        if cell.height > 1:
            box = f"│{' ' * (len(signs[lane]) - 2)}│"
            between[lane : lane + cell.height - 1] = [box] * (cell.height - 1)
            signs[lane + 1 : lane + cell.height] = [f"[{box[1:-1]}]"] * (cell.height - 1)
    lines = []
    for cell, sign, below in zip(cells, signs, between, strict=True):
        lines += [_centred(sign, inner, cell.before, cell.after), _centred(below, inner)]
    return lines


def _sign(cell: Cell) -> str:
    if cell.comes_from is not None:
        return f"(from lane {cell.comes_from + 1})"
    if cell.tap and cell.form is not Form.RETURN:
        return _TAPS[cell.tap] + f"({cell.text})" * bool(cell.text)
    match cell.form:
        case None:
            return ""
        case Form.TEXT:
            return cell.text
        case Form.RETURN:
            return f"↺ {cell.text}".strip()
        case Form.METER:
            return f"[{f'M {cell.text}'.strip()}]"
        case Form.GATE | Form.CLOSED | Form.LOGIC | Form.HOLE:
            return f"[{'?' * (cell.form is Form.HOLE)}{cell.text}]"
        case Form.DOT | Form.TARGET | Form.CROSS | Form.GROUND:
            return _GLYPHS[cell.form]
        case _:
            assert_never(cell.form)


def _centred(sign: str, inner: int, before: Line | None = None, after: Line | None = None) -> str:
    left, right = (
        "═" if isinstance(each, Bit) else "─" if each else " " for each in (before, after)
    )
    room = inner + 2 - len(sign)
    return left * (room // 2) + sign + right * (room - room // 2)
