"""Lessons 11 and 12: Lambda-S*, and the two-element field."""

from hoqlab.exercises.answer import Answer
from hoqlab.exercises.exercise import Exercise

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
    assert answer.run("(answer : bool R bool)").value != {"(F,F)", "(T,T)"}, (
        "That is the identity. Another relation is expected, whose third power is the identity."
    )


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
