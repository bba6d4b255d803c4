"""What `hoqlab site` refuses, and what it leaves alone. tests/browser/test_site.py builds one."""

import json
import shutil
import sys

import nbformat
import pytest

from hoqlab import cli
from hoqlab.site import contents, downloads, output, programs
from hoqlab.site.programs import SiteError


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return folder


def read(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    found = {path.relative_to(folder).as_posix(): path.read_text("utf-8") for path in files}
    return {name: text for name, text in found.items() if name != ".hoqlab-site.json"}


def notebook(*cells):
    return nbformat.writes(nbformat.v4.new_notebook(cells=list(cells)))


def refusal(capsys, *arguments):
    assert cli.main(["site", *map(str, arguments)]) == 1
    return capsys.readouterr().err


@pytest.mark.parametrize(
    "manifest", [None, "", "[]", "{}", '{"files": [1]}', '{"files": ["../x"]}']
)
def test_a_folder_that_it_did_not_make_is_refused(manifest, tmp_path, capsys):
    write(tmp_path, {"index.html": "mine"})
    write(tmp_path, {} if manifest is None else {".hoqlab-site.json": manifest})
    assert "did not make it" in refusal(capsys, tmp_path)
    assert "did not make it" in refusal(capsys, tmp_path / "index.html")
    assert read(tmp_path) == {"index.html": "mine"}


def test_building_again_touches_only_what_it_wrote(tmp_path):
    out = tmp_path / "out"
    output.install(write(tmp_path / "1", {"index.html": "1", "old/a": "1", "files/b": "1"}), out)
    write(out, mine := {"CNAME": "mine", ".git/HEAD": "mine", "files/notes": "mine"})
    output.install(write(tmp_path / "2", {"index.html": "2"}), out)
    assert read(out) == mine | {"index.html": "2"} and not (out / "old").exists()
    with pytest.raises(SiteError, match="CNAME is in the way"):
        output.install(write(tmp_path / "3", {"index.html": "3", "CNAME": "3"}), out)
    assert read(out) == mine | {"index.html": "2"}


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({}, "there is no folder"),
        ({"notes.md": ""}, "there is no notebook"),
        ({"sheet #1.ipynb": ""}, "rename sheet #1.ipynb"),
        ({"a.ipynb": "{"}, "a.ipynb is not a notebook"),
        ({"a.ipynb": '{"cells": 3}'}, "a.ipynb is not a notebook"),
    ],
)
def test_a_bad_folder_is_named(files, message, tmp_path, capsys):
    assert message in refusal(capsys, tmp_path / "out", "--folder", write(tmp_path / "in", files))
    assert not (tmp_path / "out").exists()


def test_the_site_cannot_replace_its_own_source(tmp_path, capsys):
    assert "must be outside" in refusal(capsys, tmp_path, "--folder", tmp_path / "files")


def test_a_folder_is_copied_with_a_note_in_its_first_notebook(tmp_path):
    lesson = notebook(nbformat.v4.new_markdown_cell("# Title"), nbformat.v4.new_code_cell("1"))
    public = {"b.ipynb": lesson, "c.ipynb": lesson, "a/a.ipynb": lesson, "judges.py": ""}
    source = write(tmp_path / "in", all_files := public | {".env": "", "site/index.html": ""})
    assert contents.copy(source, tmp_path / "copy", source / "site") == "b.ipynb"
    copied = read(tmp_path / "copy")
    nbformat.validate(first := json.loads(copied["b.ipynb"]))
    assert "File ▸ Download" in first["cells"].pop(0)["source"] and first == json.loads(lesson)
    assert copied | {"b.ipynb": lesson} == public and read(source) == all_files


def test_it_says_what_to_install(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda _: None)
    monkeypatch.setitem(sys.modules, "jupyterlite_core", None)
    message = refusal(capsys, tmp_path / "out")
    assert 'pip install ".[site]"' in message and "install Node.js" in message


def test_only_a_whole_download_is_cached(tmp_path, monkeypatch):
    answers = iter(["raise SystemExit('no network')", "pass"])

    def npm(purpose, *_, folder):
        (folder / "pyodide.tgz").write_text(answer := next(answers))
        programs.run(purpose, sys.executable, "-c", answer, folder=folder)

    monkeypatch.setattr(downloads, "cache", lambda: tmp_path)
    monkeypatch.setattr(downloads, "run", npm)
    with pytest.raises(SiteError, match="could not fetch Pyodide with npm:\n  no network"):
        downloads.pyodide()
    assert downloads.pyodide().read_text() == downloads.pyodide().read_text() == "pass"
