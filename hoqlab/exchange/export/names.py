"""The program's names as identifiers of OpenQASM, in ASCII, each different from all others.

>>> identifier("ψ'"), identifier("ctrl(Add†)")
('psi_', 'ctrl_Add_dg')
"""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence

from hoqlab.exchange.export.instructions import ARGUMENT, RESULT, Clbit, Definition

_KEYWORDS = """OPENQASM include defcalgrammar def cal defcal gate extern box let break continue if
else end return for while in switch case default nop pragma input output const readonly mutable qreg
qubit creg bool bit int uint float angle complex array void duration stretch gphase inv pow ctrl
negctrl durationof delay reset measure barrier true false im dt ns us ms opaque pi tau euler arccos
arcsin arctan ceiling cos exp floor log mod popcount rotl rotr sin sqrt tan real imag sizeof"""
_GATES = """U CX p x y z h s sdg t tdg sx rx ry rz cx cy cz cp crx cry crz ch swap ccx cswap cu
phase cphase id u1 u2 u3"""
# Qiskit and Aer know an instruction by its name alone, and would run their own in its place.
_QISKIT_GATES = re.compile(
    r"(c\d*|cc|mc|rc+)?([xyzhprsu]|s?x?dg|sx|r[xyz]+|u\d|i?swap|phase)(_o\d+|_gray|_vchain)?|"
    r"(save|set)_.*|.*_(loop|else|case|phase|channel|function|yy)|ecr|dcx|rc3x|c3sx|unitary|"
    r"diagonal|multiplexer|initialize|isometry|kraus|superop|pauli|roerror|qerror_loc|store|"
    r"snapshot|jump|mark|permutation|clifford|qft|mcmt|annotated|state_preparation|PauliEvolution|"
    r"(Half|Full|Modular)Adder|Multiplier|IntComp|WeightedSum"
)
_LONGEST = 60


def identifier(name: str) -> str:
    def spelt(letter: str) -> str:
        words = unicodedata.name(letter, "").split()
        if words[:1] == ["GREEK"]:
            return words[-1].lower() if letter.islower() else words[-1].title()
        return {"†": "_dg", ")": "", "$": ""}.get(
            letter, "" if unicodedata.combining(letter) else letter
        )

    text = "".join(map(spelt, unicodedata.normalize("NFKD", name[:_LONGEST])))
    text = re.sub(r"[^A-Za-z0-9_]+", "_", text)
    return text if text[:1].isalpha() else f"v{text}"


def assign(
    result: Sequence[Clbit],
    argument: Sequence[Clbit],
    clbits: Sequence[Clbit],
    definitions: Sequence[Definition],
) -> dict[str, int]:
    """Give every bit and definition its final name. Returns the sizes of the registers."""
    taken = {*_KEYWORDS.split(), *_GATES.split(), "q", RESULT, ARGUMENT}
    uses = Counter[str]()

    def fresh(name: str) -> str:
        name += "_" * bool(name in taken or re.fullmatch(r"q\d+", name))
        stem = name.rstrip("_")
        while name in taken:
            uses[stem] += 1
            name = f"{stem}_{uses[stem] + 1}"
        taken.add(name)
        return name

    for each in definitions:
        name = identifier(each.name)
        each.name = fresh(name + "_gate" * bool(_QISKIT_GATES.fullmatch(name)))
    namesakes, placed = defaultdict(list), {*result, *argument}
    for clbit in clbits:
        if clbit not in placed:
            namesakes[clbit.name].append(clbit)
    registers = {RESULT: result, ARGUMENT: argument}
    registers |= {fresh(identifier(name)): bits for name, bits in namesakes.items()}
    for name, bits in registers.items():
        for index, clbit in enumerate(bits):
            clbit.name, clbit.index = name, index
    return {name: len(bits) for name, bits in registers.items() if bits}
