"""From text to a checked program: inference, and reading OpenQASM."""

import random

import pytest
from qiskit import qasm3
from timing import medians, report

import hoqlab

PROGRAMS = {
    "definitions": lambda lines, label: (
        f"def d0 = \\q{label}. H q\n"
        + "".join(f"def d{n + 1} = \\q{label}. T (d{n} q)\n" for n in range(lines))
        + f"d{lines} (new |0>)"
    ),
    "lets": lambda lines, label: (
        f"\\q{label}.\n" + f"let q = (\\r{label}. H r) q in\n" * lines + "meas q"
    ),
}


@pytest.mark.parametrize("name", PROGRAMS)
def test_inference(name):
    texts = PROGRAMS[name](2_000, ""), PROGRAMS[name](200, ""), PROGRAMS[name](2_000, ":qbit")
    long, short, labelled = medians(*(lambda text=text: hoqlab.check(text) for text in texts))
    report(f"2,000 lines of {name}, with no labels", long, "200 lines", short)
    report(f"2,000 lines of {name}, with no labels", long, "With labels", labelled)


def _qasm(gates):
    choice = random.Random(1)
    lines = ['OPENQASM 3.0; include "stdgates.inc"; qubit[5] q;']
    for _ in range(gates // 2):
        a, b = choice.sample(range(5), 2)
        lines += [f"ry({choice.random()}) q[{a}];", f"cx q[{a}], q[{b}];"]
    return "\n".join(lines)


def test_openqasm():
    long, short = _qasm(2_000), _qasm(200)
    ours, fewer, checked, peer = medians(
        lambda: hoqlab.to_hoq(long),
        lambda: hoqlab.to_hoq(short),
        lambda: hoqlab.check(hoqlab.to_hoq(long)),
        lambda: qasm3.loads(long),
        rounds=3,
    )
    report("Reading 2,000 gates", ours, "200 gates", fewer)
    report("Reading 2,000 gates", ours, "qasm3.loads", peer)
    report("Reading and checking 2,000 gates", checked, "qasm3.loads", peer)
