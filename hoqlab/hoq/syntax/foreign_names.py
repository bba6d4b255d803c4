"""The names that other languages and textbooks use, and what Hoq has in their place."""

import re

from hoqlab.quantum.gates import ROTATIONS, STANDARD

_GATES = {
    **{name.lower(): name for name in (*STANDARD, *ROTATIONS)},
    "cx": "CNOT",
    "toffoli": "CCX",
    "ccnot": "CCX",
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
    "sx": "H ; S ; H",
    "sxdg": "H ; dagger(S) ; H",
    "iswap": "SWAP ; CZ ; kron(S, S)",
    "fredkin": "ctrl(SWAP)",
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
    "not": "if a then ff else tt",
    "and": "if a then b else ff",
    "or": "if a then tt else b",
    "xor": "if a then (if b then ff else tt) else b",
    "xnor": "if a then b else (if b then ff else tt)",
    "nand": "if a then (if b then ff else tt) else tt",
    "nor": "if a then ff else (if b then ff else tt)",
}
LOOP = "a loop is a recursive function: `letrec f (x:A) : B = M in N`."
U3 = "up to a phase, U(θ, φ, λ) is `gate U = Rz(λ) ; Ry(θ) ; Rz(φ)`."
_HINTS = {
    "fst snd": "take a pair apart with `let <a, b> = p in …`.",
    "left right": "the injections are `inl[B] M` and `inr[A] M`, labelled with the other summand.",
    "return print": "leave it out: a term is its own result, and a cell shows it.",
    "import from": "this is Python, and belongs in a cell of its own. `$name` reads its variables.",
    "for while": LOOP,
    "fun lambda": "a function reads `\\x:qbit. M`.",
    "qubit qbit": "a new qubit is `new |0>`, and a register of two is `new |00>`.",
    "reset": "drop the qubit, and prepare another with `new |0>`.",
    "barrier": "leave it out: Hoq never reorders gates.",
    "dagger ctrl kron": "it builds a gate in a `gate` item, such as `gate G[2] = ctrl(H)`.",
    "inverse adjoint": "a gate's inverse is `dagger`, as in `gate G = dagger(S)`.",
    "control controlled": "a control is added by `ctrl`, as in `gate G = ctrl(H)`.",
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


def hint_for(name: str) -> str | None:
    word = name.lower()
    if word in _WORDS:
        return f"in Hoq that is `{_WORDS[word]}`."
    if word in LOGIC:
        on_a_qubit = " On a qubit, it is the gate `X`." * (word == "not")
        return f"Hoq has no `{name}`. On bits, write `{LOGIC[word]}`.{on_a_qubit}"
    if gate := gate_for(name):
        is_built_in = gate in STANDARD
        return f"in Hoq that is `{gate}`." if is_built_in else f"define it: `gate {name} = {gate}`."
    if rotation := gate_for(name, "(pi/2)"):
        if (plain := _GATES.get(word)) is None:
            return f"build it in a `gate` item, as in `gate G = {rotation}`."
        spelling = "" if plain == name else f"in Hoq that is `{plain}`. "
        return (
            f"{spelling}`{plain}` takes an angle: `{rotation}`, or `{plain}($theta)` for a "
            "Python variable."
        )
    return next((hint for words, hint in _HINTS.items() if word in words.split()), None)
