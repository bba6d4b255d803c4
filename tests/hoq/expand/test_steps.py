"""Any function as a step: `@`, `;`, `⊗`, `^` and `for`, and `meas` of several qubits."""

import random

import numpy as np
import pytest
from examples import program_of, refusal

import hoqlab
from hoqlab.exercises import Exercise
from hoqlab.frontend.limits import DEFAULT
from hoqlab.hoq.printer import Style, to_doc, to_source
from hoqlab.hoq.stepper.highlight import marked_doc
from hoqlab.hoq.stepper.machine import HoqMachine
from hoqlab.hoq.terms import Lam, expose, substitute
from hoqlab.support.pretty import as_text

GATES = "gate A = Ry(0.4) ; T\ngate B = A@1 ; CNOT\ngate C[3] = B@(3,1) ; CCX ; A@2\n"
FUNCTIONS = "def a q = A q\ndef b r = B r\ndef c r = C r\n"


def random_step(rng, qubits, depth=2):
    """A step in the functions a, b and c. In capitals, it is the same in gates."""
    name, arity = rng.choice([each for each in (("a", 1), ("b", 2), ("c", 3)) if each[1] <= qubits])
    first = rng.randint(1, qubits - arity + 1)
    forms = [
        f"{name}[{qubits}]@({','.join(map(str, rng.sample(range(1, qubits + 1), arity)))})",
        f"{name}[{qubits}]@({first}..{first + arity - 1})",
        f"a[{qubits}]@({first}..{qubits})",
        f"a[{qubits}]@all",
    ]
    if depth:
        one, other = (random_step(rng, qubits, depth - 1) for _ in "12")
        forms += [f"({one} ; {other})", f"{one}^{rng.randint(0, 3)}"]
        forms += [f"(for k in 1..{qubits} (a@k ; {other}))"]
        if qubits > arity:
            forms += [f"({name} ⊗ {random_step(rng, qubits - arity, depth - 1)})"] * 2
    return rng.choice(forms)


@pytest.mark.parametrize("seed", range(30))
def test_a_step_of_functions_does_what_that_of_their_gates_does(seed):
    rng = random.Random(seed)
    step = random_step(rng, qubits := rng.randint(2, 5))
    psi = np.array([complex(rng.gauss(), rng.gauss()) for _ in range(2**qubits)])
    names = {"psi": psi / np.linalg.norm(psi)}
    in_gates = step.replace("all", "*").translate(str.maketrans("abc", "ABC")).replace("*", "all")
    ours, theirs = (
        hoqlab.run(f"{GATES}{FUNCTIONS}new $psi |> {each}", names) for each in (step, in_gates)
    )
    assert np.allclose(np.asarray(ours.state), np.asarray(theirs.state))
    # What the step stands for is a term of the core, which checks by itself.
    program = program_of(f"{GATES}{FUNCTIONS}{step}")
    assert program_of(f"{GATES}{FUNCTIONS}{to_source(program.term)}").type is program.type


def test_noise_on_each_qubit():
    result = hoqlab.run("new |000> |> bit_flip(0.1)@all |> meas_all")
    flips = np.array([bin(outcome).count("1") for outcome in range(8)])
    assert np.allclose(result.probabilities(), 0.1**flips * 0.9 ** (3 - flips))


@pytest.mark.parametrize(
    ("source", "value"),
    [
        ("(H ; Z ; H ; meas) (new |0>)", "ff"),
        ("not^3 tt", "ff"),
        ("not^0 tt", "tt"),
        ("(\\f. f^2) (\\x. x) *", "*"),
        ("def noisy f r = r |> f@all |> meas_all\nnoisy X (new |01>)", "<ff, tt>"),
        (
            "def at2 f r = f@2 r\n<meas_all (at2 X (new |00>)), meas@(2,3) (at2 X (new |000>))>",
            "<<tt, ff>, <ff, tt>, qbit>",
        ),
        ("(bit_flip(1) ⊗ I ⊗ reset) (new |011>) |> meas_all", "<ff, ff, tt>"),
        ("new |00> |> for k in 1..2 (bit_flip(1)@k ; reset@1) |> meas_all", "<tt, ff>"),
        ("new |00> |> kraus([[[0, 1], [1, 0]]])@2 |> meas_all", "<tt, ff>"),
        ("let r = X in let r1 = r in (r ⊗ r1) (new |01>) |> meas_all", "<ff, tt>"),
        ("meas@(3,1) (new |011>)", "<<ff, tt>, qbit>"),
        ("meas@(2,3,1) (new |011>)", "<ff, ff, tt>"),
        ("meas@(2..2) (new |01>)", "<ff, qbit>"),
        ("meas@(1..0) (new |1>)", "<*, qbit>"),
        ("def f r = meas@(1..2) r\n<f (new |010>), f (new |10>)>", "<<<tt, ff>, qbit>, ff, tt>"),
        ("def f r = let <a, b> = meas@(1,2) r in xor a b\nf (new |11>)", "ff"),
        ("def f r = let <_, q> = meas@(1,2) r in meas q\nf (new |001>)", "ff"),
    ],
)
def test_value(source, value):
    assert hoqlab.run(source).distribution == pytest.approx({value: 1})


def test_the_general_type_of_measuring_several():
    assert str(hoqlab.check("\\r. meas@(1..3) r")) == "!(n-qbit -o bit^3 * (n-3)-qbit)"


def test_steps_opens_a_step_only_when_it_is_called():
    machine = HoqMachine(program_of("def f q = S q\nnew |00> |> H@1 |> f@2 |> f@all"), DEFAULT)
    shown, snapshot = [], machine.start
    while moves := machine.moves(snapshot):
        shown.append(as_text(marked_doc(snapshot, lambda register: "ρ")))
        snapshot = moves[0].after
    assert [("f@2" in each, "split" in each) for each in shown[:3]] == [
        *[(True, False)] * 2,
        (False, True),
    ]
    assert all("f@all" in each for each in shown[:5])


def test_a_term_in_brackets_is_evaluated_once_for_all_its_qubits():
    source = "new |00> |> (if meas (new |+>) then I else X)@all |> meas_all"
    assert hoqlab.run(source).probabilities() == pytest.approx([0.5, 0, 0, 0.5])


@pytest.mark.parametrize(
    ("step", "marked"),
    [
        ("f^2", None),
        ("(f ; H)", None),
        ("f@1 (new |0>)", None),
        ("(H@1 ; CNOT)", None),
        ("meas@(3,1)", None),
        ("(f†)@2", None),
        ("H (new |0>) |> \\q. f@2 (cmp <q, new |0>>)", "f@2"),
        ("(f ⊗ H)", "(f ⊗ H)"),
    ],
)
def test_only_a_step_on_part_of_a_register_goes_beyond_the_paper(step, marked):
    place = program_of(f"def f q = S q\n{step}").beyond_paper
    assert (place and place.source[place.span]) == marked


def test_ql_has_the_steps_that_need_no_split():
    assert hoqlab.run("def f q = X q\nmeas (f^3 (new |0>))", dialect="ql").distribution == {"ff": 1}
    assert "qλℓ has no" in str(refusal("def f q = X q\nf@2", dialect="ql"))


def test_an_exercise_sees_the_split_that_a_step_needs():
    exercise = Exercise(like="S[2]@2", without="split")
    assert exercise.judge("def f q = S q\n(f†)†[2]@2")
    assert "`f[2]@2`" in repr(exercise.judge("def f q = S q\nf[2]@2"))


def reading(term):
    return as_text(to_doc(term, Style(for_reading=True)))


@pytest.mark.parametrize(
    "step",
    ["f@2", "f@all", "(f ; H)^2", "(f ⊗ H)", "meas@(1..2)", "(for k in 1..2 (f@k ; reset@1))"],
)
def test_a_step_reads_as_it_was_written(step):
    assert reading(program_of(f"def f q = S q\n{step}").term) == step


def test_a_step_shows_the_value_that_its_variable_was_given():
    function, gate = program_of("\\f. (f@2 ; f@1)").term, program_of("H").term
    assert isinstance(function, Lam)
    assert reading(expose(substitute(function.body, {"f": gate}))) == "(H@2 ; H@1)"


def test_the_circuit_names_no_wire_after_a_step_s_own_variable():
    drawing = str(hoqlab.circuit("def f q = S q\nnew |000> |> f@2 |> meas@(3,1)"))
    assert "S" in drawing
    assert not {"r1", "r2", "r3", "b1", "b3"} & set(drawing.replace("─", " ").split())
