"""The surface language: each form means what the manual says."""

import numpy as np
import pytest
from examples import COIN, program_of, refusal

import hoqlab
from hoqlab.hoq.printer import to_source


@pytest.mark.parametrize(
    ("source", "value"),
    [
        ("(λx:qubit. ⟨meas x, ∗⟩) (new |1⟩)", "<ff, *>"),
        ("(tt, ff, ())", "<tt, ff, *>"),
        ("let <a, _, c, _> = <tt, tt, ff, *> in <c, a>", "<ff, tt>"),
        ("let <<a, b>, <c, *>> = <<tt, ff>, <ff, *>> in <c, b, a>", "<ff, ff, tt>"),
        ("let rest1 = ff in let <a, b, c> = <tt, tt, tt> in rest1", "ff"),
        ("let () = () in let x:bit = ff in x", "ff"),
        ("match inr[qbit] <tt, ff> with (q ↦ meas q | <a, b> ↦ b)", "ff"),
        ("inl[qbit] inr[bit] *", "inl inr *"),
        ("inr[unit] new |00>", "inr 2-qbit"),
        ("<H, new [1]>", "<fun, 0-qbit>"),
        ("meas_all (new |011>)", "<tt, ff, ff>"),
        ("new |1> |> meas_all", "ff"),
        ("(\\f:2-qbit -o bit * bit. f (new |10>)) meas_all[2]", "<ff, tt>"),
        ("<new |1>, new |00>> |> cmp |> CNOT@(1,3) |> meas_all", "<ff, tt, ff>"),
        ("new |0> |> \\q:qbit. meas (X q)", "ff"),
        ("let H = X in meas (H (new |0>))", "ff"),
        ("(\\P:qbit -o qbit. \\q:qbit. meas (P (q))) X (new |0>)", "ff"),
        ("let <P, log> = <X, I> in let q = new |0> in meas (P (log (q)))", "ff"),
        ("def c = tt\n(\\c:bit. c) ff", "ff"),
        ("def G = X\nmeas_all (G@2 (new |00>))", "<tt, ff>"),
        ("def ψ₁' : qbit = new |1>  # a <comment>\nmeas ψ₁'", "ff"),
        ("let bit = ff in let i = bit in i", "ff"),
        ("letrec f (f:bit) : bit = f in f ff", "ff"),
        ("def f = X\n  (new |0>)\nmeas f", "ff"),
        ("def f = X\n(tt)", "tt"),
        ("new |0>\n|> X\n|> meas", "ff"),
        ("def f = \\b:bit.\nif b\nthen ff\nelse\ntt\nf tt", "ff"),
        ("<tt,\nff\n>", "<tt, ff>"),
        ("let x = X\n(new |0>) in\nmeas x", "ff"),
        ("\n%%hoq --out r\nff", "ff"),
        ("\ufeff(𝜆𝑥:𝚚𝚋𝚒𝚝.\u00a0〈meas 𝑥, ∗, ﬀ〉) (H (new |−⟩))\u200b", "<ff, *, ff>"),
        ("tt\r\n# comment\rff", "ff"),
    ],
)
def test_value(source, value):
    assert hoqlab.run(source).distribution == pytest.approx({value: 1})


@pytest.mark.parametrize(
    ("written", "printed"),
    [
        ("!qbit ⊠ ⊤ + bit ⊸ 0-qbit", "!qbit * unit + bit -o 0-qbit"),
        ("((!qbit * unit) + bit) -o qbit", "!qbit * unit + bit -o qbit"),
        ("qbit * (qbit * qbit)", "qbit * qbit * qbit"),
        ("(qbit * qbit) * qbit", "(qbit * qbit) * qbit"),
        ("(qbit -o qbit) -o !!(1-qubit -o qbit)", "(qbit -o qbit) -o !(qbit -o qbit)"),
        ("!unit + unit", "!unit + unit"),
    ],
)
def test_types_print_with_the_fewest_parentheses(written, printed):
    assert str(hoqlab.check(f"\\x:({written}) * unit. *")) in (f"!(({printed}) * unit -o !unit)",)


def test_equal_types_compare_equal():
    assert hoqlab.check("tt") == hoqlab.check(COIN) != hoqlab.check("(tt : bit)")


@pytest.mark.parametrize(
    ("written", "angle"),
    [
        ("1 + 2*3 - 4/8", 6.5),
        ("-2^2", -4),
        ("2^-1^2", 0.5),
        ("1e-3", 0.001),
        ("2i * 1j", -2),
        ("sqrt(-1) / i", 1),
        ("exp(i*pi) + sin(π/2) + cos(0)", 1),
        ("acos(0.5) + asin(0.5)", np.pi / 2),
        ("atan(tan(0.3))", 0.3),
        ("-log(exp(2))", -2),
        ("log(i) / i", np.pi / 2),
        ("acos(sqrt(2) * sqrt(2) / 2)", 0),
        ("½ + 1/√4", 1),
        ("$x / 2", 0.35),
    ],
)
def test_numbers(written, angle):
    ket = hoqlab.run(f"P({written}) (new |1>)", {"x": 0.7}).state.ket
    assert ket == pytest.approx([0, np.exp(1j * angle)])


@pytest.mark.parametrize(
    "written",
    ["1/0", "9^9^9^9", "1e999", "exp(1000)", "0^-1", "1+i", "log(0)", "tan(pi/2)", "acos(2)"],
)
def test_bad_numbers(written):
    assert refusal(f"Rx({written})").kind == "matrix"


def test_a_superscript_is_not_read_as_a_digit():
    assert refusal("Rx(2²)").kind == "syntax"


class Qobj:
    dims = ((2,), (1,))

    def full(self):
        return np.array([[0], [1j]])


@pytest.mark.parametrize(
    "value",
    [[0, 1], (False, True), np.diag([0, 1]), Qobj(), hoqlab.run("X (new |0>)").state],
    ids=lambda value: type(value).__name__,
)
def test_python_states(value):
    assert hoqlab.run("meas (new $v)", {"v": value}).distribution == {"ff": 1}


class Unwilling:
    def __array__(self, *args, **kwargs):
        raise RuntimeError("no")


@pytest.mark.parametrize("source", ["new $v", "$v", "Rx($v)"])
@pytest.mark.parametrize(
    "value",
    [
        *(None, "1", b"1", {}, {1}, [], [[1], [1, 0]], ["1", "0"], [None, 1], print, 10**400),
        *(float("nan"), [1e300, 1e300], np.ones((2, 2, 2)), np.zeros((0, 0)), Unwilling()),
        *(range(10**12), np.broadcast_to(0, (2**20, 2**20)), iter([1, 0])),
    ],
    ids=lambda value: type(value).__name__,
)
def test_bad_python_values(source, value):
    assert refusal(source, {"v": value}).kind in ("matrix", "limit")


def test_near_misses_are_mended_with_a_note():
    result = hoqlab.run("[[0.707, 0.707], [0.707, -0.707]] (new [0.707, 0.707])")
    assert result.state.ket == pytest.approx([1, 0], abs=1e-12)
    # 1 − 0.707·√2 = 0.000151
    assert "moved by 0.00015 to the nearest unitary" in repr(result)
    assert "moved by 0.00015 to the nearest unit vector" in repr(result)
    mended = hoqlab.run("meas (new [[0.667, 0], [0, 0.334]])").distribution
    assert mended == pytest.approx({"tt": 0.667 / 1.001, "ff": 0.334 / 1.001})


@pytest.mark.parametrize(
    "call",
    [
        lambda: hoqlab.run(3),
        lambda: hoqlab.run("tt", [1]),
        lambda: hoqlab.run("# nothing"),
        lambda: hoqlab.run("tt", max_steps=0),
        lambda: hoqlab.run("tt").sample(-1),
    ],
)
def test_wrong_calls(call):
    with pytest.raises(hoqlab.HoqError):
        call()


@pytest.mark.parametrize(
    "before", ["", "def P(t) = Rx(2*t)\n", "gate T = X\n", "let H = tt in ", "let P = H in "]
)
def test_a_run_of_stages_reads_as_its_stages_do_one_by_one(before):
    stages = ["H@1", "Rx(-1.5e-1)@2", "CNOT@(2, 1)", "P(3)@1", "T@2", "CP(0.25)", "SWAP", "H@1"]

    def outcome(joint):  # A comment ends a run.
        try:
            program = program_of(f"{before}new |00>{joint}{joint.join(stages)}")
        except hoqlab.HoqError as error:
            return error.kind, error.line, error.column
        spans, step = [], program.derivation
        while step.premises:
            spans.append((step.premises[0].span, step.span))
            step = step.premises[-1]
        return to_source(program.term), spans

    assert outcome("  \n |> ") == outcome(" #\n |> ")
    assert (outcome(" |> ")[0] in ("type", "scope")) == before.startswith("let H")
