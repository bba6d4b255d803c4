"""Every example in the manual is run. A `text` block is the output of the program before it."""

import doctest
import re
import subprocess
import sys
from functools import partial
from itertools import pairwise

import pytest
import yaml
from examples import ROOT

import hoqlab

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```$", page.read_text(encoding="utf-8"), re.M | re.S)


def test_the_examples_are_found():
    for page in PAGES:
        assert 2 * len(blocks(page)) == len(re.findall("^ *```", page.read_text("utf-8"), re.M))
    assert sum(len(blocks(page)) for page in PAGES) > 50


@each_page
def test_examples(page, tmp_path, monkeypatch, notebook):
    monkeypatch.chdir(tmp_path)
    space, variables = hoqlab.Workspace(), {}
    calculi = {
        "hoq": space.run,
        "ql": partial(space.run, dialect="ql"),
        "lambda_s": hoqlab.lambda_s.run,
        "rpi": hoqlab.rpi.run,
    }
    for (language, text), (next_language, next_text) in pairwise(
        [("sh", ""), *blocks(page), ("", "")]
    ):
        assert next_language != "text" or language in calculi, "an output needs its program"
        if language in calculi:
            try:
                printed = repr(calculi[language](text))
            except hoqlab.HoqError as error:
                assert next_language == "text", f"the page does not show this error: {error}"
                printed = str(error)
            assert next_language != "text" or next_text == f"{printed}\n"
        elif language == "pycon":
            session = doctest.DocTestParser().get_doctest(text, variables, page.name, None, 0)
            runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
            assert session.examples and runner.run(session, clear_globs=False).failed == 0
            variables = session.globs
        elif language == "ipython":
            assert notebook.run(text).success and "Error" not in notebook.printed
        elif language == "yaml":
            assert yaml.safe_load(text)["singleuser"]["defaultUrl"].endswith("01-tour.ipynb")
        elif language == "url":
            assert (ROOT / text.strip().partition("urlpath=lab/tree/")[2]).is_file()
        elif language == "console":
            calls = re.findall(r"'(.*)' \| hoqlab (.*)\n(.*\n)", text)
            assert len(calls) == len(re.findall(r"^\$ ", text, re.M))
            for program, arguments, output in calls:
                command = [sys.executable, "-m", "hoqlab", *arguments.split()]
                answer = subprocess.check_output(command, input=program, text=True, cwd=ROOT)
                assert answer == output
        else:
            assert language in ("sh", "text"), "installing is tried by .ci/run"


def prose(page):
    return re.sub(r"^```.*?^```$", "", page.read_text(encoding="utf-8"), flags=re.M | re.S)


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_links():
    links = [
        (page.parent / target if target else page, anchor)
        for page in PAGES
        for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", prose(page))
    ]
    assert len(links) > 50 and any(anchor for _, anchor in links)
    for linked, anchor in links:
        assert linked.exists() and (not anchor or anchor in anchors(linked)), (linked, anchor)


def test_the_paths_that_the_pages_name_exist():
    named = r"(?<=[` ])(?:hoqlab|tests|benchmarks|binder|docs|notebooks|\.ci)/[\w./-]*"
    paths = [path for page in PAGES for path in re.findall(named, page.read_text(encoding="utf-8"))]
    assert len(paths) > 20 and [path for path in paths if not (ROOT / path).exists()] == []


def test_the_layout_names_every_package():
    named = (ROOT / "docs/development.md").read_text(encoding="utf-8")
    packages = [each.parent.name for each in ROOT.glob("hoqlab/*/__init__.py")]
    assert packages and [name for name in packages if f"`hoqlab/{name}/`" not in named] == []
