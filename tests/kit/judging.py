"""Judging an answer to an exercise of the course, as `tests/exercises/answers/` lists them."""

from hoqlab.exercises import course
from hoqlab.hoq.calculus import Hoq


def verdict_on(name, answer, table):
    exercise, given = getattr(course, name), table.get("given", "")
    if "python" in table:
        exec(table["python"], names := {})
        return exercise._judge_cell(Hoq(names=names).cell(f"{given}\n{answer}"))
    if exercise._language != "python":
        return exercise.judge(f"{given}\n{answer}")
    exec(f"from hoqlab.goi import *\n{given}", names := {})
    return exercise.judge(eval(answer, names))
