"""The words that the editor colours and completes, by magic and then by style."""

from hoqlab.frontend.parsing.numbers import FUNCTIONS, HOQ_FUNCTIONS
from hoqlab.hoq import words as hoq
from hoqlab.rpi import words as rpi

_NUMBERS = ("pi", *FUNCTIONS)
_RPI_ATOMS = ("F", "T", "left", "right")

WORDS: dict[str, dict[str, tuple[str, ...]]] = {
    "%%hoq": {
        "keyword": (*hoq.FORMS, *hoq.EXPANSION),
        "atom": hoq.BITS,
        "typeName": hoq.TYPES,
        "builtin": (*hoq.OPERATIONS, *hoq.GATES, *hoq.PRELUDE, "pi", *HOQ_FUNCTIONS),
    },
    "%%lambda_s": {
        "keyword": ("def",),
        "atom": ("zero",),
        "typeName": ("B", "S"),
        "builtin": ("head", "tail", "up_r", "up_l", *_NUMBERS),
    },
    "%%rpi": {
        "keyword": ("def",),
        "atom": _RPI_ATOMS,
        "typeName": ("bool", "S", "R"),
        "builtin": (*(word for word in rpi.WORDS if word not in _RPI_ATOMS), "eta"),
    },
}
