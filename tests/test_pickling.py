"""What users hold are ordinary Python values: they pickle, copy and cross a process pool."""

import copy
import multiprocessing
import pickle
import re
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import islice

import numpy as np
import pytest
from examples import COIN, TELEPORT, TOSS_UNTIL_TT, refusal

import hoqlab
from hoqlab import goi, lambda_s, rpi

DEEP = 2_000
GATES = "new |00>" + " |> Ry(0.1)@1 |> CNOT" * 150 + " |> meas_all"
HOQ = {
    "coin": COIN,
    "teleport": TELEPORT,
    "loop": TOSS_UNTIL_TT,
    "slow loop": "letrec w (q:qbit) : qbit = if meas (Ry(1e-7) (new |0>)) then w (Rx(1) q) else q "
    "in w (new |+>)",
    "dropped state": "let <b, q> = meas@1 (new |+0>) in b",
    "python values": "meas@1 ($U (Ry($t)@1 (new $rho)))",
    "large state": "new |000000000000>" + " |> H@3" * 1_501,
    "gates": GATES,
    "pipeline": "new |0>" + " |> X" * DEEP + " |> meas",
    "lets": "let q = new |0> in " + "let q = H q in " * DEEP + "meas q",
    "deep type": "\\x:unit. " * DEEP + "tt",
    "doubling": "def f0 = \\q:qbit. H q\n"
    + "".join(f"def f{n + 1} = \\q:qbit. f{n} (f{n} q)\n" for n in range(60))
    + "f60",
}
NAMES = {"U": np.eye(4)[[0, 1, 3, 2]], "t": 0.5, "rho": np.diag([0.5, 0.25, 0.25, 0])}
LAMBDA_S = [
    (r"(\x:B. x * x) |+>", "C"),
    (r"\x:B. x ? |-> : |+>", "C"),
    ("[3].|0> + [4].|0> + |1>", "Z/5"),
    ("def not = \\x:B. x ? |0> : |1>\n" + "not (" * DEEP + "|0>" + ")" * DEEP, "C"),
]
RPI = [
    "s2r {(F,F), (T,F), (T,T)} @ {F, T}",
    "arr (unfold ; swap+ ; fold)",
    "arr swap*",
    "def flip = arr (unfold ; swap+ ; fold)\n" + " >>> ".join(["flip"] * DEEP),
]


def shown(value):
    """Its text and its HTML, but for the ids, which differ each time."""
    return repr(value), re.sub(r"(id=\"|#)hoq[\w-]+", "", value._repr_html_())


def observed(value):
    """All that a user can see of it."""
    match value:
        case hoqlab.Result():
            numbers = value.distribution, value.diverges, value.unresolved, value.weights
            branches = list(islice(value.branches, 2))
            return value.type, numbers, value.state, branches, value.sample(9, 1), shown(value)
        case hoqlab.Denotation():
            sums = {key: np.asarray(total).tolist() for key, total in value.sums.items()}
            moves = list(map(repr, islice(value.trip("0"), 20)))
            return value.type, value.weights, sums, value.complete, moves, repr(value)
        case hoqlab.State():
            return np.asarray(value).tolist(), value.ket.flags.writeable, shown(value)
        case hoqlab.Picture():
            return repr(value), value.tikz()
        case hoqlab.HoqError():
            return value.kind, value.line, value.column, str(value)
        case lambda_s.Result():
            steps = [step.rule for step in value.steps], repr(value.steps[-1:])
            return value.type, value.vector, value.denotation, steps, shown(value)
        case lambda_s.Step():
            return value.rule, value.term
        case rpi.Result():
            matrix = None if value.matrix is None else value.matrix.tolist()
            return (
                str(value.type),
                value.value,
                value.counts,
                matrix,
                value.invertible,
                shown(value),
            )
    return value


def assert_survives(value):
    fresh = pickle.dumps(value)
    expected = observed(value)  # This fills its caches, which must then be no obstacle.
    assert observed(pickle.loads(fresh)) == expected
    assert observed(pickle.loads(pickle.dumps(value, protocol=2))) == expected
    assert all(type(duplicate(value)) is type(value) for duplicate in (copy.copy, copy.deepcopy))


@pytest.mark.parametrize("name", HOQ)
def test_a_result(name):
    assert_survives(hoqlab.run(HOQ[name], NAMES))


@pytest.mark.parametrize("name", ["coin", "teleport", "loop", "python values", "pipeline"])
def test_a_denotation(name):
    assert_survives(hoqlab.denote(HOQ[name], NAMES, depth=4))


@pytest.mark.parametrize("source", [COIN, GATES], ids=["coin", "gates"])
def test_the_parts_and_the_pictures(source):
    result, denotation = hoqlab.run(source), hoqlab.denote(source)
    assert_survives(hoqlab.run("H (new |0>)").state)
    for part in (
        *(result.type, next(result.branches)),
        *(result.steps("1", most=5), result.tree(leaves=2), result.derivation()),
        *(denotation.tree, denotation.diagram(10), denotation.pipes()),
    ):
        assert_survives(part)


def test_a_type_is_still_the_same_type():
    deep = hoqlab.check(HOQ["deep type"])
    assert pickle.loads(pickle.dumps(deep)) is deep is copy.deepcopy(deep)


@pytest.mark.parametrize(
    "source", [r"\q:qbit. <q, q>", "let x =", "(" * DEEP + "H tt" + ")" * DEEP], ids=len
)
def test_an_error(source):
    assert_survives(refusal(source))


@pytest.mark.parametrize(("source", "ring"), LAMBDA_S, ids=range(len(LAMBDA_S)))
def test_a_result_of_lambda_s(source, ring):
    assert_survives(result := lambda_s.run(source, ring))
    assert bool(result.steps) != source.startswith("\\x")  # A function is normal already.
    for step in result.steps[:2]:
        assert_survives(step)


@pytest.mark.parametrize("source", RPI, ids=range(len(RPI)))
def test_a_result_of_rpi(source):
    assert_survives(rpi.run(source))


def test_a_piping_and_its_pictures():
    toss = goi.I(goi.piping({0: {0: 0.5, 1: 0.5}}, "D"))
    for part in (toss, toss.pipes(), toss.straightened()):
        assert_survives(part)
    assert repr((pickle.loads(pickle.dumps(toss)) @ goi.I(toss)).send(0)) == "{0: ¼, 1: ¼}"


def workspace():
    space = hoqlab.Workspace()
    space.run("def start = new |0>\ndef turn = Ry($t)", {"t": np.pi})
    space.run("def long = start" + " |> X" * DEEP + " |> turn\ndef old = <start, meas start>")
    return space


@pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda space: pickle.loads(pickle.dumps(space))]
)
def test_a_copy_of_a_workspace_goes_its_own_way(duplicate):
    other = duplicate(space := workspace())
    assert observed(other.run("meas long")) == observed(space.run("meas long"))
    other.run("def start = new |1>")
    assert other.run("meas long").distribution == {"tt": 1}
    assert space.run("meas long").distribution == {"ff": 1}
    other.run("def start = tt")
    assert "no longer checks" in str(refusal("old", run=duplicate(other).run))


def test_a_process_pool():
    calls = [
        *(partial(hoqlab.run, HOQ[name], NAMES) for name in ("pipeline", "python values")),
        partial(hoqlab.denote, TELEPORT),
        partial(hoqlab.check, TELEPORT),
        partial(workspace().run, "meas long"),
        partial(hoqlab.run(COIN).tree, 2),
        partial(lambda_s.run, *LAMBDA_S[0]),
        partial(rpi.run, RPI[1]),
    ]
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        for call in calls:
            assert observed(pool.submit(call).result()) == observed(call())
        assert str(pool.submit(hoqlab.run, "H tt").exception()) == str(refusal("H tt"))
