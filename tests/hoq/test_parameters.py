"""Parameters, loops, gate expressions, oracles and the prelude, against NumPy and formulae."""

import pickle
from functools import reduce

import numpy as np
import pytest
from circuit_simulator import simulate
from examples import refusal

import hoqlab
from hoqlab.hoq.calculus import Hoq
from hoqlab.hoq.circuit.unfolding import netlist_of
from hoqlab.hoq.printer import Style, to_doc, to_source
from hoqlab.support.pretty import as_text

QFT = (
    "gate QFT(n)[n] = for j in 1..n (H@j ; for k in j+1..n (CP(pi / 2^(k-j))@(k,j))) ; "
    "for j in 1..n/2 (SWAP@(j, n+1-j))\n"
)
GHZ = "def ghz(n) = new |0>^n |> H@1 |> (for k in 2..n (CNOT@(1,k)))\n"
ONE, X, Z = np.eye(2), np.array([[0, 1], [1, 0]]), np.diag([1, -1])
H, Y, S = (X + Z) / 2**0.5, 1j * X @ Z, np.diag([1, 1j])
CNOT, SWAP = np.eye(4)[[0, 1, 3, 2]], np.eye(4)[[0, 2, 1, 3]]


def kron(*factors):
    return reduce(np.kron, factors)


def ctrl(gate):
    return kron(np.diag([1, 0]), np.eye(len(gate))) + kron(np.diag([0, 1]), gate)


def random_ket(qubits):
    ket = np.random.default_rng(qubits).normal(size=(2**qubits, 2)) @ [1, 1j]
    return ket / np.linalg.norm(ket)


def bits(number, width):
    return f"<{', '.join(('tt', 'ff')[int(bit)] for bit in f'{number:0{width}b}')}>"


@pytest.mark.parametrize("n", [1, 2, 5, 14])
def test_the_fourier_transform_is_numpys(n):
    psi = random_ket(n)
    ket = hoqlab.run(QFT + "QFT($n) (new $psi)", {"n": n, "psi": psi}).state.ket
    assert np.allclose(ket, np.fft.ifft(psi, norm="ortho"))


def test_grover_on_ten_qubits():
    source = """
        gate Round(n)[n] = phase($f, n) ; H@all ; phase($nonzero, n) ; H@all
        def grover(n) = new |+>^n |> (for k in 1..pi/4*sqrt(2^n) (Round(n)))
        meas_all (grover(10))"""
    result = hoqlab.run(source, {"f": lambda x: x == 613, "nonzero": bool})
    assert result.distribution[bits(613, 10)] == pytest.approx(np.sin(51 * np.arcsin(1 / 32)) ** 2)


def test_phase_estimation():
    source = f"""{QFT}gate Estimate(t)[t+1] =
        H@(1..t) ; for k in 1..t (ctrl(P(2*pi*0.3)^2^(t-k))@(k, t+1)) ; QFT(t)†@(1..t)
meas_all (Estimate(5) (cmp <new |0>^5, new |1>>))"""
    found = hoqlab.run(source).distribution
    for y in range(32):
        expected = abs(np.exp(2j * np.pi * np.arange(32) * (0.3 - y / 32)).mean()) ** 2
        assert found[bits(2 * y + 1, 6)] == pytest.approx(expected)


GATES = {
    "CX": CNOT,
    "CY": ctrl(Y),
    "CSWAP": ctrl(SWAP),
    "SX": H @ S @ H,
    "U(pi/2, 0, pi)": H,
    "U(pi, pi/2, pi/2)": Y,
    "S†": S.conj(),
    "T^2": S,
    "T^-2": S.conj(),
    "(T^2)^3": S.conj(),
    "T^2^2": Z,
    "H^0": ONE,
    "ctrl(H)": ctrl(H),
    "ctrl(H@2)": ctrl(kron(ONE, H)),
    "dagger($V)@2": kron(ONE, (S @ H).conj().T),
    "(H ⊗ [[0, 1], [1, 0]])": kron(H, X),
    "(H@1 ; CNOT)": CNOT @ kron(H, ONE),
    "(H@1 ; CNOT)^-3": np.linalg.matrix_power(CNOT @ kron(H, ONE), -3),
    "H@all": kron(H, H, H),
    "(H ; S)@all": kron(S @ H, S @ H),
    "X@(2..3)": kron(ONE, X, X),
    "X@(2..1)": kron(ONE, ONE),
    "CNOT@(1.5..3.5)": kron(ONE, CNOT),
    "(H@2)@(2,1)": kron(H, ONE),
    "(for i in 1..2 (P(pi/i)@i))": kron(Z, S),
    "(for k in 1..3 (S))": S.conj(),
    "(for k in 1..0 (H@k))": kron(ONE, ONE),
    "oracle($f, 1)": CNOT,
    "oracle([1, 0], 1)†@(2,1)": SWAP @ kron(X, ONE) @ CNOT @ kron(X, ONE) @ SWAP,
    "ctrl(phase($f, 2))": ctrl(kron(ONE, Z)),
}


@pytest.mark.parametrize("gate", GATES)
def test_a_gate_expression_acts_as_its_matrix_and_parses_back(gate):
    psi = random_ket(len(GATES[gate]).bit_length() - 1)
    names = {"psi": psi, "V": S @ H, "f": lambda x: x % 2}
    source = f"(\\r. {gate} r) (new $psi)"
    assert np.allclose(hoqlab.run(source, names).state.ket, GATES[gate] @ psi)
    printed = to_source(Hoq(names=names).program(source).term)
    assert np.allclose(hoqlab.run(printed).state.ket, GATES[gate] @ psi)


@pytest.mark.parametrize(("qubits", "is_mixed"), [(4, False), (16, False), (4, True), (8, True)])
@pytest.mark.parametrize("word", ["oracle", "phase"])
def test_an_oracle_controlled_inverted_and_placed(word, qubits, is_mixed):
    n = qubits - 1 - (word == "oracle")
    table = np.random.default_rng(0).integers(2, size=2**n)
    backwards = ",".join(map(str, range(qubits, 0, -1)))

    def act(ket):
        ket = ket.reshape((2,) * qubits).T.reshape(2, 2**n, -1).copy()
        marked = ket[1, table == 1]
        ket[1, table == 1] = marked[:, ::-1] if word == "oracle" else -marked
        return ket.reshape((2,) * qubits).T.ravel()

    def mixture(a, b):
        return 0.3 * np.outer(a, a.conj()) + 0.7 * np.outer(b, b.conj())

    a = random_ket(qubits)
    b = np.roll(a, 3)
    names = {"f": table, "state": mixture(a, b) if is_mixed else a}
    state = hoqlab.run(f"ctrl({word}($f, {n})†)@({backwards}) (new $state)", names).state
    if is_mixed:
        assert np.allclose(state, mixture(act(a), act(b)))
    else:
        assert np.allclose(state.ket, act(a))


@pytest.mark.parametrize(
    ("source", "p"),
    [
        ("new |+0> |> oracle([0, 1], 1) |> CX |> H@1", 1),
        ("new |+0> |> phase([0, 0, 1, 1], 2) |> H@all |> (for k in 1..0 (X@k))", 0),
        ("cmp <damp(0.25) (new |1>), new |0>> |> T^4@1", 0.25),
    ],
)
def test_the_evaluator_and_the_model_agree(source, p):
    source = f"let <a, b> = meas_all ({source}) in a"
    assert hoqlab.run(source).distribution.get("tt", 0) == pytest.approx(p)
    assert hoqlab.denote(source).weights == pytest.approx(hoqlab.run(source).weights)


def test_the_circuit_of_instances():
    netlist = netlist_of(Hoq().program(QFT + GHZ + "ghz(3) |> QFT(3)"))
    expected = np.fft.ifft(np.eye(8)[0] + np.eye(8)[7], norm="ortho") / 2**0.5
    assert np.allclose(simulate(netlist)["3-qbit"], np.outer(expected, expected.conj()))


def test_a_term_reads_as_it_was_written():
    text = "ghz(5) |> QFT(5) |> H@all |> (for k in 1..2 (X@k)) |> meas[5]@1"
    for source in (text, "T^2 (S† ghz(1))"):
        term = Hoq().program(QFT + GHZ + source).term
        assert as_text(to_doc(term, Style(for_reading=True))) == source


@pytest.mark.parametrize(
    ("channel", "expected"),
    [
        ("bit_flip", lambda rho: 0.7 * rho + 0.3 * X @ rho @ X),
        ("phase_flip", lambda rho: 0.7 * rho + 0.3 * Z @ rho @ Z),
        ("depolarize", lambda rho: 0.7 * rho + 0.3 * ONE / 2),
        (
            "damp",
            lambda rho: rho * [[1, 0.7**0.5], [0.7**0.5, 0.7]] + np.diag([0.3 * rho[1, 1], 0]),
        ),
    ],
)
def test_noise(channel, expected):
    psi = random_ket(1)
    state = hoqlab.run(f"gate X = H\n{channel}(0.3) (new $psi)", {"psi": psi}).state
    assert np.allclose(state, expected(np.outer(psi, psi.conj())))


@pytest.mark.parametrize(
    ("function", "table"),
    [("and", "tfff"), ("or", "tttf"), ("xor", "fttf"), (r"(\a b. not a)", "fftt")],
)
def test_logic(function, table):
    for arguments, value in zip(("tt tt", "tt ff", "ff tt", "ff ff"), table, strict=True):
        assert hoqlab.run(f"{function} {arguments}").distribution == {value * 2: 1}


@pytest.mark.parametrize(
    "word", ["for", "all", "not", "and", "xor", "oracle", "phase", "U", "CX", "SX", "damp", "ctrl"]
)
@pytest.mark.parametrize(
    "form",
    [
        "def {0} = X\nmeas ({0}(new |0>))",
        "gate {0} = X\ngate G = {0}\nmeas ({0}@1 (new |0>))",
        "let {0} = X in let q = new |0> in let r = {0} q in meas r  # 1..2",
        "(\\{0}:qbit -o qbit. \\pi:qbit. meas ({0}(pi))) X (new |0>)",
        "letrec {0}(x:bit) : bit = x in {0}(ff)",
        "def {0}(q) = X(q)\nmeas ({0}(new |0>))",
        "match inl[unit] X with ({0} -> meas ({0}(new |0>)) | _ -> tt)",
    ],
)
def test_the_new_words_are_still_names(word, form):
    assert hoqlab.run(form.format(word)).distribution == {"ff": 1}


def test_definitions_last_follow_and_pickle():
    workspace = hoqlab.Workspace()
    workspace.run("gate G(t) = Ry(t)\ngate oracle = oracle($f, 1)", {"f": lambda x: x})
    workspace.run("def turn(k) q = G(pi/k)^k q\ndef turned = turn(3) (new |0>)")
    assert workspace.run("meas turned").distribution == pytest.approx({"ff": 1})
    workspace = pickle.loads(pickle.dumps(workspace))
    assert workspace.run("meas_all (oracle (new |10>))").distribution == {"<ff, ff>": 1}
    workspace.run("gate G(t) = Rz(t)")
    assert workspace.run("<meas turned, meas (turn(5) (new |0>))>").distribution == pytest.approx(
        {"<tt, tt>": 1}
    )
    workspace.run("gate G = H")
    assert "no longer checks" in str(refusal("turn(2)", run=workspace.run))


def test_instances_are_shared_and_chains_are_not_bounded_by_the_stack():
    lines = [f"def f{k + 1}(n) q = f{k}(n) (f{k}(n) q)" for k in range(400)]
    source = "\n".join(["def f0(n) q = H@n q", *lines, "f400(2) (new |00>)"])
    assert str(hoqlab.check(source)) == "2-qbit"


def test_a_letter_in_a_type_is_never_the_name_of_a_parameter(notebook):
    notebook.run(
        "%%hoq\ndef probe(n) f = meas_all (f (new |0>^n))\ndef turn(a) f = f (Rx(a) (new |0>))"
    )
    assert "probe(n) : !((3-qbit -o m-qbit) -o bit^m)  (for n = 3)" in notebook.text
    assert "turn(a) : !((qbit -o b) -o b)  (for a = 3)" in notebook.text
