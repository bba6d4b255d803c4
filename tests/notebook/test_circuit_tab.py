"""What the Circuit tab says as its cursor moves."""

import re
from html import unescape

from examples import program_of
from textbook import TEXTBOOK

from hoqlab.frontend.limits import DEFAULT
from hoqlab.hoq.circuit.unfolding import netlist_of
from hoqlab.notebook.explorer.circuit_tab import CircuitTab

FORK, STEP, ONE, BOTH = ("fork", ""), ("step", ""), ("pick", "1"), ("pick", "2")


def said(source, *actions):
    tab = CircuitTab(netlist_of(program_of(source)), DEFAULT, seed=1)
    for action in actions:
        tab.act(*action)
    return unescape(re.sub("<[^>]*>", "", "".join(tab.live())))


def test_a_wire_keeps_its_number_when_others_are_measured():
    assert "X acts on qubit 3, since" in said(TEXTBOOK["teleportation"], FORK, ONE, ONE, STEP)
    text = said("meas_all (new |+++>)", FORK, ONE)
    assert "The meter on qubit 1 shows 1" in text and "Next is the meter on qubit 2" in text


def test_unread_outcomes_show_how_they_go_together():
    bell = "meas_all (CNOT (new |+0>))"
    assert "qubits that are left" in said(bell, FORK, BOTH)
    for ending in ([], [STEP]):
        text = said(bell, FORK, BOTH, BOTH, *ending)
        assert "(m₁, m₂) is (0, 0) with probability ½, (1, 1) with probability ½." in text
        assert "qubits that are left" not in text


def test_a_closed_box_is_told_of_by_its_name():
    source = TEXTBOOK["twice"]
    assert "The gate H acts on qubit 1" in said(source, STEP, STEP)
    (call,) = {each.call.outer for each in netlist_of(program_of(source)).operations[1:3]}
    assert "twice runs on qubit 1" in said(source, ("close", str(call.number)), STEP, STEP)


def test_a_formula_has_its_legend():
    assert "In a formula, tt is 0" in said(TEXTBOOK["a run and a formula"])
    assert "In a formula" not in said(TEXTBOOK["teleportation"])
