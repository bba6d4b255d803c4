"""Lesson 16: protocols with an adversary."""

from hoqlab.exercises.answer import Answer
from hoqlab.exercises.exercise import Exercise

_BB84 = r"""
def coin = meas (new |+>)
def send basis key = let q = if key then new |0> else new |1> in if basis then q else H q
def read basis q = meas (if basis then q else H q)
def same a b = if a then b else not b
def snoop (q:qbit) = let b = meas q in <b, send tt b>
def jam (q:qbit) = <ff, Y q>
"""
_EVE = "qbit -o bit * qbit"
_INTERCEPTED = "let <guess, q> = answer (send basis key) in let got = read basis q in"
_PROBED = """let r = answer (send basis key) in
let <got, probe> = meas@1 (if basis then r else H@1 r) in let guess = read basis probe in"""


def _check_attack(answer: Answer, attack: str, most_errors: float) -> None:
    """`attack` binds Bob's bit `got` and Eve's `guess`, in a round whose bases agree."""
    chances = answer.run(
        f"let <basis, key> = <coin, coin> in {attack} <same got key, same guess key>"
    ).distribution
    errors = 1 - chances.get("<tt, tt>", 0) - chances.get("<tt, ff>", 0)
    right = chances.get("<tt, tt>", 0) + chances.get("<ff, tt>", 0)
    assert right >= 0.85 and errors <= most_errors + 1e-9, (
        f"Eve is right with probability {right:.3f}, and Bob wrong with probability "
        f"{abs(errors):.3f}. At least 0.85 and at most {most_errors} are expected."
    )


_SWAPPING = r"""
def EPR = CNOT (new |+0>)
def honest (r:4-qbit) =
  let <z, r> = r |> CNOT@(2,3) |> H@2 |> meas@2 in let <x, r> = meas@2 r in <z, x, r>
def liar r = let <z, x, r> = honest r in <z, not x, r>
def nosy (r:4-qbit) =
  let <a, r> = meas@2 r in let <b, r> = meas@2 r in <meas (new |+>), not (xor a b), r>
"""
_OTHER_BELL_STATES = {
    "(|00⟩ − |11⟩)/√2": "CNOT (new |-0>)",
    "(|01⟩ + |10⟩)/√2": "CNOT (new |+1>)",
    "(|01⟩ − |10⟩)/√2": "CNOT (new |-1>)",
}


def _tells_the_pair(answer: Answer) -> None:
    def passes(pair: str) -> float:
        return float(answer.run(f"answer ({pair})").distribution.get("tt", 0))

    assert (chance := passes("CNOT (new |+0>)")) > 1 - 1e-9, (
        f"A true EPR pair passes with probability {chance:.3g}, where 1 is expected."
    )
    for name, pair in _OTHER_BELL_STATES.items():
        assert (chance := passes(pair)) < 0.5 + 1e-9, (
            f"The pair {name} passes with probability {chance:.3g}, where at most ½ is expected."
        )


eve_in_x = Exercise(type=_EVE, like=r"\q:qbit. if meas (H q) then <tt, new |+>> else <ff, new |->>")
eve_half_the_time = Exercise(
    type=f"(qbit -o !bit * qbit) -o {_EVE}",
    given=_BB84,
    cases={
        f"answer {eve}": rf"\q:qbit. if coin then {eve} q else <tt, q>" for eve in ("snoop", "jam")
    },
)
eve_in_between = Exercise(
    type=_EVE, given=_BB84, test=lambda answer: _check_attack(answer, _INTERCEPTED, 0.25)
)
eve_with_a_probe = Exercise(
    type="qbit -o 2-qbit", given=_BB84, test=lambda answer: _check_attack(answer, _PROBED, 0.15)
)
swap_entanglement = Exercise(
    type="(4-qbit -o !bit * !bit * 2-qbit) -o 2-qbit",
    given=_SWAPPING,
    cases={
        "answer honest": "EPR",
        "answer liar": "X@2 EPR",
        "answer nosy": "if meas (new |+>) then new |00> else new |11>",
    },
)
audit_the_pair = Exercise(
    type="2-qbit -o bit",
    test=_tells_the_pair,
    only="H S X Y Z dagger new meas meas_all split split_all cmp tt ff not and or xor",
)
