"""Lesson 5: entanglement, teleportation and superdense coding."""

from hoqlab.exercises.answer import Answer
from hoqlab.exercises.course.checks import act_alike
from hoqlab.exercises.exercise import Exercise


def _extends_its_input(answer: Answer) -> None:
    assert not act_alike(answer, "answer (new |00>)", "answer (new |11>)"), (
        "It gives the same for `|00>` as for `|11>`, so the pair is lost. The new state is "
        "expected to grow from the pair, as `|000>` from `|00>` and `|111>` from `|11>`."
    )


_PROTOCOLS = r"""
def EPR = CNOT (new |+0>)
def _bell = \r:3-qbit.
  let <z, r> = r |> CNOT@(1,2) |> H@1 |> meas@1 in let <x, q> = meas@1 r in <z, x, q>
def _encode = \m:bit * bit.
  let <z, x> = m in let r = if x then EPR else X@1 EPR in if z then r else Z@1 r
"""

ghz = Exercise(
    type="2-qbit -o 3-qbit",
    given=_PROTOCOLS,
    cases={"answer EPR": "new [1/sqrt(2), 0, 0, 0, 0, 0, 0, 1/sqrt(2)]"},
    test=_extends_its_input,
)
correction = Exercise(
    type="!bit * !bit * qbit -o qbit",
    given=_PROTOCOLS,
    cases={r"\q:qbit. answer (bell (cmp <q, X@2 EPR>))": "I"},
)
decode = Exercise(
    type="2-qbit -o bit * bit",
    given=_PROTOCOLS,
    cases={r"\m:bit * bit. answer (encode m)": r"\m:bit * bit. m"},
)
