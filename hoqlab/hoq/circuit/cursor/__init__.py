"""Running a circuit on states, an operation at a time, for the stepper.

Start at `machine`. A `crossing` holds the states, and `blanks` are what the learner fills in.
"""
