"""The operations of a circuit, as the program's text dictates them."""

import pickle
import re

import pytest
from examples import COIN, SOURCES, refusal
from hostile import DEEP, HOSTILE, doubling
from textbook import TEXTBOOK, TWICE, rounds

import hoqlab
from hoqlab.hoq.circuit.conditions import FALSE, TRUE, Bit, Logic
from hoqlab.hoq.circuit.formulas import formula
from hoqlab.quantum.register import Register


def operations(source):
    return [
        f"{each.name}@{','.join(map(str, each.wires))}"
        + (f" if {each.condition}" if each.condition else "")
        for each in hoqlab.circuit(source).operations
    ]


def kinds(source):
    return " ".join(each.kind for each in hoqlab.circuit(source).operations)


def test_a_higher_order_program_unfolds_into_wires():
    assert operations(TEXTBOOK["twice"]) == ["|0⟩@1", "H@1", "H@1", "meas@1"]
    assert operations(TWICE + "twice (twice S)") == ["S@1"] * 4


def test_teleportation():
    assert operations(TEXTBOOK["teleportation"]) == [
        *("|0⟩@1", "Ry(pi/3)@1", "S@1", "|00⟩@2,3", "H@2", "CNOT@2,3", "CNOT@1,2", "H@1"),
        *("meas@1", "meas@2", "X@3 if x = 1", "Z@3 if z = 1"),
    ]


def test_a_gate_keeps_its_parts():
    source = "gate G[2] = H@1 ; S@2 ; CNOT\ngate K[3] = ctrl(dagger(G))\nnew |000> |> K@(3,1,2)"
    assert operations(source)[1:] == ["ctrl(CNOT†)@3,1,2", "ctrl(S†)@3,2", "ctrl(H†)@3,1"]


def test_a_state_with_a_bang_gets_wires_for_each_use():
    assert operations("let q = new |+> in CZ (cmp <q, q>)") == ["|+⟩@1", "|+⟩@2", "CZ@1,2"]


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("if a then q else X q", ["|+⟩@1", "X@1 if a = 1"]),
        (
            "if a then (if b then T q else q) else (if b then q else S q)",
            ["|+⟩@1", "T@1 if a = 0 and b = 0", "S@1 if a = 1 and b = 1"],
        ),
        (
            "if a then meas q else meas (H q)",
            ["|+⟩@1", "meas@1 if a = 0", "H@1 if a = 1", "meas@1 if a = 1"],
        ),
        ("if a then cmp <q, q> else CZ (cmp <q, q>)", ["|+⟩@1", "|+⟩@2", "CZ@1,2 if a = 1"]),
        (
            "if a then X (new |0>) else (if b then q else Z q)",
            ["|0⟩@1 if a = 0", "X@1 if a = 0", "|+⟩@1 if a = 1", "Z@1 if a = 1 and b = 1"],
        ),
    ],
)
def test_a_state_that_each_arm_prepares_is_prepared_once(body, expected):
    assert operations(f"\\a:!bit. \\b:!bit. let q = new |+> in {body}") == expected


def test_an_arm_that_cannot_be_taken_is_skipped():
    source = f"let b = {COIN} in let q = new |0> in if b then (if b then X q else Y q) else Z q"
    gates = [each for each in operations(source)[3:] if "⟩" not in each]
    assert gates == ["X@2 if b = 0", "Z@2 if b = 1"]


def test_what_is_not_used_is_dropped_where_that_is_known():
    assert operations(f"\\q:qbit. let b = {COIN} in if b then q else new |1>")[3:] == [
        *("drop@1 if b = 1", "|1⟩@1 if b = 1")
    ]


def test_arms_that_swap_two_qubits_need_one_move():
    source = "\\b:bit. \\p:qbit. \\q:qbit. if b then <p, q> else <q, p>"
    assert operations(source) == ["move@2,1 if b = 1"]


def test_holes():
    assert operations(TEXTBOOK["deutsch"]) == ["|+-⟩@1,2", "oracle@1,2", "H@1", "meas@1", "drop@2"]
    assert kinds(TEXTBOOK["twice alone"]) == "hole hole"
    assert [each for each in operations(TEXTBOOK["chsh"]) if each[0] in "ab"] == [
        *("alice@3,4", "bob@3")
    ]
    assert operations(TEXTBOOK["a function in a hole"]) == ["|0⟩@1", "H@2", "T@2", "h@1"]


def test_recursion_unrolls_loops_or_stays_a_box():
    counted = "letrec f (p:bit * qbit) : qbit = let <b, q> = p in if b then q else f <tt, H q> in "
    assert kinds(counted + "f <ff, new |0>>") == "new gate"
    assert kinds(TEXTBOOK["toss"]) == "new meas again"
    assert kinds(SOURCES["loop-never-ends"]) == "again"
    assert kinds(SOURCES["loop-not-a-tail-call"]) == "new gate meas call"


def test_a_recursion_that_hangs_on_outcomes_is_a_box_past_three_calls():
    source = (
        "letrec f (g:!(qbit -o qbit)) : qbit = "
        "if meas (new |+>) then g (new |0>) else f (\\q:qbit. T (g q)) in f H"
    )
    assert kinds(source).split().count("meas") == 1 + 3
    assert kinds(source).split().count("call") == 1


def test_the_size_is_that_of_the_text_and_no_state_is_computed(monkeypatch):
    for method in ("transformed", "measure", "tensor"):
        monkeypatch.setattr(Register, method, None)
    assert len(hoqlab.circuit(rounds(200)).operations) == 3 + 4 * 200
    assert kinds(f"meas_all (H@1 (new |{'0' * 24}>))") == "new gate" + " meas" * 24


def test_each_way_in():
    space = hoqlab.Workspace()
    assert space.circuit("") is None
    assert [each.kind for each in space.circuit(TWICE).operations] == ["hole", "hole"]
    by_text = space.circuit("twice Rx($t) (new |0>)", {"t": 0.5})
    assert isinstance(by_text, hoqlab.Picture) and isinstance(by_text.plugged(), hoqlab.Picture)
    assert by_text.operations == space.run("twice Rx(0.5) (new |0>)").circuit().operations
    assert refusal("\\q:qbit. <q, q>", run=hoqlab.circuit).kind == "linearity"


def test_it_pickles():
    circuit = hoqlab.circuit(TEXTBOOK["grover"])
    loaded, plugged = pickle.loads(pickle.dumps((circuit, circuit.plugged())))
    assert (loaded.operations, loaded.svg()) == (circuit.operations, circuit.svg())
    assert plugged.svg() == circuit.plugged().svg()


def _equal_halves(count):
    """With the bits in this order, a decision diagram needs 2^count nodes."""
    bits = "".join(f"let {x}{n} = {COIN} in " for x in "ab" for n in range(count))
    same = "(if a{0} then b{0} else (if b{0} then ff else tt))"
    steps = "".join(f"let s = if s then {same.format(n)} else ff in " for n in range(count))
    return f"{bits} let s = tt in {steps} s"


@pytest.mark.parametrize(
    "source",
    [
        doubling("gate", "X", "{0} ; {0}") + "d60 (new |0>)",
        HOSTILE["60 doubling functions"][0],
        doubling("def", "\\q:qbit. q", "\\q:qbit. {0} ({0} q)") + "d60",
        HOSTILE["a closure that grows"][0],
        _equal_halves(20),
    ],
    ids=["gates", "functions", "functions that do nothing", "a closure", "conditions"],
)
def test_what_is_too_large_is_refused_and_a_plain_cell_goes_without(source, notebook):
    assert refusal(source, run=hoqlab.circuit).kind == "limit"
    notebook.run(f"%%hoq --max-steps 50\n{source}")
    assert '"hoq-circuit"' not in notebook.html


@pytest.mark.parametrize("name", DEEP)
def test_deep_nesting(name):
    circuit = hoqlab.circuit(DEEP[name])
    assert "bit" in str(circuit) and "<svg" in circuit._repr_html_()


def test_every_formula_of_three_bits_means_its_condition():
    logic, bits = Logic(), [Bit(number, name) for number, name in enumerate("xyz", start=1)]
    for table in range(256):
        layer = [TRUE if table >> row & 1 else FALSE for row in range(8)]
        for bit in bits:
            pairs = zip(layer[::2], layer[1::2], strict=True)
            layer = [logic.choose(logic.is_one(bit), high, low) for low, high in pairs]
        python = formula(layer[0]).translate(str.maketrans("⊕∧∨¬", "^&|~"))
        assert eval(python, {"x": 0b10101010, "y": 0b11001100, "z": 0b11110000}) & 255 == (
            1 if table == 255 else table
        )


def test_different_states_have_different_names():
    states = ["[0.6, 0.8]", "[0.8, 0.6]", "[0.6, 0.8]", "[[0.5, 0], [0, 0.5]]"]
    circuit = hoqlab.circuit(f"<{', '.join(f'new {each}' for each in states)}>")
    assert [each.name for each in circuit.operations] == ["|ψ⟩", "|ψ₂⟩", "|ψ⟩", "ρ"]


def test_an_input_register_keeps_its_name_when_a_part_gets_another():
    drawing = str(hoqlab.circuit(r"\r:2-qbit. let <b, q> = meas@1 r in <b, H q>"))
    assert re.findall("(?m)^ *(\\w+)─", drawing) == ["r₁", "r₂"]
