"""The site of `hoqlab site`: what a first visit costs, and the whole course run on it."""

import re
from statistics import median
from time import perf_counter

import pytest
from browser import website
from examples import ROOT
from playwright.sync_api import expect
from timing import report

_FIRST = "%%hoq\nmeas (H (new |0>))"
_WIDGET = "%%hoq --step\nmeas (H (new |0>))"
_NOTEBOOKS = sorted(
    path.relative_to(ROOT / "notebooks").as_posix()
    for path in ROOT.glob("notebooks/**/[0-9]*.ipynb")
    if ".ipynb_checkpoints" not in path.parts
)


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    start = perf_counter()
    website.build(folder := tmp_path_factory.mktemp("site"))
    print(f"\nThe build: {perf_counter() - start:.0f} s")
    return folder


def test_the_first_result(chromium, root, lab):
    """From the address to a result, in a new browser profile. The peer's server is running."""
    ours, peer = [], []
    for _ in range(3):
        with website.visit(chromium, root) as site:
            start = perf_counter()
            site.open()
            site.add("%load_ext hoqlab")
            expect(site.cell(site.add(_FIRST))).to_contain_text("probability")
            ours.append(perf_counter() - start)
            sizes = [site.fetched()]
            site.press(site.explorer(site.add(_WIDGET)), "Step")
            sizes.append(site.fetched())
        start = perf_counter()
        lab.run(_FIRST)
        expect(lab.cell(1)).to_contain_text("probability")
        peer.append(perf_counter() - start)
        lab.page.evaluate("jupyterapp.serviceManager.sessions.shutdownAll()")
    report("The first result", median(ours), "JupyterLab with a server", median(peer))
    print(
        "Fetched by then: {:.1f} MB. By the first widget: {:.1f} MB".format(
            *(n / 1e6 for n in sizes)
        )
    )


@pytest.mark.parametrize("notebook", _NOTEBOOKS)
def test_a_notebook(chromium, root, notebook):
    """Every cell runs, every tab opens, and only the solutions are judged right."""
    with website.visit(chromium, root) as site:
        site.open(notebook)
        site.add("pass")  # Waits for the kernel.
        start = perf_counter()
        cells = site.run_all()
        print(f"\n{notebook}: {perf_counter() - start:.1f} s")
        for index, cell in enumerate(cells):
            shown = [output["data"] for output in cell["outputs"] if "data" in output]
            if re.search(r"--exercise \w|course\.\w+\.judge", cell["source"]):
                is_right = shown[-1]["text/plain"].startswith("✓")
                assert is_right == notebook.startswith("solutions/"), cell["source"]
            if any(data.get("text/plain") == "hoqlab explorer" for data in shown):
                open_every_tab(site, index)
        assert not site.strays() and not site.errors


def open_every_tab(site, index):
    site.cell(index).scroll_into_view_if_needed()
    site.settle(explorer := site.explorer(index).first)
    for tab in explorer.get_by_role("tab").all():
        tab.click()
        site.settle(explorer)
        expect(tab).to_have_attribute("aria-selected", "true")
        expect(explorer).not_to_contain_text("cannot be shown")
