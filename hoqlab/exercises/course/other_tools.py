"""Lesson 13: between Qiskit and Hoq."""

from collections.abc import Callable

from hoqlab.exercises.course.checks import WRITTEN_BITS, is_equal, python_function
from hoqlab.exercises.exercise import Exercise

_COUNTS = [
    ({"0 01": 7, "1 11": 3}, {"10": 7, "11": 3}),
    ({"001": 4, "110": 6}, {"100": 4, "011": 6}),
    ({"0 01": 5, "1 01": 2, "1 00": 1}, {"10": 7, "00": 1}),
    ({"1 00 0111": 2, "0 10 0111": 9, "0 01 1000": 4}, {"1110": 11, "0001": 4}),
]


def _reads_the_counts(read: Callable[[dict[str, int]], object]) -> None:
    for counts, expected in _COUNTS:
        found = read(dict(counts))
        assert is_equal(found, expected), (
            f"For `{counts}` it gives `{found!r}`, where `{expected}` is expected."
        )


translate_qiskit = Exercise(like="gate G[3] = H@1 ; CNOT@(1,3) ; Ry(pi/3)@2 ; CNOT@(3,2) ; S†@3")
qiskit_counts = Exercise(like="meas_all (new |1+0>)", without=WRITTEN_BITS)
qiskit_matrix = Exercise(like="gate G[2] = CNOT@(1,2) ; X@1", only="X CNOT")
read_counts = python_function("counts", _reads_the_counts)
drawn_circuit = Exercise(
    type="2-qbit -o bit * qbit",
    like=r"""\r.
      let <b, q> = r |> H@2 |> CNOT@(2,1) |> T@1 |> H@1 |> meas@1 in
      <b, H (if b then q else S q)>""",
)
no_feedback = Exercise(
    type="2-qbit -o bit * qbit",
    like=r"\r. let <b, q> = meas@1 r in <b, if b then H q else S q>",
    without="if match",
)
