"""The pictures of the model, by their structure."""

import pydoc
import random
import re
from collections import defaultdict
from itertools import combinations, pairwise

import numpy as np
import pytest
from examples import CASES, COIN, TELEPORT
from generator import programs
from hypothesis import given, settings
from textbook import TEXTBOOK

import hoqlab
from hoqlab import goi
from hoqlab.draw.algebra import layers
from hoqlab.draw.backends.markup import type_text
from hoqlab.draw.backends.svg import to_svg
from hoqlab.draw.net.captions import caption
from hoqlab.draw.net.diagram import diagram_sources, draw
from hoqlab.draw.shapes import Text
from hoqlab.goi.algebra.probing import End, PipeBranch, pipe_branches
from hoqlab.goi.algebra.string_diagrams import string_diagram_of
from hoqlab.goi.folding.boxes import Kind, Level
from hoqlab.goi.folding.folded_trip import fold_trip
from hoqlab.goi.folding.open_boxes import OpenBoxes
from hoqlab.goi.net import Named
from hoqlab.quantum.notation import real

RUNNABLE = {case["id"]: case["source"] for case in CASES if "error" not in case}
TWICE = r"(\f:!(qbit -o qbit). \x:qbit. f (f x)) H (new |0>)"
x, y, z = map(goi.unknown, "xyz")
ELEMENTS = [
    *(each for each in vars(goi).values() if isinstance(each, goi.Piping)),
    *(goi.B(x, y, z), goi.W(x, goi.bang(y)), goi.F(goi.bang(x), goi.bang(y)), goi.fix(x)),
    *(goi.trace(x + y) @ z, goi.U("H")(goi.Q_state("0")), goi.D_i(1)(goi.sequence([x, y]))),
]


def model_of(source):
    return hoqlab.denote(source)._model


def click_about(open_boxes, seed, clicks):
    chance = random.Random(seed)
    for _ in range(clicks):
        boxes = open_boxes.folding.boxes
        box = chance.choice([box for box in boxes if box.subterm or isinstance(box.node, Named)])
        if box.kind is Kind.NODE:
            open_boxes.change(box.name, Level.RULE if isinstance(box.node, Named) else Level.CLOSED)
        else:
            levels = [Level.NODES] + [Level.CLOSED, Level.RULE] * bool(box.subterm.premises)
            open_boxes.change(box.name, chance.choice(levels))


def assert_the_token_keeps_to_the_drawing(model, folding, token):
    path = max(model.outline, key=lambda edge: edge.label is not None).path
    trip = model.trip(path, token, 2_500)
    stops = fold_trip(trip, folding).stops
    assert any(stop.legs for stop in stops)
    for before, stop in pairwise(stops):
        at = before.box
        for leg in stop.legs:
            wire = folding.wires[leg.wire]
            start, end = wire[:2] if leg.is_downwards else wire[1::-1]
            assert start is at
            at = end
        if at is not stop.box:
            assert token == "jumping" and not stop.legs
            assert next(m for n, m in enumerate(trip) if n == stop.moves)._position.has_jumped
    return stops


def touch(one, other, gap=0):
    return all(
        one[axis] < other[axis + 2] + gap and other[axis] < one[axis + 2] + gap for axis in (0, 1)
    )


def segments(corners):
    for (x0, y0), (x1, y1) in pairwise(corners):
        assert min(abs(x0 - x1), abs(y0 - y1)) < 1e-6
        yield min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)


def assert_legible(folding):
    scene, layout = draw(folding)
    places = {box.name: place for box, place in zip(folding.boxes, layout.boxes, strict=True)}
    texts = [*layout.captions.values(), *layout.titles.values()]
    assert not any(touch(*pair) for pair in combinations([*layout.boxes, *texts], 2))
    borders = [
        side
        for x0, y0, x1, y1 in layout.frames
        for side in segments([(x0, y0), (x1, y0), (x1, y1), (x0, y1), (x0, y0)])
    ]
    for place in [*layout.boxes, *layout.captions.values()]:
        assert not any(touch(place, side) for side in borders)
        assert min(place) >= 0 and place.right <= scene.width and place.bottom <= scene.height
    for box in folding.boxes:
        around = [box.frame]
        while around[-1]:
            around.append(around[-1].parent)
        for frame, place in zip(folding.frames, layout.frames, strict=True):
            assert touch(places[box.name], place) == (frame in around)

    columns = defaultdict(list)
    for wire, route in zip(folding.wires, layout.routes, strict=True):
        ends = places[wire.upper.name], places[wire.lower.name]
        assert touch(route[0] * 2, ends[0]) and touch(route[-1] * 2, ends[1])
        others = [each for each in [*layout.boxes, *texts] if each not in ends]
        for segment in segments(route):
            assert not any(touch(segment, each, gap=1.5) for each in others)
            is_upright = segment[2] - segment[0] < 1e-6
            for side in borders:  # A wire may cross a border, but not run along it.
                assert (side[0] == side[2]) != is_upright or not touch(segment, side, gap=2)
        if wire.upper.kind is Kind.RULE and not wire.variable:
            premise = wire.lower.name.removeprefix(wire.upper.name)
            columns[wire.upper.name].append((premise, route[-1][0]))
    for premises in columns.values():
        assert sorted(premises) == sorted(premises, key=lambda each: each[1])

    wires = [each for each in scene.shapes if "data-wire" in getattr(each, "attributes", {})]
    for wire, group in zip(folding.wires, wires, strict=True):
        assert not wire.type or type_text(wire.type) in group.tooltip
    captions = [each for group in wires for each in group.shapes if isinstance(each, Text)]
    assert len(captions) == len(layout.captions)
    assert all("…" not in each.text and each.size >= 13 for each in captions)
    return [each.text for each in captions]


def test_wires_are_captioned_with_types_variables_and_arms():
    source = r"(\q:qbit. if meas (new |+>) then H q else q) (new |0>)"
    assert {"qbit", "!bit", "then", "else"} <= {
        *assert_legible(OpenBoxes(model_of(source).tree).folding)
    }


@pytest.mark.parametrize("name", RUNNABLE)
def test_the_net_is_legible_and_the_token_keeps_to_the_wires(name):
    model = model_of(RUNNABLE[name])
    open_boxes = OpenBoxes(model.tree)
    assert sum(box.kind is not Kind.FAN for box in open_boxes.folding.boxes) <= 25
    for clicks in (0, 4):
        click_about(open_boxes, name, clicks)
        assert_legible(open_boxes.folding)
        for token in ("jumping", "plain"):
            assert_the_token_keeps_to_the_drawing(model, open_boxes.folding, token)


@given(programs(depth=2))
@settings(max_examples=40)
def test_the_token_keeps_to_the_wires_of_any_folding(program):
    model = model_of(program[0])
    open_boxes = OpenBoxes(model.tree)
    click_about(open_boxes, program[0], 8)
    assert_legible(open_boxes.folding)
    for token in ("jumping", "plain"):
        assert_the_token_keeps_to_the_drawing(model, open_boxes.folding, token)


@pytest.mark.parametrize("name", TEXTBOOK)
def test_opening_a_box_never_gives_just_one_more_closed_box(name):
    open_boxes = OpenBoxes(model_of(TEXTBOOK[name]).tree, boxes=1)
    opened = 0
    for _ in range(12):
        before = open_boxes.folding.boxes
        if box := next((box for box in before if box.is_folded), None):
            assert open_boxes.change(box.name, Level.RULE)
            kept = {each.name for each in before} - {box.name}
            new = [each for each in open_boxes.folding.boxes if each.name not in kept]
            leaves = [each for each in new if each.kind in (Kind.TERM, Kind.NODE) or each.head]
            assert len(leaves) > 1 or not leaves[0].is_folded
            opened += 1
    assert opened
    assert_legible(open_boxes.folding)


def outline_of(source, boxes=25):
    """The boxes below tree(M), each as its caption followed by those that hang from it."""
    folding = OpenBoxes(model_of(source).tree, boxes=boxes).folding

    def text(box):
        below = [wire.lower for wire in folding.wires if wire.upper is box and not wire.variable]
        return caption(box) + f"[{'; '.join(map(text, below))}]" * bool(below)

    return text(folding.wires[0].lower)


@pytest.mark.parametrize(
    ("source", "outline"),
    [
        ("new |0> |> H |> T |> meas", "meas[T[H[new |0⟩]]]"),
        ("meas (T (H (new |0>)))", "meas[T[H[new |0⟩]]]"),
        (r"\f:bit -o unit -o qbit -o qbit. new |0> |> f tt *", "λf[f[inl[∗]; ∗; new |0⟩]]"),
        ("def second a b = b\nsecond * (new |0>)", "second[λa[λb[b]]; ∗; new |0⟩]"),
        (r"(\q:qbit. q) (new |0>)", "call[λq[q]; new |0⟩]"),
        (r"\<a, <*, b>, c>. let <x, y, z> = c in x", "λ⟨a, ⟨∗, b⟩, c⟩[let ⟨x, y, z⟩[c; x]]"),
    ],
)
def test_a_call_is_one_box_and_a_pipeline_is_a_chain(source, outline):
    assert outline_of(source).replace("tt", "inl[∗]") == outline


def test_a_long_pipeline_is_opened_as_far_as_fits():
    assert outline_of("new |0>" + " |> H" * 500).startswith("H[" * 8)


@pytest.mark.parametrize("seed", range(4))
def test_no_invented_name_shows(seed):
    model = model_of(
        r"letrec f <a, b, c> = match a with (<x, y> -> x | * -> c) in "
        r"(\<p, q, r>. let <u, v, w> = <p, q, r> in f <inl <u, v>, w, tt>) <tt, ff, tt>"
    )
    open_boxes = OpenBoxes(model.tree, boxes=1 + 8 * seed)
    for clicks in range(6):
        click_about(open_boxes, (seed * 7 + clicks), 2)
        shown = to_svg(draw(open_boxes.folding).scene, is_live=True)
        assert "⟨" in shown and not re.search(r"rest\d", shown)


def test_the_wires_of_free_variables_keep_clear():
    open_boxes = OpenBoxes(model_of(r"\f:!(qbit -o qbit). \x:qbit. f (f x)").tree, given=2)
    assert [caption(box) for box in open_boxes.folding.boxes[:3]] == ["f", "x", "result"]
    assert_legible(open_boxes.folding)


def test_the_plain_token_through_a_recursion():
    model = model_of("letrec f (b:bit) : bit = if b then tt else f tt in f ff")
    open_boxes = OpenBoxes(model.tree)
    open_boxes.change("M", Level.NODES)
    stops = fold_trip(model.trip("0", "plain", 60_000), open_boxes.folding).stops
    assert any(open_boxes.folding.wires[leg.wire].variable for stop in stops for leg in stop.legs)
    assert all(stop.legs or stop.box is before.box for before, stop in pairwise(stops))


def test_every_operation_of_the_trip_is_a_stop():
    model = model_of(TELEPORT)
    stops = fold_trip(model.trip("010"), OpenBoxes(model.tree, boxes=1).folding).stops
    met = [stop.move.operation for stop in stops if stop.move.operation]
    assert met == ["|0⟩", "|0⟩", "U0", "|0⟩", "Rx(1)", "U1", "⟨0₁|", "⟨1₁|", "X"]


def test_a_closed_box_has_a_wire_for_each_free_variable():
    open_boxes = OpenBoxes(model_of(TWICE).tree)
    assert sum(box.kind is Kind.FAN for box in open_boxes.folding.boxes) == 1
    assert sum(frame.title is None for frame in open_boxes.folding.frames) == 2
    open_boxes.change("M.0.0.0.0", Level.CLOSED)
    wires = [wire for wire in open_boxes.folding.wires if caption(wire.lower) == "f (f x)"]
    assert [(wire.variable and wire.variable.name, str(wire.type)) for wire in wires] == [
        (None, "qbit"),
        ("f", "!(qbit -o qbit)"),
        ("x", "qbit"),
    ]


def test_source_text_stays_text():
    html = diagram_sources(
        OpenBoxes(model_of("let <a, b> = # </pre><b>\n <tt, tt> in a").tree).folding
    )
    assert re.sub("</?(span|pre)[^>]*>", "", html).startswith("let &lt;a, b&gt; = # &lt;/pre&gt;")
    assert "<b>" not in goi.unknown("<b>").svg() + goi.unknown("<b>").pipes().svg()


@pytest.mark.parametrize("name", goi.__all__)
def test_help_shows_a_docstring_of_its_own(name):
    named = getattr(goi, name)
    assert named.__doc__ and named.__doc__.splitlines()[0] in pydoc.render_doc(
        named, renderer=pydoc.plaintext
    )
    assert (named.__doc__ == goi.Piping.__doc__) == (named is goi.Piping)


def send_along(strings, address):
    """An independent token, on the gadgets j and k alone. Returns the first box that it meets."""
    targets = {wire: gadget for gadget in strings.gadgets for wire in gadget.ins}
    (wire,) = strings.ins
    while (gadget := targets.get(wire)) and gadget.kind in "jk":
        if gadget.kind == "j":
            wire, address = gadget.outs[0], 2 * address + gadget.ins.index(wire)
        else:
            wire, address = gadget.outs[address % 2], address // 2
    return None if gadget else address


@pytest.mark.parametrize("element", ["B", "C", "K", "P", "A", "P_dot", "from_P_dot", "P_l"])
def test_a_string_diagram_leads_where_the_token_goes(element):
    element = getattr(goi, element)
    for piping in (element, element(goi.I), element(goi.B, goi.C)):
        strings = string_diagram_of(piping._net)
        for stage in filter(None, (strings, strings.straightened())):
            assert [send_along(stage, n) for n in range(40)] == [
                next(iter(piping.send(n)), None) for n in range(40)
            ]


def shape_of(strings):
    """The same for two diagrams that differ only in how their wires are numbered."""
    targets = {wire: gadget for gadget in strings.gadgets for wire in gadget.ins}
    order = list(strings.ins)
    for wire in order:
        order += [
            out for out in (targets[wire].outs if wire in targets else ()) if out not in order
        ]
    return {(g.kind, g.caption, *map(order.index, g.ins + g.outs)) for g in strings.gadgets}


def test_figure_2():
    straight = goi.B(x, y, z).straightened()._shown.strings
    assert shape_of(straight) == shape_of(string_diagram_of(x(y(z))._net))
    assert len(goi.B(x, y, z).straightened(1)._shown.strings.gadgets) == 17


@pytest.mark.parametrize("element", ELEMENTS, ids=repr)
def test_no_wire_runs_through_a_box(element):
    strings = string_diagram_of(element._net)
    assert laid_out_wires(strings)


def laid_out_wires(strings):
    """Check each stage of straightening, and count the wires checked."""
    checked = 0
    while strings:
        blocks = [
            layers.Block((), strings.ins, 24, 0),
            *(
                layers.Block(g.ins, g.outs, 48, 20 + 9 * (n % 3))
                for n, g in enumerate(strings.gadgets)
            ),
            layers.Block(strings.outs, (), 24, 0),
        ]
        laid, t = layers.Layers(blocks, strings.feedback(), False), np.linspace(0, 1, 9)[:, None]
        for points in map(np.array, laid.wires().values()):
            a, b, c, d = (points[start::3][: len(points) // 3, None] for start in range(4))
            along = ((1 - t) ** 3 * a + 3 * t * (1 - t) * ((1 - t) * b + t * c) + t**3 * d).reshape(
                -1, 2
            )
            for index, block in enumerate(blocks):
                half = np.array([block.width, block.height]) / 2 - 0.5
                assert not (np.abs(along - laid.centre(index)) < half).all(axis=1).any()
            checked += 1
        strings = strings.straightened()
    return checked


def test_a_large_element_is_folded_and_says_so():
    element = goi.B
    for _ in range(40):
        element = element(element)
    assert "too large to draw whole" in element._repr_html_()


def test_pipes_are_found_by_sending_tokens():
    loop = goi.trace(goi.piping({0: 1, 1: 3, 3: 1, 2: 0}))
    assert [pipe_branches(loop, n) for n in range(3)] == [
        [PipeBranch(End.LOOPS)],
        [PipeBranch(0)],
        [PipeBranch(End.STUCK)],
    ]
    assert pipe_branches(goi.piping({0: {3: 0.25, 4: 0.5}}, "D"), 0) == [
        PipeBranch(3, ("¼",)),
        PipeBranch(4, ("½",)),
        PipeBranch(End.STUCK, ("¼",)),
    ]
    assert pipe_branches(goi.U("H")(goi.Q_state("0")), 5) == [PipeBranch(5, ("|0⟩", "H"))]
    assert pipe_branches(goi.Q_gate("CNOT"), 1) == [PipeBranch(1, ("CNOT",))]
    assert (
        repr(goi.piping({0: {1, 2}}, "P").pipes(range(2)))
        == "The pipes of f: 0 to 1 or to 2; 1 is stuck."
    )


def probabilistic(table):
    return pipe_branches(goi.trace(goi.piping(table, "D")), 0)


@pytest.mark.parametrize("leak", [0.1, 1e-3, 1e-12])
def test_all_of_a_leaky_loop_comes_out(leak):
    assert probabilistic({0: {1: 1}, 1: {0: leak, 1: 1 - leak}}) == [PipeBranch(0, ("1",))]
    stay, leave = (goi.Operation(np.eye(2) * share**0.5) for share in (1 - leak, leak))
    quantum = goi.piping({0: {1: goi.Operation(np.eye(2))}, 1: {0: leave, 1: stay}}, "Q")
    assert [branch.exit for branch in pipe_branches(goi.trace(quantum), 0)] == [0]


def test_only_what_is_proved_to_circle_is_said_to():
    # A walk from 1 reaches 0 before 40 with probability 39/40.
    walk = {2 * n + 1: {2 * n - 1: 0.5, 2 * n + 3: 0.5} for n in range(1, 40)}
    assert probabilistic(walk | {0: {3: 1}, 1: {0: 1}, 81: {81: 1}}) == [
        PipeBranch(0, (real(39 / 40),)),
        PipeBranch(End.LOOPS, (real(1 / 40),)),
    ]
    endless = goi.trace(goi.piping(lambda n: n + 2 if n else 1))
    assert pipe_branches(endless, 0) == [PipeBranch(End.CUT)]
    assert "for ever" not in endless.pipes([0]).svg()
    two_ways_to_one_pipe = goi.piping({0: {1, 3}, 1: {3}, 3: {0}}, "P")
    assert pipe_branches(goi.trace(two_ways_to_one_pipe), 0) == [PipeBranch(0)]


def test_an_entrance_at_which_a_function_fails_is_named():
    short = goi.piping(lambda n: [2, 0, 1][n], "L")
    assert "2 to 1; 3 fails" in repr(short.pipes())
    assert "entrance 3 raised IndexError" in repr(short.pipes())
    with pytest.raises(hoqlab.HoqError, match="member 1 raised IndexError"):
        goi.D_i(1)(goi.sequence(lambda i: [x][i])).send(0)


def test_an_operation_with_no_name_goes_by_its_piping():
    gate = goi.piping({0: {0: goi.Operation(np.array([[1, 1], [1, -1]]) / 2**0.5)}}, "Q", "H")
    bras = {0: goi.Operation([[1, 0]]), 1: goi.Operation([[0, 1]], name="one")}
    picture = (goi.piping({0: bras}, "Q", "meas") @ gate).pipes([0])
    assert repr(picture).endswith("0 to 0 (H, meas₀) or to 1 (H, one).")


def test_unnamed_states_and_gates_are_told_apart():
    one, other = goi.Q_state([0.8, 0.6]), goi.Q_state([0.6, 0.8])
    flip, swap = goi.Q_gate([[1, 0], [0, -1]]), goi.Q_gate([[0, 1], [1, 0]])
    picture = (swap @ flip @ one @ other @ one).pipes([0])
    assert repr(picture).endswith("0 to 0 (ρ, σ, ρ, U, U₂).")


def test_an_application_is_two_bundles_plugged_together():
    picture = goi.I(goi.piping(lambda n: n + 1, name="g")).pipes([0])
    assert repr(picture) == (
        "The pipes of I: 0 to 1; 3 to 2. The pipes of g: 0 to 1. That is: The pipes of I g: 0 to 1."
    )
    assert picture.svg().count("hoq-feedback") == 1


def test_a_trace_is_drawn_with_its_feedback():
    maze = goi.piping({0: 1, 1: 3, 3: 4, 2: 5, 5: 5, 7: 7}, name="maze")
    picture = goi.trace(maze).pipes(range(2))
    assert repr(picture).startswith("The pipes of maze: 0 to 1; 2 to 5; 1 to 3; 3 to 4; 5 to 5.")
    assert repr(picture).endswith("The pipes of tr maze: 0 to 2; 1 loops.")
    assert picture.svg().count("hoq-feedback") == 3
    assert "⋮" in goi.trace(goi.piping(lambda n: 2 * n + 1)).pipes([0]).svg()


def test_the_flags_of_the_model(notebook):
    assert notebook.run(f"%%hoq --denote --out d\ndef coin = {COIN}\ncoin").success
    assert "two sides agree" in notebook.html and notebook.variables["d"].complete
    assert notebook.run("d = %hoq --denote coin").success
    assert notebook.variables["d"].weights == pytest.approx((0.5, 0.5))
    assert notebook.run("%%hoq --types --given 'x:qbit'\nH x").success
    assert "x:qbit ⊢ H x : qbit" in notebook.html
    assert notebook.run("%%hoq --given 'x:qbit'\n<x, x>").error_in_exec.kind == "linearity"
    for flags in ("--given x", "--given 'x:qbit", "--given x:qbit --step", "--check --diagram"):
        assert "UsageError" in repr(notebook.run(f"%%hoq {flags}\ntt").error_in_exec)
