"""Lesson 5: entanglement, teleportation and superdense coding."""

from hoqlab.exercises.answer import Answer
from hoqlab.exercises.course.checks import act_alike
from hoqlab.exercises.exercise import Exercise


def _extends_its_input(answer: Answer) -> None:
    assert not act_alike(answer, "answer (new |00>)", "answer (new |11>)"), (
        "It gives the same for `|00>` as for `|11>`, so the pair is lost. The new state is "
        "expected to grow from the pair, as `|000>` from `|00>` and `|111>` from `|11>`."
    )


# Every ket has its own size and phase, so no function spares Bob's qubit on this state by chance.
_UNEVEN_PAIR = "new [1/sqrt(30), 2*exp(i)/sqrt(30), 3*exp(3i)/sqrt(30), 4*exp(7i)/sqrt(30)]"


def _only_bits_cross(answer: Answer) -> None:
    """Bob's qubit must come back unchanged, so Alice has neither written to it nor read it."""
    bobs_qubit = (
        r"\q:qbit. let <_, alice, _> = answer in "
        f"let <_, _, q> = alice (cmp <{_UNEVEN_PAIR}, q>) in q"
    )
    assert act_alike(answer, bobs_qubit, "I"), (
        "`alice` changes qubit 3, which is far away with Bob. She is expected to work on qubits 1 "
        "and 2 alone, and to hand on qubit 3 as it came."
    )
    apart = (
        r"\q:qbit. let <pair, _, _> = answer in let <_, alice, _> = answer in "
        "let <_, _, bob> = answer in bob (alice (cmp <q, pair>))"
    )
    assert not answer._program.beyond_paper or act_alike(answer, apart, "I"), (
        "`alice` or `bob` holds an entangled qubit of its own. They are expected to share `pair`, "
        "and nothing else."
    )


_PROTOCOLS = r"""
def EPR = CNOT (new |+0>)
def bell = \r:3-qbit.
  let <z, r> = r |> CNOT@(1,2) |> H@1 |> meas@1 in let <x, q> = meas@1 r in <z, x, q>
def encode = \m:bit * bit.
  let <z, x> = m in let r = if x then EPR else X@1 EPR in if z then r else Z@1 r
"""
_BOB = "!bit * !bit * qbit -o qbit"

singlet = Exercise(like="new [0, 1/sqrt(2), -1/sqrt(2), 0]", only=["new |00>", "H, X, Z, CNOT"])
ghz = Exercise(
    type="2-qbit -o 3-qbit",
    given=_PROTOCOLS,
    cases={"answer EPR": "new [1/sqrt(2), 0, 0, 0, 0, 0, 0, 1/sqrt(2)]"},
    test=_extends_its_input,
)
decode = Exercise(
    type="2-qbit -o bit * bit",
    given=_PROTOCOLS,
    cases={r"\m:bit * bit. answer (encode m)": r"\m:bit * bit. m"},
)
whole_teleportation = Exercise(
    type=f"2-qbit * (3-qbit -o !bit * !bit * qbit) * ({_BOB})",
    cases={r"\q:qbit. let <pair, alice, bob> = answer in bob (alice (cmp <q, pair>))": "I"},
    test=_only_bits_cross,
    without="EPR bell",
)
correction = Exercise(
    type=_BOB, given=_PROTOCOLS, cases={r"\q:qbit. answer (bell (cmp <q, X@2 EPR>))": "I"}
)
teleport_a_gate = Exercise(
    type=_BOB,
    given=_PROTOCOLS,
    cases={r"\q:qbit. answer (bell (cmp <q, H@2 EPR>))": "H"},
    only="X Y Z I tt ff not and or xor",
)
