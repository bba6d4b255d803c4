"""`qasm()` and `qiskit()`, read by the real parsers, and run exactly and in Aer."""

import random
import re
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest
from entangling import DAMP, NAMES, PHI_PLUS, SplitWriter, hops
from examples import COIN, ROOT, SOURCES, cases_with, program_of, refusal, require
from generator import BIT, QBIT, loops, programs
from hypothesis import given, settings
from qiskit_simulator import outcomes
from textbook import ADDER, TANGLES, TEXTBOOK, TOSS

import hoqlab
from hoqlab.hoq import types
from hoqlab.hoq.functions.behaviour import behaviour

qiskit, aer, openqasm3 = map(require, ["qiskit", "qiskit_aer", "openqasm3"])
require("qiskit_qasm3_import")
Operator = qiskit.quantum_info.Operator

# Qiskit's importer calls Qiskit in a way that Qiskit warns of.
pytestmark = pytest.mark.filterwarnings("ignore:.*annotated:DeprecationWarning")

CLOSED = ["twice", "toss", "teleportation", "grover", "chsh played", "out of order"]
CLOSED += ["a run and a formula"]
DATA = [BIT, ("*", QBIT, ("*", BIT, QBIT)), ("+", QBIT, ("*", ("+", BIT, QBIT), QBIT))]
BIASED = "meas (Ry(2) (new |0>))"
XOR = "def xor = \\a:!bit. \\b:!bit. if a then b else (if b then ff else tt)\n"


def both_forms(source, names=None):
    circuit = hoqlab.circuit(source, names)
    assert circuit.qasm().isascii()
    return circuit.qiskit(), qiskit.qasm3.loads(circuit.qasm())  # It parses with `openqasm3`.


def laid_out(type_, sides, first=0):
    """For a value that takes these sides of its sums: its bits, its qubits, and the next qubit."""
    match types.unbang(type_):
        case types.Qubits(count):
            return "", [*range(first, first + count)] if sides is not None else [], first + count
        case types.Tensor(left, right):
            bits, qubits, first = laid_out(left, sides, first)
            more_bits, more_qubits, end = laid_out(right, sides, first)
            return bits + more_bits, qubits + more_qubits, end
        case types.Sum(left, right):
            side = None if sides is None else int(next(sides) in ("inr", "ff"))
            one = laid_out(left, sides if side == 0 else None, first)
            other = laid_out(right, sides if side == 1 else None, first)
            return f"{side or 0}{one[0]}{other[0]}", one[1] + other[1], max(one[2], other[2])
    return "", [], first


def expected_of(source, names=None):
    """By the bits of `result`: the value's qubits, and their state times its probability."""
    program, expected = program_of(source, names), {}
    for value, rho in behaviour(program).states.items():
        bits, qubits, _ = laid_out(program.type, iter(re.findall("inl|inr|tt|ff", value)))
        expected[bits] = qubits, rho
    return expected


def assert_agrees(source, names=None, forms=None):
    expected = expected_of(source, names)
    assert expected
    for circuit in forms or both_forms(source, names):
        found = outcomes(circuit, lambda bits: expected.get(bits, [[]])[0])
        for bits in found.keys() | expected.keys():
            assert np.abs(found.get(bits, 0) - expected.get(bits, (0, 0))[1]).max() < 1e-8
    return expected


@pytest.mark.parametrize("goal", DATA, ids=range(len(DATA)))
def test_generated_programs(goal):
    @settings(max_examples=20)
    @given(programs(goal))
    def check(program):
        assert_agrees(program[0])

    check()


@settings(max_examples=25)
@given(loops())
def test_generated_loops(source):
    assert_agrees(source)


def test_generated_programs_that_split_and_use_channels():
    compared = Counter()
    for seed in range(40):
        writer = SplitWriter(random.Random(seed))
        source = writer.program() if seed % 4 else writer.loop()
        circuit = hoqlab.circuit(source, NAMES)
        if "-o" in str(program_of(source, NAMES).type) or (made := circuit.qiskit()).num_qubits > 6:
            continue
        is_short = len(circuit.qasm()) < 900  # Qiskit reads OpenQASM slowly.
        expected = assert_agrees(source, NAMES, None if is_short else [made])
        compared["channels in OpenQASM"] += is_short and "// kraus" in circuit.qasm()
        compared["distributions"] += len(expected) > 1
        compared["joint states"] += any(len(qubits) > 1 for qubits, _ in expected.values())
        channels = [each for each in circuit.operations if each.kind == "channel"]
        compared.update({each.name for each in channels})
        compared["channels under a condition"] += any(each.condition for each in channels)
        compared["loops with a channel"] += "// kraus" in circuit.qasm().partition("while")[2]
    assert len(compared) == 8 and min(compared.values()) >= 2, compared
    assert compared["joint states"] > 20


def test_half_of_a_bell_pair_is_teleported():
    for circuit in both_forms(hops(2)):
        assert outcomes(circuit, lambda _: range(2))[""] == pytest.approx(PHI_PLUS, abs=1e-10)


def _channel(qubits, rank):
    return qiskit.quantum_info.Kraus(
        qiskit.quantum_info.random_quantum_channel(2**qubits, rank=rank, seed=rank)
    ).data


@pytest.mark.parametrize(
    ("kraus", "spare"),
    [
        (_channel(1, 1), 0),
        (_channel(1, 3), 2),
        (_channel(2, 2), 1),
        ([*DAMP * 0.6, *DAMP * 0.8j, 0 * DAMP[0]], 1),
    ],
    ids=range(4),
)
def test_a_channel_is_its_dilation_on_spare_qubits_that_are_used_again(kraus, spare):
    size = len(kraus[0])
    rho = start = qiskit.quantum_info.random_density_matrix(size, 1, seed=0).data
    for _ in range(2):
        rho = sum(k @ rho @ k.conj().T for k in kraus)
    for circuit in both_forms("kraus($ks) (kraus($ks) (new $rho))", {"ks": kraus, "rho": start}):
        assert circuit.num_qubits == size // 2 + spare
        assert outcomes(circuit, lambda _: range(size // 2))[""] == pytest.approx(rho, abs=1e-10)


@pytest.mark.parametrize("name", CLOSED)
def test_the_textbook(name):
    assert_agrees(TEXTBOOK[name])


LOOPS = {
    "two bits change places": "letrec f (p:bit * bit) : bit * bit = let <a, b> = p in "
    "if COIN then <a, b> else f <b, if a then ff else tt> in f <COIN, meas (new |+>)>",
    "two ways round": "letrec f (q:qbit) : qbit = if COIN then f (H q) else "
    "(if COIN then f (T q) else Ry(1) q) in f (new |0>)",
    "the way out comes last": "let <p, q> = <H (new |0>), X (new |0>)> in "
    "letrec f (r:qbit * qbit) : qbit * qbit = let <a, b> = r in "
    "if COIN then <a, b> else (if COIN then f <T a, b> else <b, a>) in f <p, q>",
    "under a formula": XOR + "letrec f (q:qbit) : qbit = if COIN then q else f (Ry(1) q) in "
    "if xor (COIN) (COIN) then f (new |0>) else new |1>",
    "one after another": "letrec f (q:qbit) : qbit = if COIN then q else f (Ry(1) q) in "
    "f (S (f (new |0>)))",
    "known bits in many orders": "letrec f (s:!bit * !bit * qbit) : bit * qbit = "
    "let <a, b, q> = s in if meas (Ry(0.2) (new |0>)) then <a, q> else "
    "if COIN then f <b, tt, H q> else "
    "if meas q then f <ff, a, new |1>> else f <b, a, new |+>> in f <COIN, tt, new |0>>",
    "a deep recursion that ends": "letrec f (n:bit * bit * bit) : qbit = let <a, b, c> = n in "
    "if COIN then new |0> else Ry(1) (if c then f <a, b, ff> else if b then f <a, ff, tt> else "
    "if a then f <ff, tt, tt> else new |1>) in f <tt, ff, tt>",
    "a counter": "letrec f (n:bit * bit * bit) : bit * bit * bit = let <a, b, c> = n in "
    "if COIN then <a, b, c> else if c then f <a, b, ff> else if b then f <a, ff, tt> else "
    "f <if a then ff else tt, tt, tt> in f <tt, tt, tt>",
}


@pytest.mark.parametrize("source", [*TANGLES, *LOOPS.values()], ids=[*range(len(TANGLES)), *LOOPS])
def test_wires_and_bits_that_differ_between_arms_and_rounds(source):
    assert_agrees(source.replace("COIN", BIASED))


@cases_with("distribution")
def test_cases(case):
    if case["id"] == "loop-not-a-tail-call":
        assert "is no loop" in str(refusal(case["source"], run=export))
    elif sum(case["distribution"].values()) > 1 - 1e-9:
        assert_agrees(case["source"])
    else:
        pytest.skip("some runs have no value, so no machine gives this distribution")


def test_a_run_that_never_ends_does_not_end_in_the_circuit():
    for circuit in both_forms(SOURCES["loop-half-diverges"]):
        assert sum(outcomes(circuit).values()) == pytest.approx(0.5)


def test_a_large_condition_is_computed_into_flags():
    coins = "".join(f"let b{at} = meas (Ry({at + 1}) (new |0>)) in " for at in range(6))
    either = "if (if b0 then b3 else ff) then tt else if (if b1 then b4 else ff) then tt else "
    source = f"{XOR}{coins} if xor b5 ({either} b2) then H (new |0>) else X (new |0>)"
    assert "flag" in hoqlab.circuit(source).qasm()
    assert_agrees(source)


def test_the_text_grows_with_a_condition_and_not_with_its_cases():
    def lines(step, count):
        rounds = f"let b = {step} in let q = if b then q else X q in " * count
        source = f"{XOR}let b = {COIN} in let q = H (new |0>) in {rounds} <b, q>"
        return hoqlab.circuit(source).qasm().count("\n")

    for step in (f"xor b ({COIN})", f"if b then {COIN} else ff"):
        assert lines(step, 80) < 2.3 * lines(step, 40)


SAMPLED = [TEXTBOOK[name] for name in ("toss", "grover", "chsh played", "adder")]
SAMPLED += [LOOPS["two bits change places"], f"meas ({TANGLES[9]})"]
SAMPLED += ["meas_all (new [0.5, 0, 0.5i, 0.1, 0, -0.7, 0, 0])"]


@pytest.mark.parametrize("source", SAMPLED, ids=range(len(SAMPLED)))
def test_aer_samples_the_distribution(source):
    source, shots, machine = source.replace("COIN", BIASED), 1000, aer.AerSimulator()
    expected = {bits: rho.trace().real for bits, (_, rho) in expected_of(source).items()}
    for circuit in both_forms(source):
        job = machine.run(qiskit.transpile(circuit, machine), shots=shots, seed_simulator=1)
        counts = Counter()
        for key, count in job.result().get_counts().items():
            counts[key.split()[-1][::-1]] += count
        assert counts.keys() <= expected.keys()
        for bits, chance in expected.items():
            assert abs(counts[bits] - shots * chance) <= 4.5 * (shots * chance) ** 0.5


def _unitary(qubits, seed=0):
    return qiskit.quantum_info.random_unitary(2**qubits, seed).data


_RANDOM = np.random.default_rng(0)
MATRICES = [_unitary(1), _unitary(2), _unitary(3), np.array([[0, 1j], [-1, 0]]), 1j * np.eye(2)]
MATRICES += [np.diag(np.exp(1j * _RANDOM.normal(size=8))), np.diag([-1, 1, 1, 1, 1, 1, 1, 1])]
MATRICES += [np.eye(8)[_RANDOM.permutation(8)] * np.exp(1j * np.arange(8)), np.eye(4)[[1, 0, 2, 3]]]
MATRICES += [np.kron(_unitary(1), np.eye(2)), np.linalg.qr(_RANDOM.normal(size=(4, 4)))[0]]


@pytest.mark.parametrize("matrix", MATRICES, ids=range(len(MATRICES)))
def test_a_function_is_its_matrix_with_its_phase(matrix):
    size = len(matrix)
    steered = np.block([[np.eye(size), 0 * matrix], [0 * matrix, matrix.conj().T]])
    for source, expected in [("$U", matrix), ("gate G = ctrl(dagger($U))\nG", steered)]:
        for circuit in both_forms(source, {"U": matrix}):
            assert Operator(circuit).reverse_qargs().data == pytest.approx(expected, abs=1e-11)


@pytest.mark.parametrize("table", ["00000100", "01101001", "11111110", "10110100", "11111111"])
def test_an_oracle_is_controlled_x_and_z(table):
    values = np.array([*map(int, table)])
    flips = np.eye(16)[[index ^ values[index // 2] for index in range(16)]]
    for word, expected in [("oracle", flips), ("phase", np.diag(1 - 2 * values))]:
        for circuit in both_forms(f"{word}($f, 3)", {"f": values.tolist()}):
            assert Operator(circuit).reverse_qargs().data == pytest.approx(expected)


def test_a_wide_oracle_is_as_short_as_its_function_is_simple():
    names = {"parity": lambda x: (x & 0b101).bit_count() % 2, "one": lambda x: x == 2**14 - 2}
    assert export("oracle($parity, 14)", names).endswith("cx q[13], q[14];\ncx q[11], q[14];\n")
    assert export("phase($one, 14)", names).count("@ z") <= 2


@pytest.mark.parametrize("rank", [1, 2, 3])
def test_any_state_is_prepared(rank):
    rho = qiskit.quantum_info.random_density_matrix(8, rank, seed=rank).data
    for circuit in both_forms("new $rho", {"rho": rho}):
        assert circuit.num_qubits == 3 + (rank - 1).bit_length()
        assert outcomes(circuit, lambda _: range(3))[""] == pytest.approx(rho, abs=1e-10)


def test_a_function_takes_and_leaves_its_qubits_first():
    for circuit in both_forms("\\p:qbit * qbit. let <a, b> = p in <new |1>, H b, a>"):
        start = circuit.copy_empty_like()
        start.x(0)
        ket = np.kron(np.kron([0, 1], [0.5**0.5, 0.5**0.5]), [0, 1])
        found = outcomes(start.compose(circuit), lambda _: range(3))
        assert found[""] == pytest.approx(np.outer(ket, ket))


def statements(source):
    text = re.sub(r"//.*", "", hoqlab.circuit(source).qasm())
    return " ".join(text.split('"stdgates.inc";')[1].split())


@pytest.mark.parametrize(
    ("source", "text"),
    [
        (
            "new |00> |> H@1 |> CNOT |> Rz(pi/2)@2 |> CP(pi)@(2,1) |> Rx(0.7)@1 |> SWAP",
            "qubit[2] q; h q[0]; cx q[0], q[1]; rz(pi/2) q[1]; cp(pi) q[1], q[0]; rx(0.7) q[0]; "
            "swap q[0], q[1];",
        ),
        (
            "gate Undo[4] = dagger(T)@1 ; ctrl(CCX)\nUndo",
            "gate Undo q0, q1, q2, q3 { tdg q0; ctrl(3) @ x q0, q1, q2, q3; } "
            "qubit[4] q; Undo q[0], q[1], q[2], q[3];",
        ),
        (
            f"<{COIN}, {COIN}>",
            "qubit[1] q; bit[2] result; h q[0]; result[0] = measure q[0]; "
            "reset q[0]; h q[0]; result[1] = measure q[0];",
        ),
        (
            "\\b:bit. \\q:qbit. if b then H q else X q",
            "qubit[1] q; bit[1] argument; if (argument[0]) { x q[0]; } else { h q[0]; }",
        ),
        ("\\q. H (reset q)", "qubit[1] q; reset q[0]; h q[0];"),
        ("*", ""),
    ],
)
def test_what_a_student_reads(source, text):
    assert statements(source) == text


def test_the_programs_own_names_are_kept():
    adder = hoqlab.circuit(TEXTBOOK["adder"])
    assert re.findall(r"^gate (\w+)", adder.qasm(), re.M) == re.findall(r"gate (\w+)", ADDER)
    assert adder.qiskit().count_ops()["Add"] == 1
    assert "// toss" in hoqlab.circuit(TOSS).qasm()


@pytest.mark.parametrize("name", ["measure", "x", "q", "result", "while", "b'", "ψ", "tau", "_a"])
def test_a_name_that_openqasm_cannot_have_is_changed(name):
    source = f"let {name} = {BIASED} in let x_ = {COIN} in "
    source += f"if {name} then new |0> else if x_ then new |1> else new |+>"
    assert len(openqasm3.parse(hoqlab.circuit(source).qasm()).statements) > 5
    assert_agrees(source)


@pytest.mark.parametrize("name", ["OPENQASM", "rzz", "unitary", "ecr"])
def test_a_gate_is_not_taken_for_one_of_the_other_side(name):
    source = f"gate {name}[2] = X@1 ; CNOT\nmeas_all ({name} (new |00>))"
    machine = aer.AerSimulator()
    for circuit in both_forms(source):
        job = machine.run(qiskit.transpile(circuit, machine), shots=4)
        assert job.result().get_counts() == {"11": 4}


def export(source, names=None):
    return hoqlab.circuit(source, names).qasm()


_NOT_A_TAIL_CALL = f"letrec f (q:qbit) : qbit = if {COIN} then q else\n  H (f q) in f (new |0>)"
_WIDE = {"U": _unitary(8), "v": np.ones(2**15) / 2**7.5, "W": _unitary(6)}
_WIDE |= {"lossy": [DAMP[0]], "wide": [_unitary(5, seed) / 17**0.5 for seed in range(17)]}


@pytest.mark.parametrize(
    ("source", "kind", "words", "place"),
    [
        ("\\f:qbit -o qbit.\n  meas (f (new |0>))", "type", "`f` is not given", (2, 9)),
        ("\\s:!qbit.\n  H s", "type", "`s` is not given", (2, 3)),
        (_NOT_A_TAIL_CALL, "limit", "`f` is no loop", (2, 6)),
        ("meas\n  (new [[0.5, 0], [0, 0]])", "matrix", "trace 0.5", (2, 3)),
        ("\\r:8-qbit.\n  $U r", "limit", "more than 7 qubits", (2, 3)),
        ("H@1\n  (new $v)", "limit", "16,384 amplitudes", (2, 3)),
        ("\\r:6-qbit.\n  r" + " |> $W" * 60, "limit", "200,000 statements", None),
        ("meas\n  (kraus($lossy) (new |1>))", "matrix", "does not keep the trace", (2, 4)),
        ("\\r:5-qbit.\n  kraus($wide) r", "limit", "16,384 entries", (2, 3)),
    ],
    ids=range(9),
)
def test_what_cannot_be_exported_is_pointed_at(source, kind, words, place):
    error = refusal(source, _WIDE, run=export)
    assert error.kind == kind and words in str(error)
    assert place in (None, (error.line, error.column))


@pytest.mark.parametrize(
    ("missing", "printed"), [("qiskit", "pip install qiskit"), ("qiskit_qasm3_import", "measure")]
)
def test_only_qiskit_is_needed_and_only_for_its_own_form(missing, printed):
    program = f"""
import sys; sys.modules["{missing}"] = sys.modules["openqasm3"] = None
import hoqlab
(circuit := hoqlab.circuit("{COIN}")).qasm()
try: print(circuit.qiskit().count_ops())
except ImportError as error: print(error)"""
    assert printed in subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True)
