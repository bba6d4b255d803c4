"""No label overlaps another or a line, and no line crosses a box that it does not enter."""

import json
from itertools import combinations, pairwise

import pytest
from examples import CASES, ROOT, program_of
from generator import loops, programs
from hypothesis import given, settings
from textbook import TEXTBOOK, rounds

import hoqlab
from hoqlab.draw.circuit.boxes import BoxTree, Style
from hoqlab.draw.circuit.drawing import bend_points, mark_border, row_scene
from hoqlab.draw.circuit.layout import Layout, fitted, snug
from hoqlab.draw.scene import mono_width, text_width
from hoqlab.draw.shapes import Group, Text
from hoqlab.hoq.circuit.unfolding import netlist_of


def captions(shapes, x=0, y=0):
    for shape in shapes:
        if isinstance(shape, Group):
            yield from captions(shape.shapes, x + shape.offset[0], y + shape.offset[1])
        elif isinstance(shape, Text):
            width = (mono_width if shape.mono else text_width)(shape.text, shape.size)
            left = x + shape.at[0] - width * {"start": 0, "middle": 0.5, "end": 1}[shape.anchor]
            middle = y + shape.at[1]
            yield shape.text, (left, middle - shape.size / 2, left + width, middle + shape.size / 2)


def meet(first, second):
    return all(
        first[axis] < second[axis + 2] - 0.01 and second[axis] < first[axis + 2] - 0.01
        for axis in (0, 1)
    )


def holds(outer, inner):
    return all(outer[a] <= inner[a] + 0.01 and inner[a + 2] <= outer[a + 2] + 0.01 for a in (0, 1))


def pieces(row):
    """Each straight piece of each line, as a thin rectangle."""
    geometry = row.geometry
    for stretch in row.stretches:
        (start, end), y = row.ends(stretch), geometry.y[stretch.lane]
        assert start <= end
        yield stretch.line, (start, y, end, y)
    for bend in row.bends:
        for (x0, y0), (x1, y1) in pairwise(bend_points(bend, geometry)):
            yield bend.line, (min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1))


def lines_in(node):
    nodes = [node, *node.descendants()]
    return {line for each in nodes for line in each.lines} | {
        bit for each in nodes[1:] for bit in each.reads
    }


def assert_clear(layout):
    geometry = layout.geometry
    assert sum(len(row.items) for row in layout.rows) == len(geometry.grid.items)
    for row in layout.rows:
        scene, lines = row_scene(row, ""), list(pieces(row))
        words = list(captions(scene.shapes, -row.shift))
        for text, box in words:
            assert holds((-row.shift, 0, scene.width - row.shift, scene.height), box), text
            assert not any(meet(box, piece) for _, piece in lines), f"a line crosses {text}"
        for (text, box), (other, other_box) in combinations(words, 2):
            assert not meet(box, other_box), (text, other)
        signs = [
            (item.node, mark, mark_border(mark, geometry.middle(item.column), geometry))
            for item in row.items
            for mark in item.marks
        ]
        for (_, _, box), (_, _, other_box) in combinations(signs, 2):
            assert not meet(box, other_box)
        for _, mark, box in signs:
            assert not (mark.sign.form.is_a_box and any(meet(box, piece) for _, piece in lines))
        borders = {frame.node: geometry.border(frame) for frame in row.frames}
        for node, border in borders.items():
            inside, entering = {node, *node.descendants()}, lines_in(node)
            assert all(line in entering for line, piece in lines if meet(border, piece))
            assert all(each in inside for each, _, box in signs if meet(border, box))
        for first, second in combinations(borders.values(), 2):
            assert not meet(first, second) or holds(first, second) or holds(second, first)


def assert_clear_in_each_style(netlist):
    for style in (Style.STRAIGHTENED, Style.PLUGGED):
        tree = BoxTree(netlist, style)
        for layout in (fitted(tree), Layout(tree, ()), Layout(tree, [*tree.root.descendants()])):
            assert_clear(layout)


SOURCES = TEXTBOOK | {case["id"]: case["source"] for case in CASES if "error" not in case}


@pytest.mark.parametrize("name", SOURCES)
def test_known_programs(name):
    assert_clear_in_each_style(netlist_of(program_of(SOURCES[name])))


@settings(max_examples=150)
@given(programs() | loops().map(lambda source: (source, None)))
def test_generated_programs(program):
    assert_clear_in_each_style(netlist_of(program_of(program[0])))


def test_lessons():
    drawn = 0
    for path in sorted(ROOT.glob("notebooks/**/*.ipynb")):
        cells = ("".join(cell["source"]) for cell in json.loads(path.read_text("utf-8"))["cells"])
        space, marks = hoqlab.Workspace(), ("--expect-error", "--given", "--qasm", "...", "$")
        for text in cells:
            if text.startswith("%%hoq") and not any(mark in text for mark in marks):
                try:
                    circuit = space.circuit(text)
                except hoqlab.HoqError:
                    assert "--exercise" in text, "only a program that is to be mended is refused"
                else:
                    assert_clear_in_each_style(circuit._shown.netlist)
                    drawn += 1
    assert drawn > 50


def test_a_long_circuit_wraps_and_uses_its_lanes_again():
    layout = fitted(BoxTree(netlist_of(program_of(rounds(60))), Style.STRAIGHTENED))
    assert len(layout.geometry.y) == 2 and len(layout.rows) > 5
    assert layout.scene().width <= 900
    assert_clear(layout)


def test_the_names_of_a_register_stand_in_one_column():
    source = r"(\r:3-qbit. r |> H@2 |> T@2 |> CCX) (new |000>)"
    (row,) = fitted(BoxTree(netlist_of(program_of(source)), Style.STRAIGHTENED)).rows
    lefts = [box[0] for text, box in captions(row_scene(row, "").shapes) if text[0] == "r"]
    assert lefts == [lefts[0]] * 3


@pytest.mark.parametrize("gates", range(16, 26))
def test_no_stub_is_left_on_a_row_of_its_own(gates):
    source = f"meas (new |0>{' |> H' * gates})"
    layout = snug(BoxTree(netlist_of(program_of(source)), Style.STRAIGHTENED), ())
    widths = [(row.end + row.shift) * layout.zoom for row in layout.rows]
    assert min(widths) > 300 and max(widths) < 900.1


def opened(source, width):
    layout = fitted(BoxTree(netlist_of(program_of(source)), Style.STRAIGHTENED), width)
    return {box.call.name for box in layout.opened}


def test_boxes_open_outermost_first_as_far_as_they_fit():
    everything = {"grover", "twice", "round", "Mark101", "Reflect", "AllH", "AllX"}
    assert opened(TEXTBOOK["grover"], 5_000) == everything
    assert {"grover", "twice", "round"} <= opened(TEXTBOOK["grover"], 900) < everything - {"AllH"}
    assert opened(TEXTBOOK["grover"], 400) <= {"grover", "twice"}
