"""Completion, the cribs, and the files of the highlighting extension."""

import re

import pytest
from examples import ROOT
from IPython.core.completer import provisionalcompleter

import hoqlab
from hoqlab.hoq import words
from hoqlab.hoq.expand.items import prelude_items
from hoqlab.notebook.editor import build
from hoqlab.notebook.editor.completion import SYMBOLS
from hoqlab.notebook.editor.words import WORDS
from hoqlab.notebook.magics import help_texts
from hoqlab.notebook.magics.flags import flag_names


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


def test_the_list_of_words_is_that_of_the_grammar_and_the_prelude():
    grammar = (ROOT / "hoqlab/hoq/syntax/hoq.lark").read_text(encoding="utf-8")
    assert {"then", "with"} <= set(re.findall(r'"([a-z_]+)"', grammar)) <= set(words.RESERVED)
    assert tuple(prelude_items()) == words.PRELUDE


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
