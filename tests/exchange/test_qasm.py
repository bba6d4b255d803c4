"""Reading OpenQASM. In programs.txt, each program stands above its outcomes, from arithmetic."""

import codecs
import json
import math
import random
import re
from collections import Counter
from fractions import Fraction
from functools import cache
from pathlib import Path

import pytest
from examples import outcome_strings, refusal
from generator import BIT, programs
from hypothesis import given, settings

import hoqlab
from hoqlab.cli import main

BELL = """\
OPENQASM 2.0;
include "qelib1.inc";
// A Bell pair, größer als 0
qreg q[2];
creg c[2];
h q[0];
cx q[0], q[1];
measure q -> c;
"""
HALVES = {"00": 0.5, "11": 0.5}
TWO = "qubit[2] q; bit[2] c;\n"
_CASES = Path(__file__).with_name("programs.txt").read_text(encoding="utf-8")
PROGRAMS = {name: case for name, *case in re.findall(r"=== (.*)\n((?s:.*?))\n--- (.*)", _CASES)}


def outcomes(text):
    return outcome_strings(hoqlab.to_hoq(text))


@pytest.mark.parametrize(("text", "expected"), PROGRAMS.values(), ids=PROGRAMS)
def test_outcomes(text, expected):
    shares = {bits: Fraction(share) for bits, share in re.findall(r"(\d+): ([\d/]+)", expected)}
    assert outcomes(text) == pytest.approx(shares)


def test_a_file_with_no_bits_gives_its_register_in_order():
    text = "qubit[3] q; x q; reset q[1]; h q[2];"
    assert hoqlab.run(hoqlab.to_hoq(text)).state.ket * math.sqrt(2) == pytest.approx(
        [0, 0, 0, 0, 1, -1, 0, 0]
    )


def test_the_text_keeps_names_angles_and_comments():
    text = "// Turn it\ngate turn(theta) a, b { crz(theta/2) b, a; }\nqubit[3] r;\n"
    hoq = hoqlab.to_hoq(text + "turn(3*pi/4) r[2], r[0]; // twice\nsdg r[1];")
    assert "gate turn(theta)[2] = ctrl(Rz(theta/2))@(2,1)" in hoq
    assert "|> turn(3*pi/4)@(3,1) |> S†@2" in hoq
    assert all(words in hoq for words in ("# Turn it", "# twice", "r[0] to r[2]"))


DOUBLING = "gate g0 a { x a; }\n" + "".join(
    f"gate g{n + 1} a {{ g{n} a; g{n} a; }}\n" for n in range(60)
)
REFUSED = [
    ("h q[0]\nh q[1];", "syntax", "expected `;`"),
    ("h q[2];", "type", "`q` has no index 2"),
    ("CNOT q[0], q[1];", "scope", "did you mean `cnot`"),
    ("cx q[0];", "type", "acts on 2 qubits, but it is given 1"),
    ("cx q[0], q[0];", "type", "the same qubit twice"),
    ("rx q[0];", "type", "takes 1 angle, but it is given 0"),
    ("rx(1/0) q;", "matrix", "divides by zero"),
    ("rx(sqrt(-1)) q;", "matrix", "not a real number"),
    ("qubit[3] r; cx q, r;", "type", "differ in size"),
    ("measure q -> c[0];", "type", "2 qubits into 1 bit"),
    ("h c;", "type", "`c` is not a qubit"),
    ("bit q;", "scope", "defined twice"),
    ("gate g a { g a; }", "scope", "`g` is not defined"),
    ("gate g a { reset a; }", "syntax", "does more than apply gates"),
    ('include "/etc/passwd";', "scope", "is not opened"),
    ("opaque g a;", "syntax", "`opaque`"),
    ("defcal x $0 {}", "syntax", "pulse"),
    ("extern f(bit) -> bit;", "syntax", "`extern`"),
    ("input float t;", "syntax", "free parameter"),
    ("c = measure q; rx(int(c) + 1) q;", "syntax", "arithmetic on bits"),
    ("int n; if (c[0]) n += 1;", "syntax", "depending on a measurement"),
    ("break;", "syntax", "outside any loop"),
    ("h q; /* open", "syntax", "has no `*/`"),
    ("h q?", "syntax", "`?` is not part of OpenQASM"),
    ("qubit[1000000000000] r;", "limit", "a register has at most"),
    ("qubit[30] r; h r;", "limit", "30 qubits"),
    ("for int i in [0:1000000000000] x q;", "limit", "too long"),
    ("int i = 0; while (i < 1) { i -= 1; }", "limit", "too long"),
    ("pow(10**9) @ x q;", "limit", "more than 1,000,000 gates"),
    ("rx(9**9**9) q;", "limit", "too large"),
    ("rx(" + "(" * 5_000 + "1" + ")" * 5_000 + ") q;", "limit", "nested"),
    ("{" * 5_000 + "}" * 5_000, "limit", "nested"),
    ("def f() { f(); } f();", "limit", "nested"),
]


@pytest.mark.parametrize(("text", "kind", "cause"), REFUSED, ids=lambda each: each[:30])
def test_an_error_gives_the_line_and_the_cause(text, kind, cause, monkeypatch):
    monkeypatch.setattr("hoqlab.frontend.limits.QASM_STEPS", 20_000)
    error = refusal(TWO + text, run=hoqlab.to_hoq)
    assert (error.kind, error.line) == (kind, 2) and cause in str(error)


def test_gates_that_double_are_refused_where_they_pass_the_limit():
    error = refusal(DOUBLING, run=hoqlab.to_hoq)
    assert (error.kind, error.line) == ("limit", 21)  # 2^20 > 1,000,000


@pytest.mark.parametrize(
    "data",
    [
        BELL.replace("\n", "\r\n").encode("cp1252"),
        codecs.BOM_UTF8 + BELL.replace(" ", "\t").encode(),
        BELL.encode("utf-16"),
        BELL.replace("\n", "\r").rstrip().encode(),
    ],
    ids=["Windows", "a mark and tabs", "UTF-16", "old Mac"],
)
def test_a_file_as_an_editor_saves_it(data, tmp_path, capsys):
    (file := tmp_path / "bell.QASM").write_bytes(data)
    assert outcomes(file) == outcomes(str(file)) == pytest.approx(HALVES)
    assert main(["run", str(file), "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)["distribution"]
    assert printed == pytest.approx({"<tt, tt>": 0.5, "<ff, ff>": 0.5})


def test_the_command_line_prints_the_notes(tmp_path, capsys):
    (file := tmp_path / "turn.qasm").write_text("qubit q;\nrx(3/2) q;", encoding="utf-8")
    assert main(["run", str(file)]) == 0
    assert "note: Line 2: `/` of two whole numbers" in capsys.readouterr().err


def test_what_is_no_circuit():
    assert "cannot read missing.qasm" in str(refusal("missing.qasm", run=hoqlab.to_hoq))
    assert "`list` is not a circuit" in str(refusal([], run=hoqlab.to_hoq))


def test_the_magic_shows_the_hoq_and_counts_the_cell_s_lines(notebook):
    assert notebook.run("%%hoq --qasm --out bell\n// <b>\n" + BELL).success
    assert notebook.shell.user_ns["bell"].distribution["<ff, ff>"] == pytest.approx(0.5)
    assert "<summary>The same in Hoq</summary>" in notebook.html and "# &lt;b&gt;" in notebook.html
    assert notebook.run("%%hoq --qasm\nqubit q;\nh r;").error_in_exec.line == 3


def test_a_cell_of_openqasm_neither_uses_nor_changes_the_notebook_s_definitions(notebook):
    notebook.run("%%hoq\ngate S = X\ndef and a b = tt\ndef g = ff")
    text = "gate g a { s a; } g q[0]; c = measure q; if (c == 3) x q; c = measure q;"
    notebook.run(f"%%hoq --qasm --out found\n{TWO}{text}")
    assert notebook.variables["found"].distribution == {"<tt, tt>": 1}
    assert notebook.run("%hoq g").result.distribution == {"ff": 1}


def test_what_a_newcomer_is_told(notebook):
    assert "--qasm" in str(notebook.run(f"%%hoq\n{BELL}").error_in_exec)
    notebook.run(f"%%hoq --qasm\n{TWO}h q;")
    assert 'hoq-note">No bit is ever measured' in notebook.html
    notebook.run("%%hoq --qasm\nqubit q;\n#pragma <b>\nrx(pi*(3/2)) q;")
    assert notebook.html.count('hoq-note">Line ') == 2 and "#pragma <b>" not in notebook.html


_PIECES = sorted(
    {word for text, _ in PROGRAMS.values() for word in text.split()} | set("()[]{};,@-")
)


@cache
def shape(word):
    return re.sub(r"[a-z]|\d+", lambda found: "a" if found[0].isalpha() else "0", word)


def test_a_damaged_file_is_refused_or_becomes_hoq_that_checks(monkeypatch):
    monkeypatch.setattr("hoqlab.frontend.limits.QASM_STEPS", 2_000)
    chance, refused, read = random.Random(0), 0, set()
    whole = {hoqlab.to_hoq(text) for text, _ in PROGRAMS.values()}
    for _ in range(500):
        words = chance.choice(list(PROGRAMS.values()))[0].split(" ")
        at = chance.randrange(len(words))
        alike = [each for each in _PIECES if shape(each) == shape(words[at])]
        pieces = chance.choice([alike, _PIECES]) or _PIECES
        words[at : at + 1] = chance.sample(pieces, chance.choice([0, 1, 1, 1]))
        try:
            read.add(hoqlab.to_hoq(" ".join(words)))
        except hoqlab.HoqError:
            refused += 1
    checked = [hoqlab.check(text) for text in read - whole]
    assert len(checked) >= 10 and refused >= 100


def assert_survives_a_round_trip(source):
    text = hoqlab.circuit(source).qasm()
    sizes = re.findall(r"^bit(?:\[(\d+)\])? (\w+);", text, re.MULTILINE)
    names = [name for size, name in sizes for _ in range(int(size or 1))]
    found = Counter()
    for bits, share in outcomes(text).items():
        found["".join(bit for bit, name in zip(bits, names, strict=True) if name == "result")] += (
            share
        )
    expected = outcome_strings(source)
    assert sum(found.values()) == pytest.approx(sum(expected.values()))
    assert all(abs(found[bits] - expected.get(bits, 0)) < 1e-8 for bits in {*found, *expected})


@given(programs(("*", BIT, BIT)))
@settings(max_examples=60)
def test_a_round_trip_of_a_generated_program(generated):
    assert_survives_a_round_trip("({} : {})".format(*generated))


@pytest.mark.parametrize("name", PROGRAMS)
def test_a_round_trip_of_a_file(name):
    assert_survives_a_round_trip(hoqlab.to_hoq(PROGRAMS[name][0]))


def test_convert_prints_the_other_language(tmp_path, capsys):
    text = BELL
    for name in ("bell.qasm", "bell.hoq", "no suffix"):
        (file := tmp_path / name).write_text(text, encoding="utf-8")
        assert main(["convert", str(file)]) == 0
        text = capsys.readouterr().out
        assert text.startswith("OPENQASM 3") == (name == "bell.hoq")
    assert outcome_strings(text) == pytest.approx(HALVES)
