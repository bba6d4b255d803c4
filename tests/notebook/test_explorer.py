"""The explorer without a browser."""

import gc
import re
import weakref
from html import unescape
from xml.etree import ElementTree

import nbformat
import pytest
from examples import CASES, COIN, ROOT, TELEPORT, TOSS_UNTIL_TT, program_of
from hostile import DEEP
from ipywidgets.widgets import widget
from kernel import execute
from nbconvert import HTMLExporter

import hoqlab
from hoqlab import goi
from hoqlab.frontend.limits import DEFAULT
from hoqlab.frontend.text import Source
from hoqlab.hoq.calculus import Hoq
from hoqlab.hoq.typecheck.cell import no_definitions
from hoqlab.hoq.typecheck.dialects import Dialect
from hoqlab.hoq.typecheck.judgements import inference
from hoqlab.hoq.typecheck.partial_derivation import partial_derivation
from hoqlab.notebook.explorer.hoq_tabs import hoq_tabs
from hoqlab.notebook.explorer.tabs import Tabs
from hoqlab.notebook.explorer.widget import Explorer

TABS = ["Steps", "Branches", "Typing", "Diagram", "Pipes"]
PROGRAMS = {case["id"]: case["source"] for case in CASES if "error" not in case}


def actions(html):
    found = re.findall(r'data-action="(\w+)"(?: data-argument="([^"]*)")?', html)
    return [(name, unescape(argument)) for name, argument in found]


@pytest.mark.parametrize("name", [*PROGRAMS, *DEEP])
def test_every_tab_shows_and_its_controls_work(name):
    tabs = hoq_tabs(program_of((PROGRAMS | DEEP)[name]), DEFAULT, "Steps", seed=0)
    for tab in TABS:
        tabs.act("tab", tab)
        offered = dict(actions(tabs.live()))
        assert tab != "Steps" or {"step", "back", "fork", "paper"} <= offered.keys()
        for action in offered.keys() - {"tab", "go", "play"}:
            tabs.act("tab", tab)
            tabs.act(action, offered[action])
        tabs.act("tab", tab)
        assert len(tabs.live().encode()) < 1e6 and "cannot be" not in tabs.live()
        assert not actions("".join(tabs.static()))


def test_a_tab_that_fails_says_why_and_the_others_go_on():
    steps = hoq_tabs(program_of(COIN), DEFAULT, "Steps")["Steps"]
    tabs = Tabs({"Steps": lambda: steps, "Bad": lambda: [][3]}, "Steps")
    tabs.act("tab", "Bad")
    assert "cannot be shown (IndexError: list index out of range)" in tabs.live()
    tabs.act("tab", "Steps")
    tabs.act("go", "far")
    assert "cannot be done (ValueError" in tabs.live() and "step 0<" in tabs.live()


def test_interrupting_a_slow_tab_leaves_the_open_one_working():
    def slow():
        raise KeyboardInterrupt

    steps = hoq_tabs(program_of(COIN), DEFAULT, "Steps")["Steps"]
    explorer = Explorer(Tabs({"Steps": lambda: steps, "Slow": slow}, "Steps"))
    for message in ({"action": "tab", "argument": "Slow"}, {"action": "step"}):
        explorer._receive(explorer, message, [])
    assert "step 1" in explorer.view
    explorer.close()


def test_a_linear_variable_goes_to_one_premise():
    body = inference(program_of(r"\f:!(qbit -o qbit). \x:qbit. \y:qbit. <f x, f y>").derivation, {})
    for _ in range(3):
        (body,) = body.premises
    assert body.rule == "⊠.I"
    assert [list(premise.context) for premise in body.premises] == [["f", "x"], ["f", "y"]]


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("H (new |0>)", ["!qbit <: qbit"]),
        ("H (H (new |0>))", []),
        ("if tt then new |0> else H (new |0>)", ["!qbit <: qbit"]),
        ("let <x:qbit, y:qbit> = <new |0>, H (new |0>)> in x", ["!qbit <: qbit"]),
        ("(H : qbit -o qbit)", ["!(qbit -o qbit) <: qbit -o qbit"]),
    ],
)
def test_where_subtyping_is_used(source, expected):
    root = inference(program_of(source).derivation, {})
    shown = [f"{sub} <: {sup}" for sub, sup in root.subtypings if "unit" not in str(sub)]
    assert shown == expected


def test_a_refused_program_shows_what_was_derived():
    source, draft = Source(r"\x:qbit. <H x, x>"), no_definitions().draft(Dialect.HOQ)
    step = partial_derivation(lambda checker: Hoq().check_cell(source, draft, checker))
    (pair,) = step.premises
    derived, failed = pair.premises
    assert (derived.term, str(derived.type)) == ("H x", "qbit")
    assert (step.type, pair.type, failed.type, pair.failure) == (None,) * 4
    assert "used twice" in failed.failure


def test_a_refused_cell_still_fails(notebook):
    assert not notebook.run("%%hoq --types\nH tt").success
    assert "✗" in notebook.html
    assert notebook.run("%%hoq --types\n(").error_in_exec.kind == "syntax"
    assert not notebook.outputs


def test_a_cell_of_definitions_explores_its_last(notebook):
    assert notebook.run("%%hoq --types\ndef a = tt\ndef b = H").success
    assert "⊢ H : !(qbit ⊸ qbit)" in notebook.html


@pytest.mark.parametrize(("cell", "most"), [("first", 1), (None, 4)])
def test_running_a_cell_again_frees_its_explorer(notebook, cell, most):
    Explorer(hoq_tabs(program_of(COIN), DEFAULT, "Steps")).close()  # It sends what all share.
    before, opened = set(widget._instances), weakref.WeakSet()
    for run in range(30):
        notebook.shell.parent_header = {"metadata": {"cellId": cell}, "msg_id": run}
        notebook.run(f"%%hoq --step\n{TELEPORT}")
        new = (widget._instances[key] for key in widget._instances.keys() - before)
        opened.update(each for each in new if isinstance(each, Explorer))
    gc.collect()
    assert len(opened) == most
    assert len(widget._instances.keys() - before) == 3 * most  # Each has a mount, with a Layout.


def test_twins_survive_export(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    cells = [
        "%load_ext hoqlab",
        *(f"%%hoq --{flag}\n{COIN}" for flag in ("step", "tree", "types", "diagram", "pipes")),
    ]
    cells.append("from hoqlab.goi import B\nB")
    book = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    html, _ = HTMLExporter().from_notebook_node(execute(book))
    for sign in (
        "→ (meas₃)",
        "The reduction tree, with 3 nodes",
        "The typing derivation of meas",
        "The program's diagram",
        "⟨0| on q1 → edge 00: ½",
        "A string diagram of 10 parts",
    ):
        assert sign in unescape(html)


def pictures():
    result = hoqlab.run(f"def a_b' = {COIN}  # <b>&\nlet <x, _> = <a_b', *> in x")
    teleport = hoqlab.run(TELEPORT)
    for each in (result, teleport, hoqlab.run(TOSS_UNTIL_TT)):
        yield from (each.steps("1", most=20), each.tree(), each.derivation())
    meaning, element = (
        hoqlab.denote(TELEPORT),
        goi.W(goi.unknown("a_b"), goi.bang(goi.Q_state("0"))),
    )
    yield from (meaning.tree, meaning.diagram(), element, element.pipes(), meaning.pipes())


def test_every_picture_saves(tmp_path):
    for picture in pictures():
        picture.save(tmp_path / "picture.svg")
        assert ElementTree.parse(tmp_path / "picture.svg").getroot().tag.endswith("svg")
    picture.save(tmp_path / "picture.pdf")
    assert (tmp_path / "picture.pdf").read_bytes().startswith(b"%PDF")
    with pytest.raises(ValueError, match="must end in"):
        picture.save(tmp_path / "picture.doc")
    with pytest.raises(ValueError, match="no graphviz form"):
        picture.graphviz()


def test_the_tree_as_a_digraph():
    source = hoqlab.run(COIN).tree().graphviz().source
    assert re.findall(r'n -> (n\d) \[label=" (.*?)"', source) == [
        ("n0", "0 (tt) · ½"),
        ("n1", "1 (ff) · ½"),
    ]


def test_latex_is_ascii_and_escaped():
    for picture in pictures():
        for text in (picture.latex(), picture.tikz()):
            assert text.isascii() and "a_b" not in text


def test_latex_compiles(pdflatex):
    body = "\n\n".join(each.latex() + "\n\n" + each.tikz() for each in pictures())
    pdflatex(r"\usepackage{amsmath,amssymb,tikz}", body)


def test_steps_are_counted_only_when_no_outcome_is_left_to_pick():
    source = "if meas (new |+>) then new |0> else X (H (new |0>))"
    steps = hoq_tabs(program_of(source), DEFAULT, "Steps")["Steps"]
    assert "step 0<" in "".join(steps.live())
    steps.act("pick", "1")
    assert "step 1 of 4<" in "".join(steps.live())  # (meas), (+₂), and (U) twice
