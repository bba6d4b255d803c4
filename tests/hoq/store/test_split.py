"""Entangled qubits in separate hands, against arithmetic."""

import pickle
from functools import reduce

import numpy as np
import pytest
from entangling import DAMP, EPR, HOP, LINK, PHI_PLUS, bell_pairs, hops
from examples import COIN, refusal

import hoqlab
from hoqlab.exercises import equivalent

X = np.array([[0, 1], [1, 0]])


def joint(source, names=None, **budget):
    result = hoqlab.run(source, names, **budget)
    assert (result.diverges, result.unresolved) == (0, 0)
    return np.asarray(result.joint_state)


def test_teleportation_by_two_entangled_functions():
    result = hoqlab.run(LINK + "let <send, receive> = link in receive (send (new [0.6, 0.8]))")
    assert np.asarray(result.state) == pytest.approx(np.array([[0.36, 0.48], [0.48, 0.64]]))
    assert [branch.probability for branch in result.branches] == pytest.approx([0.25] * 4)
    assert equivalent(HOP + "hop", "I") and not equivalent(HOP + "hop", "Z")


@pytest.mark.parametrize("count", [1, 40])
def test_half_of_a_pair_is_teleported(count):
    assert joint(hops(count), max_steps=200 * count + 200) == pytest.approx(PHI_PLUS)


def test_one_half_alone():
    assert np.asarray(hoqlab.run(EPR + "let <a, _> = epr in a").state) == pytest.approx(
        np.eye(2) / 2
    )
    assert joint(EPR + r"let <a, b> = epr in <a, \u. b>") == pytest.approx(np.eye(2) / 2)


def test_both_halves_measured():
    result = hoqlab.run(EPR + "let <a, b> = epr in <meas a, meas b>")
    assert result.distribution == pytest.approx({"<tt, tt>": 0.5, "<ff, ff>": 0.5})
    assert result.joint_state is None and set(result.sample(50, seed=1)) == set(result.distribution)


def test_a_closure_with_a_qubit_is_used_once():
    assert refusal(EPR + r"let <a, b> = epr in let f = \u. a in <f *, f *>").kind == "linearity"


def test_the_paper_has_no_weights_and_no_model_for_it():
    source = EPR + "let <a, b> = epr in meas a"
    assert hoqlab.run(source).weights is None
    error = refusal("let <a, b> = split (new |00>) in meas a", run=hoqlab.denote)
    assert (error.kind, error.column) == ("type", 14) and "one register at a time" in str(error)
    assert refusal(source, run=hoqlab.denote).line == 1


def test_chsh():
    source = EPR + (
        "def referee alice bob = let <a, b> = epr in\n"
        f"  let <x, y> = <{COIN}, {COIN}> in\n"
        "  let differ = xor (alice x a) (bob y b) in xor differ (not (and x y))\n"
        r"referee (\x q. meas (if x then Ry(-pi/2) q else q))"
        r" (\y q. meas (if y then Ry(pi/4) q else Ry(-pi/4) q))"
    )
    assert hoqlab.run(source).distribution["tt"] == pytest.approx(np.cos(np.pi / 8) ** 2)


@pytest.mark.parametrize("exit_", [0.5, 1e-6, 1e-15])
def test_a_loop_that_carries_one_half(exit_):
    stop = f"meas (new [sqrt({exit_}), sqrt(1 - {exit_})])"
    loop = f"let <a, b> = epr in letrec f q = if {stop} then q else f ({{}} q) in <a, f b>"
    assert joint(EPR + loop.format(r"(\q. X (X q))")) == pytest.approx(PHI_PLUS)
    # The coherence of |00⟩ and |11⟩ turns by 1 in each round.
    turned = exit_ / (exit_ - (1 - exit_) * np.expm1(1j))
    assert joint(EPR + loop.format("Rz(1)"))[3, 0] == pytest.approx(turned / 2, abs=1e-10)


def test_a_loop_that_teleports_and_drops_in_each_round():
    body = f"if {COIN} then q else let <q, _> = CNOT <hop q, new |0>> in f q"
    state = joint(HOP + f"let <a, b> = epr in letrec f q = {body} in <a, f b>")
    assert state == pytest.approx((PHI_PLUS + np.diag([0.5, 0, 0, 0.5])) / 2)


def test_a_loop_that_never_ends():
    result = hoqlab.run(EPR + "let <a, b> = epr in letrec f q = f (H q) in <a, f b>")
    assert result.diverges == 1


def test_forty_pairs_are_held_at_once():
    result = hoqlab.run(bell_pairs(40))
    assert len(next(result.branches).states) == 80
    assert "Registers 1 and 2 together" in repr(result) and "are entangled" in result._repr_html_()
    assert "80 qubits is too large" in str(refusal(result, run=lambda each: each.joint_state))


def test_the_limit_on_qubits_holds_for_each_factor():
    def chain(length):
        links = "".join(f"let <q{n}, q> = CNOT <q, new |0>> in " for n in range(length - 1))
        return f"let q = H (new |0>) in {links}<{', '.join(f'q{n}' for n in range(length - 1))}, q>"

    assert abs(hoqlab.run(chain(8), max_qubits=8).joint_state.ket[-1]) ** 2 == pytest.approx(0.5)
    error = refusal(chain(9), run=lambda source: hoqlab.run(source, max_qubits=8))
    assert error.kind == "limit" and "9 qubits" in str(error)


def test_dropped_qubits_take_no_room():
    leak = "let <q, _> = ctrl(Ry(0.2)) <q, new |0>> in\n"
    state = joint(EPR + f"let <a, q> = epr in\n{leak * 100}<a, q>", max_qubits=8)
    assert state[0, 3] == pytest.approx(np.cos(0.1) ** 100 / 2)


def test_a_large_state_loses_a_qubit_and_stays_a_vector():
    ghz = "new |0>^16 |> H@1 |> (for k in 2..16 (CNOT@(1,k)))"
    result = hoqlab.run(f"let <_, r> = split ({ghz}) in meas_all (H@1 (H@1 r))", max_steps=2_000)
    assert list(result.distribution.values()) == pytest.approx([0.5, 0.5])


def test_branches_merge_though_one_arm_joins_factors():
    rounds = f"let <a, b> = if {COIN} then CZ <a, b> else <a, b> in let <a, b> = <I a, I b> in\n"
    pairs = "".join(
        f"let <a, b> = <H (new |0>), H (new |0>)> in\n{rounds}let p{n} = <a, b> in\n"
        for n in range(14)
    )
    kept = ", ".join(f"p{n}" for n in range(13))
    result = hoqlab.run(pairs + f"let _ = <{kept}> in p13", max_steps=3_000)
    plus, signs = np.full((4, 4), 0.25), np.array([1, 1, 1, -1])
    assert np.asarray(result.joint_state) == pytest.approx(plus * (1 + np.outer(signs, signs)) / 2)


def test_merging_does_not_make_a_state_too_mixed_to_join():
    source = (
        f"let r = (for k in 2..4 (CNOT@(1,k))) (new |+000>) in let r = if {COIN} then X@1 r else r "
        f"in let _ = {COIN} in let <a, r> = split r in let <a, b> = CNOT <a, new |0>> in "
        "let <b, c> = CNOT <b, new |0>> in let <x, _> = meas@1 r in <meas a, meas b, meas c, x>"
    )
    assert list(hoqlab.run(source, max_qubits=8).distribution.values()) == pytest.approx([0.25] * 4)


def test_many_outcomes_are_measured_in_bulk():
    angles = 0.3 + np.arange(7) / 7
    made = "".join(
        f"let <a{n}, b{n}> = CNOT <Ry({angle}) (new |0>), new |0>> in let c{n} = H (new |0>) in "
        for n, angle in enumerate(angles)
    )
    bits = ", ".join(f"meas a{n}, meas c{n}" for n in range(7))
    result = hoqlab.run(f"{made}<{bits}, b0, b6>", max_steps=2_000)
    ff = np.sin(angles / 2) ** 2
    expected = reduce(np.kron, (np.kron([1 - each, each], [0.5, 0.5]) for each in ff))
    assert list(result.distribution.values()) == pytest.approx(list(expected))
    last = np.diag(np.kron([1 - ff[0], ff[0]], [1 - ff[6], ff[6]]))
    assert np.asarray(result.joint_state) == pytest.approx(last)


def test_a_channel_acts_on_one_half():
    expected = sum(np.kron(np.eye(2), k) @ PHI_PLUS @ np.kron(np.eye(2), k).T for k in DAMP)
    source = EPR + "let <a, b> = epr in <a, {} b>"
    assert joint(source.format("kraus($k)"), {"k": DAMP}) == pytest.approx(expected)
    assert joint(source.format("reset")) == pytest.approx(np.diag([0.5, 0, 0.5, 0]))


def test_noise_on_nine_qubits_adds_no_branch():
    flip = [0.9**0.5 * np.eye(2), 0.1**0.5 * X]
    qubits = [f"q{n}" for n in range(9)]
    result = hoqlab.run(
        f"let <{', '.join(qubits)}> = split_all (new |+00000000> |> (for k in 2..9 (CNOT@(1,k)))) "
        f"in cmp <{', '.join(f'kraus($flip) {each}' for each in qubits)}>",
        {"flip": flip},
        max_steps=300,
    )
    assert len(list(result.branches)) == 1
    assert np.asarray(result.state)[0, 0] == pytest.approx((0.9**9 + 0.1**9) / 2)


def test_a_channel_that_lacks_trace_loses_probability():
    names = {"zero": [np.diag([1, 0])], "half": [np.eye(2) / 2**0.5]}
    result = hoqlab.run(EPR + "let <a, b> = epr in let _ = kraus($zero) a in meas b", names)
    assert result.distribution == pytest.approx({"tt": 0.5}) and "is lost" in repr(result)
    assert hoqlab.run("kraus($zero) (new |1>)", names).distribution == {}
    loop = f"letrec f q = if {COIN} then q else f (kraus($half) q) in f (new |0>)"
    assert hoqlab.run(loop, names).distribution == pytest.approx({"qbit": 2 / 3})
    endless = hoqlab.run("letrec f q = f (kraus($zero) q) in f (new [0.6, 0.8])", names)
    assert (endless.diverges, endless.unresolved) == pytest.approx((0.36, 0))


def test_the_choi_matrix_of_a_function_that_splits():
    swap = np.eye(4)[[0, 2, 1, 3]].ravel()
    choi = hoqlab.run(r"\r:2-qbit. let <a, b> = split r in cmp <b, a>").choi()
    assert choi == pytest.approx(np.outer(swap, swap))


def test_every_program_has_a_joint_state():
    flips = f"if {COIN} then <X (new |0>), tt, X (new |0>)> else <I (new |0>), ff, I (new |0>)>"
    assert joint(flips) == pytest.approx(np.diag([0.5, 0, 0, 0.5]))
    assert hoqlab.run(f"if {COIN} then inl (new |0>) else inr (new |00>)").joint_state is None
    assert hoqlab.run(flips).state is None
    correlated = repr(hoqlab.run(flips.replace("ff", "tt")))
    assert "The joint state" in correlated and "joint" not in repr(hoqlab.run(flips))


def test_a_joint_state_of_more_branches_than_are_kept():
    turned = "(let q = if b then Ry(1) q else q in let q = if c then Ry(0.5) q else q in q)"
    source = f"let <b, c, q> = <{COIN}, {COIN}, I (new |0>)> in "
    source += f"<{turned}, if b then new |0> else new |1>>"
    kept, found_again = (hoqlab.run(source, max_memory=size) for size in (2_048, 1))
    assert kept._evaluation.states.is_whole and not found_again._evaluation.states.is_whole
    assert np.asarray(found_again.joint_state) == pytest.approx(np.asarray(kept.joint_state))
    assert np.asarray(kept.joint_state)[0, 0] == pytest.approx((np.cos([0.75, 0.5]) ** 2).sum() / 4)


def test_a_result_is_pickled():
    loaded = pickle.loads(pickle.dumps(hoqlab.run(hops(1))))
    assert np.asarray(loaded.joint_state) == pytest.approx(PHI_PLUS)
    assert "q₁" in repr(pickle.loads(pickle.dumps(loaded.steps())))


@pytest.mark.parametrize(
    ("qubits", "are_entangled"),
    [
        ("<a, b> = epr", True),
        ("<a, b> = CNOT <new |0>, new |0>>", False),
        ("<a, b, _> = split_all (new |+00> |> CNOT@(1,2) |> CNOT@(1,3))", False),
    ],
    ids=["a Bell pair", "a product in one factor", "two of a GHZ state"],
)
def test_functions_are_called_entangled_only_if_they_are(qubits, are_entangled):
    result = hoqlab.run(EPR + rf"let {qubits} in <\u. meas a, \u. meas b>")
    assert ("entangled with each other" in repr(result)) == are_entangled
    assert ("entangled functions" in result.tree().svg()) == are_entangled


def test_a_leaf_of_the_tree_shows_the_joint_state():
    ghz = hoqlab.run("split_all (new |+000> |> (for k in 2..4 (CNOT@(1,k))))")
    assert "1/√2 |0000⟩ + 1/√2 |1111⟩" in ghz.tree().svg()
