import json
import subprocess
import sys

import numpy as np
import pytest
from examples import ROOT, program_of, refusal
from hostile import DEEP, HOSTILE, doubling

import hoqlab
from hoqlab.frontend import limits
from hoqlab.hoq.printer import to_source
from hoqlab.support import progress


@pytest.mark.parametrize("name", DEEP)
def test_deep_nesting(name):
    result = hoqlab.run(DEEP[name])
    assert result.distribution == pytest.approx({"tt": 1})
    assert "tt" in result._repr_html_()
    # The first two print with a name, and the labels of the third take more than a source may.
    if name not in ("gates", "definitions", "tuples"):
        assert hoqlab.check(to_source(program_of(DEEP[name]).term))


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


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
@pytest.mark.parametrize("name", HOSTILE)
def test_under_a_cap_on_memory_and_time(name):
    source, kind = HOSTILE[name]
    caps = 'ulimit -d 1000000 -t 60 && exec "$0" -m hoqlab run - --json --max-steps 30000'
    command = ["bash", "-c", caps, sys.executable]
    done = subprocess.run(command, input=source, capture_output=True, text=True, cwd=ROOT)
    if kind:
        assert done.returncode == 1 and done.stderr.startswith(f"{kind} error")
    else:
        assert json.loads(done.stdout)["unresolved"] == pytest.approx(1)


def test_long_work_shows_progress(notebook, monkeypatch):
    clock = iter(range(10**6))
    monkeypatch.setattr(progress, "monotonic", lambda: next(clock) / 100)
    assert notebook.run("%%hoq\ntt").success and "Interrupt" not in notebook.text
    assert notebook.run(f"%%hoq --max-steps 500\n{HOSTILE['a closure that grows'][0]}").success
    assert " of 500 (2 s). Interrupt the kernel to stop." in notebook.text
    assert notebook.outputs[-1] == {"text/plain": ""}


@pytest.mark.parametrize("rows", [256, 1024])
def test_large_matrices_are_checked(rows):
    chance = np.random.default_rng(0)
    unitary = np.linalg.qr(chance.normal(size=(rows, rows, 2)) @ [1, 1j])[0]
    spectrum = np.full(rows, 1 / rows)
    assert hoqlab.check(
        "$U (new $rho)", {"U": unitary, "rho": unitary * spectrum @ unitary.conj().T}
    )
    spectrum[-1] = -0.02
    assert refusal("new $rho", {"rho": unitary * spectrum @ unitary.conj().T}).kind == "matrix"
    unitary[-1] *= 0.9
    assert refusal("$U", {"U": unitary}).kind == "matrix"


@pytest.mark.parametrize(
    ("source", "look"),
    [
        ("new |0>^{}", repr),
        ("H@1 (new |0>^{})", lambda result: result.state.ket),
        ("meas_all (new |+>^{})", repr),
        ("cmp <new |0>^7, new |+>^({} - 7)>", repr),
        ("phase($f, {})", repr),
    ],
)
@pytest.mark.parametrize(("machine", "qubits"), [(26, 27), (30, 50), (30, 70)])
def test_a_state_that_the_machine_cannot_hold_is_refused(
    monkeypatch, source, look, machine, qubits
):
    monkeypatch.setattr(limits, "MACHINE_QUBITS", machine)
    with pytest.raises(hoqlab.HoqError, match="too little memory"):
        look(hoqlab.run(source.format(qubits), {"f": lambda x: 0}, max_qubits=qubits))


def test_a_density_matrix_that_the_machine_cannot_hold_is_refused():
    with pytest.raises(hoqlab.HoqError, match="too little memory"):
        np.asarray(hoqlab.run("new |0>^21", max_qubits=50).state)


def test_a_higher_limit_is_offered_only_where_it_can_help(monkeypatch):
    monkeypatch.setattr(limits.sys, "maxsize", 2**31 - 1)
    assert limits._memory() // 32 == 2**27 - 1
    monkeypatch.undo()
    monkeypatch.setattr(limits, "MACHINE_QUBITS", 26)
    assert "--max-qubits" in str(refusal("new |0>^26"))
    assert "--max-qubits" not in str(refusal("new |0>^27"))
    assert hoqlab.circuit("H@all (new |0>^50)", max_qubits=50)
