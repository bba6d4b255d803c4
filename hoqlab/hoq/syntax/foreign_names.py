"""The names that other languages and textbooks use, and what Hoq has in their place."""

import re

from hoqlab.hoq import words
from hoqlab.quantum.gates import BUILT_IN, ROTATIONS

_GATES = {
    **{name.lower(): name for name in (*BUILT_IN, *ROTATIONS)},
    "cx": "CNOT",
    "toffoli": "CCX",
    "ccnot": "CCX",
    "fredkin": "CSWAP",
    "hadamard": "H",
    "id": "I",
    "paulix": "X",
    "pauliy": "Y",
    "pauliz": "Z",
    "phase": "P",
    "phaseshift": "P",
    "u1": "P",
    "cphase": "CP",
    "cu1": "CP",
}
_BUILT_GATES = {
    "sdg": "dagger(S)",
    "sdag": "dagger(S)",
    "tdg": "dagger(T)",
    "tdag": "dagger(T)",
    "sxdg": "dagger(SX)",
    "iswap": "(SWAP ; CZ ; kron(S, S))",
    "c3x": "ctrl(CCX)",
}
_WORDS = {
    "true": "tt",
    "false": "ff",
    "none": "*",
    "measure": "meas",
    "measure_all": "meas_all",
    "measall": "meas_all",
}
LOGIC = {
    "not": "not a",
    "and": "and a b",
    "or": "or a b",
    "xor": "xor a b",
    "xnor": "not (xor a b)",
    "nand": "not (and a b)",
    "nor": "not (or a b)",
}
FOR = (
    "a loop is `for k in 1..n (H@k)`, with both ends included, or `for x in $list (Rx(x))`. One "
    "that stops on an outcome is a recursive function: `letrec f x = M in N`."
)
WHILE = (
    "a loop that measures is a recursive function: `letrec f q = if meas q then … else f (…) in f`."
)
U3 = "write `U(θ, φ, λ)`, with its three angles."
_HINTS = {
    "fst snd": "take a pair apart with `let <a, b> = p in …`.",
    "left right": "the injections are `inl[B] M` and `inr[A] M`, labelled with the other summand.",
    "return print": "leave it out: a term is its own result, and a cell shows it.",
    "import from": 'a file of Hoq is read by `import "codes.hoq"`. Python belongs in a cell of its '
    "own, and `$name` reads its variables.",
    "perm": "the form is `perm($f, n)`, for a Python function f that permutes the n-bit numbers.",
    "for": FOR,
    "while": WHILE,
    "oracle": "the form is `oracle($f, n)`, for a Python function f from n-bit numbers to bits.",
    "fun lambda": "a function reads `\\x:qbit. M`.",
    "qubit qbit": "a new qubit is `new |0>`, and a register of two is `new |00>`.",
    "kraus": "the form is `kraus($ks)`, for a Python list of Kraus matrices or a channel.",
    "barrier": "leave it out: Hoq never reorders gates.",
    " ".join(words.GATE_OPERATORS): "it takes its gates in brackets, as in `ctrl(H)`.",
    "inverse adjoint": "a gate's inverse is `dagger`, as in `dagger(S)` or `S†`.",
    "control controlled": "a control is added by `ctrl`, as in `ctrl(H)`.",
    "u3": U3,
}
TYPES = {"bool": "bit", "boolean": "bit", "cbit": "bit", "none": "unit", "void": "unit"}


def gate_for(name: str, angle: str = "") -> str | None:
    """The gate in Hoq's spelling. Each leading C is a control. `angle` has its parentheses.

    >>> gate_for("cx"), gate_for("CCZ"), gate_for("CRY", "(pi)")
    ('CNOT', 'ctrl(CZ)', 'ctrl(Ry(pi))')
    """
    word = name.lower()
    if word in _GATES:
        return _GATES[word] + angle if (_GATES[word] in ROTATIONS) == bool(angle) else None
    if word in _BUILT_GATES:
        return None if angle else _BUILT_GATES[word]
    if re.match(r"c\w{1,12}\Z", word) and (controlled := gate_for(word[1:], angle)):
        return f"ctrl({controlled})"
    return None


def is_known(name: str) -> bool:
    """Whether numbers after the name are more likely a habit than a definition's parameters."""
    return bool(hint_for(name)) or name in ("range", "u")


def hint_for(name: str) -> str | None:
    word = name.lower()
    if name == "phase":
        return "`phase($f, n)` is the phase oracle of a Python function, and `P(θ)` a phase gate."
    if word in _WORDS:
        return f"in Hoq that is `{_WORDS[word]}`."
    if word in LOGIC:
        on_a_qubit = " On a qubit, it is the gate `X`." * (word == "not")
        return f"on bits, write `{LOGIC[word]}`.{on_a_qubit}"
    if gate := gate_for(name):
        return f"in Hoq that is `{gate}`."
    if rotation := gate_for(name, "(pi/2)"):
        if (plain := _GATES.get(word)) is None:
            return f"in Hoq that is written like `{rotation}`."
        spelling = "" if plain == name else f"in Hoq that is `{plain}`. "
        return (
            f"{spelling}`{plain}` takes an angle: `{rotation}`, or `{plain}($theta)` for a "
            "Python variable."
        )
    return next((hint for names, hint in _HINTS.items() if word in names.split()), None)
