"""Lessons 1 and 2: the tour, and qubits and gates."""

import re
from contextlib import suppress

from hoqlab.exercises.answer import Answer
from hoqlab.exercises.course.checks import WRITTEN_BITS, act_alike
from hoqlab.exercises.exercise import Exercise
from hoqlab.frontend.diagnostics import HoqError

# 1. A tour


def _needs_twice(answer: Answer) -> None:
    """The answer must act otherwise if `twice` applies its function only once."""
    said = "It acts like `Z`, but it is to be done with `twice`, which does the repeating."
    *used, own = answer._parts()
    texts = ["def twice f x = f x" if part.name == "twice" else part.text for part in used]
    if any(part.name == "twice" for part in used):
        with suppress(HoqError):  # The learner's `twice` has a type of its own.
            assert not act_alike(answer, "\n".join([*texts, own.text]), "Z"), said
    else:
        assert re.search(r"\blet\s+twice\b", answer._source()), said


always_one = Exercise(like="ff", without=WRITTEN_BITS)
one_in_four = Exercise(like="meas (new [1/2, sqrt(3)/2])", without="amplitudes Rx Ry Rz P CP ctrl")
disagree = Exercise(
    like="if meas (new |+>) then <tt, ff> else <ff, tt>",
    without=f"if match {WRITTEN_BITS} amplitudes",
)
four_times = Exercise(like="Z", only="T twice", test=_needs_twice)
use_the_message = Exercise(
    type="bit -o qbit -o qbit",
    cases={"answer tt (new |0>)": "new |0>", "answer ff (new |1>)": "new |0>"},
    only="X tt ff",
)


# 2. Qubits, gates and density matrices

_ADD_ONE = str([[int(row == (column + 1) % 8) for column in range(8)] for row in range(8)])

quarter = Exercise(like="meas (new [sqrt(3)/2, 1/2])")
minus = Exercise(type="qbit -o qbit", cases={"answer (new |0>)": "new |->"}, without="new kraus")
the_way_back = Exercise(like="(H ; T ; Ry(1))†", only="H T Ry", without=["^-", "^(-"])
not_from_h = Exercise(like="X", only="H Z")
two_factors = Exercise(like="new [1/2, i/2, -1/2, -i/2]", only="new |00> |0> H X Z S cmp kron")
read_a_circuit = Exercise(
    like=r"\r:3-qbit. r |> H@2 |> CNOT@(2,1) |> CCX@(1,3,2) |> S@2 |> CZ@(2,3)"
)
swap_from_cnots = Exercise(like="SWAP", only="CNOT")
add_one = Exercise(like=_ADD_ONE, only="X CNOT CCX")
