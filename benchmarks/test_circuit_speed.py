"""Finding and drawing circuits, from source text."""

from io import BytesIO

import matplotlib
import pytest
from examples import COIN, TELEPORT
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from textbook import TEXTBOOK, rounds
from timing import medians, report

import hoqlab

matplotlib.use("svg")


def _qiskit_teleportation():
    import matplotlib.pyplot as plt

    circuit = QuantumCircuit(QuantumRegister(3), bits := ClassicalRegister(2))
    circuit.ry(1, 0)
    circuit.s(0)
    circuit.h(1)
    circuit.cx(1, 2)
    circuit.cx(0, 1)
    circuit.h(0)
    circuit.measure([0, 1], [0, 1])
    for bit, gate in ((bits[1], circuit.x), (bits[0], circuit.z)):
        with circuit.if_test((bit, 1)):
            gate(2)
    figure = circuit.draw("mpl")
    plt.close(figure)
    return figure


def test_teleportation():
    ours, drawn, saved = medians(
        lambda: hoqlab.circuit(TEXTBOOK["teleportation"]).svg(),
        _qiskit_teleportation,
        lambda: _qiskit_teleportation().savefig(BytesIO(), format="svg"),
        rounds=11,
    )
    report("Teleportation as SVG", ours, 'Qiskit\'s draw("mpl")', drawn)
    report("Teleportation as SVG", ours, "The same, saved as SVG", saved)


def test_growth():
    long, short = medians(
        *(lambda n=n: hoqlab.circuit(rounds(n)).svg() for n in (200, 20)), rounds=9
    )
    report("200 rounds", long, "20 rounds", short)
    sizes = [len(hoqlab.circuit(rounds(n)).svg()) for n in (200, 20)]
    print(f"Bytes of SVG: {sizes[0]:,} and {sizes[1]:,}. Ratio: {sizes[0] / sizes[1]:.1f}")


CELLS = {
    "a coin": COIN,
    "teleportation": TELEPORT,
    "Grover": TEXTBOOK["grover"],
    "an adder": TEXTBOOK["adder"],
    "38 rounds, which are laid out and do not fit": rounds(38),
    "200 rounds": rounds(200),
}


@pytest.mark.parametrize("name", CELLS)
def test_a_plain_cell(name):
    shell = InteractiveShell.instance()
    shell.extension_manager.load_extension("hoqlab")
    with capture_output():
        with_it, without = medians(
            lambda: shell.run_cell_magic("hoq", "", CELLS[name]),
            lambda: shell.run_cell_magic("hoq", "--no-circuit", CELLS[name]),
            rounds=15,
        )
    report(f"A cell with {name}", with_it, "With --no-circuit", without)
