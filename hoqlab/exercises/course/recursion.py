"""Lesson 7: recursion."""

from hoqlab.exercises.exercise import Exercise

_ANY_NUMBER = "sqrt Rx Ry Rz P CP amplitudes"
"""The ways to put a number of one's choice into a state. A matrix goes with the rotations."""
_COINS = r"""
def chance(p) = meas (new [sqrt(p), sqrt(1-p)])
def biased(p) (u:unit) = chance(p)
def flip(p) (q:qbit) = if chance(p) then X q else q
"""
"""`chance(p)` is `tt` with probability p, and `biased(p)` tosses it afresh at each call."""
_GAME = "!(unit -o !bit) -o bit"

# With t for tt, the number of ff is odd with probability (1 − t)/(2 − t).
count_the_failures = Exercise(
    type="!(unit -o !bit) -o qbit -o qbit",
    given=_COINS,
    cases={
        "answer biased(1)": "I",
        "answer biased(1/2)": "flip(1/3)",
        "answer biased(1/4)": "flip(3/7)",
    },
)
first_player = Exercise(
    type=_GAME,
    given=_COINS,
    cases={"answer biased(1/2)": "chance(2/3)", "answer biased(1/4)": "chance(4/7)"},
)
_THREE_KETS = "new [1/sqrt(3), 1/sqrt(3), 1/sqrt(3), 0]"
three_sided = Exercise(like=f"meas_all ({_THREE_KETS})", without=_ANY_NUMBER)
three_kets = Exercise(like=_THREE_KETS, without=_ANY_NUMBER)
postselect = Exercise(
    type="2-qbit -o qbit",
    like=r"\r:2-qbit. let <b, q> = meas@1 r in if b then q else letrec f u = f u in f *",
)
# With t for tt and f = 1 − t, three tt come first with probability t²(1 − f²)/(t² + f − t²f).
race_of_runs = Exercise(
    type=_GAME,
    given=_COINS,
    cases={
        "answer biased(1/2)": "chance(3/10)",
        "answer biased(2/3)": "chance(32/51)",
        "answer biased(1/4)": "chance(1/28)",
    },
)
