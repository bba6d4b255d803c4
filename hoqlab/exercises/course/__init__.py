"""The exercises of the lessons, by name. They stand here so that a notebook shows no answer.

Each module holds those of one or two lessons, and is found without being listed. The message of a
`test=` function says what was expected.

>>> from hoqlab.exercises import course
>>> course.not_from_h.judge("gate Flip[1] = H ; Z ; H")
✓ Right. It does what the exercise asks.
"""

from importlib import import_module as _import_module
from pkgutil import iter_modules as _iter_modules

from hoqlab.exercises.exercise import Exercise

globals().update(
    (name, value)
    for module in _iter_modules(__path__)
    for name, value in vars(_import_module(f"{__name__}.{module.name}")).items()
    if isinstance(value, Exercise)
)
