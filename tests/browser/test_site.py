"""The site is built once, so one test takes a student's whole first visit."""

from browser import website
from playwright.sync_api import expect

EPR = "CNOT (cmp <H (new |0>), new |0>>)"
BELL = "row by row: ½, 0, 0, ½;"
ENDLESS = "letrec f (x:qbit) : qbit = if meas (new |1>) then x else H (f x) in f (new |0>)"
"""Its context grows thousands deep, and must be freed without overflowing the browser's stack."""
BUDGET = 30_000_000


def test_a_first_visit(chromium, tmp_path):
    website.build(tmp_path)
    with website.visit(chromium, tmp_path) as site:
        site.open()
        assert site.page.evaluate("jupyterapp.shell.currentWidget.context.path") == "01-tour.ipynb"
        expect(site.page.get_by_text("Your work is kept in this browser").last).to_be_visible()
        site.run_all()
        move_the_cursor(site)
        move_the_token(site)
        assert site.fetched() < BUDGET and not site.fetched("sympy")
        answer_an_exercise(site)
        meet_the_limits(site)
        expect(site.cell(site.add("%%lambda_s\n|0> + |0>"))).to_contain_text("2 |0⟩")
        assert site.fetched("sympy")
        come_back(site)
        assert not site.strays() and not site.errors


def move_the_cursor(site):
    explorer = site.explorer(site.add(f"%%hoq --circuit\n{EPR}"))
    expect(explorer.locator(".hoq-cursor")).to_be_visible()
    expect(explorer.get_by_role("img", name=BELL)).to_have_count(0)
    site.press(explorer, "Next measurement")
    expect(explorer.get_by_role("img", name=BELL)).to_be_visible()


def move_the_token(site):
    explorer = site.explorer(site.add("%%hoq --diagram\nmeas (H (new |0>))"))
    token = explorer.locator(".hoq-token")
    site.press(explorer, "Move token")
    before = token.evaluate("token => token.outerHTML")
    site.press(explorer, "Move token")
    expect(explorer).to_contain_text("step 2 of")
    assert token.evaluate("token => token.outerHTML") != before


def answer_an_exercise(site):
    for answer, mark in (("new |0>", "✗"), ("X (new |0>)", "✓")):
        cell = site.cell(site.add(f"%%hoq --exercise always_one\nmeas ({answer})"))
        expect(cell.locator(".jp-OutputArea")).to_contain_text(mark)


def meet_the_limits(site):
    cell = site.cell(site.add(f"%%hoq\n{ENDLESS}"))
    expect(cell.locator(".jp-OutputArea")).to_contain_text("unresolved after 200,000 steps")
    cell = site.cell(site.add('import hoqlab\nhoqlab.circuit("new |0>").figure()'))
    expect(cell.locator(".jp-OutputArea")).to_contain_text("needs matplotlib, which is not here")


def come_back(site):
    """With no Save: an edit is kept after a few seconds, even one made while autosave writes."""
    site.page.evaluate(
        """async () => {
          const { context, model } = jupyterapp.shell.currentWidget;
          const write = (source) => model.sharedModel.addCell({ cell_type: "code", source });
          write("before = 1");
          await new Promise((resume) =>
            context.saveState.connect((_, state) => state === "started" && resume()),
          );
          write("meanwhile = 2");
        }"""
    )
    site.page.wait_for_function("!jupyterapp.shell.currentWidget.model.dirty")
    site.open()
    assert [cell["source"] for cell in site.cells()[-2:]] == ["before = 1", "meanwhile = 2"]
    cell = site.cell(site.add("%%hoq\nmeas (new |1>)"))  # With no %load_ext
    expect(cell.locator(".jp-OutputArea")).to_contain_text("!bit")
