"""Lessons 1 and 2: the tour, and qubits and gates."""

from hoqlab.exercises.course.checks import WRITTEN_BITS
from hoqlab.exercises.exercise import Exercise

# 1. A tour

always_one = Exercise(like="ff", without=WRITTEN_BITS)
one_in_four = Exercise(like="meas (new [1/2, sqrt(3)/2])", without="amplitudes Rx Ry Rz P")
disagree = Exercise(
    like="if meas (new |+>) then <tt, ff> else <ff, tt>",
    without=f"if match {WRITTEN_BITS} amplitudes",
)
four_times = Exercise(like="Z", only="T twice")
use_the_message = Exercise(
    type="bit -o qbit -o qbit",
    cases={"answer tt (new |0>)": "new |0>", "answer ff (new |1>)": "new |0>"},
    only="X tt ff",
)


# 2. Qubits, gates and density matrices

_ADD_ONE = str([[int(row == (column + 1) % 8) for column in range(8)] for row in range(8)])

quarter = Exercise(like="meas (new [sqrt(3)/2, 1/2])")
minus = Exercise(type="qbit -o qbit", cases={"answer (new |0>)": "new |->"}, without="new")
the_way_back = Exercise(like="(H ; T ; Ry(1))†", only="H T Ry", without="^-")
not_from_h = Exercise(like="X", only="H Z")
two_factors = Exercise(like="new [1/2, i/2, -1/2, -i/2]", only="new |00> |0> H X Z S cmp kron")
read_a_circuit = Exercise(
    like=r"\r:3-qbit. r |> H@2 |> CNOT@(2,1) |> CCX@(1,3,2) |> S@2 |> CZ@(2,3)"
)
swap_from_cnots = Exercise(like="SWAP", only="CNOT")
add_one = Exercise(like=_ADD_ONE, only="X CNOT CCX")
