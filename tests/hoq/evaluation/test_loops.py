"""Slow loops, against superoperators in 90 digits that share no code with the evaluator."""

import random
from functools import reduce

import mpmath
import numpy as np
import pytest

import hoqlab

mp = mpmath.mp.clone()
mp.dps = 90
RATES = [10.0**-digits for digits in range(1, 17)]
ONE, X, Y, Z = (
    np.array(rows, dtype=object) * mp.mpf(1)
    for rows in ([[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]])
)
PROJECTORS = (ONE + Z) / 2, (ONE - Z) / 2


def rarely(rate):
    """ff with this probability."""
    return f"meas (Ry({angle_for(rate)}) (new |0>))"


def angle_for(rate):
    return float(2 * np.arcsin(np.sqrt(rate)))


def on_qubit(matrix, index, qubits):
    return reduce(np.kron, [matrix if at == index else ONE for at in range(qubits)])


def random_gate(chance, qubits, axes="xyz"):
    """Its text and its matrix. With the axis z alone, it is diagonal."""
    words, whole = [], on_qubit(ONE, 0, qubits)
    for _ in range(3 * qubits):
        index, axis, angle = chance.randrange(qubits), chance.choice(axes), chance.uniform(0.3, 3)
        half, pauli = mp.mpf(angle) / 2, {"x": X, "y": Y, "z": Z}[axis]
        word, matrix = f"R{axis}({angle})", ONE * mp.cos(half) - pauli * 1j * mp.sin(half)
        if axes != "z" and chance.random() < 0.3:
            word, matrix = chance.choice([("H", (X + Z) / mp.sqrt(2)), ("X", X)])
        words.append(f"{word}@{index + 1}")
        whole = on_qubit(matrix, index, qubits) @ whole
        if qubits == 2 and chance.random() < 0.4:
            words.append("CZ")
            whole = np.diag([1, 1, 1, -1]) @ whole
    return " ; ".join(words), whole


def channel(kraus):
    """ρ ↦ KρK†, on ρ's rows one after the other."""
    return np.kron(kraus, kraus.conj())


def repeated(going_on):
    """Σ Tⁿ over some 1e50 rounds, which is far more than any of these loops takes to settle."""
    shifted = mp.eye(len(going_on)) * (1 + mp.mpf("1e-50")) - mp.matrix(going_on.tolist())
    return np.array((shifted**-1).tolist())


class Loop:
    """Apply a gate, and then test for the exit: by a coin, or by a weak look at qubit 1."""

    def __init__(self, name, qubits, rate, test, gate, frame=None):
        angle, everything = angle_for(rate), on_qubit(ONE, 0, qubits)
        cos, sin = mp.cos(mp.mpf(angle) / 2), mp.sin(mp.mpf(angle) / 2)
        self.gates = f"gate G{name}[{qubits}] = {gate[0]}\n"
        if test == "coin":
            self.test = f"let b = {rarely(rate)} in"
            stay, leave = everything * cos, everything * sin
        else:
            words, turn = frame or ("I@1", everything)
            wires = f"({', '.join(str(at + 1) for at in range(qubits))})" if qubits > 1 else "1"
            self.gates += (
                f"gate V{name}[{qubits}] = {words}\n"
                f"gate G{name}[{qubits}] = V{name} ; {gate[0]} ; dagger(V{name})\n"
                f"gate C{name}[{qubits + 1}] = V{name}@{wires} ; "
                f"ctrl(Ry({angle}))@(1,{qubits + 1}) ; dagger(V{name})@{wires}\n"
            )
            self.test = f"let <b, q> = meas@{qubits + 1} (C{name} (cmp <q, new |0>>)) in"
            zero, one = (turn.conj().T @ on_qubit(each, 0, qubits) @ turn for each in PROJECTORS)
            stay, leave, gate = zero + one * cos, one * sin, (None, turn.conj().T @ gate[1] @ turn)
        self.name, self.type = name, f"{qubits}-qbit"
        self.stay, self.leave = channel(stay @ gate[1]), channel(leave @ gate[1])

    def text(self, before=""):
        return (
            f"letrec {self.name} (q:{self.type}) : {self.type} = let q = G{self.name} ({before} q) "
            f"in {self.test} if b then {self.name} q else q in\n"
        )


def random_case(seed, kind, qubits, rate):
    """A program of type bit, and its probabilities of tt and ff."""
    chance = random.Random(f"{seed} {kind} {qubits} {rate}")
    if kind == "partly endless":
        gate, frame = random_gate(chance, qubits, "z"), random_gate(chance, qubits)
        loop = Loop("f", qubits, rate, "weak", gate, frame)
    else:
        test = chance.choice(["coin", "weak"]) if kind == "nested" else kind
        loop = Loop("f", qubits, rate, test, random_gate(chance, qubits))
    gates, text, body = loop.gates, loop.text(), np.eye(4**qubits, dtype=int)
    if kind == "nested":
        inner = Loop("g", qubits, chance.choice(RATES), "coin", random_gate(chance, qubits))
        gates, text = gates + inner.gates, inner.text() + loop.text(before="g")
        body = inner.leave @ repeated(inner.stay)
    (first, prepare), (last, turn) = random_gate(chance, qubits), random_gate(chance, qubits)
    whole = channel(turn) @ loop.leave @ body @ repeated(loop.stay @ body) @ channel(prepare)
    diagonal = [float(each.real) for each in whole[:: 2**qubits + 1, 0]]
    read = "meas q" if qubits == 1 else "let <b, q> = meas@1 q in let _ = meas q in b"
    source = (
        f"{gates}gate A[{qubits}] = {first}\ngate B[{qubits}] = {last}\n"
        f"{text}let q = B (f (A (new |{'0' * qubits}>))) in {read}"
    )
    return source, (sum(diagonal[: len(diagonal) // 2]), sum(diagonal[len(diagonal) // 2 :]))


def assert_settled(result, tt, ff):
    masses = [*result.distribution.values(), result.diverges, result.unresolved]
    assert all(0 <= mass <= 1 for mass in masses)
    found = [result.distribution.get(bit, 0) for bit in ("tt", "ff")]
    assert found == pytest.approx([tt, ff], abs=1e-9)
    assert result.diverges == (pytest.approx(1 - tt - ff, abs=1e-9) if tt + ff < 1 - 1e-9 else 0)
    assert result.unresolved == 0
    assert result.weights == pytest.approx((tt, ff), abs=1e-9)


KINDS = ["coin", "weak", "partly endless", "nested"]


@pytest.mark.parametrize("rate", RATES)
@pytest.mark.parametrize("kind", KINDS)
def test_random_loops_on_one_qubit(kind, rate):
    source, expected = random_case(0, kind, 1, rate)
    assert_settled(hoqlab.run(source), *expected)


@pytest.mark.parametrize("rate", [1e-3, 1e-16])
@pytest.mark.parametrize("kind", KINDS)
def test_random_loops_on_two_qubits(kind, rate):
    source, expected = random_case(0, kind, 2, rate)
    assert_settled(hoqlab.run(source), *expected)


def turning(test, gate="Rx(1) q", start="new |0>", end="meas q"):
    return f"letrec w (q:qbit) : bit = if {test} then w ({gate}) else {end} in w ({start})"


@pytest.mark.parametrize("angle", [1e-6, 2e-8, 1e-11, 1e-13])
def test_a_turning_qubit_is_averaged(angle):
    assert_settled(hoqlab.run(turning(f"meas (Ry({angle}) (new |0>))")), 0.5, 0.5)


def test_what_the_turning_keeps_survives_every_round():
    assert_settled(
        hoqlab.run(turning(rarely(1e-16), start="Ry(1) (new |0>)", end="meas (H q)")),
        (1 + np.sin(1)) / 2,
        (1 - np.sin(1)) / 2,
    )


@pytest.mark.parametrize("angle", [1e-4, 5e-6, 2e-8])
def test_a_weak_measurement_ends_the_loop_at_last(angle):
    source = (
        "gate C = ctrl(Ry($t))\nletrec w (q:qbit) : bit = let <b, r> = "
        "meas@2 (C (cmp <H q, new |0>>)) in if b then w r else meas r in w (new |+>)"
    )
    result = hoqlab.run(source, {"t": angle})
    assert_settled(result, 0, 1)
    assert list(result.distribution) == ["ff"]


@pytest.mark.parametrize("angle", [1e-9, 2e-14])
def test_a_turn_that_floats_cannot_see_adds_up(angle):
    """The Bloch vector's z is the mean of cos(nθ) over a geometric n: γ² / (γ² + θ²)."""
    assert_settled(hoqlab.run(turning(rarely(angle / 2), f"Ry({angle}) q")), 0.6, 0.4)


def test_standard_gates_that_undo_each_other_do_so_exactly():
    nothing = "H (H (" + "T (" * 8 + "q" + ")" * 10
    assert_settled(hoqlab.run(turning(rarely(1e-16), nothing, "new |+>", "meas (H q)")), 1, 0)


def test_a_rare_exit_in_a_density_matrix():
    assert_settled(hoqlab.run(turning("meas (new [[1, 0], [0, 1e-16]])")), 0.5, 0.5)


def test_two_rare_exits_share_by_their_rates():
    body = f"if {rarely(1e-16)} then (if {rarely(3e-16)} then f * else ff) else tt"
    assert_settled(hoqlab.run(f"letrec f (u:unit) : bit = {body} in f *"), 0.25, 0.75)


def test_a_rare_way_into_an_endless_loop():
    body = f"if {rarely(1e-15)} then (if {rarely(1e-15)} then f * else g *) else tt"
    endless = f"letrec g (u:unit) : bit = if {rarely(0.5)} then g * else g * in "
    assert_settled(hoqlab.run(f"{endless}letrec f (u:unit) : bit = {body} in f *"), 0.5, 0)


def test_a_rare_outcome_is_not_taken_for_rounding():
    result = hoqlab.run(turning(rarely(0.5), end=f"let _ = meas q in {rarely(1e-15)}"))
    assert result.distribution["ff"] == pytest.approx(1e-15, rel=1e-6, abs=0)


def test_the_state_that_a_slow_loop_returns():
    source = (
        "gate C[2] = Ry(1)@1 ; ctrl(Ry(2e-8)) ; Ry(-1)@1\nletrec w (q:qbit) : qbit = let <b, r> = "
        "meas@2 (C (cmp <q, new |0>>)) in if b then w r else r in w (new |0>)"
    )
    result, ket = hoqlab.run(source), np.array([np.sin(0.5), np.cos(0.5)])
    assert result.diverges == pytest.approx(np.cos(0.5) ** 2, abs=1e-9)
    assert np.asarray(result.state) == pytest.approx(np.outer(ket, ket), abs=1e-9)


def test_a_slow_loop_beside_a_large_state():
    body = f"if {rarely(1e-16)} then f (H@1 q) else let <b, _> = meas@1 q in b"
    result = hoqlab.run(f"letrec f (q:12-qbit) : bit = {body} in f (new |{'0' * 12}>)")
    assert result.distribution == pytest.approx({"tt": 0.75, "ff": 0.25}, abs=1e-9)


@pytest.mark.parametrize(
    "state",
    [
        "new |0>",
        "Ry(2*pi) (new |0>)",
        "Rx(pi) (new |1>)",
        "H (H (new |0>))",
        "H (T (T (T (T (new |->)))))",
        "Ry(-0.7) (Ry(0.3) (Ry(0.4) (new |0>)))",
    ],
)
def test_amplitudes_that_cancel_are_no_way_out(state):
    assert_settled(hoqlab.run(turning(f"meas ({state})")), 0, 0)


@pytest.mark.parametrize("seed", range(4))
def test_a_state_that_a_matrix_from_numpy_never_lets_out(seed):
    chance = np.random.default_rng(seed)
    turn = np.linalg.qr(chance.normal(size=(2, 2)) + 1j * chance.normal(size=(2, 2)))[0]
    weak = np.eye(4)
    weak[2:, 2:] = [[0.8, -0.6], [0.6, 0.8]]
    gate = np.kron(turn, np.eye(2)) @ weak @ np.kron(turn, np.eye(2)).conj().T
    source = (
        "letrec w (q:qbit) : bit = let <b, r> = meas@2 ($U (cmp <q, new |0>>)) in "
        "if b then w r else let _ = meas r in tt in w (new |0>)"
    )
    assert_settled(hoqlab.run(source, {"U": gate}), abs(turn[0, 1]) ** 2, 0)


@pytest.mark.parametrize(
    "source",
    [
        turning("meas (new [1, 6e-17])"),
        turning("meas (Ry(1e-200) (new |0>))"),
        turning(rarely(1e-16), "Ry(-0.7) (Ry(0.3) (Ry(0.4) q))"),
    ],
)
def test_what_depends_on_rounding_is_unresolved_and_says_so(source):
    result = hoqlab.run(source)
    assert (result.diverges, result.unresolved) == (0, pytest.approx(1))
    assert "unresolved" in repr(result) and "rounded" in repr(result)


@pytest.mark.parametrize("rate", RATES[3::2])
def test_in_doubt_the_probabilities_are_lower_bounds(rate):
    """The three turns add up to none, but not in floats."""
    result = hoqlab.run(turning(rarely(rate), "Ry(-0.7) (Ry(0.3) (Ry(0.4) q))", "new |+>"))
    for bit in ("tt", "ff"):
        assert -1e-10 <= 0.5 - result.distribution.get(bit, 0) <= result.unresolved + 1e-10
    assert result.diverges == 0 and result.unresolved <= 1e-11 / rate


@pytest.mark.parametrize("rate", [1e-1, 1e-7, 1e-16])
def test_the_model_says_that_it_has_not_summed_a_slow_loop(rate):
    source, expected = random_case(0, "coin", 1, rate)
    denotation = hoqlab.denote(source, max_moves=50_000)
    assert not denotation.complete and "lower bound" in repr(denotation)
    assert all(
        0 <= found <= limit for found, limit in zip(denotation.weights, expected, strict=True)
    )


def test_more_steps_give_no_worse_a_bound_when_the_graph_outgrows_the_solver():
    """A fair walk from 1 reaches 0 before it reaches n with probability 1 − 1/n."""
    walk = "letrec grow u = if meas (new |+>) then * else grow (grow *) in grow *"
    results = [hoqlab.run(walk, max_steps=steps) for steps in (200, 2_000, 4_100, 5_000, 8_000)]
    bounds = [each.distribution["*"] for each in results]
    assert bounds == sorted(bounds) and 1 - 1 / 590 < bounds[-1] < 1
    assert bounds[-1] + results[-1].unresolved == pytest.approx(1)
