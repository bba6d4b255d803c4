"""Circuits whose registers are entangled with each other, and circuits with channels."""

import random
from collections import Counter

import numpy as np
import pytest
from circuit_simulator import simulate
from examples import program_of

import hoqlab
from hoqlab.frontend.limits import DEFAULT
from hoqlab.frontend.stepping import BOTH
from hoqlab.hoq.circuit.cursor.machine import CircuitMachine
from hoqlab.hoq.circuit.paths import in_token_order
from hoqlab.hoq.circuit.unfolding import netlist_of

LINK = """
def epr = CNOT <H (new |0>), new |0>>
def alice a q = let <q, a> = CNOT <q, a> in <meas (H q), meas a>
def bob b <z, x> = let b = if x then b else X b in if z then b else Z b
def link = let <a, b> = epr in <alice a, bob b>
"""
PHI_PLUS = np.outer([1, 0, 0, 1], [1, 0, 0, 1]) / 2
DAMPING = [np.array([[1, 0], [0, 0.6]]), np.array([[0, 0.8], [0, 0]])]


def at_the_end(netlist):
    machine = CircuitMachine(netlist, DEFAULT)
    cut = machine.start
    while moves := machine.moves(cut):
        cut = moves[BOTH if len(moves) > 1 else 0].after
    assert machine.coming(cut) is None
    return machine, cut


def assert_ends_in(expected, netlist):
    _, cut = at_the_end(netlist)
    found = sum(mass * qubits.state_of(cut.last.wires).density() for mass, _, qubits in cut.cases)
    assert found == pytest.approx(np.asarray(expected), abs=1e-9)
    assert sum(simulate(netlist).values()) == pytest.approx(np.asarray(expected), abs=1e-9)


@pytest.mark.parametrize(
    ("term", "state"),
    [
        ("let <s, r> = link in r (s (new [0.6, 0.8]))", [[0.36, 0.48], [0.48, 0.64]]),
        ("let <a, b> = epr in let <s, r> = link in <a, r (s b)>", PHI_PLUS),
        ("let <a, _> = epr in a", np.eye(2) / 2),
    ],
)
def test_teleportation_and_halves_of_a_pair(term, state):
    assert_ends_in(state, netlist_of(program_of(LINK + term)))


def random_program(chance, reached):
    """Four qubits in separate hands, which are entangled, measured, exchanged and dropped."""
    lines = ["let <a, b, c, d> = split_all (new |+0-1> |> Ry(1)@2 |> CNOT@(1,2)) in"]
    for _ in range(6):
        x, y, z = chance.sample("abcd", 3)
        ways = {
            "turn": f"let {x} = U({chance.random():.2f}, 1, 2) {x} in",
            "gate": f"let <{x}, {y}> = CNOT <H {x}, {y}> in",
            "regroup": f"let <{y}, r> = split (cmp <{x}, {y}, {z}>) in let <{z}, {x}> = split r in",
            "drop": f"let {x} = reset {x} in",
            "steer": f"let <{x}, {y}> = if meas {z} then CZ <{x}, {y}> else <{y}, S {x}> in "
            f"let {z} = new |+> in",
        }
        reached[way := chance.choice([*ways])] += 1
        lines.append(ways[way])
    return "\n".join([*lines, f"<{', '.join(chance.sample('abcd', 3))}>"])


def test_random_programs_end_in_the_evaluators_joint_state():
    reached = Counter()
    for seed in range(30):
        source = random_program(random.Random(seed), reached)
        assert_ends_in(hoqlab.run(source).joint_state, netlist_of(program_of(source)))
    assert len(reached) == 5 and min(reached.values()) > 20


def test_split_draws_nothing():
    parted = hoqlab.circuit("let <a, b> = split (CNOT (new |+0>)) in <H a, meas b>")
    kinds = [(each.kind, each.wires) for each in parted.operations]
    assert kinds == [("new", (1, 2)), ("gate", (1, 2)), ("gate", (1,)), ("meas", (2,))]


@pytest.mark.parametrize("bound", ["split_all (new |+00>)", "CCX <new |+>, new |0>, new |1>>"])
def test_wires_get_the_names_that_are_written(bound):
    netlist = netlist_of(program_of(f"let <a, b, c> = {bound} in <H a, b, c>"))
    assert [wire.name for wire in netlist.operations[-1].wires] == ["a", "b", "c"]


def test_entangled_registers_are_shown_together_and_others_apart():
    machine, cut = at_the_end(netlist_of(program_of(LINK + f"<{', '.join(['epr'] * 20)}>")))
    assert [len(wires) for wires in machine.states(cut)] == [2] * 20


def test_a_channel_is_one_box():
    source, names = "let <a, b> = split (CNOT (new |+0>)) in <kraus($ks) a, b>", {"ks": DAMPING}
    circuit = hoqlab.circuit(source, names)
    assert [each.wires for each in circuit.operations if each.kind == "channel"] == [(1,)]
    assert "[kraus($ks)]" in str(circuit) and "kraus($ks)" in circuit.svg()
    wide = [np.kron(each, np.eye(2)) for each in DAMPING]
    assert_ends_in(sum(each @ PHI_PLUS @ each.T for each in wide), circuit._shown.netlist)


def test_reset_is_one_box_on_its_wire():
    assert str(hoqlab.circuit("H (reset (new |1>))")) == "|1⟩──[reset]──[H]──qbit"
    assert "[X]" in str(hoqlab.circuit("def reset q = X q\nH (reset (new |1>))"))
    netlist = netlist_of(program_of("meas (H (reset (X (new |1>))))"))
    assert [each.name for (each,) in in_token_order(netlist, "0")] == ["reset", "H", "meas"]


def test_the_holes_of_a_pattern_have_the_names_that_were_written():
    drawn = str(hoqlab.circuit(r"\<<f, g>, h> <k, q>. meas (k (h (g (f q))))"))
    assert drawn == "q──[?f]──[?g]──[?h]──[?k]──[M]══bit"
