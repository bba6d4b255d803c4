"""Completion, the cribs, and the files of the highlighting extension."""

import re

import pytest
from examples import ROOT
from IPython.core.completer import provisionalcompleter

import hoqlab
from hoqlab.frontend.parsing.numbers import FUNCTIONS
from hoqlab.notebook.editor import build
from hoqlab.notebook.editor.completion import SYMBOLS, WORDS
from hoqlab.notebook.magics import help_texts
from hoqlab.notebook.magics.flags import flag_names
from hoqlab.quantum.gates import ROTATIONS, STANDARD
from hoqlab.rpi import words as rpi


def completed(notebook, text):
    """What the cell could become, by Tab at its end."""
    with provisionalcompleter():
        found = notebook.shell.Completer.completions(text, len(text))
        return {text[: each.start] + each.text for each in found}


@pytest.mark.parametrize(
    ("before", "start", "words"),
    [
        ("%%hoq\n", "let", {"let", "letrec"}),
        ("%%hoq --step\nq |> ", "CN", {"CNOT"}),
        ("%%hoq\n(", "tele", {"teleport"}),
        ("%%hoq\ndef here' = tt\n", "he", {"here'"}),
        ("%%hoq\nRy(", "$the", {"$theta"}),
        ("%%hoq\n\\f:qbit ", "\\multimap", {"⊸"}),
        ("%%hoq\n\\p:bit", "\\box", {"⊠"}),
        ("%%hoq\n", "\\la", {"⟨", "λ"}),
        ("%%hoq ", "--ex", {"--explore", "--exercise", "--expect-error"}),
        ("r = %hoq meas (", "tele", {"teleport"}),
        ("%%lambda_s\n", "up", {"up_r", "up_l"}),
        ("%%lambda_s\n", "tele", set()),
        ("%%rpi\narr ", "sw", {"swap+", "swap*"}),
        ("%%rpi\nr ", "\\ggg", {"⋙"}),
        ("", "thet", {"theta"}),
    ],
)
def test_tab(notebook, before, start, words):
    notebook.run("theta = 1")
    notebook.run("%%hoq\ndef teleport = I")
    assert completed(notebook, before + start) == {before + word for word in words}


def words_of(magic):
    return {word for words in WORDS[magic].values() for word in words.split()}


def test_the_editor_knows_the_words_of_the_languages():
    grammar = (ROOT / "hoqlab/hoq/syntax/hoq.lark").read_text(encoding="utf-8")
    assert {*re.findall(r'"([a-z_]+)"', grammar), *STANDARD, *ROTATIONS} <= words_of("%%hoq")
    assert set(FUNCTIONS) <= words_of("%%hoq") & words_of("%%lambda_s")
    assert set(rpi.WORDS) == words_of("%%rpi") - {"def", "eta", "bool", "S", "R"}


@pytest.mark.parametrize(
    ("magic", "run", "source"),
    [
        (
            "%%hoq",
            hoqlab.run,
            "gate G[2] = S† ⊗ Rx(π/√4)\nλf:⊤ ⊸ bit ⊠ bit. match tt with (x ↦ ⟨x, f⟩ | y ↦ ⟨y, f⟩)",
        ),
        ("%%lambda_s", hoqlab.lambda_s.run, "zero[B ⇒ B²] + (λx:B. ⇑ℓ (x × [π/√2].|1⟩))"),
        ("%%rpi", hoqlab.rpi.run, "η[bool] ⋙ arr (id : a × a ↔ a × a) ⋙ ε @ ∅ ⊎ {()}"),
    ],
)
def test_each_symbol_is_part_of_its_language(magic, run, source):
    assert all(symbol in source for symbol in SYMBOLS[magic].split()[1::2])
    assert run(source).type


@pytest.mark.parametrize(
    ("magic", "crib"),
    [("%%hoq", help_texts.HOQ), ("%%lambda_s", help_texts.LAMBDA_S), ("%%rpi", help_texts.RPI)],
    ids=list(WORDS),
)
def test_a_crib_fits_a_screen_and_has_every_flag(notebook, magic, crib):
    notebook.run(f"{magic}?")
    assert crib.splitlines()[2] in notebook.printed + notebook.text
    assert len(crib.splitlines()) <= 22 and max(map(len, crib.splitlines())) <= 90
    assert set(re.findall(r"--[a-z-]+", crib)) == set(flag_names(magic)) - {"--explore"}


def test_the_built_extension_matches_its_source():
    recorded = (build.HERE / "built.sha256").read_text(encoding="utf-8")
    assert build.digests() == recorded, "run python -m hoqlab.notebook.editor.build"
