"""OpenQASM's classical types. The values are the specification's examples, or from arithmetic."""

import itertools
import operator
import random
from functools import partial

import numpy as np
import pytest
from examples import outcome_strings, refusal

import hoqlab
from hoqlab.exchange.control_flow import Flow

START = "qubit[2] p; bit[2] c; x p; c = measure p; qubit q; bit flipped;\n"
ANGLES = "angle[4] a = 7*(pi/8); angle[4] b = pi/8; angle[4] d = 5*(pi/4); uint[4] two = 2;"
BYTES = 'bit[8] a = "10001111"; bit[8] b = "01110000";'

# Statements, and then conditions that hold after them. `c` was measured as 11.
FACTS = [
    ("", 'int[2]("11") < 0', "int[2](c) == -1", "int[2](c) != 3", "uint[2](c) != -1", "c != -1"),
    ("", "int(c) == 3", "int[4](c) == 3", "int[4](int[2](c)) == -1", "uint[2](c) > int[2](c)"),
    ("", "(int(c) << 1) == 6", "(c << 1) == 2", "~int(c) == -4", "(c | 4) == 7", "c == 3.0"),
    ("", "floor(3.5)/2 == 1.5", "mod(-7, 3) == -1", "mod(7.5, 2) == 1.5", "-7/2 == -3"),
    ("", "pow(4, -2) == 0.0625", "pow(2, 3)/3 == 2", "int(-2.7) == -2", "(1 << 40) > 1 << 39"),
    ("int[2] k = 3;", "k == -1", "uint[2](k) == 3", "k >> 1 == -1", "k - 2 == -3"),
    ("int[4] k = 7; k += 1;", "k == -8", "k[3]", 'bit[4](k) == "1000"', "(k | 8) == -8"),
    ("uint[4] u = 9;", "u[-1] == 1", "(u << 1) == 2", "~u == 6", "~(u & 3) == 14", "u + 7 == 16"),
    ("uint[4] u = 9;", "u + u == 2", "-u == 7", "u[2:] == 2", "u / 2 == 4", "(u >> 9) == 0"),
    ("uint[6] b = 37;", "popcount(b) == 3", "rotl(b, 3) == 44", "rotr(b, -3) == 44"),
    ("int[32] k = 15;", "k[0:2:31] == 3", "!k[-1]"),
    ('int[32] k = 15; k[4:7] = "1010";', "k == 0xAF"),
    ("int[4] k; k[1] = 1; k[2:3][1] = 1;", "k == -6"),
    ("uint[4] k = 1; k[3] = measure p[0]; measure p[1] -> k[2];", "k == 13"),
    ("int[2] k = int[2](c); x p; c = measure p;", "k == -1", "c == 0"),
    (BYTES, '(a << 1) == "00011110"', 'rotl(a, 2) == "00111110"', "(a | b) == 255"),
    (BYTES, "popcount(a) == 5", "uint[8](a) + 1 == 144", "int[8](a) == -113"),
    ("angle[4] a = 9*(pi/8);", "(a << 2) == pi/2", "(a >> 2) == pi/4", 'bit[4](a) == "1001"'),
    (ANGLES, "a + b == pi", "b - a == 5*pi/4", "a / two == 3*pi/8", "two * d == pi/2"),
    (ANGLES, "d / b == 10", "-b == 15*pi/8", "2*d < d", "d[3]", "float(d) == 5*pi/4"),
    ("angle[2] a = pi/2; angle[4] b = pi/8; a[1] = 1;", "a + b == 13*pi/8", "a == angle[2](c)"),
    ("angle[8] a = tau * (127./512.);", 'bit[8](a) == "01000000"'),
    ("angle[64] a = pi; a[0] = 1;", "a != pi", "a[63] && a[0] && !a[1]"),
    ("float[32] f = 0.1;", "f != 0.1", "f == float[32](0.1)", "f * 3 == float[32](0.3)"),
    ("float[128] f = 0.1; float[20] g = 0.5;", "f == 0.1", "g * 3 == 1.5"),
    ("float s = 0; for float f in {1} { s = f/2; }", "s == 0.5"),
    ("int s = 0; for uint[2] i in [3:4] { s += i; i = 1; s += i; }", "s == 5"),
    ("for bit b in c[0:1] { b = 0; }", "c == 3"),
    ("int k = 0; while (true) { k += 1; if (k == 3) break; }", "k == 3"),
    ("int k = 0; bool done = false; while (!done) { k += 1; done = k == 4; }", "k == 4"),
    ("int i = 1; while (c[i]) { x p[i]; c[i] = measure p[i]; }", "c == 1"),
    ("bool b = false; while (c[0]) { if (b) c[0] = 0; c[1] = !c[1]; b = true; }", "c == 2"),
    ("bool b = false; if (c[0]) b = true;", "b"),
    ("def f(int[2] k) -> uint[4] { while (true) { return k; } }", "f(3) == 15"),
    ("def rotl(int k) -> int { return k + 1; }", "rotl(1) == 2"),
    ("int k; switch (2) { default { k = 1; } case 2 { k = 2; } }", "k == 2"),
    ("bool b; switch (int[2](c)) { case 3 { } case -1 { b = true; } }", "b"),
]


def flips(statements):
    ((bits, _),) = outcome_strings(
        hoqlab.to_hoq(f"{START}{statements}\nflipped = measure q;")
    ).items()
    return bits[2] == "1"


@pytest.mark.parametrize(
    ("statements", "condition"), [(first, each) for first, *rest in FACTS for each in rest]
)
def test_a_condition_holds(statements, condition):
    assert flips(f"{statements} if ({condition}) x q;")
    assert not flips(f"{statements} if (!({condition})) x q;")


@pytest.mark.parametrize(
    "statements",
    [
        "def f(qubit a) -> bit { x a; return measure a; } reset p;"
        "switch (int(f(p[0]))) { case 0 { } case 1 { x q; } }",
        "gate g(t) a { pow(0.5) @ rx(t) a; } g(pi/2) q; g(pi/2) q; g(pi) q;",
        "const int[8] n = 2; gate g(t) a { for int i in [1:n] if (t/2 == 0.5) sx a; } g(1) q;",
        "cnot p[0], q;",
        "uint[8] u = 1; rx(-u*pi/3) q; rx(4*pi/3) q;",
        "stretch s; duration d = 2*s + 1.5 us - durationof({ x q; }); delay[d] q; delay[3dt];"
        "box[1e2ns] { box { x q; } }",
    ],
)
def test_statements_that_flip(statements):
    assert flips(statements)


@pytest.mark.parametrize("sign", ["lt", "le", "eq", "ge"])
def test_measured_numbers_compare_as_their_values(sign):
    text = "qubit[5] q; bit[5] c; h q; c = measure q; bit a; bit b; bit d;"
    written = {"lt": "<", "le": "<=", "eq": "==", "ge": ">="}[sign]
    sides = {"a": "uint[2](c[3:4])", "b": "int[2](c[3:4])", "d": "-2"}
    text += "".join(f"{to} = int[3](c[0:2]) {written} {side};" for to, side in sides.items())
    expected = {}
    for c in itertools.product((0, 1), repeat=5):
        left, others = c[0] + 2 * c[1] - 4 * c[2], (c[3] + 2 * c[4], c[3] - 2 * c[4], -2)
        holds = [int(getattr(operator, sign)(left, each)) for each in others]
        expected["".join(map(str, [*c, *holds]))] = 1 / 32
    assert outcome_strings(hoqlab.to_hoq(text)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("statements", "cause"),
    [
        ("int[1] k = int[1](c);", "gives 2 bits, where 1 is needed"),
        ("c = 4;", "gives 3 bits, where 2 are needed"),
        ("c = 1.0;", "the float 1.0"),
        ("int k = 1; if (k[-1]) x q;", "needs a width"),
        ("int k; k[0] = 1;", "needs a width"),
        ("uint u = 0; u -= 1;", "needs a width"),
        ("uint u = 1; if (~u == 0) x q;", "needs a width"),
        ("if (rotl(1, 1) == 2) x q;", "needs a width"),
        ("float[16] f = 1e9;", "too large"),
        ("angle[4] a; int k = int(a);", "cannot be cast"),
        ("uint[4] u; angle[4] a = u;", "cannot be cast"),
        ("angle[4] a; if (a < 2*pi) x q;", "[0, 2π)"),
        ("angle[4] a = pi; rx(1/a) q;", "divides an `angle`"),
        ("c <<= -1;", "cannot be negative"),
        ("uint[4] u; let low = u[0:1];", "`let` gives another name only"),
        ("const int[4] k = 1; k[0] = 0;", "can be set"),
        ("switch (1) { case 1 { } case 0, 1 { } }", "a case twice"),
        ("int k; while (c[0]) { k += 1; c = measure p; }", "depending on a measurement"),
        ("output float f;", "an output of type `float`"),
        ("rx(2ns / 1ns) q;", "depends on timing"),
        ("delay[5] q;", "a duration is needed"),
        ("#pragma braket unitary([[0, 1], [1, 0]]) q", "pragma `unitary`"),
        ("  pragma  braket noise bit_flip(0.5) q // /*", "pragma `noise`"),
    ],
)
def test_what_is_not_read_exactly_is_refused(statements, cause):
    error = refusal(START + statements, run=hoqlab.to_hoq)
    assert error.line == 2 and cause in str(error)


def test_only_the_outputs_are_the_value():
    text = "qubit q; bit s; output bit r; output int[3] k = 1; output bool b; x q; r = measure q;"
    assert outcome_strings(hoqlab.to_hoq(text + "k = -2; b = !s;")) == {"10111": 1}


@pytest.mark.parametrize(
    ("statements", "note"),
    [
        ("rx(pi*(3/2)) q;", "Line 2: `/` of two whole numbers keeps its fraction"),
        ("#pragma braket verbatim", "Line 2: `#pragma braket verbatim` is ignored."),
        ("@bind here\nx q;", "Line 2: `@bind here` is ignored."),
        ("uint[2] u = 3; u = u + u;", "Line 2: arithmetic on `uint[2]` wraps round"),
        ("if (int[2](c) == 3) x q;", "Line 2: `int[2]` has a sign, so it is never 3."),
        ("int[8] k = int[8](c);", "Line 2: bits are widened"),
    ],
)
def test_a_reading_that_other_tools_may_not_share_has_a_note(statements, note):
    assert f"# {note}" in hoqlab.to_hoq(START + statements)


def test_no_note_where_all_agree():
    for text in (
        START + "rx(3*pi/2 + 4/2) q; x p[3/2];",
        "OPENQASM 2.0; qreg q[1]; rx(3/2) q;",
        "/*\n#pragma braket noise\n*/ qubit q;",
    ):
        assert "# Line" not in hoqlab.to_hoq(text)


def _rotation(axis, angle):
    return np.cos(angle / 2) * np.eye(len(axis)) - 1j * np.sin(angle / 2) * axis


X, Y, Z = np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])
TURN, PLANE = np.exp(0.7j), np.cos(0.7) * X + np.sin(0.7) * Y
BRAKET = {
    "v": np.array([[1 + 1j, 1 - 1j], [1 - 1j, 1 + 1j]]) / 2,
    "ti": np.diag([1, np.exp(-1j * np.pi / 4)]),
    "xx(0.7)": _rotation(np.kron(X, X), 0.7),
    "yy(0.7)": _rotation(np.kron(Y, Y), 0.7),
    "zz(0.7)": _rotation(np.kron(Z, Z), 0.7),
    "xy(0.7)": _rotation(np.kron(X, X), -0.35) @ _rotation(np.kron(Y, Y), -0.35),
    "iswap": np.diag([1, 1j, 1j, 1])[[0, 2, 1, 3]],
    "pswap(0.7)": np.diag([1, TURN, TURN, 1])[[0, 2, 1, 3]],
    "ecr": (np.kron(X, np.eye(2)) - np.kron(Y, X)) / np.sqrt(2),
    "cphaseshift(0.7)": np.diag([1, 1, 1, TURN]),
    "cphaseshift00(0.7)": np.diag([TURN, 1, 1, 1]),
    "cphaseshift01(0.7)": np.diag([1, TURN, 1, 1]),
    "cphaseshift10(0.7)": np.diag([1, 1, TURN, 1]),
    "prx(0.4, 0.7)": _rotation(PLANE, 0.4),
    "gpi(0.7)": PLANE,
    "gpi2(0.7)": _rotation(PLANE, np.pi / 2),
    "ms(0.7, pi/2, 0.4)": _rotation(np.kron(PLANE, Y), 0.4),
}


@pytest.mark.parametrize("gate", BRAKET)
def test_a_gate_of_braket_with_its_phase(gate):
    size = len(BRAKET[gate]) // 2 + 1
    ket = [1, 1j] @ np.random.default_rng(0).normal(size=(2, 2**size))
    ket /= np.linalg.norm(ket)
    operands = ", ".join(f"q[{index}]" for index in range(size))
    text = hoqlab.to_hoq(f"qubit[{size}] q; ctrl @ {gate} {operands};")
    found = hoqlab.run(text.replace(f"new |{'0' * size}>", "new $ket"), {"ket": ket}).state.ket
    off, on = ket.reshape(2, -1)
    assert abs(np.vdot(found, [*off, *BRAKET[gate] @ on])) == pytest.approx(1, abs=1e-12)


def _random_block(chance, depth, is_in_a_loop=False):
    def statement():
        a, b = chance.choices(["c[0]", "c[1]", "c[2]", "d"], k=2)
        simple = [f"{a} = {chance.randint(0, 1)};"] * 3
        simple += [f"{a} = !{b};", f"{a} ^= {b};", f"h q; {a} = measure q;"]
        simple += [f"if ({a}) break;", f"if ({a}) continue;"] * is_in_a_loop
        if not depth or chance.random() < 0.5:
            return chance.choice(simple)
        inner = partial(_random_block, chance, depth - 1)
        return chance.choice(
            [
                f"if ({a}) {inner(is_in_a_loop)} else {inner(is_in_a_loop)}",
                f"for int i in [0:1] {inner(True)}",
                f"while ({a}) {{ {inner(True)} h q; {a} = measure q; }}",
            ]
        )

    return f"{{ {' '.join(statement() for _ in range(3))} }}"


def test_bits_known_while_reading_change_no_outcome(monkeypatch):
    chance = random.Random(0)
    texts = [f"qubit q; bit[3] c; bool d; c = 5; {_random_block(chance, 2)}" for _ in range(80)]
    quick = list(map(hoqlab.to_hoq, texts))
    monkeypatch.setattr(Flow, "as_far_as_known", lambda _, bits: list(bits))
    plain = list(map(hoqlab.to_hoq, texts))
    differing = [pair for pair in zip(quick, plain, strict=True) if pair[0] != pair[1]]
    assert len(differing) >= 3
    for one, other in differing:
        assert outcome_strings(one) == pytest.approx(outcome_strings(other))
