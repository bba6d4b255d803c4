"""Gates as arguments, closed terms as gates, permutations, and powers by squaring."""

import pickle

import numpy as np
import pytest
from examples import program_of, refusal, require

import hoqlab
from hoqlab.hoq.printer import to_source
from hoqlab.quantum.tensors import act

LIBRARY = """
def twice f x = f (f x)
def bell r = r |> H@1 |> CNOT
gate QFT(n)[n] = if n == 1 then H else
  (H@1 ; for k in 2..n (CP(pi/2^(k-1))@(k,1)) ; QFT(n-1)@(2..n) ; for k in 1..n-1 (SWAP@(k,k+1)))
def hadamard_test(G) r = cmp <new |+>, r> |> ctrl(G) |> H@1 |> meas@1
gate Estimate(G, t)[t + size(G)] =
  H@(1..t) ; for k in 1..t (ctrl(G^(2^(t-k)))@(k, t+1..t+size(G))) ; QFT(t)†@(1..t)
gate Square(G, k) = if k > 0 then Square(G^2, k-1) else G
gate Swapped(A, B, k) = if k > 0 then Swapped(B, A, k-1) else A
"""
NAMES = {
    "times7": lambda x: 7 * x % 15 if x < 15 else x,
    "next": lambda x: (x + 1) % 8,
    "wide": lambda x: (x + 1) % 128,
    "square": lambda x: x * x % 4,
}
NEXT = np.roll(np.eye(8), 1, axis=0)
BELL = np.eye(4)[[0, 1, 3, 2]] @ np.kron([[1, 1], [1, -1]], np.eye(2)) / 2**0.5


@pytest.fixture(scope="module")
def space():
    space = hoqlab.Workspace()
    space.run(LIBRARY)
    return space


def matrix_of(source):
    gate = program_of(LIBRARY + source, NAMES).term.gate
    whole = np.eye(2**gate.qubits, dtype=complex)
    for matrix, targets, controls in gate.operations():
        whole = act(matrix, whole, targets, controls)
    return whole


def controlled(matrix, controls=1):
    whole = np.eye(len(matrix) << controls, dtype=complex)
    whole[-len(matrix) :, -len(matrix) :] = matrix
    return whole


def test_the_hadamard_test(space):
    found = space.run("hadamard_test(T) (new |1>)").distribution["<tt, qbit>"]
    assert found == pytest.approx((1 + np.cos(np.pi / 4)) / 2)


@pytest.mark.parametrize(
    ("gate", "bits", "state", "peaks"),
    [("P(2*pi*5/16)", 4, "1", [5]), ("perm($times7, 4)", 8, "0001", [0, 64, 128, 192])],
)
def test_phase_estimation(space, gate, bits, state, peaks):
    source = f"new |{'0' * bits}{state}> |> Estimate({gate}, {bits}) |> meas@(1..{bits})"
    found = space.run(f"let <bits, _> = {source} in bits", NAMES).probabilities()
    assert found[peaks] == pytest.approx(1 / len(peaks))


@pytest.mark.parametrize(
    ("gate", "matrix"),
    [
        ("bell†", BELL.T),
        ("ctrl(twice T)", np.diag([1, 1, 1, 1j])),
        ("ctrl(twice Rz(pi))", np.diag([1, 1, -1, -1])),
        ("ctrl(\\q. q)", np.eye(4)),
        ("ctrl(\\<a, b>. <b, S a>)", controlled(np.eye(4)[[0, 2, 1, 3]] @ np.diag([1, 1, 1j, 1j]))),
        ("ctrl(bell@(2,1)†, 2)", controlled(BELL.T[[0, 2, 1, 3]][:, [0, 2, 1, 3]], 2)),
        ("ctrl(X, 0)", [[0, 1], [1, 0]]),
        ("def flip r = X@all r\ngate G[2] = flip\nG", np.eye(4)[::-1]),
        ("Square(T, 2)", np.diag([1, -1])),
        ("Square(bell, 1)", BELL @ BELL),
        ("Swapped(X, Z, 3)", np.diag([1, -1])),
        ("(Square([[1, 0], [0, i]], 0) ; Square([[0, 1], [1, 0]], 0))", [[0, 1j], [1, 0]]),
        ("QFT(3)", np.fft.ifft(np.eye(8), norm="ortho")),
        ("T^(2^30 + 2)", np.diag([1, 1j])),
        ("(H ; T ; T)^(24 * 10^9 + 1)", np.diag([1, 1j]) @ [[1, 1], [1, -1]] / 2**0.5),
        ("bell^-(8 * 10^6 + 1)", BELL.T),
        ("perm($next, 3)", NEXT),
        ("perm($next, 3)†", NEXT.T),
        ("perm($next, 3)^-3", np.linalg.matrix_power(NEXT.T, 3)),
        ("ctrl(perm($next, 3))^(2^40 + 1)", controlled(NEXT)),
        ("perm($next, 3)^(2^200 + 1)", NEXT),
        ("S^(2^60 + 3)", np.diag([1, -1j])),
        ("(perm($wide, 7) ; X@1)^(2^40 + 1)", np.roll(np.eye(128), 65, axis=0)),
        ("(S[7]@7 ; Z@7)^(2^40 + 1)", np.diag([1, -1j] * 64)),
        ("oracle($square, 2, 2)", np.eye(16)[[x ^ (x >> 2) ** 2 % 4 for x in range(16)]]),
    ],
)
def test_matrix(gate, matrix):
    assert np.allclose(matrix_of(gate), matrix, atol=1e-6)


@pytest.mark.parametrize("gate", ["ctrl(bell†, 2)", "perm($next, 3)†", "oracle($square, 2, 2)"])
def test_a_gate_is_printed_so_that_it_parses_back(gate):
    assert np.allclose(
        matrix_of(to_source(program_of(LIBRARY + gate, NAMES).term)), matrix_of(gate)
    )


def test_a_power_that_multiplies_rounding_says_so():
    def notes(gate):
        return hoqlab.hoq.calculus.Hoq().cell(gate).notes

    assert "off by 1e-07" in notes("Rz(0.1)^(2^30)")[0]
    assert not notes("T^(2^30)")


STEPS = "perm($next, 3)@(3,1,2) ; ctrl(perm($next, 3)^3)@(4,1,2,3) ; perm($next, 3)†@(2,3,4)"


def image(x):
    """Where `STEPS` takes a basis state of four qubits."""
    bits = [x >> shift & 1 for shift in (3, 2, 1, 0)]
    for qubits, step in (((2, 0, 1), 1), ((0, 1, 2), None), ((1, 2, 3), -1)):
        number = int("".join(str(bits[each]) for each in qubits), 2) + (step or 3 * bits[3])
        for qubit, bit in zip(qubits, f"{number % 8:03b}", strict=True):
            bits[qubit] = int(bit)
    return int("".join(map(str, bits)), 2)


@pytest.mark.parametrize(("idle", "is_mixed"), [(0, False), (12, False), (0, True), (4, True)])
def test_a_permutation_in_each_kernel(idle, is_mixed):
    psi = np.random.default_rng(0).normal(size=(16, 2**idle))
    moved = np.empty_like(psi := psi / np.linalg.norm(psi))
    moved[[image(x) for x in range(16)]] = psi
    given, wanted = psi.ravel(), moved.ravel()
    if is_mixed:
        given, wanted = ((np.outer(v, v) + np.eye(len(v)) / len(v)) / 2 for v in (given, wanted))
    state = hoqlab.run(f"new $given |> ({STEPS})", NAMES | {"given": given}).state
    assert np.allclose(np.asarray(state) if is_mixed else state.ket, wanted)


def test_a_permutation_in_a_loop_that_needs_high_precision():
    """It leaves after n rounds with probability ε(1 − ε)ⁿ, and has then counted down n mod 3."""
    source = """
    letrec f r = if meas (new [sqrt(1e-18), 1]) then meas_all r else f (perm([1, 2, 0, 3], 2)† r)
    in f (perm([1, 2, 3, 0], 2) (new |00>))"""
    assert hoqlab.run(source).probabilities() == pytest.approx([1 / 3, 1 / 3, 1 / 3, 0])


def test_a_permutation_is_exported():
    operator = require("qiskit.quantum_info").Operator
    circuit = hoqlab.Workspace().circuit(f"gate G[4] = {STEPS}", NAMES).qiskit()
    found = operator(circuit).reverse_qargs().data
    assert np.allclose(found, np.eye(16)[:, [image(x) for x in range(16)]])


def test_a_definition_with_a_gate_follows_what_it_uses_and_is_pickled():
    space = hoqlab.Workspace()
    space.run(
        "def f q = X q\ngate C(G, n) = if n == 0 then G else ctrl(C(G, n-1))\ngate D = C(f, 1)"
    )
    space.run("def f q = I q")
    loaded = pickle.loads(pickle.dumps(space))
    assert loaded.run("new |110> |> D@(1,3) |> C(X, 2) |> meas_all").probabilities()[7] == 1


def test_a_name_in_brackets_that_is_only_a_term_stays_one():
    assert str(hoqlab.check("def on2(f) r = f@2 r\non2 (\\q. H q) (new |00>)")) == "2-qbit"


def test_closed_terms_nested_deeply_are_refused_clearly():
    assert refusal("(\\q. " * 300 + "H" + " q)†" * 300).kind == "limit"


@pytest.mark.parametrize(
    "term",
    [
        "x† (new |000>)",
        "x†@(1..2) (new |000>)",
        "Square((x : 2-qbit -o 2-qbit), 0)@(1..2) (new |000>)",
    ],
)
def test_a_function_of_any_size_takes_the_size_that_it_is_given(term):
    result = hoqlab.run(f"{LIBRARY}def x r = X@1 r\nmeas_all ({term})")
    assert result.distribution == {"<ff, tt, tt>": 1}


def test_a_power_of_1_is_left_out_of_a_caption():
    assert program_of("X^1").term.gate.name == "X"
