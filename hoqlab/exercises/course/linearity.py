"""Lessons 3 and 4: linear types, and measurement."""

from contextlib import suppress

from hoqlab.exercises.answer import Answer
from hoqlab.exercises.course.checks import act_alike, has_weights
from hoqlab.exercises.exercise import Exercise
from hoqlab.exercises.hoq_literals import AMPLITUDES, literals
from hoqlab.frontend.diagnostics import HoqError

# 3. Linear types

one_at_a_time = Exercise(type="qbit -o qbit -o 2-qbit", like=r"\a:qbit. \b:qbit. CNOT (cmp <a, b>)")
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
chain_functions = Exercise(
    cases={
        "answer H S": "(H ; S)",
        "answer H meas": r"\q:qbit. meas (H q)",
        "answer CNOT (H@1)": "(CNOT ; H@1)",
        r"answer (\b:bit. if b then new |+> else new |1>) Z": (
            r"\b:bit. if b then new |-> else new |1>"
        ),
    }
)
remember_the_outcome = Exercise(
    type="qbit -o !(unit -o bit)",
    cases={
        r"\q:qbit. let peek = answer q in <peek *, peek *, peek *>": (
            r"\q:qbit. let b = meas q in <b, b, b>"
        )
    },
)


# 4. Measurement

_THREE = "new [1/sqrt(3), 0, 1/sqrt(3), 1/sqrt(3)]"
_ANOTHER_STATE, _ITS_FIRST_BIT = "new [0.6, 0, 0.48, 0.64]", "meas (new [0.6, 0.8])"


def _measures_three(answer: Answer) -> None:
    """The outcome must follow another state that is put in place of `three`."""
    source = answer._source()
    for word, text in literals(source):
        with suppress(HoqError):  # Its amplitudes may use a parameter.
            if word == AMPLITUDES and "$" not in text and act_alike(answer, text, _THREE):
                source = source.replace(text, _ANOTHER_STATE)
    assert "$" not in source and act_alike(answer, source, _ITS_FIRST_BIT), (
        "The probabilities are right, but the outcome is to be `a`, from `meas@1 three`."
    )
    has_weights(answer, (1 / 3, 2 / 3))


def _guesses_well(answer: Answer) -> None:
    on_zero = answer.run("answer (new |0>)").distribution.get("tt", 0)
    on_plus = answer.run("answer (new |+>)").distribution.get("ff", 0)
    right = (on_zero + on_plus) / 2
    assert right >= 0.85, (
        f"It is right with probability {on_zero:.3f} on |0⟩ and {on_plus:.3f} on |+⟩. "
        f"That makes {right:.4g} on average, where at least 0.85 is expected."
    )


measure_x = Exercise(like=r"\q:qbit. meas (H q)")
second_decides = Exercise(like=r"\r:2-qbit. let <b, q> = meas@2 r in if b then q else Z q")
parity = Exercise(like=r"\r:2-qbit. meas@1 (CNOT@(3,1) (CNOT@(2,1) (cmp <new |0>, r>)))")
# Measuring with probability p does what a `Z` with probability p/2 does.
sometimes_measure = Exercise(cases={f"answer({p})": f"phase_flip({p}/2)" for p in (0.2, 0.9, 0, 1)})
best_guess = Exercise(type="qbit -o bit", test=_guesses_well)
honest_weights = Exercise(like="meas (new [sqrt(1/3), sqrt(2/3)])", test=_measures_three)
discard = Exercise(type="qbit -o unit", like=r"\q:qbit. if meas q then * else *", language="ql")
