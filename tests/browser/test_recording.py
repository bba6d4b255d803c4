"""The explorer with no kernel: in a reopened notebook, in exported HTML and slides, in a page."""

import json
import re
from itertools import product
from pathlib import Path

import nbformat
import pytest
from examples import COIN, ROOT, TELEPORT, TOSS_UNTIL_TT
from kernel import execute
from nbconvert import HTMLExporter, SlidesExporter
from nbformat.sign import NotebookNotary
from playwright.sync_api import expect

from hoqlab.cli import main
from hoqlab.notebook.explorer.recording import page as web_page

HOSTILE = "</script><img src=x onerror=alert(1)><!--<script>"
ENDED = "This is a value: the run has ended."


def button(explorer, name):
    return explorer.get_by_role("button", name=name, exact=True)


def press(explorer, *names):
    for name in names:
        button(explorer, name).click()


def open_tab(explorer, name):
    explorer.get_by_role("tab", name=name).click()


def expect_both_outcomes(explorer):
    """Of the coin, in Steps and in Circuit, and then its token moves."""
    for tab, outcome in product(("Steps", "Circuit"), (0, 1)):
        open_tab(explorer, tab)
        press(explorer, "Restart", "Step", "Back", "Next measurement", f"Outcome {outcome}")
        path = f"Path: {('0 (tt)', '1 (ff)')[outcome]} probability ½"
        expect(explorer.get_by_role("navigation")).to_contain_text(path)
    open_tab(explorer, "Diagram")
    before = explorer.locator(".hoq-sentence").inner_text()
    press(explorer, "Move token")
    expect(explorer.locator(".hoq-sentence")).not_to_have_text(before)


@pytest.fixture
def offline(chromium, tmp_path):
    """A function that opens HTML as a file. It returns the page, which lists its `requests`."""
    context = chromium.new_context(viewport={"width": 1280, "height": 900}, offline=True)

    def visit(html):
        (file := tmp_path / "visited.html").write_text(html, encoding="utf-8")
        page = context.new_page()
        page.requests, page.errors = [], []
        page.on("request", lambda request: page.requests.append(request.url))
        page.on("pageerror", lambda error: page.errors.append(error))
        page.goto(file.as_uri())
        return page

    yield visit
    context.close()


@pytest.fixture
def exported(offline, tmp_path, monkeypatch):
    monkeypatch.setattr(web_page, "_LIMITS", web_page._LIMITS._replace(work_for_extras=3_000))

    def export(source, *options):
        (file := tmp_path / "program.hoq").write_text(source, encoding="utf-8")
        assert main(["export", str(file), *options]) == 0
        return offline(file.with_suffix(".html").read_text(encoding="utf-8"))

    return export


@pytest.fixture(scope="module")
def executed():
    cells = [
        "%load_ext hoqlab",
        f"%%hoq --step\n# {HOSTILE}\n{COIN}",
        "%%lambda_s --step\n(\\x:B. x) (|0> + |1>)",
        "%%rpi --step\narr id >>> arr id @ {T}",
    ]
    book = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(ROOT))
        return execute(book)


def test_teleportation_in_an_exported_page(exported):
    page = exported(TELEPORT)
    explorer = page.locator(".hoq-recorded")
    for tab, first, second in product(("Circuit", "Steps"), (0, 1), (0, 1)):
        open_tab(explorer, tab)
        press(explorer, "Restart", "Next measurement", f"Outcome {first}")
        if not button(explorer, "Outcome 0").count():
            press(explorer, "Next measurement")
        press(explorer, f"Outcome {second}", "Next measurement")
        names = ("0 (tt)", "1 (ff)")
        expect(explorer.get_by_role("navigation")).to_contain_text(
            f"{names[first]} › {names[second]} probability ¼"
        )
        expect(button(explorer, "Step")).to_be_disabled()
        expect(explorer).not_to_contain_text("The recording ends")
        # Bob has Rx(1)|0⟩, whose diagonal is cos²(½) and sin²(½).
        expect(explorer.get_by_role("img", name=re.compile("0.7702.*0.2298"))).to_be_visible()

    explorer.get_by_role("slider").fill("0")
    expect(explorer).to_contain_text("step 0")
    page.keyboard.press("End")  # The outcomes are remembered.
    expect(explorer.get_by_role("navigation")).to_contain_text("1 (ff) › 1 (ff)")

    open_tab(explorer, "Diagram")
    edges = explorer.locator("[data-action=edge]")
    trips = set()
    for path in (paths := {edge.get_attribute("data-argument") for edge in edges.all()}):
        edge = edges.and_(explorer.locator(f"[data-argument='{path}']")).first
        expect(edge).to_be_enabled()
        edge.dispatch_event("click")
        trips.add(explorer.locator(".hoq-trip").text_content())
    assert len(trips) == len(paths) >= 4

    # Each of the four outcomes has a label of trace ¼.
    labelled = explorer.locator(".hoq-fetched").get_attribute("data-summed").split()
    sums = explorer.locator(".hoq-fetched")
    for place, said in zip((2, 0, 3, 1), ("3 labels", "2 labels", "1 label", "1 ✓"), strict=True):
        explorer.locator(f"[data-edge='{labelled[place]}']").dispatch_event("click")
        explorer.get_by_role("slider").press("End")
        expect(sums).to_contain_text(said)
    expect(sums).not_to_contain_text("to go")
    expect(explorer.locator(".hoq-edges")).not_to_contain_text("?")
    press(explorer, "Reset this tab")
    expect(sums).not_to_contain_text("✓")
    press(explorer, "Fetch every label")
    expect(sums).to_contain_text("1 ✓")
    assert len(page.requests) == 1 and not page.errors


def test_switches_themes_and_the_keyboard(exported):
    page = exported(f"# {HOSTILE}\n(\\x:qbit. x) (H (new |0>))", "--title", HOSTILE)
    explorer = page.locator(".hoq-recorded")
    explorer.get_by_role("switch", name="Quantum steps only").click()
    page.keyboard.press("ArrowRight")
    expect(explorer).to_contain_text("The gate H turns")
    explorer.get_by_role("switch", name="The paper's").click()
    expect(explorer).to_contain_text("trace 1")
    expect(explorer).to_contain_text("The gate H turns")
    press(explorer, "Play")
    expect(explorer).to_contain_text(ENDED)

    assert page.title() == HOSTILE and not page.locator("img").count()
    expect(page.locator(".hoq-program")).to_contain_text(HOSTILE)
    for scheme, ink in (("dark", "rgb(255, 255, 255)"), ("light", "rgb(31, 35, 40)")):
        page.emulate_media(color_scheme=scheme)
        expect(explorer).to_have_css("color", ink)


def test_it_says_where_it_ends(exported, monkeypatch):
    limits = web_page._LIMITS._replace(size=90_000, work_for_extras=0)
    monkeypatch.setattr(web_page, "_LIMITS", limits)
    explorer = exported(TOSS_UNTIL_TT).locator(".hoq-recorded")
    paper = explorer.get_by_role("switch", name="The paper's")
    expect(paper).to_be_disabled()
    paper.dispatch_event("click")
    expect(explorer.get_by_role("status")).to_contain_text("That is not in the recording")
    for _ in range(20):
        for name in ("Next measurement", "Outcome 1"):
            if button(explorer, name).count() and button(explorer, name).is_enabled():
                press(explorer, name)
    expect(explorer.get_by_role("status")).to_contain_text("The recording ends here. To go on,")
    expect(button(explorer, "Step")).to_be_disabled()
    press(explorer, "Restart")
    expect(button(explorer, "Step")).to_be_enabled()


@pytest.mark.parametrize("exporter", [HTMLExporter, SlidesExporter])
def test_nbconvert_with_the_network_off(exporter, executed, offline):
    page = offline(exporter().from_notebook_node(executed)[0])
    explorers = page.locator(".hoq-recorded")
    expect(explorers).to_have_count(3)
    expect(page.locator(".hoq-twin:visible")).to_have_count(0)
    expect_both_outcomes(explorers.first)
    for companion in explorers.all()[1:]:
        press(companion, "Step")
        expect(companion).to_contain_text("step 1 of")
    expect(page.get_by_text("Trust this notebook").locator("visible=true")).to_have_count(0)
    assert not page.locator("img[src=x]").count()


def test_an_untrusted_notebook_shows_the_static_copy(lab, executed):
    lab.open_file(executed)
    expect(lab.cell(1).get_by_text("(meas₃)").first).to_be_visible()
    expect(lab.cell(1).get_by_text("Trust this notebook to step")).to_be_visible()
    assert len(lab.cell(1).inner_text()) < 1000 and not lab.recording(1).count()
    lab.screenshots(untrusted_explorer=lab.cell(1))


def test_a_reopened_notebook_plays(lab):
    run_all = "void jupyterapp.commands.execute('notebook:run-all-cells')"
    lab.open_cells(f"%%hoq --step\n{COIN}", "input()")  # While it asks, the kernel cannot record.
    lab.page.evaluate(run_all)
    expect(lab.cell(1).get_by_text("Recording pending.")).to_be_visible()
    lab.cell(2).locator(".jp-Stdin-input").press("Enter")
    expect(lab.cell(1).get_by_text("Recorded.")).to_be_visible(timeout=60_000)
    lab.screenshots(recorded=lab.cell(1))
    expect(lab.explorer(1)).to_be_visible()
    expect(lab.recording(1)).to_be_hidden()
    lab.command("docmanager:save")
    saved = Path(lab.server["root_dir"], f"{lab.name}.ipynb").read_text(encoding="utf-8")
    assert len(json.dumps(json.loads(saved)["cells"][1]["outputs"])) < 400_000

    lab.page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
    expect(lab.recording(1)).to_be_visible()
    expect(lab.explorer(1)).to_be_hidden()
    expect(lab.cell(1).get_by_text("Recorded.")).to_be_hidden()

    lab.page.evaluate("jupyterapp.serviceManager.sessions.shutdownAll()")
    lab.reopen()
    expect_both_outcomes(lab.recording(1))
    assert "model not found" not in lab.page.locator(".jp-Notebook").inner_text()
    expect(lab.cell(1).locator(".hoq-twin")).to_be_hidden()
    lab.screenshots(recording=lab.cell(1))

    lab.page.evaluate(run_all)
    lab.cell(2).locator(".jp-Stdin-input").press("Enter")
    expect(lab.explorer(1)).to_be_visible()
    expect(lab.recording(1)).to_be_hidden()


def test_a_recording_of_the_second_release_plays_also_beside_a_live_explorer(lab):
    book = nbformat.read(Path(__file__).parent / "stored/recorded_by_0.2.0.ipynb", as_version=4)
    book.cells.append(nbformat.v4.new_code_cell(f"%%hoq --step\n{COIN}"))
    NotebookNotary(data_dir=str(Path(lab.server["root_dir"]).with_name("data"))).sign(book)
    lab.open_file(book)
    expect_both_outcomes(lab.recording(1))
    lab.cell(2).locator(".jp-InputPrompt").click()
    lab.command("notebook:run-cell")
    expect(lab.cell(2).get_by_text("Recorded.")).to_be_visible(timeout=60_000)
    for explorer in (lab.explorer(2), lab.recording(1)):
        open_tab(explorer, "Typing")
        open_tab(explorer, "Steps")
        press(explorer, "Restart", "Present")
        lab.page.keyboard.press("PageDown")
        expect(explorer).to_contain_text("step 1")
        lab.page.keyboard.press("Escape")
        expect(lab.page.locator(".hoq-presenting")).to_have_count(0)
    expect(lab.explorer(2)).to_contain_text("step 1")
    assert not lab.errors
