"""`Result.choi()` against Kraus operators."""

import numpy as np
import pytest
from examples import COIN, refusal

import hoqlab

I2, X = np.eye(2), np.array([[0, 1], [1, 0]])
BRAS = np.eye(2)[:, None, :]


def choi_of(*kraus):
    """By the definition, one |i⟩⟨j| at a time."""
    size = kraus[0].shape[1]
    units = np.eye(size * size).reshape(-1, size, size)
    return sum(np.kron(unit, k @ unit @ k.conj().T) for unit in units for k in kraus)


def random_unitary(size, seed):
    chance = np.random.default_rng(seed)
    return np.linalg.qr(chance.normal(size=(size, size)) + 1j * chance.normal(size=(size, size)))[0]


@pytest.mark.parametrize(("before", "after"), [(1, 1), (2, 1), (1, 2), (3, 3)])
def test_a_complex_channel_with_no_symmetry(before, after):
    extra = after + 1 - before
    unitary = random_unitary(2 ** (after + 1), seed=before)
    joined = f"cmp <q, new |{'0' * extra}>>" if extra else "q"
    source = rf"\q:{before}-qbit. let <_, r> = meas@1 ($U ({joined})) in r"
    expected = choi_of(*np.split(unitary[:, :: 2**extra], 2))
    assert not np.allclose(expected, expected.T)
    assert np.allclose(hoqlab.run(source, {"U": unitary}).choi(), expected, atol=1e-12)


@pytest.mark.parametrize(
    ("source", "kraus"),
    [
        ("meas", [bra.T @ bra for bra in BRAS]),
        ("cmp[1,2]", [np.eye(8)]),
        (r"\b:bit. \q:qbit. if b then q else X q", [np.kron(BRAS[0], I2), np.kron(BRAS[1], X)]),
        (r"\q:qbit. \b:bit. if b then q else X q", [np.kron(I2, BRAS[0]), np.kron(X, BRAS[1])]),
        (r"\q:qbit. <S q, ff>", [np.kron(np.diag([1, 1j]), BRAS[1].T)]),
        (r"\u:unit. new [0.6, 0.8i]", [np.array([[0.6], [0.8j]])]),
        (r"\q:qbit. inr[unit] q", [np.eye(3)[:, 1:]]),
        (
            r"\s:unit + qbit. match s with (_ -> new |1> | q -> H q)",
            [np.array([[0, 0, 0], [1, 0, 0]]), np.array([[0, 1, 1], [0, 1, -1]]) / 2**0.5],
        ),
        # Each register alone is fully mixed.
        (
            rf"\u:unit. if {COIN} then <new |0>, new |0>> else <new |1>, new |1>>",
            [np.eye(4)[:, [at]] / 2**0.5 for at in (0, 3)],
        ),
        (
            "letrec f (q:qbit) : qbit = if meas q then new |0> else f (new |1>) in f",
            [np.diag([1, 0])],
        ),
    ],
)
def test_bits_pairs_sums_and_divergence(source, kraus):
    assert np.allclose(hoqlab.run(source).choi(), choi_of(*kraus), atol=1e-12)


@pytest.mark.parametrize(
    ("source", "kind", "cause"),
    [
        ("tt", "type", "not a function"),
        (r"\f:bit -o bit. f tt", "type", "takes a function"),
        (r"\b:bit. <b, H>", "type", "holds a function"),
        (r"\p:!(bit * qbit). p", "type", "several preparations"),
        ("H[6]@1", "limit", "1,024 rows"),
        (r"\q:qbit. " + "H (" * 30 + "q" + ")" * 30, "limit", "probability 1 are unresolved"),
    ],
)
def test_what_has_no_choi_matrix(source, kind, cause):
    error = refusal(source, run=lambda text: hoqlab.run(text, max_steps=20).choi())
    assert error.kind == kind and cause in str(error)


DAMP = np.array([[[1, 0], [0, 0.6]], [[0, 0.8j], [0, 0]]])
CNOT = np.eye(4)[[0, 1, 3, 2]]


@pytest.mark.parametrize(
    ("source", "kraus"),
    [
        ("kraus($ks)", DAMP),
        ("reset", [BRAS[0].T @ bra for bra in BRAS]),
        (r"\<a, b>. CNOT <a, kraus($ks) b>", [CNOT @ np.kron(I2, k) for k in DAMP]),
        (r"\r:2-qbit. let <_, b> = split (CNOT r) in b", [np.kron(bra, I2) @ CNOT for bra in BRAS]),
        # The function holds both halves of a Bell pair, and gives them with its argument between.
        (
            r"let <a, b> = split (CNOT (new |+0>)) in \q:qbit. <a, q, b>",
            [sum(np.kron(np.kron(bra.T, I2), bra.T) for bra in BRAS) / 2**0.5],
        ),
    ],
    ids=range(5),
)
def test_split_and_channels(source, kraus):
    assert np.allclose(hoqlab.run(source, {"ks": DAMP}).choi(), choi_of(*kraus), atol=1e-12)
