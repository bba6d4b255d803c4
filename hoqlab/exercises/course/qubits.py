"""Lessons 1 and 2: the tour, and qubits and gates."""

from hoqlab.exercises.course.checks import WRITTEN_BITS
from hoqlab.exercises.exercise import Exercise

# 1. A tour

always_one = Exercise(like="ff", without=WRITTEN_BITS)
disagree = Exercise(
    like="if meas (new |+>) then <tt, ff> else <ff, tt>",
    without=f"if match {WRITTEN_BITS} amplitudes",
)
four_times = Exercise(like="Z", only="T twice")


# 2. Qubits, gates and density matrices

minus = Exercise(type="qbit -o qbit", cases={"answer (new |0>)": "new |->"}, without="new")
quarter = Exercise(like="meas (new [sqrt(3)/2, 1/2])")
not_from_h = Exercise(like="X", only="H Z")
swap_from_cnots = Exercise(like="SWAP", only="CNOT")
