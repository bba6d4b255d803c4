"""A circuit, run by independent means, against the evaluator and against the paper's token."""

import random
import re
from functools import reduce

import numpy as np
import pytest
from circuit_simulator import simulate
from examples import SOURCES, cases_with, program_of
from generator import BIT, QBIT, bang, loops, plain, programs
from hypothesis import given, settings
from hypothesis import strategies as st
from textbook import TANGLES

import hoqlab
from hoqlab.frontend.limits import DEFAULT
from hoqlab.frontend.stepping import BOTH
from hoqlab.goi.semantics.model import Model
from hoqlab.hoq.circuit import paths
from hoqlab.hoq.circuit.cursor.machine import CircuitMachine
from hoqlab.hoq.circuit.unfolding import netlist_of
from hoqlab.hoq.functions.behaviour import behaviour

DATA = [BIT, QBIT, ("qbit", 2), ("*", QBIT, ("*", BIT, QBIT)), ("+", QBIT, ("*", QBIT, QBIT))]
each_type = pytest.mark.parametrize("goal", DATA, ids=range(len(DATA)))


def spelt_out(states):
    return {
        value.replace("tt", "inl *").replace("ff", "inr *"): rho
        for value, rho in states.items()
        if rho.trace().real > 1e-10
    }


def assert_agrees(source, equivalent=None, outside=None):
    found = spelt_out(simulate(netlist_of(program_of(source)), outside))
    expected = spelt_out(behaviour(program_of(equivalent or source)).states)
    assert found.keys() == expected.keys()
    for value, rho in expected.items():
        assert found[value] == pytest.approx(rho, abs=1e-9)


@each_type
def test_generated_programs(goal):
    @settings(max_examples=60)
    @given(programs(goal))
    def check(program):
        assert_agrees(program[0])

    check()


@settings(max_examples=60)
@given(loops())
def test_generated_loops(source):
    assert any(each.kind == "again" for each in netlist_of(program_of(source)).operations)
    assert_agrees(source)


_UNITARY = np.array([[0.6, 0.8j], [0.8j, 0.6]])
_ORACLE = np.kron(_UNITARY, np.eye(2))[[0, 1, 3, 2]]


def _steered(operation, run):
    """`\\b. \\q. meas (if b then q else U q)`"""
    bit, wire = operation.inputs
    run = run.apply([wire], _UNITARY) if run.bits[bit] else run
    return run.measure(wire, operation.outputs[0])


HOLES = {
    "a gate": (
        bang(("-o", QBIT, QBIT)),
        "[[0.6, 0.8i], [0.8i, 0.6]]",
        lambda operation, run: [run.apply(operation.wires, _UNITARY)],
    ),
    "an oracle": (
        ("-o", ("qbit", 2), ("qbit", 2)),
        "\\r:2-qbit. CNOT ([[0.6, 0.8i], [0.8i, 0.6]]@1 r)",
        lambda operation, run: [run.apply(operation.wires, _ORACLE)],
    ),
    "a player": (
        bang(("-o", BIT, ("-o", QBIT, BIT))),
        "\\b:bit. \\q:qbit. meas (if b then q else [[0.6, 0.8i], [0.8i, 0.6]] q)",
        _steered,
    ),
}


@pytest.mark.parametrize("name", HOLES)
def test_generated_functions_with_their_holes_filled(name):
    hole, filling, fill = HOLES[name]
    result, used = plain(hole)[2], []
    states = " (new [0.6, -0.8i])" * (2 if result[0] == "-o" else 1)

    def outside(operation, run):
        used.append(operation.kind)
        if operation.kind == "input":
            return [run.prepare(operation.wires, np.array([[0.36, 0.48j], [-0.48j, 0.64]]))]
        return fill(operation, run)

    @settings(max_examples=60)
    @given(programs(result, given={"hole": hole, "q": QBIT}))
    def check(program):
        assert_agrees(program[0], f"({program[0]}) ({filling}){states}", outside)

    check()
    assert used.count("hole") > 10


@pytest.mark.parametrize("source", TANGLES)
def test_wires_that_differ_between_arms_and_rounds(source):
    assert_agrees(source.replace("COIN", "meas (Ry(2) (new |0>))"))


_COIN = "meas (Ry(2) (new |0>))"


def _trees(leaves, tests):
    def forks(arms):
        return st.builds("(if {} then {} else {})".format, st.sampled_from(tests), arms, arms)

    return forks(st.recursive(st.sampled_from(leaves), forks, max_leaves=2))


_QUBITS = _trees(
    ["q", "(T q)", "(H (new |1>))", "(let <m, p> = meas@1 (CNOT (cmp <q, q>)) in p)"],
    ["a", "b", _COIN],
)
_ROUNDS = _trees(["p", "q", "(f (H q))", "(f (T p))", "(if meas p then q else f q)"], "ab")


@settings(max_examples=30)
@given(
    st.builds("CNOT (cmp <{}, if b then q else S q>)".format, _QUBITS)
    | st.builds(
        "letrec f (p:qbit) : qbit = if meas (new [0.96, 0.28]) then p else {} in f q".format,
        _ROUNDS,
    )
)
def test_preparations_that_arms_share(body):
    assert_agrees(f"let a = {_COIN} in let b = {_COIN} in let q = new [0.6, 0.8] in {body}")


@cases_with("distribution")
def test_cases(case):
    netlist = netlist_of(program_of(case["source"]))
    kinds = {each.kind for each in netlist.operations}
    if "call" in kinds or case.get("diverges"):
        assert case["id"] in ("loop-not-a-tail-call", "loop-never-ends", "loop-half-diverges")
        return
    found = {value: rho.trace().real for value, rho in simulate(netlist).items()}
    expected = spelt_out({value: np.array([[p]]) for value, p in case["distribution"].items()})
    assert found == pytest.approx({value: p[0, 0] for value, p in expected.items()})


def _tokens_operations(model, path):
    """But for the numbers Q_0 and Q_1, which end a `bit`'s tree."""
    met = (move._position.node.operation for move in model.trip(path) if move.operation)
    return [each for each in met if each.name not in ("0", "1")]


def assert_the_token_meets_the_circuit(source):
    model = Model(program := program_of(source), DEFAULT, depth=6)
    netlist, met = netlist_of(program), 0
    labelled = [edge for edge in model.edges() if edge.label]
    for edge in random.Random(0).sample(labelled, min(4, len(labelled))):
        outcomes = edge.path.removesuffix(edge.tags)
        expected = paths.in_token_order(netlist, outcomes)
        path = paths.Path(netlist, outcomes)
        bits = [*path] and path.bits
        for theirs, (*_, ours) in zip(_tokens_operations(model, edge.path), expected, strict=True):
            met += 1
            if ours.kind == "meas":
                assert (theirs.index, theirs.qubits) == (ours.constant.index, ours.constant.qubits)
                assert program.is_recursive or theirs.outcome == bits[ours.outputs[0]]
            elif ours.kind == "new":
                assert theirs.state is ours.constant.register
            else:
                assert theirs.gate is ours.constant.gate
    return met


@each_type
def test_the_token_meets_the_operations_of_generated_programs(goal):
    met = []

    @settings(max_examples=20)
    @given(programs(goal))
    def check(program):
        met.append(assert_the_token_meets_the_circuit(program[0]))

    check()
    assert sum(met) > 50


def test_the_token_meets_the_operations_of_teleportation():
    # On each of four paths: three states, four gates and two projections.
    assert assert_the_token_meets_the_circuit(SOURCES["teleport-prop-3.25"]) == 4 * 9


def test_the_token_meets_the_operations_of_each_round():
    assert assert_the_token_meets_the_circuit(SOURCES["loop-state-turns-each-round"]) > 20


@settings(max_examples=60)
@given(programs(("qbit", 2)))
def test_the_cursor_that_takes_both_outcomes_ends_in_the_average_state(program):
    machine = CircuitMachine(netlist_of(program_of(program[0])), DEFAULT)
    cut = machine.start
    while moves := machine.moves(cut):
        cut = moves[BOTH if len(moves) > 1 else 0].after
    (mixture,) = machine.states(cut).values()
    expected = np.asarray(hoqlab.run(program[0]).state)
    assert mixture.average().density() == pytest.approx(expected, abs=1e-9)


@settings(max_examples=30)
@given(programs(("*", BIT, QBIT)))
def test_the_cursor_follows_each_branch(program):
    machine = CircuitMachine(netlist_of(program_of(program[0])), DEFAULT)
    possible = (each for each in hoqlab.run(program[0]).branches if each.probability > 1e-9)
    branches = [*possible][:4]
    assert branches
    for branch in branches:
        cut, outcomes, chances = machine.start, map(int, branch.outcomes), []
        while moves := machine.moves(cut):
            move = moves[next(outcomes) if len(moves) > 1 else 0]
            cut, chances = move.after, [*chances, move.probability]
        assert reduce(float.__mul__, chances, 1.0) == pytest.approx(branch.probability)
        assert cut.outcomes[cut.last.inputs[0]] == bool(re.match("<ff", branch.value))
        (mixture,) = machine.states(cut).values()
        assert mixture.average().density() == pytest.approx(np.asarray(branch.states[0]), abs=1e-9)
