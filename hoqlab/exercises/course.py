"""The exercises of the notebooks, by name. They stand here so that a notebook shows no answer."""

from collections.abc import Callable
from typing import Any

import numpy as np

from hoqlab.exercises.exercise import Answer, Exercise
from hoqlab.goi import Piping, bang, piping, trace

_ROTATIONS = "Rx Ry Rz P"

# 1. A tour

always_one = Exercise(like="ff", without="tt ff")
disagree = Exercise(like="if meas (new |+>) then <tt, ff> else <ff, tt>", without="if tt ff")
four_times = Exercise(like="Z", without=f"Z S {_ROTATIONS}")

# 2. Qubits, gates and density matrices

minus = Exercise(type="qbit -o qbit", cases={"answer (new |0>)": "new |->"}, without="new")
quarter = Exercise(like="meas (new [sqrt(3)/2, 1/2])")
not_from_h = Exercise(like="X", without=f"X Y {_ROTATIONS}")
swap_from_cnots = Exercise(like="SWAP", without="SWAP")

# 3. Linear types

mend_reuse = Exercise(like=r"\q:qbit. meas (H q)")
copy_a_bit = Exercise(type="bit -o bit * bit", like=r"\b:!bit. <b, b>")
thrice = Exercise(type="!(qbit -o qbit) -o qbit -o qbit", cases={"answer Rx(1)": "Rx(3)"})
conjugate = Exercise(
    type="(qbit -o qbit) -o !(qbit -o qbit) -o qbit -o qbit",
    cases={
        "answer T Rx(1)": r"\q:qbit. Rx(1) (T (Rx(1) q))",
        r"let held = X (new |0>) in answer (\q:qbit. held) H (new |0>)": "new |->",
    },
)

# 4. Measurement


def _has_weights(*expected: float) -> Callable[[Answer], None]:
    def test(answer: Answer) -> None:
        found = answer.run().weights
        assert np.allclose(found, expected), f"Its weights are ({found[0]:.3g}, {found[1]:.3g})."

    return test


measure_x = Exercise(like=r"\q:qbit. meas (H q)")
parity = Exercise(like=r"\r:2-qbit. meas@1 (CNOT@(3,1) (CNOT@(2,1) (cmp <new |0>, r>)))")
honest_weights = Exercise(like="meas (new [sqrt(1/3), sqrt(2/3)])", test=_has_weights(1 / 3, 2 / 3))
discard = Exercise(type="qbit -o unit", like=r"\q:qbit. if meas q then * else *", language="ql")

# 5. Entanglement

_PROTOCOLS = r"""
def EPR = CNOT (new |+0>)
def bell = \r:3-qbit.
  let <z, r> = r |> CNOT@(1,2) |> H@1 |> meas@1 in let <x, q> = meas@1 r in <z, x, q>
def encode = \m:bit * bit.
  let <z, x> = m in let r = if x then EPR else X@1 EPR in if z then r else Z@1 r
"""

ghz = Exercise(
    type="2-qbit -o 3-qbit",
    given=_PROTOCOLS,
    cases={"answer EPR": "new [1/sqrt(2), 0, 0, 0, 0, 0, 0, 1/sqrt(2)]"},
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

# 6. Higher-order programs

_GAME = r"""
def xor = \a:bit. \b:bit. if a then b else (if b then ff else tt)
let <x, y> = meas_all (new |++>) in
let <a, q> = meas@1 (if x then CNOT (new |+0>) else H@1 (CNOT (new |+0>))) in
xor (xor a (answer y q)) (if x then tt else y)
"""


def _beats_the_classical_bound(answer: Answer) -> None:
    wins = answer.run(_GAME).distribution.get("tt", 0)
    assert wins >= 0.85, f"Alice and Bob win with probability {wins:.3f}."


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

# 7. Recursion

first_player = Exercise(
    type="!(unit -o !bit) -o bit",
    cases={
        r"answer (\u:unit. meas (new |+>))": "meas (new [sqrt(2/3), sqrt(1/3)])",
        r"answer (\u:unit. meas (new [1/2, sqrt(3)/2]))": "meas (new [sqrt(4/7), sqrt(3/7)])",
    },
)
_THREE_KETS = "new [1/sqrt(3), 1/sqrt(3), 1/sqrt(3), 0]"
three_sided = Exercise(like=f"meas_all ({_THREE_KETS})", without=f"sqrt {_ROTATIONS}")
three_kets = Exercise(like=_THREE_KETS, without=f"sqrt {_ROTATIONS}")

# 8. Pipes


def _of_a_piping(test: Callable[[Piping], None]) -> Exercise:
    def checked(answer: object) -> None:
        assert isinstance(answer, Piping), f"It is a `{type(answer).__name__}`, and not a piping."
        test(answer)

    return Exercise(test=checked, language="python")


def _sends(
    what: str, pipes: Piping, entrance: int, expected: dict[int, Any], state: Any = None
) -> None:
    found = pipes.send(entrance, state)
    is_right = all(
        np.shape(found.get(exit_, 0)) in (np.shape(load := expected.get(exit_, 0)), (1, 1))
        and np.allclose(found.get(exit_, 0), load)
        for exit_ in found.keys() | expected.keys()
    )
    assert is_right, f"{what}, entrance {entrance} gives `{found}`, which is not what is asked."


@_of_a_piping
def halve(answer: Piping) -> None:
    for entrance in (*range(8), 1000, 1001):
        _sends("In your piping", answer, entrance, {} if entrance % 2 else {entrance // 2: True})


@_of_a_piping
def fair_three(answer: Piping) -> None:
    loads = {load for entrance in range(64) for load in answer.send(entrance).values()}
    assert loads <= {0.5, 1}, "Some pipe has a probability other than ½."
    _sends("In its trace", trace(answer), 0, dict.fromkeys(range(3), 1 / 3))


@_of_a_piping
def plus_or_minus(answer: Piping) -> None:
    kets: dict[str, tuple[list[complex], float]]
    kets = {"+": ([1, 1], 1), "−": ([1, -1], 0), "0": ([2**0.5, 0], 0.5), "+i": ([1, 1j], 0.5)}
    for name, (ket, share) in kets.items():
        state = np.outer(ket, np.conj(ket)) / 2
        _sends(f"With the state |{name}⟩", answer, 0, {0: share, 1: 1 - share}, state)


# 9. The combinatory algebra

_DOUBLE = piping(lambda n: 2 * n, "L")
_ADD_TEN = piping(lambda n: n + 19 if n % 2 else n + 1, "L")


@_of_a_piping
def apply_to(answer: Piping) -> None:
    for n in range(6):
        _sends("In `t(double, add_ten)`", answer(_DOUBLE, _ADD_TEN), n, {2 * n + 10: True})


@_of_a_piping
def thrice_piping(answer: Piping) -> None:
    for n in range(6):
        applied = answer(bang(_ADD_TEN), _DOUBLE)
        _sends("In `thrice(bang(add_ten), double)`", applied, n, {2 * n + 30: True})


@_of_a_piping
def pair_piping(answer: Piping) -> None:
    _sends("In your piping", answer, 0, {0: np.outer([1, 0, 0, 1], [1, 0, 0, 1]) / 2})


# 10. The token


def _is_the_path(answer: object) -> None:
    assert isinstance(answer, str), 'A path is a string, such as "01".'
    assert len(answer) == 3, "That label lies after two measurements and a value: three digits."
    assert answer == "010", "That edge has another label. Which outcomes have ½ and ¼?"


def _is_the_depth(answer: int) -> None:
    assert 1 - 0.5**answer > 0.99, f"At that depth the sum is only {1 - 0.5**answer:.4g}."
    assert 1 - 0.5 ** (answer - 1) <= 0.99, "That is deep enough, but so is a smaller depth."


eighth = Exercise(test=_is_the_path, language="python")
weight_two = Exercise(type="bit", test=_has_weights(2, 0))
deep_enough = Exercise(test=_is_the_depth, language="python")

# 11. Lambda-S*

z_gate = Exercise(like=r"\x:B. x ? [-1].|1> : |0>", language="lambda_s")
cnot_by_cases = Exercise(like=r"\x:B^2. head x ? (tail x ? |10> : |11>) : x", language="lambda_s")
both_hadamards = Exercise(
    type="B^2 => S(B^2)",
    given=r"def H = \x:B. x ? |-> : |+>",
    like=r"\x:B^2. up_r (up_l (H (head x) * H (tail x)))",
    language="lambda_s",
)
vanishing = Exercise(
    type="B => S(B)",
    cases={"answer |0>": "|0> + |1>", r"\x:B. answer (answer x)": r"\x:B. zero[B]"},
    language="lambda_s Z/2",
)

# 12. The two-element field


def _is_not_the_identity(answer: Answer) -> None:
    assert answer.run("(answer : bool R bool)").value != {"(F,F)", "(T,T)"}, "That is the identity."


cnot_by_laws = Exercise(
    type="bool * bool <-> bool * bool",
    cases={"arr answer": "s2r {((F,F),(F,F)), ((F,T),(F,T)), ((T,F),(T,T)), ((T,T),(T,F))}"},
    language="rpi",
)
order_three = Exercise(
    type="bool R bool",
    cases={"answer >>> answer >>> answer": "(arr id : bool R bool)"},
    test=_is_not_the_identity,
    language="rpi",
)
y_duals = Exercise(like="dual [{F, T}, {F}]", without="dual", language="rpi")
