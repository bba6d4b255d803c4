"""Lesson 6: algorithms as functions of their oracles."""

import numpy as np

from hoqlab.exercises.answer import Answer
from hoqlab.exercises.exercise import Exercise

_GAME = r"""
def _xor = \a:bit. \b:bit. if a then b else (if b then ff else tt)
let <x, y> = meas_all (new |++>) in
let <a, q> = meas@1 (if x then CNOT (new |+0>) else H@1 (CNOT (new |+0>))) in
xor (xor a (answer y q)) (if x then tt else y)
"""


def _beats_the_classical_bound(answer: Answer) -> None:
    wins = answer.run(_GAME).distribution.get("tt", 0)
    assert wins >= 0.85, (
        f"Alice and Bob win with probability {wins:.3f}, where at least 0.85 is expected."
    )


xor_oracle = Exercise(like=r"\r:3-qbit. CNOT@(1,3) (CNOT@(2,3) r)")
hidden_string = Exercise(
    type="(3-qbit -o 3-qbit) -o bit * bit",
    cases={
        "answer I[3]@1": "<tt, tt>",
        "answer CNOT[3]@(1,3)": "<ff, tt>",
        "answer CNOT[3]@(2,3)": "<tt, ff>",
        r"answer (\r:3-qbit. r |> CNOT@(1,3) |> CNOT@(2,3))": "<ff, ff>",
    },
)
mark_010 = Exercise(like=str(np.diag([1, 1, -1, 1, 1, 1, 1, 1]).tolist()))
chsh_bob = Exercise(type="!bit -o qbit -o bit", test=_beats_the_classical_bound)
