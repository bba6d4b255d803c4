"""The words of Hoq. The grammar, the hints, the printer and the editor all take them from here."""

from hoqlab.quantum.gates import BUILT_IN, ROTATIONS

FORMS = (
    *("def", "gate", "let", "letrec", "in"),
    *("if", "then", "else", "match", "with", "inl", "inr"),
)
BITS = ("tt", "ff")
CONSTANTS = ("new", "meas", "meas_all", "cmp")
RESERVED = (*FORMS, *BITS, *CONSTANTS)
"""The words that cannot be names. Any other yields to a variable or definition of its name."""

TYPES = ("qbit", "qubit", "bit", "unit")
GATES = (*BUILT_IN, *ROTATIONS, "U")
GATE_OPERATORS = ("dagger", "ctrl", "kron")
ORACLES = ("oracle", "phase", "perm")
SPLITS = ("split", "split_all")
OPERATIONS = (*CONSTANTS, *GATE_OPERATORS, *ORACLES, *SPLITS, "kraus")
"""The words, other than the names of gates, that make a state or an operation on one."""
REPETITION = ("for", "all")
EXPANSION = (*REPETITION, "reverse", "size", "type", "import")
"""The words that are settled before a term is checked."""

LOGIC = ("not", "and", "or", "xor")
NOISE = ("bit_flip", "phase_flip", "depolarize", "damp")
PRELUDE = (*LOGIC, *NOISE, "reset")
