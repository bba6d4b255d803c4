import numpy as np
import pytest
from examples import program_of, refusal

import hoqlab
from hoqlab.hoq.printer import to_source

DEPTH = 2_000
DEEP = {
    "pipes": "new |0>" + " |> X" * DEPTH + " |> meas",
    "calls": "meas " + "(X " * DEPTH + "(new |0>)" + ")" * DEPTH,
    "lets": "let q = new |0> in\n" + "let q = X q in\n" * DEPTH + "meas q",
    "parentheses": "(" * DEPTH + "tt" + ")" * DEPTH,
    "ifs": "if ff then ff else " * DEPTH + "tt",
    "lambdas": "(" + "\\x:unit. " * DEPTH + "tt)" + " *" * DEPTH,
    "tuples": "let <a, " + "_, " * DEPTH + "_> = <" + "tt, " * DEPTH + "tt, tt> in a",
    "types": "(\\x:" + "(" * DEPTH + "bit" + " -o bit)" * DEPTH + " + bit. tt) "
    "(inr[" + "(" * DEPTH + "bit" + " -o bit)" * DEPTH + "] tt)",
    "numbers": "meas (Rx(" + "-(" * DEPTH + "0" + ")" * DEPTH + ") (new |0>))",
    "gates": "gate G = " + "dagger(" * DEPTH + "Z" + ")" * DEPTH + "\nmeas (G (new |0>))",
    "definitions": "def d0 = tt\n"
    + "".join(f"def d{n + 1} = d{n}\n" for n in range(DEPTH))
    + f"d{DEPTH}",
}


@pytest.mark.parametrize("name", DEEP)
def test_deep_nesting(name):
    result = hoqlab.run(DEEP[name])
    assert result.distribution == pytest.approx({"tt": 1})
    assert "tt" in result._repr_html_()
    # The first two print with a name, and the labels of the third take more than a source may.
    if name not in ("gates", "definitions", "tuples"):
        assert hoqlab.check(to_source(program_of(DEEP[name]).term))


def doubling(keyword, first, body):
    later = (f"{keyword} d{n + 1} = {body.format(f'd{n}')}\n" for n in range(60))
    return f"{keyword} d0 = {first}\n" + "".join(later)


def test_definitions_that_double_are_not_expanded():
    functions = doubling("def", "X", "\\q:qbit. {0} ({0} q)")
    assert str(hoqlab.check(functions + "d60")) == "!(qbit -o qbit)"
    assert hoqlab.run(functions + "d60 (new |0>)", max_steps=1000).unresolved == 1
    assert str(hoqlab.check(doubling("gate", "X", "{0} ; {0}") + "d60")) == "!(qbit -o qbit)"


@pytest.mark.parametrize(
    "source",
    [
        "new |" + "0" * 60 + ">",
        "H[60]@1",
        "cmp[20,20]",
        "meas_all[999999999]",
        "meas@" + "9" * 5000,
        "(" * 200_000 + "tt" + ")" * 200_000,
        "tt " + " " * 2**20,
        doubling("def", "tt", "<{0}, {0}>") + "d60",
        doubling("gate", "X", "{0} ; {0}") + "d60 (new |0>)",
        "cmp <new [[0.5, 0], [0, 0.5]], new |000000000000>>",
    ],
    ids=lambda source: source[:20],
)
def test_past_a_limit(source):
    error = refusal(source)
    assert error.kind == "limit"
    assert len(str(error)) < 1000


def test_a_large_pure_state_is_a_vector():
    state = hoqlab.run("new |" + "0" * 20 + "> |> H@1 |> CNOT@(1,20)").state
    assert np.flatnonzero(state.ket).tolist() == [0, 2**19 + 1]
    with pytest.raises(hoqlab.HoqError, match="density matrix of 20 qubits"):
        np.asarray(state)


def test_the_limit_on_qubits_can_be_moved():
    assert str(hoqlab.check("new |" + "0" * 30 + ">", max_qubits=30)) == "!30-qbit"
    assert refusal("new |000>", max_qubits=2).kind == "limit"


def test_a_recursion_that_hoards_states_stops_at_the_memory_budget():
    hoard = r"\u:unit. let _ = q in g u"
    source = (
        "letrec f (g:unit -o bit) : bit = "
        rf"let q = H@1 (new |00000000000000>) in f ({hoard}) in f (\u:unit. tt)"
    )
    result = hoqlab.run(source, max_memory=8)
    assert result.unresolved == 1
    assert "--max-memory 16" in repr(result)
