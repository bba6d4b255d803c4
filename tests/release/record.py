"""Record what a release promises: `python tests/release/record.py CHECKOUT FOLDER`.

`api.json` has the public names with their parameters, under an expression for their owner.
`notebooks.json` has the code cells of the lessons and the solutions.
`answers.json` has answers that each exercise of the course accepted.
`magics.json` and `commands.json`, which try each flag and command, are written by hand.
"""

import inspect
import json
import sys
import tomllib
from importlib import import_module
from pathlib import Path

MODULES = ["hoqlab", "hoqlab.goi", "hoqlab.lambda_s", "hoqlab.rpi", "hoqlab.exercises"]
COURSE = "hoqlab.exercises.course"
# An object of each class that users get. Most of these classes have no public name.
OBJECTS = [
    "hoqlab.Workspace()",
    "hoqlab.HoqError('type', 'title')",
    "hoqlab.check('tt')",
    "hoqlab.run('tt')",
    "hoqlab.run('tt').tree()",
    "next(hoqlab.run('tt').branches)",
    "hoqlab.run('new |0>').state",
    "hoqlab.circuit('H')",
    "hoqlab.circuit('H').operations[0]",
    "hoqlab.circuit('H').plugged()",
    "hoqlab.plot({'line': {0: 0, 1: 1}})",
    "hoqlab.denote('tt')",
    "hoqlab.denote('tt').tree",
    "hoqlab.denote('tt').trip('0')",
    "next(iter(hoqlab.denote('tt').trip('0')))",
    "hoqlab.goi.I",
    "hoqlab.goi.I.send(0)",
    "hoqlab.goi.Operation([[1]])",
    "hoqlab.lambda_s.run('|0> + |0>')",
    "hoqlab.lambda_s.run('|0> + |0>').steps[0]",
    "hoqlab.rpi.run('arr (id : bool <-> bool)')",
    "hoqlab.exercises.Exercise(like='tt')",
    "hoqlab.exercises.Exercise(like='tt').judge('tt')",
    "[e := hoqlab.exercises.Exercise(like='tt'), e.judge('tt'), e.answer][-1]",
    "hoqlab.exercises.equivalent('X', 'Z')",
    "hoqlab.exercises.equivalent('X', 'Z').counterexample",
]
# The other classes are made only by hoqlab, from private data.
CONSTRUCTORS = {"Workspace", "HoqError", "Operation", "Exercise"}
OPERATORS = "add array bool call getitem iter le len matmul"


def parameters(name, value):
    """As they would stand after `lambda`, or None if it is not a function."""
    if not (inspect.isroutine(value) or name in CONSTRUCTORS):
        return None
    signature = inspect.signature(value)
    bare = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
    return str(inspect.Signature(bare))[1:-1]


def members(owner):
    if inspect.ismodule(owner):
        return owner.__all__
    own = [kind for kind in type(owner).__mro__ if kind.__module__.startswith("hoqlab")]
    names = {*getattr(owner, "__dict__", ()), *(name for kind in own for name in vars(kind))}
    special = {f"__{name}__" for name in OPERATORS.split()} | {"_repr_html_"}
    return sorted(name for name in names if name in special or not name.startswith("_"))


def notebooks(checkout):
    return {
        path.relative_to(checkout / "notebooks").with_suffix("").as_posix(): [
            "".join(cell["source"])
            for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]
            if cell["cell_type"] == "code"
        ]
        for path in sorted(checkout.glob("notebooks/**/*.ipynb"))
    }


def record(checkout, folder):
    sys.path.insert(0, str(checkout))
    hoqlab, course = import_module("hoqlab"), import_module(COURSE)
    api = {}
    for expression in [*MODULES, *OBJECTS]:
        owner = eval(expression, {"hoqlab": hoqlab})
        api[expression] = {name: parameters(name, getattr(owner, name)) for name in members(owner)}
    exercise = hoqlab.exercises.Exercise
    api[COURSE] = {name: None for name, each in vars(course).items() if isinstance(each, exercise)}
    answers = {
        name: {key: value for key, value in table.items() if key != "wrong"}
        for path in sorted(checkout.glob("tests/exercises/answers/*.toml"))
        for name, table in tomllib.loads(path.read_text(encoding="utf-8")).items()
    }
    folder.mkdir(exist_ok=True)
    for name, data in (("api", api), ("notebooks", notebooks(checkout)), ("answers", answers)):
        text = json.dumps(data, indent=1, ensure_ascii=False)
        (folder / f"{name}.json").write_text(f"{text}\n", encoding="utf-8")


if __name__ == "__main__":
    record(*map(Path, sys.argv[1:]))
