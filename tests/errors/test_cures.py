"""Where a hint offers text, putting that text in place of the mistake removes the error."""

import re

import numpy as np
import pytest
from examples import refusal

import hoqlab

TOSS = "def toss = \\_:unit. meas (new |+>)\ndef fresh = \\_:unit. H (new |0>)\n"
TWICE = "def twice = \\g:!(qbit -o qbit). \\x:qbit. g (g x)\n"

# A program with its mistake in «», and what the hint must offer for it.
HOQ = [
    (r"\f:«!qbit -o qbit». \q:qbit. f (f q)", "!(qbit -o qbit)"),
    (r"\f:«!qbit -o qbit». \q:qbit. f q", "!(qbit -o qbit)"),
    (r"\f:«!bit -o bit». \b:!bit. f (f b)", "!(bit -o bit)"),
    (TWICE + r"\f:«!qbit -o qbit». twice f", "!(qbit -o qbit)"),
    (r"\f:«!qbit -o qbit». letrec g (q:qbit) : bit = g (f q) in g", "!(qbit -o qbit)"),
    (r"\f:«qbit -o qbit». letrec g (q:qbit) : bit = g (f q) in g", "!(qbit -o qbit)"),
    (r"\b:«bit». <b, b>", "!bit"),
    (TOSS + "if «toss» then tt else ff", "toss *"),
    (TOSS + "if tt then «toss» else ff", "toss *"),
    (TOSS + "meas «fresh»", "(fresh *)"),
    (TOSS + "H@1 «fresh»", "(fresh *)"),
    # Functions
    ("«fun q -> H q»", r"\q. H q"),
    ("«fun (b:bit) (f : bit -o (bit * bit)) -> f b»", r"\b:bit. \f:bit -o (bit * bit). f b"),
    ("«fun () -> tt»", r"\_:unit. tt"),
    ("«fn q => H q»", r"\q. H q"),
    ("«lambda q: H q»", r"\q. H q"),
    ("«lambda: tt»", r"\_:unit. tt"),
    ("«lambda q:qbit. H q»", r"\q:qbit. H q"),
    ("(«lambda q: H(q)») (new |0>)", r"\q. H(q)"),
    ("let f = «lambda p, q: <q, p>» in f", r"\p. \q. <q, p>"),
    (r"«\q -> H q»", r"\q. H q"),
    (r"«\q:2-qbit -> CNOT q»", r"\q:2-qbit. CNOT q"),
    (r"\b:bit. «λp, q. <q, p>»", r"\p. \q. <q, p>"),
    ("«H . X»", r"\x. H (X x)"),
    # Definitions
    ("«q = new |0>»\nmeas q", "def q = new |0>"),
    ("«q = new |0>»\nmeas q", "let q = new |0> in"),
    ("«q <- new |0>»\nmeas q", "let q = new |0> in"),
    ("«var q := new |0>»\nmeas q", "def q = new |0>"),
    ("let q = new |0> in\n«q = H(q)»\nmeas q", "let q = H(q) in"),
    ("«b, r = meas@1 (new |00>)»\nb", "let <b, r> = meas@1 (new |00>) in"),
    ("«let b, r = meas@1 (new |00>)» in b", "let <b, r> = meas@1 (new |00>)"),
    ("«def f(q):\n    return H(q)»\nf", r"def f = \q. H(q)"),
    ("«def f(b: bit, q: qbit) -> qbit: q»\nf", r"def f = \b:bit. \q:qbit. q"),
    ("«f q = H q»\nf", r"def f = \q. H q"),
    ("«let rec» f (b:bit) : bit = f b in f", "letrec"),
    ("«let» q = new |0>\nmeas q", "def"),
    # Choices and bits
    ("if ff then tt «elif» tt then ff else tt", "else if"),
    (r"\b:bit. «ff if b else tt»", "if b then ff else tt"),
    (r"\a:bit. \b:bit. «a or b»", "or a b"),
    (r"\a:bit. \b:bit. «nand a b»", "not (and a b)"),
    (r"\x:bit. \y:bit. «x && y»", "and x y"),
    (r"\b:bit. \a:bit. «b == a»", "not (xor b a)"),
    (
        "if «meas (new |0>) != ff» then tt else ff",
        "xor (meas (new |0>)) ff",
    ),
    (r"\x:bit. «!x»", "not x"),
    ("«True»", "tt"),
    (r"\b:«bool». b", "bit"),
    (r"\r:«qubit[2]». r", "2-qbit"),
    # Gates
    ("«RY(pi/3)» (new |0>)", "Ry(pi/3)"),
    ("«RX(1)»", "Rx(1)"),
    ("«rz(pi)»", "Rz(pi)"),
    ("«RY»($t)", "Ry"),
    ("gate G = «RY»($t)\nG", "Ry"),
    ("gate G = «CRZ(0.5)»\nG", "ctrl(Rz(0.5))"),
    ("«Rx pi/2» (new |0>)", "Rx(pi/2)"),
    (r"\q:qbit. «Rx(pi/2, q)»", "Rx(pi/2) q"),
    ("gate G[2] = «CNOT(1,2)»\nG", "CNOT@(1,2)"),
    ("gate G[2] = «cx(0, 1)»\nG", "CNOT@(1,2)"),
    ("gate G[2] = «CNOT@[2,1]»\nG", "CNOT@(2,1)"),
    ("gate G[2] = «CNOT@2,1»\nG", "CNOT@(2,1)"),
    ("gate G[2] = «H 1» ; CNOT\nG", "H@1"),
    ("gate G[2] = «Rx(pi)(2)»\nG", "Rx(pi)@2"),
    ("gate G[2] = «ctrl(H)(2,1)»\nG", "ctrl(H)@(2,1)"),
    ("new |00> |> «H(2)»", "H@2"),
    ("«meas(1)» (new |00>)", "meas@1"),
    (r"\q:2-qbit. «H q[0]»", "H@1 q"),
    (r"\q:2-qbit. «CNOT(q[1], q[0])»", "CNOT@(2,1) q"),
    (r"\q:2-qbit. «q.cx(0, 1)»", "CNOT@(1,2) q"),
    (r"\q:2-qbit. «q.ry(np.pi/2, 1)»", "Ry(pi/2)@2 q"),
    ("gate G[3] = CNOT@(1,3) «|>» CNOT@(2,3)\nG", ";"),
    ("gate G = H«,» X\nG", ";"),
    ("gate G = H«» X\nG", ";"),
    ("gate G = H «@» X\nG", ";"),
    ("«CCZ»", "ctrl(CZ)"),
    ("«Fredkin»", "CSWAP"),
    ("«Sdg»", "dagger(S)"),
    ("«Toffoli»", "CCX"),
    # Numbers
    ("Rx(«np.pi»/2)", "pi"),
    ("Rx(«math.sqrt»(2))", "sqrt"),
    ("Rx(2«**»3)", "^"),
    ("Ry(2*«arccos»(0.6))", "acos"),
    ("Ry(«ln»(2))", "log"),
    ("Ry(2*«e»)", "exp(1)"),
]
LAMBDA_S = [
    (r"\x:B. «if x then |1> else |0>»", "x ? |1> : |0>"),
    ("«fun x -> x * x»", r"\x:B. x * x"),
    ("«lambda x: x * x»", r"\x:B. x * x"),
    (r"«\x:B^2 -> head x»", r"\x:B^2. head x"),
    ("«x = |0>»\nx", "def x = |0>"),
    ("«def f x = x»\nf", r"def f = \x:B. x"),
    ("«let x = |0> in x * x»", r"(\x:B. x * x) (|0>)"),
    ("zero[B «->» B]", "=>"),
]
RPI = [("«flip = arr swap*»\nflip", "def flip = arr swap*"), ("«inl» F", "left")]
CALCULI = {
    "tt": (lambda source: hoqlab.check(source, {"t": 0.5}), HOQ),
    "|0>": (hoqlab.lambda_s.run, LAMBDA_S),
    "{F}": (hoqlab.rpi.run, RPI),
}


def hint(source, run=hoqlab.run):
    return " ".join(str(refusal(source, run=run)).partition("= hint:")[2].split())


@pytest.mark.parametrize(
    ("run", "marked", "cure"), [(run, *case) for run, cases in CALCULI.values() for case in cases]
)
def test_the_cure_works(run, marked, cure):
    before, mistake, after = re.split("[«»]", marked)
    offered = hint(before + mistake + after, run)
    assert f"`{cure}`" in offered or f" = {cure}`" in offered
    assert run(before + cure + after) is not None


@pytest.mark.parametrize(
    ("source", "said"),
    [
        ("theta = pi/2\nRx(theta)", "`$theta`"),
        ("let t = 0.5 in Rx(t)", "`$t`"),
        ("let q = new |0> in\nH q\nmeas q", "`let q = … in …`"),
        ("for i in range(3): H", "`letrec"),
        ("case tt of\n  True -> ff", "`match"),
        ("H q where q = new |0>", "`let x = M in N`"),
        ("f :: qbit -> qbit", "`def f : qbit -o qbit"),
        ("qc = QuantumCircuit(2)", "`new |00>`"),
        ("u3(pi/2, 0, pi)", "`U(θ, φ, λ)`"),
        ("for k in range(2): H", "`for k in 1..n (H@k)`"),
        ("\\p:(bit, bit). p", "`A * B`"),
        ("[tt, ff]", "`<M, N>`"),
        ("tt;;", "leave it out"),
    ],
)
def test_a_hint_that_names_the_form(source, said):
    assert said in hint(source)


@pytest.mark.parametrize("term", CALCULI)
@pytest.mark.parametrize(
    "comment",
    ["// note", "-- note", "--note", "(* note *)", "(* it's\n 2 *)", "/* a */", "{- a -}", "% a"],
)
@pytest.mark.parametrize("layout", ["{comment}\n{term}", "{term} {comment}", "{term}\n{comment}"])
def test_comments_of_other_languages(term, comment, layout):
    run, _ = CALCULI[term]
    assert "`#`" in hint(layout.format(term=term, comment=comment), run)
    assert run(layout.format(term=term, comment="# note")) is not None


@pytest.mark.parametrize("name", ["f", "b", "a", "n", "r", "t", "v", "rho", "bit", "fn"])
@pytest.mark.parametrize("form", [r"\{0}:bit. {0}", r"(\{0}:bit. {0}) tt", r"\x:bit. \{0}:bit. x"])
def test_an_escape_in_a_python_string(name, form):
    raw = form.format(name)
    cooked = raw.replace(f"\\{name}", f"\\{name}".encode().decode("unicode_escape"))
    assert 'a raw string, `r"…"`' in hint(cooked)
    assert hoqlab.check(raw)


def test_an_escape_in_the_other_calculi():
    assert "raw string" in hint("\b:B. b", hoqlab.lambda_s.run)
    for term in ("\f x. f x", "\b. b", "\\x. \r. x"):
        assert "raw string" in hint(term, hoqlab.goi.term)


@pytest.mark.parametrize(
    "source",
    [
        *("nor", "CCZ", "iSWAP", "Rx(sinh(1))", "Rx(log2(1))", r"\x:trit. x"),
        *("def xor = tt\nxnor", "def q1 = tt\nq2", "def encode = H\ndecode"),
    ],
)
def test_no_name_of_another_meaning_is_offered(source):
    assert "did you mean" not in hint(source)


@pytest.mark.parametrize(
    ("source", "meant"),
    [("mes", "meas"), ("CNTO", "CNOT"), ("def Flip = X\nflip", "Flip"), (r"\q:qbti. q", "qbit")],
)
def test_a_slip_is_corrected(source, meant):
    assert f"did you mean `{meant}`?" in hint(source)


@pytest.mark.parametrize(
    ("source", "title"),
    [
        ("(*, oops, *)", "`oops` is not defined"),
        ("# (* fun x -> \noops", "`oops` is not defined"),
        ("CNOT (new |-->) (Rx(1 -- 2) oops)", "`oops` is not defined"),
        ("let\nq = oops in q", "`oops` is not defined"),
        (r"\f:qbit -> qbit. f", "`->` cannot stand in a type"),
        (r"\ x : qbit -o . x", "expected a type"),
        (r"\x:!qbt. x", "there is no type"),
        ("letrec f (x:bit) : bit = new |0> in f", "expected `bit`"),
        ("CNOT@(1,3) (new |00>)", "there is no qubit 3"),
    ],
)
def test_another_error_is_not_taken_for_a_habit(source, title):
    assert title in str(refusal(source)).splitlines()[0]


@pytest.mark.parametrize(
    ("name", "matrix"),
    [
        ("SXdg", [[0.5 - 0.5j, 0.5 + 0.5j], [0.5 + 0.5j, 0.5 - 0.5j]]),
        ("iSWAP", [[1, 0, 0, 0], [0, 0, 1j, 0], [0, 1j, 0, 0], [0, 0, 0, 1]]),
    ],
)
def test_an_offered_gate_is_the_one_of_that_name(name, matrix):
    gate = hint(name).split("`")[1]
    for index, column in enumerate(zip(*matrix, strict=True)):
        state = hoqlab.run(f"{gate} (new |{index:0{len(matrix) // 2}b}>)").state
        assert state.ket == pytest.approx(column)


@pytest.mark.parametrize(
    ("name", "table"),
    # Its values on tt tt, tt ff, ff tt and ff ff.
    [
        ("xnor", "tfft"),
        ("nand", "fttt"),
        ("nor", "ffft"),
    ],
)
def test_offered_logic_has_the_right_truth_table(name, table):
    body = hint(name).split("`")[1]
    for arguments, value in zip(("tt tt", "tt ff", "ff tt", "ff ff"), table, strict=True):
        assert hoqlab.run(f"(\\a:bit. \\b:bit. {body}) {arguments}").distribution == {value * 2: 1}


@pytest.mark.parametrize(
    ("source", "cure"),
    [
        ("qc (new |00>)", "`$qc`"),
        ("meas $sv", "`new $sv`"),
        ("new $qc", "`$qc (new |00>)`"),
        ("new $ths[0]", "`x = ths[0]`"),
        ("oracle($f, 2)", "from 0 to 3"),
        ("depolarise(0.1)", "`depolarize`"),
    ],
)
def test_a_misused_python_variable(source, cure):
    names = {"qc": np.eye(4)[[0, 1, 3, 2]], "sv": np.array([0.6, 0.8]), "ths": [1, 2], "f": {0: 1}}
    assert cure in hint(source, lambda text: hoqlab.run(text, names))
