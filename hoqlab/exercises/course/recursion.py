"""Lesson 7: recursion."""

from hoqlab.exercises.exercise import Exercise

_ANY_NUMBER = "sqrt Rx Ry Rz P CP amplitudes"
"""The ways to put a number of one's choice into a state. A matrix goes with the rotations."""

first_player = Exercise(
    type="!(unit -o !bit) -o bit",
    cases={
        r"answer (\u:unit. meas (new |+>))": "meas (new [sqrt(2/3), sqrt(1/3)])",
        r"answer (\u:unit. meas (new [1/2, sqrt(3)/2]))": "meas (new [sqrt(4/7), sqrt(3/7)])",
    },
)
_THREE_KETS = "new [1/sqrt(3), 1/sqrt(3), 1/sqrt(3), 0]"
three_sided = Exercise(like=f"meas_all ({_THREE_KETS})", without=_ANY_NUMBER)
three_kets = Exercise(like=_THREE_KETS, without=_ANY_NUMBER)
