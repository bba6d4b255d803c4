"""The exercises of the notebooks, by name. They stand here so that a notebook shows no answer."""

import numpy as np

from hoqlab.exercises import course_checks as _checks
from hoqlab.exercises.exercise import Exercise

_WRITTEN_BITS = "tt ff inl inr"
_ANY_NUMBER = "sqrt Rx Ry Rz P CP amplitudes"
"""The ways to put a number of one's choice into a state. A matrix goes with the rotations."""

# 1. A tour

always_one = Exercise(like="ff", without=_WRITTEN_BITS)
disagree = Exercise(
    like="if meas (new |+>) then <tt, ff> else <ff, tt>",
    without=f"if match {_WRITTEN_BITS} amplitudes",
)
four_times = Exercise(like="Z", only="T twice")

# 2. Qubits, gates and density matrices

minus = Exercise(type="qbit -o qbit", cases={"answer (new |0>)": "new |->"}, without="new")
quarter = Exercise(like="meas (new [sqrt(3)/2, 1/2])")
not_from_h = Exercise(like="X", only="H Z")
swap_from_cnots = Exercise(like="SWAP", only="CNOT")

# 3. Linear types

mend_reuse = Exercise(like=r"\q:qbit. meas (H q)")
copy_a_bit = Exercise(type="bit -o bit * bit", like=r"\b:!bit. <b, b>")
thrice = Exercise(
    type="!(qbit -o qbit) -o qbit -o qbit",
    cases={"answer Rx(1)": "Rx(3)", "answer Ry(0.4)": "Ry(1.2)", "answer H": "H"},
)
conjugate = Exercise(
    type="(qbit -o qbit) -o !(qbit -o qbit) -o qbit -o qbit",
    cases={
        "answer T Rx(1)": r"\q:qbit. Rx(1) (T (Rx(1) q))",
        "answer Ry(2) S": r"\q:qbit. S (Ry(2) (S q))",
        r"let held = X (new |0>) in answer (\q:qbit. held) H (new |0>)": "new |->",
    },
)

# 4. Measurement

measure_x = Exercise(like=r"\q:qbit. meas (H q)")
parity = Exercise(like=r"\r:2-qbit. meas@1 (CNOT@(3,1) (CNOT@(2,1) (cmp <new |0>, r>)))")
honest_weights = Exercise(like="meas (new [sqrt(1/3), sqrt(2/3)])", test=_checks.measures_three)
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
    test=_checks.extends_its_input,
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
chsh_bob = Exercise(type="!bit -o qbit -o bit", test=_checks.beats_the_classical_bound)

# 7. Recursion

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

# 8. Pipes

halve = Exercise(test=_checks.of_a_piping(_checks.halves), language="python")
fair_three = Exercise(test=_checks.of_a_piping(_checks.is_a_fair_three), language="python")
plus_or_minus = Exercise(test=_checks.of_a_piping(_checks.tells_plus_from_minus), language="python")

# 9. The combinatory algebra

apply_to = Exercise(test=_checks.of_a_piping(_checks.takes_the_argument_first), language="python")
thrice_piping = Exercise(test=_checks.of_a_piping(_checks.applies_three_times), language="python")
pair_piping = Exercise(test=_checks.of_a_piping(_checks.carries_an_epr_pair), language="python")

# 10. The token

eighth = Exercise(test=_checks.is_the_path, language="python")
weight_two = Exercise(type="bit", test=lambda answer: _checks.has_weights(answer, (2, 0)))
deep_enough = Exercise(test=_checks.is_the_depth, language="python")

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

cnot_by_laws = Exercise(
    type="bool * bool <-> bool * bool",
    cases={"arr answer": "s2r {((F,F),(F,F)), ((F,T),(F,T)), ((T,F),(T,T)), ((T,T),(T,F))}"},
    language="rpi",
)
order_three = Exercise(
    type="bool R bool",
    cases={"answer >>> answer >>> answer": "(arr id : bool R bool)"},
    test=_checks.is_not_the_identity,
    language="rpi",
)
y_duals = Exercise(like="dual [{F, T}, {F}]", without="dual", language="rpi")
