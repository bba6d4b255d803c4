"""Tokens through both sides of each equation, with random pipings over each monad."""

import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hoqlab import HoqError
from hoqlab.goi import (
    A,
    B,
    C,
    D,
    D_i,
    F,
    I,
    K,
    K_bar,
    Operation,
    P,
    P_dot,
    P_dot_l,
    P_dot_r,
    P_l,
    P_r,
    Pr,
    Q_gate,
    Q_projection,
    Q_state,
    U,
    W,
    bang,
    bottom,
    delta,
    fix,
    from_P_dot,
    piping,
    sequence,
    term,
    to_P_dot,
    trace,
)
from hoqlab.goi.machine.addresses import pair, unpair

RHO = np.array([[0.7, 0.1 - 0.2j], [0.1 + 0.2j, 0.3]])
IDENTITY = piping(lambda n: n)
seeds = st.integers(0, 10**6)


def unitary(size, chance):
    return np.linalg.qr(chance.normal(size=(size, size)) + 1j * chance.normal(size=(size, size)))[0]


def density(size, chance):
    basis = unitary(size, chance)
    return basis @ np.diag(chance.dirichlet(np.ones(size))) @ basis.conj().T


def random_piping(monad, seed):
    """Every entrance has its own random exits. Half of a D or Q token is lost, so loops die out."""

    def pipes(entrance):
        chance = random.Random(f"{seed} {entrance}")
        first, second = chance.sample(range(12), 2)
        if monad == "L":
            return first if chance.random() < 0.9 else None
        if monad == "P":
            return {first, second} if chance.random() < 0.4 else {first}
        if monad == "D":
            return {first: chance.random() / 4, second: 0.25}
        isometry = unitary(4, np.random.default_rng(chance.getrandbits(32)))[:, :2] / 2
        return {first: Operation(isometry[:2]), second: Operation(isometry[2:])}

    return piping(pipes, monad)


def assert_same(left, right, state=None, entrances=range(10)):
    """Returns how many exits were compared."""
    compared = 0
    for entrance in entrances:
        one, other = (side.send(entrance, state, max_moves=30_000) for side in (left, right))
        slack = 1e-9 + one.left_over + other.left_over
        assert slack < 1e-6
        for exit_ in {*one, *other}:
            gap = np.asarray(one.get(exit_, 0), complex) - np.asarray(other.get(exit_, 0), complex)
            assert np.abs(gap).max() < slack
            compared += 1
    return compared


EQUATIONS = {
    # Def. 4.10
    "B": lambda x, y, z: (B(x, y, z), x(y(z))),
    "C": lambda x, y, z: (C(x, y, z), x(z, y)),
    "I": lambda x, y, z: (I(x), x),
    "K": lambda x, y, z: (K(x, bang(y)), x),
    "W": lambda x, y, z: (W(x, bang(y)), x(bang(y), bang(y))),
    "D": lambda x, y, z: (D(bang(x)), x),
    "δ": lambda x, y, z: (delta(bang(x)), bang(bang(x))),
    "F": lambda x, y, z: (F(bang(x), bang(y)), bang(x(y))),
    # Prop. 4.16 and Def. 4.20
    "full K": lambda x, y, z: (K(x, y), x),
    "K̄": lambda x, y, z: (K_bar(x, y), K(I, x, y)),
    "P": lambda x, y, z: (P(x, y, z), z(x, y)),
    "Pₗ": lambda x, y, z: (P_l(P(x, y)), x),
    "Pᵣ": lambda x, y, z: (P_r(P(x, y)), y),
    # Lemma 5.5
    "D₂": lambda x, y, z: (D_i(2)(sequence([x, y, z])), z),
    "D₇": lambda x, y, z: (D_i(7)(sequence(lambda i: (x, y, z)[i % 3])), y),
    # Def. 5.11 and Lemma 5.12
    "Ṗ": lambda x, y, z: (P_dot(x, y), x + y),
    "Ṗₗ": lambda x, y, z: (P_dot_l(P_dot(x, y)), x),
    "Ṗᵣ": lambda x, y, z: (P_dot_r(P_dot(x, y)), y),
    "P↦Ṗ": lambda x, y, z: (to_P_dot(P(x, y)), P_dot(x, y)),
    "Ṗ↦P": lambda x, y, z: (from_P_dot(P_dot(x, y)), P(x, y)),
    # Eq. 45 and 57
    "application": lambda x, y, z: (x(y), trace((IDENTITY + y) @ x)),
    "A": lambda x, y, z: (A(x, y), x @ y),
    # The trace
    "sliding": lambda x, y, z: (trace((IDENTITY + y) @ x), trace(x @ (IDENTITY + y))),
    "yanking": lambda x, y, z: (trace(piping(lambda n: n ^ 1) @ (x + IDENTITY)), x),
    "tightening": lambda x, y, z: (trace((y + IDENTITY) @ x), y @ trace(x)),
    # Def. 5.14 and Notation 4.19
    "fix": lambda x, y, z: (fix(term("λ!r. P x r", x=x))(K_bar, K_bar, K), x),
    "λ": lambda x, y, z: (term(r"\!a b. a (a b)")(bang(x), y), x(x(y))),
}


@pytest.mark.parametrize("monad", "LPDQ")
@pytest.mark.parametrize("name", EQUATIONS)
def test_equation(name, monad):
    compared = 0
    for seed in range(3 if monad in "LP" else 1):
        sides = EQUATIONS[name](*(random_piping(monad, f"{seed}{letter}") for letter in "xyz"))
        compared += assert_same(
            *sides, RHO if monad == "Q" else None, range(seed, 12, 2 if monad in "LP" else 3)
        )
    assert compared


def test_different_sides_are_told_apart():
    x, y, z = (random_piping("D", letter) for letter in "xyz")
    with pytest.raises(AssertionError):
        assert_same(B(x, y, z), C(x, y, z))


@given(seeds)
@settings(max_examples=25)
def test_lemmas_5_17_and_5_21(seed):
    chance = np.random.default_rng(seed)
    rho, sigma, gate, carried = (
        density(2, chance),
        density(4, chance),
        unitary(4, chance),
        density(3, chance),
    )
    blocks = sigma.reshape(2, 2, 2, 2)
    cases = [
        (Q_state(rho), A(Q_state(rho)), np.kron(rho, sigma)),
        (Q_gate(gate), U(gate), gate @ sigma @ gate.conj().T),
        (Q_projection(0, 1, 2), Pr(0, 1, 2), blocks[0, :, 0, :]),
        (Q_projection(1, 2, 2), Pr(1, 2, 2), blocks[:, 1, :, 1]),
    ]
    for operation, combinator, expected in cases:
        for left in (operation @ Q_state(sigma), combinator(Q_state(sigma))):
            assert assert_same(left, Q_state(expected), carried, [0, 5]) == 2
            assert left.send(5, carried)[5] == pytest.approx(np.kron(expected, carried))


def test_application_by_hand():
    """x sends its outside pipe n to its argument, and what comes back to the outside."""
    x = piping(lambda n: n + 1 if n % 2 == 0 else n - 1)
    assert x(piping(lambda n: n * n)).send(7) == {49: True}


def test_bang_keeps_to_the_copy():
    assert bang(piping(lambda n: n + 1)).send(pair(3, 4)) == {pair(3, 5): True}
    assert [unpair(n) for n in range(4)] == [(0, 0), (1, 0), (0, 1), (2, 0)]


def test_remark_4_3():
    def bra(outcome, size):
        return Operation(np.kron(np.eye(2)[[outcome]], np.eye(size // 2)))

    f1 = piping(lambda k: {2 * k: bra(0, 2), 2 * k + 1: bra(1, 2)}, "Q")
    f2 = piping(lambda k, m: {2 * k + bit: bra(bit, m) for bit in (0, 1) if m > 1}, "Q")
    f3 = piping(
        lambda k, m: {k: Operation(np.eye(m) if k % 2 else np.kron(np.eye(m), [[1], [0]]))}, "Q"
    )
    assert {exit_: load.item() for exit_, load in f1.send(3, RHO).items()} == {6: 0.7, 7: 0.3}
    assert not f1.send(3, np.eye(4) / 4)
    epr = np.outer([1, 0, 0, 1], [1, 0, 0, 1]) / 2
    out = (f3 @ f2).send(1, epr)
    assert out[2] == pytest.approx(np.diag([0.5, 0, 0, 0]))
    assert out[3] == pytest.approx(np.diag([0, 0.5]))


def test_a_loop_is_summed_with_what_is_left_over():
    slow = trace(piping({0: {1: 1}, 1: {0: 0.001, 1: 0.999}}, "D"))
    early, late = slow.send(0, max_moves=1_000), slow.send(0, max_moves=10**6)
    assert 0.5 < early.left_over < 1 and early[0] + early.left_over == pytest.approx(1)
    assert "left over" in repr(early)
    assert late[0] == pytest.approx(1, abs=1e-12)


def test_stuck_and_looping_pipes():
    assert not bottom.send(0) and not bottom(I).send(0).left_over
    circle = trace(piping({0: 1, 1: 3, 3: 1})).send(0)
    assert not circle and circle._circling
    assert fix(D).send(0, max_moves=1000).left_over == 1
    assert trace(piping({0: {1}, 1: {1, 2, 3}, 3: {1, 4}}, "P")).send(0) == {1: True, 2: True}


def test_the_lowner_order():
    identity, half = Operation(np.eye(2)), Operation(np.eye(2) / 2**0.5)
    assert half <= identity and not identity <= half
    assert not Operation([[1, 0], [0, 0]]) <= identity
    # ρ/2 ⊑ tr ρ · I/2 for every ρ, though the difference is not completely positive.
    noise = Operation(*(np.outer(a, b) / 2**0.5 for a in np.eye(2) for b in np.eye(2)))
    assert half <= noise and not identity <= noise


def test_the_approximants_of_a_fixed_point_rise():
    coin = piping(
        lambda n: {2 * (n // 2): 0.5, 2 * (n // 2) + 1: 0.5} if n % 2 == 0 else {n - 1: 1}, "D"
    )
    f, x = term("λ!x. coin x", coin=coin), bottom
    for count in range(1, 5):
        x, before = f(bang(x)), x
        assert before.is_below(x) and not x.is_below(before)
        assert x.send(4) == {4: pytest.approx(1 - 2**-count)}
    assert Q_state(RHO / 2).is_below(Q_state(RHO)) and not Q_gate("X").is_below(Q_gate("Z"))


@pytest.mark.parametrize(
    ("call", "kind", "words"),
    [
        (lambda: term(r"\x. x x"), "linearity", "used twice"),
        (lambda: term(r"\x. !x"), "linearity", "inside a box"),
        (lambda: term(r"\x. rec f. x"), "linearity", "inside a box"),
        (lambda: term(r"\x. y"), "scope", "`y` is not bound"),
        (lambda: term(r"\x. (x"), "syntax", "ends too early"),
        (lambda: term("K ? I"), "syntax", "column 3"),
        (lambda: term(""), "syntax", "ends too early"),
        (lambda: Operation(2 * np.eye(2)), "matrix", "trace of 4"),
        (lambda: Operation([[1e200]]), "matrix", "trace condition"),
        (lambda: Operation(), "matrix", "one or more"),
        (lambda: Operation("H"), "matrix", "not a number"),
        (
            lambda: piping({0: dict.fromkeys([0, 1], Operation(np.eye(2)))}, "Q"),
            "matrix",
            "entrance 0",
        ),
        (lambda: piping(lambda n: {0: 0.7, 1: 0.7}, "D").send(3), "matrix", "add up to 1.4"),
        (lambda: piping({0: {1: float("nan")}}, "D"), "type", "from 0 to 1"),
        (lambda: piping({0: -1}), "type", "natural number"),
        (lambda: piping({0: 1}, "P"), "type", "a set of exits"),
        (lambda: piping({0: {1: np.eye(2)}}, "Q"), "type", "`Operation`"),
        (lambda: piping({}, "X"), "type", "the monad is"),
        (lambda: piping({}, "P")(piping({}, "D")), "type", "no probability"),
        (lambda: I(3), "type", "a.send"),
        (lambda: I.send(0, [[2]]), "matrix", "trace at most 1"),
        (lambda: Q_gate("CNOTT"), "scope", "`CNOT`"),
        (lambda: Q_gate([[1, 1], [1, 1]]), "matrix", "not unitary"),
        (lambda: Q_projection(0, 3, 2), "limit", "from 1 to 2"),
    ],
)
def test_an_ill_formed_piping(call, kind, words):
    with pytest.raises(HoqError) as caught:
        call()
    assert caught.value.kind == kind and words in str(caught.value)


def test_a_deep_term():
    assert term("I (" * 3000 + "f" + ")" * 3000, f=piping({1: 2})).send(1) == {2: True}


def test_a_partial_sum_does_not_decide_the_order(monkeypatch):
    monkeypatch.setattr("hoqlab.goi.algebra.pipings.MOST_MOVES", 500)
    # The token climbs the odd pipes, and leaves after 1,000 rounds.
    slow = trace(piping(lambda n: 0 if n == 2001 else n + 2 if n % 2 else 1, "L"))
    quick = piping({0: 0}, "L")
    for lower, upper in ((slow, bottom), (quick, slow)):
        with pytest.raises(HoqError, match="still travelling"):
            lower.is_below(upper, [0])
    assert bottom.is_below(slow, [0])
