"""The built-in words and operators, with their types. A derived one has its definition (§VII-B)."""

from typing import NamedTuple

from hoqlab.rpi.isomorphisms import PRIMITIVES


class Word(NamedTuple):
    parameters: dict[str, str]
    result: str
    definition: str | None = None


WORDS = {
    **{name: Word({}, primitive.signature) for name, primitive in PRIMITIVES.items()},
    "F": Word({}, "bool"),
    "T": Word({}, "bool"),
    "left": Word({"v": "a"}, "a + b"),
    "right": Word({"v": "b"}, "a + b"),
    "inverse": Word({"c": "a <-> b"}, "b <-> a"),
    "arr": Word({"c": "a <-> b"}, "a R b"),
    "second": Word({"r": "b R c"}, "(a * b) R (a * c)"),
    "strength": Word({}, "(a * S b) R (a * b)"),
    "state": Word({"s": "S a"}, "1 R a"),
    "eps": Word({}, "(a * a) R 1"),
    "measure": Word({"s": "S a", "duals": "[S a]"}, "outcome"),
    "dual": Word({"basis": "[S a]"}, "[S a]"),
    "first": Word({"r": "a R b"}, "(a * c) R (b * c)", "arr swap* >>> second r >>> arr swap*"),
    "curry": Word(
        {"r": "(c * a) R b"},
        "c R (a * b)",
        "arr (uniti ; swap*) >>> second eta[a] >>> arr assocl* >>> first r >>> arr swap*",
    ),
    "uncurry": Word(
        {"r": "c R (a * b)"},
        "(c * a) R b",
        "first r >>> arr (swap* ; assocl*) >>> first eps >>> arr unite",
    ),
    "s2r": Word({"s": "S (a * b)"}, "a R b", "arr uniti >>> uncurry (state s)"),
    "trace": Word(
        {"r": "(a * c) R (b * c)"},
        "a R b",
        "arr uniti >>> first eta[c] >>> arr (swap* ; assocl*) >>> first r >>> arr assocr* "
        ">>> second eps >>> arr (swap* ; unite)",
    ),
    "adjoint": Word(
        {"r": "a R b"},
        "b R a",
        "arr uniti >>> first eta[a] >>> first (second r) >>> arr assocr* >>> second eps "
        ">>> arr (swap* ; unite)",
    ),
    "costate": Word({"s": "S a"}, "a R 1", "adjoint (state s)"),
    "dot": Word({"s": "S a", "t": "S a"}, "1 R 1", "state s >>> costate t"),
    "outer": Word({"s": "S a", "t": "S a"}, "a R a", "costate t >>> state s"),
}

OPERATORS = {
    ",": Word({"v": "a", "w": "b"}, "a * b"),
    ";": Word({"c": "a <-> b", "d": "b <-> c"}, "a <-> c"),
    "+": Word({"c": "a <-> c", "d": "b <-> d"}, "a + b <-> c + d"),
    "*": Word({"c": "a <-> c", "d": "b <-> d"}, "a * b <-> c * d"),
    "++": Word({"s": "S a", "t": "S a"}, "S a"),
    ">>>": Word({"r": "a R b", "q": "b R c"}, "a R c"),
    "run": Word({"c": "a <-> b", "v": "a"}, "b"),
    "@": Word({"r": "a R b", "s": "S a"}, "S b"),
}
