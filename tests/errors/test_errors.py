"""Each refused program in this folder stands beside its exact message.

A file is named for its calculus and, in Hoq, for the kind of error. A case in it is a line
`=== name`, the program, a line `---`, and the message.
"""

from functools import partial
from pathlib import Path

import pytest
from examples import refusal

import hoqlab
from hoqlab.frontend import limits

NAMES = {"angles": [0.1, 0.2, 0.3], "edges": [(1, 2), (2, 3)], "Us": [[[0, 1], [1, 0]]]}
RUN = {
    "hoq": partial(hoqlab.run, names=NAMES),
    "ql": partial(hoqlab.run, dialect="ql"),
    "lambda_s": hoqlab.lambda_s.run,
    "rpi": hoqlab.rpi.run,
}


def cases():
    for file in sorted(Path(__file__).parent.glob("*.txt")):
        for case in f"\n{file.read_text(encoding='utf-8')}".split("\n=== ")[1:]:
            name, rest = case.split("\n", 1)
            program, message = rest.split("---\n", 1)
            yield pytest.param(RUN[file.stem.partition("-")[0]], program, message, id=name)


@pytest.mark.parametrize(("run", "program", "message"), list(cases()))
def test_message(run, program, message, monkeypatch):
    monkeypatch.setattr(limits, "MACHINE_QUBITS", 28)
    assert f"{refusal(program, run=run)}\n" == message


def test_the_place_is_counted_from_1():
    error = refusal("def f = tt\n\\x:qbit. <x, x>")
    assert (error.kind, error.line, error.column) == ("linearity", 2, 14)
