"""What the Circuit tab says as its cursor moves."""

import re
from html import unescape

import pytest
from examples import program_of
from textbook import TEXTBOOK

import hoqlab
from hoqlab.frontend.limits import DEFAULT
from hoqlab.frontend.reading import read_text
from hoqlab.hoq.calculus import Hoq
from hoqlab.hoq.circuit.unfolding import netlist_of
from hoqlab.notebook.explorer.circuit_tab import CircuitTab

ZERO = "pick", "0"
FORK, STEP, ONE, BOTH = ("fork", ""), ("step", ""), ("pick", "1"), ("pick", "2")


def tab_after(source, *actions):
    cell = Hoq().check_cell(read_text(source), Hoq().no_definitions().draft(Hoq().setting))
    tab = CircuitTab(netlist_of(cell.subject), DEFAULT, seed=1)
    for action, argument in actions:
        if action == "fill":  # The argument begins with the blank's name, in place of its key.
            name, text = argument.split("=", 1)
            html = "".join(tab.live())
            key = re.search(rf'aria-label="{re.escape(name)}".*?data-argument="(.*?)=', html)[1]
            argument = f"{key}={text}"
        tab.act(action, argument)
    return tab


def said(source, *actions):
    return unescape(re.sub("<[^>]*>", "", "".join(tab_after(source, *actions).live())))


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


DEUTSCH = "def deutsch uf = new |01> |> H@all |> uf |> H@1 |> meas@1"


def test_a_hole_on_a_pair_keeps_its_qubits_in_order():
    source = (
        "def sw (uf : qbit * qbit -o qbit * qbit) = "
        "let <x, y> = uf <new |1>, new |0>> in meas_all (cmp <y, x>)"
    )
    assert "Path: 0 (tt) › 1 (ff) probability 1" in said(source, FORK, FORK, FORK)


@pytest.mark.parametrize(
    "source",
    [
        DEUTSCH,
        "def dj(n) uf = new |01> |> H@all |> uf |> H@1 |> meas@1",
        "def d uf = let <x, y> = uf <H (new |0>), H (new |1>)> in meas (H x)",
        "def d uf = let <x, y> = uf (H (new |0>)) (H (new |1>)) in meas (H x)",
        "def d uf = let <x, y> = uf (new |+->) in meas (H x)",
        "def d uf = let <b, x, y> = uf <ff, new |+>, new |->> in meas (H x)",
    ],
)
def test_deutsch_tells_constant_oracles_from_balanced_ones(source):
    for oracle, outcome in {"I": 0, "X@2": 0, "CNOT": 1, "X@2 ; CNOT": 1}.items():
        assert f">{oracle}</button>" in "".join(tab_after(source).live())
        text = said(source, ("fill", f"uf={oracle}"), FORK)
        assert f"Outcome {outcome} {('tt', 'ff')[outcome]}probability 1" in text
        assert f"uf = {oracle}" in text


def test_open_sizes_stay_open_in_the_type_and_are_balanced_only_where_they_can_be():
    assert str(hoqlab.check(f"{DEUTSCH}\ndeutsch")) == "!((2-qbit -o n-qbit) -o bit * (n-1)-qbit)"
    assert "stops at the hole f" in said("def d f = meas@3 (f (new |00>))", FORK)
    wider = "def d f = let <x, rest> = f (new |000>) in meas x"
    assert "The run has ended" in said(wider, FORK, FORK)


def test_a_filled_hole_and_a_picked_input_are_in_the_picture_that_is_kept():
    tab = tab_after(TEXTBOOK["twice alone"], ("fill", "f=Rx(pi/3) ; H"), ("fill", "x=|+⟩"))
    picture = unescape("".join(tab.static()))
    assert picture.count(">f = Rx(pi/3) ; H<") == 2 and ">x = |+⟩<" in picture


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("H", "H acts on 1 qubit, but uf takes 2. Say where with @"),
        ("CCX", "CCX acts on 3 qubits, but uf takes 2"),
        ("meas", "meas is not a gate expression"),
        ("CNOTT", "CNOTT"),
        ("H@1 ;", "syntax error"),
        ("[[1, 1], [0, 1]]", "unitary"),
    ],
)
def test_a_bad_gate_is_refused_and_the_hole_keeps_its_own(text, reason):
    shown = said(DEUTSCH, ("fill", "uf=CNOT"), ("fill", f"uf={text}"))
    assert reason in shown.partition("uf stays as it was")[2] and "uf = CNOT" in shown


def test_inputs_and_holes_of_one_name_each_have_a_picker():
    inputs = r"\q:qbit. let p = q in \q:qbit. meas_all (cmp <p, q>)"
    assert "Path: 0 (tt) › 1 (ff)" in said(inputs, ("fill", "q (2)=|1⟩"), FORK, FORK, FORK)
    holes = r"\f:qbit -o qbit. let q = f (new |0>) in \f:qbit -o qbit. meas (f q)"
    assert "Path: 1 (ff)" in said(holes, ("fill", "f (1)=X"), FORK, FORK)
    copied = r"\q:!qbit. meas_all (cmp <q, q>)"
    assert "Path: 1 (ff) › 1 (ff)" in said(copied, ("fill", "q=|1⟩"), FORK, FORK, FORK)


def test_the_cursor_keeps_the_sign_that_the_gates_give():
    assert "Qubit 1−|1⟩" in said("Z (X (new |0>))", FORK)
    search = r"\f:2-qbit -o 2-qbit. f (new |++>)"
    marked = said(search, ("fill", "f=mark 00"), FORK)
    assert "−½ |00⟩ + ½ |01⟩ + ½ |10⟩ + ½ |11⟩" in marked


@pytest.mark.parametrize(("arms", "outcome"), [("f * else tt", 0), ("tt else f *", 1)])
def test_after_both_outcomes_a_loop_names_the_one_that_goes_round(arms, outcome):
    source = f"letrec f u = if meas (Ry(pi/3) (new |0>)) then {arms} in f *"
    value, chance = ("tt", "ff")[outcome], "¾¼"[outcome]
    assert f"Outcome {outcome} {value}: againprobability {chance}" in said(source, FORK, BOTH)
    text = said(source, FORK, BOTH, ("pick", str(outcome)))
    assert f"Path: both › {outcome} ({value}) probability {chance}" in text
    assert "goes round the loop again" in text


def test_a_loop_that_no_one_outcome_decides_names_none():
    source = (
        "letrec f u = let <a, b> = meas_all (new |++>) in "
        "if (if a then b else ff) then f * else tt in f *"
    )
    assert "Again a = 0 and b = 0probability ¼" in said(source, FORK, BOTH, BOTH)
    assert "both › both › again probability ¼" in said(source, FORK, BOTH, BOTH, ONE)


def test_the_state_that_was_just_touched_shows():
    source = f"<{', '.join(['H (new |0>)'] * 6)}>"
    for qubit in range(1, 7):
        assert f"Qubit {qubit}1/√2" in said(source, *[STEP] * 2 * qubit)


def test_the_number_of_steps_is_given_only_when_it_is_known():
    source = "let q = new |0> in if meas (new |+>) then q else X q"
    assert "step 0 of" not in said(source)
    lengths = [
        int(re.search(r"step \d+ of (\d+)", said(source, FORK, way))[1]) for way in (ZERO, ONE)
    ]
    assert lengths[1] == lengths[0] + 1
    assert "step 0 of 3" in said("meas (new |+>)")


def test_the_source_of_a_gate_is_headed_by_its_own_name_under_a_dagger_or_a_control():
    source = "gate G[2] = H@1 ; CNOT\ndef zz r = r |> CNOT |> Rz(0.4)@2\n"
    html = "".join(tab_after(source + "new |+00> |> ctrl(G†) |> ctrl(zz†)").live())
    assert re.findall(r'"hoq-source"><b>(.*?)</b>', html) == ["G"]
