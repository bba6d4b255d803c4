"""Lessons 11 and 12: Lambda-S*, and the two-element field."""

from hoqlab.exercises.answer import Answer
from hoqlab.exercises.exercise import Exercise

# 11. Lambda-S*

z_gate = Exercise(like=r"\x:B. x ? [-1].|1> : |0>", language="lambda_s")
swap_by_cases = Exercise(like=r"\x:B^2. tail x * head x", language="lambda_s")
cnot_by_cases = Exercise(like=r"\x:B^2. head x ? (tail x ? |10> : |11>) : x", language="lambda_s")
both_hadamards = Exercise(
    type="B^2 => S(B^2)",
    given=r"def H = \x:B. x ? |-> : |+>",
    like=r"\x:B^2. up_r (up_l (H (head x) * H (tail x)))",
    language="lambda_s",
)
bell_by_cases = Exercise(
    type="B^2 => S(B^2)",
    like=r"""\x:B^2. [1/sqrt(2)].(head x
      ? (tail x ? |01> - |10> : |00> - |11>)
      : (tail x ? |01> + |10> : |00> + |11>))""",
    language="lambda_s",
)
antisymmetric_part = Exercise(
    like=r"\x:B^2. [1/2].x - [1/2].(tail x * head x)",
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


def _is_invertible(answer: Answer) -> None:
    assert answer.run("(answer : bool * bool R bool * bool)").invertible, (
        "It makes that state, but it is no gate: it takes some other state to the empty set."
    )


_NOT = "(unfold ; swap+ ; fold)"


def _controlled(body: str) -> str:
    return f"((unfold * id) ; distrib ; ((id * {body}) + id) ; factor ; (fold * id))"


def _isomorphism(like: str, type_: str) -> Exercise:
    type_ = f"{type_} <-> {type_}"
    return Exercise(type=type_, like=f"({like} : {type_})", language="rpi")


swap_and_negate = _isomorphism(f"swap* ; ({_NOT} * id)", "bool * bool")
cnot_by_laws = _isomorphism(_controlled(_NOT), "bool * bool")
toffoli_by_laws = _isomorphism(_controlled(_controlled(_NOT)), "bool * bool * bool")
order_three = Exercise(
    type="bool R bool",
    cases={"answer >>> answer >>> answer": "(arr id : bool R bool)"},
    test=_is_not_the_identity,
    language="rpi",
)
# Each basis vector must give its own outcome. A `like` would show the answer in its verdict.
y_duals = Exercise(
    cases={
        "measure {F, T} answer": "measure {F} [{F}, {T}]",
        "measure {F} answer": "measure {T} [{F}, {T}]",
    },
    without="dual",
    language="rpi",
)
entangling_relation = Exercise(
    type="bool * bool R bool * bool",
    cases={"answer @ {(F,F)}": "{(F,F), (T,T)}"},
    test=_is_invertible,
    language="rpi",
)
