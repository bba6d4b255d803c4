"""Highlighting and completion, in JupyterLab and in Notebook 7."""

import nbformat
from playwright.sync_api import expect

CELLS = [
    "%%hoq\n# A comment\ndef f = \\q:2-qbit. let <b, r> = meas@1 (CNOT q) in <b, new |+>, tt>",
    "%%lambda_s\ndef H = \\x:B. x ? |-> : [1/2].head |01>",
    "%%rpi\narr (unfold ; swap+ ; fold) >>> s2r {(F,T)}",
    "let = 'Python, where let is a name'",
]


def colour(cell, word):
    span = cell.locator(".cm-content").get_by_text(word, exact=True).first
    return span.evaluate("element => getComputedStyle(element).color")


def is_highlighted(lab):
    hoq, lambda_s, rpi, python = map(lab.cell, range(1, 5))
    assert colour(hoq, "let") == colour(hoq, "def") != colour(hoq, "\\q")
    assert colour(hoq, "|+>") == colour(lambda_s, "|->") != colour(hoq, "let")
    assert colour(hoq, "CNOT") == colour(lambda_s, "head") == colour(rpi, "swap+")
    expect(python.locator(".cm-content").get_by_text("let", exact=True)).to_have_count(0)


def test_the_editor(lab):
    lab.run(*CELLS, "%%hoq --exercise not_from_h\n\\q:qbit. H (S (H q))")
    expect(lab.cell(5)).to_contain_text("Not yet")
    is_highlighted(lab)
    lab.screenshots(editor=lab.page.locator(".jp-Notebook").first)

    lab.command("notebook:insert-cell-below")
    editor = lab.page.locator(".jp-Cell.jp-mod-active .cm-content")
    editor.click()
    lab.page.keyboard.type("%%hoq\nletr")
    for typed, wanted in (("", "letrec"), (" \\multim", "letrec ⊸"), (" CN", "letrec ⊸ CNOT")):
        lab.page.keyboard.type(typed)
        lab.page.keyboard.press("Tab")
        lab.page.locator(".jp-Completer-item:visible", has_text=wanted.split()[-1]).click()
        expect(editor.locator(".cm-line").last).to_have_text(wanted)
    assert colour(lab.page.locator(".jp-Cell.jp-mod-active"), "letrec") == colour(
        lab.cell(1), "let"
    )
    assert not lab.errors


def test_notebook_7(lab):
    cells = [nbformat.v4.new_code_cell(cell) for cell in ("pass", *CELLS)]
    lab.write(nbformat.v4.new_notebook(cells=cells, metadata=lab.METADATA))
    lab.page.goto(f"{lab.server['url']}notebooks/{lab.name}.ipynb?token={lab.server['token']}")
    expect(lab.page.locator("#jp-NotebookLogo")).to_be_visible()
    expect(lab.cell(4)).to_contain_text("Python")
    is_highlighted(lab)
