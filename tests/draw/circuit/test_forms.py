"""A circuit as SVG, text, LaTeX and a figure, and in a notebook."""

from xml.etree import ElementTree

import pytest
from examples import COIN, SOURCES
from textbook import TEXTBOOK, TWICE, rounds

import hoqlab


def words(picture):
    return [each.text for each in ElementTree.fromstring(picture.svg()).iterfind(".//{*}text")]


def test_the_signs_and_names_of_teleportation():
    assert sorted(words(hoqlab.circuit(TEXTBOOK["teleportation"]))) == sorted(
        [
            *("secret", "qtel", "EPR", "Bellmeasure", "corr", "a", "z", "x", "q", "qbit"),
            *("|0⟩", "|0⟩", "|0⟩", "Ry(π/3)", "S", "H", "H", "X", "Z", "if 1", "if 1"),
        ]
    )


def test_a_run_shares_its_condition_and_a_formula_names_its_bits():
    found = words(hoqlab.circuit(TEXTBOOK["a run and a formula"]))
    assert [each for each in found if each.startswith("if")] == ["if a = 1", "if a ⊕ b = 1"]
    assert "a ⊕ b ⊕ (x ∧ y)" in words(hoqlab.circuit(TEXTBOOK["chsh"]))


def test_a_formula_comes_with_a_legend_in_each_form():
    for name, count in (("a run and a formula", 1), ("chsh", 1), ("teleportation", 0)):
        circuit = hoqlab.circuit(TEXTBOOK[name])
        forms = circuit.svg(), circuit._repr_html_(), circuit.latex(), circuit.tikz(), str(circuit)
        assert [each.count("formula") for each in forms] == [count] * 5


def test_inputs_stand_in_the_order_of_the_arguments():
    assert str(hoqlab.circuit(r"\a:qbit. \b:qbit. CNOT (cmp <b, a>)")).splitlines() == [
        "a──⊕──2nd out: qbit",
        "   │",
        "b──●──1st out: qbit",
    ]
    mixed = r"\a:qbit. \b:bit. \c:qbit. \d:qbit. <b, CCX (cmp <d, cmp <a, c>>)>"
    assert [line[0] for line in str(hoqlab.circuit(mixed)).splitlines()[::2]] == [*"abcd"]


def test_a_bare_number_at_the_right_is_the_wires_own():
    assert words(hoqlab.circuit("meas@1 (new |00>)"))[-2:] == ["bit 1", "qbit 2"]
    assert words(hoqlab.circuit("meas@2 (new |00>)"))[-2:] == ["1st out: bit", "2nd out: qbit"]


def test_a_hole_that_holds_a_function_is_named_once():
    circuit = hoqlab.circuit(r"\g:(qbit -o qbit) -o bit. g (\q:qbit. H q)")
    assert sorted(words(circuit)) == ["?", "H", "bit", "g", "q", "qbit"]


def test_plugged_shows_each_copy_of_the_argument():
    circuit = hoqlab.circuit(TEXTBOOK["twice"])
    assert set(words(circuit.plugged())) - set(words(circuit)) == {"f, copy 1", "f, copy 2"}


def test_a_gate_is_drawn_by_what_it_is_and_not_by_its_name():
    assert "T†" in words(hoqlab.circuit("[[1, 0], [0, exp(-i*pi/4)]]"))
    assert "CZ" in words(
        hoqlab.circuit("gate CZ = [[0,1,0,0], [1,0,0,0], [0,0,1,0], [0,0,0,1]]\nCZ")
    )


def test_text():
    assert str(hoqlab.circuit(TEXTBOOK["teleportation"])).splitlines() == [
        "|0⟩──[Ry(π/3)]──[S]──●──[H]──[M]════════●",
        "                     │                  ║",
        "|0⟩─────[H]──────●───⊕───────[M]═══●    ║",
        "                 │                 ║    ║",
        "|0⟩──────────────⊕────────────────[X]──[Z]──qbit",
    ]
    assert max(map(len, str(hoqlab.circuit(rounds(30))).splitlines())) <= 100


def test_quantikz_and_tikz_compile(pdflatex):
    odd = "def a_b' = \\x_1:qbit. \\f_g:qbit -o bit. if f_g x_1 then new |0> else new [0.6, 0.8]"
    sources = [*TEXTBOOK.values(), odd, "*", "tt", SOURCES["loop-half-diverges"]]
    circuits = [hoqlab.circuit(source) for source in sources]
    assert circuits[0].latex().count(r"\gate{H}") == 2
    pictures = [circuit.latex() for circuit in circuits]
    pictures += [hoqlab.circuit(each).plugged().tikz() for each in (TEXTBOOK["chsh played"], odd)]
    pdflatex(r"\usepackage{amsmath,amssymb,tikz}\usetikzlibrary{quantikz}", "\n\n".join(pictures))


def test_quantikz_and_tikz_fit_the_page(pdflatex, tmp_path):
    wide = "new |0>" + " |> Rz(0.123456)" * 12
    circuits = [hoqlab.circuit(each) for each in (TEXTBOOK["grover"], TEXTBOOK["chsh"], wide)]
    pictures = [form for each in circuits for form in (each.latex(), each.tikz())]
    pdflatex(r"\usepackage{amsmath,amssymb,tikz}\usetikzlibrary{quantikz}", "\n\n".join(pictures))
    assert "Overfull \\hbox" not in (tmp_path / "test.log").read_text(errors="replace")


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF"), ("tex", b"\\b")]
)
def test_save(tmp_path, suffix, start):
    hoqlab.circuit(TEXTBOOK["chsh"]).save(file := tmp_path / f"chsh.{suffix}")
    assert file.read_bytes().startswith(start)


def test_a_long_circuit_stays_below_the_size_limit_and_says_so():
    html = hoqlab.circuit(rounds(2_000))._repr_html_()
    assert len(html.encode()) < 1_000_000 and "The rest is left out" in html


@pytest.mark.parametrize(
    ("cell", "count"),
    [
        (f"%%hoq\n{COIN}", 1),
        (f"%%hoq\n{COIN}\nH (new |0>)", 2),
        (f"%%hoq\n{TWICE}twice", 1),
        (f"%%hoq --no-circuit\n{COIN}", 0),
        (f"%%hoq --check\n{COIN}", 0),
        ("%%hoq\nif tt then ff else tt", 0),
        (f"%%hoq\n{rounds(20)}", 0),
    ],
)
def test_a_plain_cell_shows_a_circuit_that_fits(notebook, cell, count):
    assert notebook.run(cell).success
    assert notebook.html.count('"hoq-circuit"') == count


@pytest.mark.parametrize(
    ("cell", "count"),
    [
        (f"%%hoq\n{rounds(20)}", 1),
        ("%%hoq\nnew |0> |> for k in 1..200 (H ; T)", 1),
        (f"%%hoq --no-circuit\n{rounds(20)}", 0),
        (f"%%hoq\n{COIN}", 0),
        ("%%hoq\nlet t = \\f x. f (f (f (f (f (f x))))) in t (t (t (t (\\b:bit. b)))) tt", 0),
    ],
)
def test_a_plain_cell_offers_a_circuit_that_does_not_fit(notebook, cell, count):
    assert notebook.run(cell).success
    assert notebook.html.count("%%hoq --circuit") == count


def test_the_circuit_stands_above_the_result(notebook):
    notebook.run(f"%%hoq\n{COIN}")
    assert notebook.html.index('"hoq-circuit"') < notebook.html.index("probability")


def test_given_variables_are_inputs_and_holes(notebook):
    assert notebook.run("%%hoq --circuit --given 'x:qbit, f:qbit -o bit'\nf (H x)").success
    assert "A circuit: H, f." in notebook.html
