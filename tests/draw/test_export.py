"""Results as files, and as the LaTeX that nbconvert prints."""

import json
import re
import subprocess
import sys
from xml.etree import ElementTree

import nbformat
import pytest
from examples import COIN, ROOT, TELEPORT
from nbconvert import LatexExporter
from textbook import TEXTBOOK

import hoqlab
from hoqlab import lambda_s, rpi


def words(svg):
    texts = ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")
    return [each.text for each in texts]


@pytest.mark.parametrize(
    ("make", "wanted"),
    [
        (lambda: hoqlab.run(COIN), {"½ = 0.5"}),
        (lambda: hoqlab.run("CNOT (new |+0>)").state, {"Qubits 1 and 2 are entangled."}),
        (lambda: hoqlab.run("<new |0>, new |1>>"), {"Register 1:", "Register 2:"}),
        (lambda: lambda_s.run("[2].|0> + [3].|1>"), {"2 |0⟩ + 3 |1⟩", "in the Set/Mod model"}),
        (lambda: lambda_s.run(r"\x:B. x"), {"by rewriting", "|1⟩"}),
        (lambda: rpi.run("{F, T}"), {"{F, T}"}),
        (lambda: rpi.run("s2r {(F, T), (T, F)}"), {"Invertible, so a state may evolve by it."}),
    ],
)
def test_svg_and_save(make, wanted, tmp_path):
    shown = make()
    assert wanted <= set(words(shown.svg()))
    shown.save(file := tmp_path / "picture.svg")
    assert file.read_text(encoding="utf-8") == shown.svg()


def test_a_state_is_saved_as_a_pdf(tmp_path):
    hoqlab.run("new |+>").state.save(file := tmp_path / "plus.pdf")
    assert file.read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("source", [TELEPORT, "new |0>" + " |> H" * 120], ids=["wide", "deep"])
def test_a_whole_derivation_leaves_nothing_out(source):
    result = hoqlab.run(source)
    assert re.search("[…⋯]", "".join(words(result.derivation().svg())))
    whole = result.derivation(whole=True)
    assert not re.search(r"[…⋯]|\\vdots|\\ldots", "".join(words(whole.svg())) + whole.latex())


def test_a_derivation_too_large_to_be_whole_says_so():
    assert "too large" in repr(hoqlab.run("new |0>" + " |> H" * 210).derivation(whole=True))


def test_nbconvert_prints_pictures_that_compile(notebook, pdflatex):
    cells = []
    for source in (
        f"%%hoq --shots 10\n{COIN} # 100% {{of}} $\\input",
        f"%%hoq\n{TEXTBOOK['teleportation']}",
        "%%hoq\nnew |+0+> |> CNOT@(1,2) |> S@3",
        "%%hoq\n\\a_b:qbit. if meas a_b then new |0> else new |1>",
        f"import hoqlab; display(hoqlab.run({COIN!r}).derivation())",
    ):
        assert notebook.run(source).success
        outputs = [nbformat.v4.new_output("display_data", each) for each in notebook.outputs]
        assert r"\begin{pgfpicture}" in outputs[-1].data["text/latex"], source
        cells.append(nbformat.v4.new_code_cell(outputs=outputs))
    document, _ = LatexExporter().from_notebook_node(nbformat.v4.new_notebook(cells=cells))
    assert document.count(r"\begin{pgfpicture}") > len(cells)
    assert "Qubits 1 and 2 are entangled" in document and "Trust this" not in document
    # Of the packages in nbconvert's template, these are the ones that the outputs use.
    body = document.partition(r"\maketitle")[2].partition(r"\end{document}")[0]
    body = re.sub(r"\\begin\{tcolorbox\}.*?\\end\{tcolorbox\}", "", body, flags=re.DOTALL)
    pdflatex(r"\usepackage{amsmath,amssymb,adjustbox,tcolorbox}", body)


def test_the_latex_copy_never_takes_an_output_past_a_megabyte(notebook):
    notebook.run("%%hoq\n<" + "new |+++++>, " * 9 + "tt>")
    assert 500_000 < len(json.dumps(notebook.outputs)) < 1_000_000


def test_showing_a_result_does_not_load_matplotlib():
    program = "import sys, hoqlab; hoqlab.run('new |++>')._repr_mimebundle_(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True).split()
    assert "numpy" in loaded and "matplotlib" not in loaded
