"""The algorithms in notebooks/examples/, against arithmetic."""

from functools import reduce
from itertools import product

import numpy as np
import pytest
from examples import ROOT

import hoqlab
from hoqlab.cli import main

FOLDER = ROOT / "notebooks" / "examples"
FILES = sorted(FOLDER.glob("*.hoq"))
PAULI = {"I": np.eye(2), "X": np.array([[0, 1], [1, 0]]), "Z": np.diag([1, -1])}


def run(example, term, **names):
    return hoqlab.run(f'import "{FOLDER / example}.hoq"\n{term}', names)


def random_unitary(qubits, seed=0):
    real, imaginary = np.random.default_rng(seed).normal(size=(2, 2**qubits, 2**qubits))
    return np.linalg.qr(real + 1j * imaginary)[0]


def pauli(word):
    return reduce(np.kron, [PAULI[letter] for letter in word])


def evolution(hamiltonian, time):
    energies, states = np.linalg.eigh(hamiltonian)
    return states * np.exp(-1j * time * energies) @ states.conj().T


def test_each_example_runs_as_it_stands_and_is_listed(capsys):
    page = (ROOT / "docs" / "data.md").read_text(encoding="utf-8")
    assert len(FILES) == page.count(".hoq` |") == 12
    for file in FILES:
        assert file.read_text(encoding="utf-8").startswith("# ") and f"`{file.name}`" in page
        assert main(["run", str(file)]) == 0, capsys.readouterr().err


def test_hadamard_test():
    gate, psi = random_unitary(2), random_unitary(2, seed=1)[0]
    found = run("hadamard-test", "hadamard_test($gate) (new $psi)", gate=gate, psi=psi)
    assert found.distribution["tt"] == pytest.approx((1 + np.vdot(psi, gate @ psi).real) / 2)


def test_swap_test():
    phi, psi = random_unitary(2)[0], random_unitary(2, seed=1)[0]
    found = run("swap-test", "swap_test(2) (new $phi) (new $psi)", phi=phi, psi=psi)
    assert found.distribution["tt"] == pytest.approx((1 + abs(np.vdot(phi, psi)) ** 2) / 2)


def estimates(phase, bits):
    return np.abs(np.fft.fft(np.exp(2j * np.pi * phase * np.arange(2**bits))) / 2**bits) ** 2


def test_phase_estimation():
    found = run("phase-estimation", "estimate(P(2*pi * 0.3), 5) (new |1>)")
    assert np.allclose(found.probabilities(), estimates(0.3, 5))


@pytest.mark.parametrize(
    ("gate", "order", "bits"),
    [("Times7Mod15", 4, 8), ("Times2Mod21", 6, 10), ("perm($f, 5)", 3, 6)],
)
def test_order_finding(gate, order, bits):
    found = run(
        "order-finding", f"find_order({gate}, {bits})", f=lambda x: 4 * x % 21 if x < 21 else x
    )
    wanted = sum(estimates(each / order, bits) for each in range(order)) / order
    assert np.allclose(found.probabilities(), wanted)


@pytest.mark.parametrize("rounds", [0, 1, 4])
def test_amplitude_amplification(rounds):
    gate, good = random_unitary(3), [2, 5]
    term = f"meas_all (amplify($gate, phase($is_good, 3), {rounds}))"
    found = run("amplitude-amplification", term, gate=gate, is_good=lambda x: x in good)
    angle = np.arcsin(np.linalg.norm(gate[good, 0]))
    assert found.probabilities()[good].sum() == pytest.approx(np.sin((2 * rounds + 1) * angle) ** 2)


def test_quantum_switch():
    assert run("quantum-switch", "commute(X, Z) (new |0>)").distribution == pytest.approx({"ff": 1})
    a, b = random_unitary(2), random_unitary(2, seed=1)
    found = run("quantum-switch", "commute($a, $b) (new |00>)", a=a, b=b).distribution
    assert found["ff"] == pytest.approx(np.linalg.norm((a @ b - b @ a)[:, 0]) ** 2 / 4)


@pytest.mark.parametrize("steps", [10, 100, 100_000])
def test_trotter(steps):
    energy = pauli("ZZI") + pauli("IZZ") + 0.5 * sum(map(pauli, ("XII", "IXI", "IIX")))
    found = run("trotter", f"Evolve(3, 0.5, 1, {steps}) (new |000>)").state.ket
    assert 0.1 < steps * np.linalg.norm(found - evolution(energy, 1)[:, 0]) < 2


def test_qaoa():
    edges, angles = [(1, 2), (2, 3), (1, 3), (3, 4)], [(0.3, 0.5), (0.7, -0.2)]

    def on(letter, *qubits):
        return pauli(letter if qubit in qubits else "I" for qubit in range(1, 5))

    cost, mixer = sum(on("Z", *edge) for edge in edges), sum(on("X", k) for k in range(1, 5))
    wanted = np.full(16, 1 / 4)
    for gamma, beta in angles:
        wanted = evolution(mixer, beta) @ evolution(cost, gamma) @ wanted
    found = run("qaoa", "qaoa(4, $edges, $angles)", edges=edges, angles=angles)
    assert np.allclose(found.state.ket, wanted)


def test_vqe():
    least = np.linalg.eigvalsh(pauli("ZI") + pauli("IZ") + pauli("XX"))[0]
    plain, turned = (
        run("vqe", f"measured({basis} ⊗ {basis}, pi + atan(1/2))").probabilities() for basis in "IH"
    )
    assert plain @ [2, 0, 0, -2] + turned @ [1, -1, -1, 1] == pytest.approx(least)


@pytest.mark.parametrize("p", [0.1, 0.4])
def test_the_three_qubit_code(p):
    found = run("codes", "meas (bit_code bit_flip($p)@all (new |0>))", p=p)
    assert found.distribution["ff"] == pytest.approx(3 * p**2 - 2 * p**3)


@pytest.mark.parametrize("qubit", range(1, 8))
def test_steane_s_code_mends_any_error_on_one_qubit(qubit):
    psi, error = random_unitary(1)[0], random_unitary(1, seed=qubit)
    found = run("codes", f"steane_code $error@{qubit} (new $psi)", psi=psi, error=error)
    assert np.allclose(np.asarray(found.state), np.outer(psi, psi.conj()))


def test_steane_s_code_under_flips_of_every_qubit():
    p, wanted = 0.1, 0
    for flips in product((0, 1), repeat=7):
        syndrome = reduce(int.__xor__, (j * flip for j, flip in enumerate(flips, start=1)))
        wanted += (sum(flips) + bool(syndrome)) % 2 * p ** sum(flips) * (1 - p) ** (7 - sum(flips))
    found = run("codes", "meas (steane_code bit_flip(0.1)@all (new |0>))")
    assert found.distribution["ff"] == pytest.approx(wanted)


@pytest.mark.parametrize(
    ("game", "chance"),
    [
        ("chsh (player H I) (player Ry(pi/4) Ry(-pi/4))", np.cos(np.pi / 8) ** 2),
        ("chsh (\\x q. tt) (\\y q. tt)", 3 / 4),
        ("let best = player (S† ; H) H in ghz best best best", 1),
        ("let plain = \\x q. ff in ghz plain plain plain", 3 / 4),
    ],
)
def test_games(game, chance):
    assert run("games", game).distribution["tt"] == pytest.approx(chance)


@pytest.mark.parametrize("hops", [1, 2, 6])
def test_entanglement_swapping(hops):
    term = f"chain({hops}) (\\_. let <a, b> = epr in <a, depolarize(0.1) b>)"
    bell, kept = np.array([1, 0, 0, 1]) / 2**0.5, 0.9**hops
    wanted = kept * np.outer(bell, bell) + (1 - kept) * np.eye(4) / 4
    assert np.allclose(np.asarray(run("entanglement-swapping", term).joint_state), wanted)
