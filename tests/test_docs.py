"""Every example in the manual is run. A `text` block is the output of the program before it."""

import doctest
import re
import subprocess
import sys
from functools import partial

import pytest
import yaml
from examples import ROOT

import hoqlab

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```$", page.read_text(encoding="utf-8"), re.M | re.S)


@each_page
def test_examples(page, tmp_path, monkeypatch, notebook):
    monkeypatch.chdir(tmp_path)
    space, variables, printed = hoqlab.Workspace(), {}, None
    calculi = {
        "hoq": space.run,
        "ql": partial(space.run, dialect="ql"),
        "lambda_s": hoqlab.lambda_s.run,
        "rpi": hoqlab.rpi.run,
    }
    for language, text in blocks(page):
        if language in calculi:
            try:
                printed = repr(calculi[language](text))
            except hoqlab.HoqError as error:
                printed = str(error)
        elif language == "text":
            assert text == f"{printed}\n"
        elif language == "pycon":
            session = doctest.DocTestParser().get_doctest(text, variables, page.name, None, 0)
            runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
            assert runner.run(session, clear_globs=False).failed == 0
            variables = session.globs
        elif language == "ipython":
            assert notebook.run(text).success and "Error" not in notebook.printed
        elif language == "yaml":
            assert yaml.safe_load(text)["singleuser"]["defaultUrl"].endswith("01-tour.ipynb")
        elif language == "url":
            assert (ROOT / text.strip().partition("urlpath=lab/tree/")[2]).is_file()
        elif language == "console":
            for program, arguments, output in re.findall(r"'(.*)' \| hoqlab (.*)\n(.*\n)", text):
                command = [sys.executable, "-m", "hoqlab", *arguments.split()]
                answer = subprocess.check_output(command, input=program, text=True, cwd=ROOT)
                assert answer == output
        else:
            assert language == "sh", "installing is tried by .ci/run"


@each_page
def test_links(page):
    for target in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists()
