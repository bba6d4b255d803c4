import numpy as np
import pytest

import hoqlab


@pytest.fixture
def workspace():
    workspace = hoqlab.Workspace()
    assert workspace.run("def q = new |0>\ndef b = meas q\ndef pair = <b, b>") is None
    return workspace


def error_of(workspace, source):
    with pytest.raises(hoqlab.HoqError) as caught:
        workspace.run(source)
    return caught.value


def test_users_follow_a_new_meaning(workspace):
    workspace.check("def q = new |1>")
    assert workspace.run("pair").distribution == {"<ff, ff>": 1}


def test_a_broken_user_refuses_to_run_until_mended(workspace):
    workspace.run("def q = tt")
    assert "`pair` no longer checks" in str(error_of(workspace, "pair"))
    workspace.run("def q = new |1>")
    assert workspace.run("pair").distribution == {"<ff, ff>": 1}


@pytest.mark.parametrize("source", ["def q = H q", "def q = let _ = pair in new |0>"])
def test_a_cycle_points_to_letrec(workspace, source):
    error = error_of(workspace, source)
    assert error.kind == "scope" and "letrec" in str(error)
    assert workspace.run("pair").distribution == {"<tt, tt>": 1}


def test_a_dependency_may_be_turned_round_in_one_cell(workspace):
    workspace.run("def b = ff\ndef q = if b then new |0> else new |1>")
    assert workspace.run("meas q").distribution == {"ff": 1}


MIXED_7 = "(cmp <new [[0.5, 0], [0, 0.5]], new |000000>>)"


@pytest.mark.parametrize("fault", ["(", "nonsense", "H tt", f"cmp <{MIXED_7}, {MIXED_7}>"])
def test_a_cell_that_fails_changes_nothing(workspace, fault):
    error_of(workspace, f"def q = new |1>\ndef extra = tt\n{fault}")
    assert workspace.run("pair").distribution == {"<tt, tt>": 1}
    assert error_of(workspace, "extra").kind == "scope"


def test_a_python_value_is_copied_when_the_cell_runs(workspace):
    matrix = np.array([[0, 1], [1, 0]], dtype=complex)
    workspace.run("def flipped = meas ($U q)", {"U": matrix})
    matrix[:] = np.eye(2)
    workspace.run("def q = new |1>")
    assert workspace.run("flipped").distribution == {"tt": 1}


def test_gates_follow_too(workspace):
    workspace.run("gate G[1] = H\ngate GG[1] = G ; G")
    workspace.run("gate H[1] = Ry(pi/2)")
    assert workspace.run("meas (GG q)").distribution == pytest.approx({"ff": 1})


def test_workspaces_are_separate(workspace):
    assert error_of(hoqlab.Workspace(), "pair").kind == "scope"
