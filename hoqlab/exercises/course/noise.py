"""Lesson 15: noise and error correction."""

from collections.abc import Callable

import numpy as np

from hoqlab.exercises.answer import Answer
from hoqlab.exercises.course.checks import act_alike
from hoqlab.exercises.exercise import Exercise
from hoqlab.hoq.circuit.operations import Kind
from hoqlab.hoq.circuit.unfolding import netlist_of

_CODE = "def spread q = cmp <q, new |00>> |> CNOT@(1,2) |> CNOT@(1,3)"
_SYNDROMES = {
    "spread q": "tt, tt",
    "X@1 (spread q)": "ff, tt",
    "X@2 (spread q)": "ff, ff",
    "X@3 (spread q)": "tt, ff",
}
_MESSAGE = np.array([0.6, 0.48 + 0.64j])
"""A state on no axis or plane of symmetry of the Bloch sphere, so X, Y and Z each move it."""


def _goes_through_the_channel(answer: Answer, size: int = 1) -> None:
    wiped = rf"answer (\r:{size}-qbit. new |0>^{size})"
    assert act_alike(answer, wiped, rf"\q:qbit. {wiped} (new |0>)"), (
        "Something of the message arrives even if the channel wipes all that it gets. The whole "
        "message is expected to go through the channel."
    )
    assert not (answer._program.beyond_paper and _keeps_a_qubit_back(answer)), (
        "A qubit goes round the channel. The whole message is expected to go through it."
    )


def _keeps_a_qubit_back(answer: Answer) -> bool:
    """Halves of Bell pairs would tell what the channel did, while the message waits outside."""
    operations = netlist_of(answer._settled).operations
    for at, hole in enumerate(operations):
        if hole.kind is Kind.HOLE:
            earlier = {wire for each in operations[:at] for wire in each.wires} - {*hole.wires}
            if any(
                each.kind is not Kind.DROP and earlier & {*each.wires} for each in operations[at:]
            ):
                return True
    return False


def _survives(size: int, errors: str) -> Callable[[Answer], None]:
    """A test that the message goes through the channel, and outlives each error on each qubit."""

    def arrives(answer: Answer, noise: str) -> bool:
        state = answer.run(f"answer ({noise}) (new {_MESSAGE.tolist()})").state
        return state is not None and np.allclose(state, np.outer(_MESSAGE, _MESSAGE.conj()))

    def test(answer: Answer) -> None:
        quiet = rf"\r:{size}-qbit. r"
        assert act_alike(answer, f"answer ({quiet})", "I"), (
            "Even with no noise, the qubit that comes out is not the one that went in."
        )
        _goes_through_the_channel(answer, size)
        for noise in (f"{error}@{k}" for error in errors for k in range(1, size + 1)):
            assert arrives(answer, noise), (
                f"If the channel is `{noise}`, the message is damaged. It is expected to arrive "
                "as it was sent."
            )

    return test


y_noise = Exercise(like=r"\q:qbit. if meas (new [sqrt(3)/2, 1/2]) then q else Y q")
turn_the_noise = Exercise(
    type="(qbit -o qbit) -o qbit -o qbit",
    cases={f"answer phase_flip({p})": f"bit_flip({p})" for p in ("1/5", "0", "1")},
    test=_goes_through_the_channel,
)
find_the_flip = Exercise(
    type="3-qbit -o bit * bit * 3-qbit",
    given=_CODE,
    cases={
        rf"\q:qbit. answer ({word})": rf"\q:qbit. <{bits}, {word}>"
        for word, bits in _SYNDROMES.items()
    },
)
mend_the_flip = Exercise(
    type="!bit * !bit * 3-qbit -o 3-qbit",
    given=_CODE,
    cases={rf"\q:qbit. answer <{bits}, {word}>": "spread" for word, bits in _SYNDROMES.items()},
)
phase_flip_code = Exercise(type="(3-qbit -o 3-qbit) -o qbit -o qbit", test=_survives(3, "Z"))
shor_code = Exercise(type="(9-qbit -o 9-qbit) -o qbit -o qbit", test=_survives(9, "XZY"))
