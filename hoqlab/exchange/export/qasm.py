"""A dynamic circuit as OpenQASM 3."""

import math
import unicodedata
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import assert_never

from hoqlab.exchange.export import instructions
from hoqlab.exchange.export.instructions import Clbit, DynamicCircuit, Instruction

_WITH_CONTROLS = {"cx", "cy", "cz", "ch", "cp", "crx", "cry", "crz", "cswap", "ccx"}
_IN_ASCII = str.maketrans({"⟩": ">", "ρ": "rho", "ψ": "psi", "−": "-"})
_INDENT = "  "


def qasm_of(circuit: DynamicCircuit) -> str:
    lines = ["OPENQASM 3.0;", 'include "stdgates.inc";', "", *map(_comment, circuit.notes), ""]
    for each in circuit.definitions:
        formal = [f"q{index}" for index in range(each.qubits)]
        lines.append(f"gate {each.name} {', '.join(formal)} {{")
        lines += [*_block(each.body, formal, _INDENT), "}", ""]
    lines += [f"qubit[{circuit.qubits}] q;"] * bool(circuit.qubits)
    lines += [f"bit[{size}] {name};" for name, size in circuit.registers.items()]
    lines += ["", *_block(circuit.body, [f"q[{index}]" for index in range(circuit.qubits)], "")]
    return "\n".join(lines).rstrip() + "\n"


def _block(block: Sequence[Instruction], qubits: list[str], indent: str) -> Iterator[str]:
    inner = indent + _INDENT
    for each in block:
        match each:
            case instructions.Apply(note=note):
                yield _noted(f"{indent}{_gate(each, qubits)};", note)
            case instructions.Measure(qubit, bit, note):
                yield _noted(f"{indent}{_test(bit)} = measure {qubits[qubit]};", note)
            case instructions.Reset(qubit):
                yield f"{indent}reset {qubits[qubit]};"
            case instructions.Note(lines, text):
                yield indent + _comment(f"{text} on {', '.join(qubits[at] for at in lines)}")
            case instructions.If(bit):
                value, then, otherwise = each.in_order()
                yield f"{indent}if ({_test(bit, value)}) {{"
                yield from _block(then, qubits, inner)
                if otherwise:
                    yield f"{indent}}} else {{"
                    yield from _block(otherwise, qubits, inner)
                yield f"{indent}}}"
            case instructions.While(bit, value, body, note):
                yield _noted(f"{indent}while ({_test(bit, value)}) {{", note)
                yield from _block(body, qubits, inner)
                yield f"{indent}}}"
            case _:
                assert_never(each)


def _test(bit: Clbit, value: int = 1) -> str:
    return f"{'' if value else '!'}{bit.name}[{bit.index}]"


def _gate(applied: instructions.Apply, qubits: list[str]) -> str:
    gate, lines, angles, controls, _ = applied
    name = gate if isinstance(gate, str) else gate.name
    # Controls on 1 come first, so that two modifiers say it all.
    order = sorted(range(len(lines)), key=lambda at: 1 - controls[at] if at < len(controls) else 2)
    if all(controls) and "c" * len(controls) + name in _WITH_CONTROLS:
        name = "c" * len(controls) + name
    else:
        for modifier, value in (("negctrl", 0), ("ctrl", 1)):
            if count := controls.count(value):
                name = f"{modifier}({count}) @ {name}" if count > 1 else f"{modifier} @ {name}"
    name += f"({', '.join(map(_angle, angles))})" if angles else ""
    return f"{name} {', '.join(qubits[lines[at]] for at in order)}".rstrip()


@lru_cache(maxsize=1024)
def _angle(angle: float) -> str:
    """An angle as a simple multiple of π, or else in 14 digits.

    >>> _angle(-3 * math.pi / 4), _angle(math.pi / 2**20), _angle(0.1 + 0.2)
    ('-3*pi/4', 'pi/1048576', '0.3')
    """
    turns = Fraction(angle / math.pi).limit_denominator(64)
    if not turns and abs(angle) > 1e-12:
        turns = Fraction(int(math.copysign(1, angle)), 2 ** round(math.log2(math.pi / abs(angle))))
    if not turns or not math.isclose(turns * math.pi, angle, rel_tol=1e-13):
        return f"{angle + 0:.14g}"
    times = {1: "", -1: "-"}.get(turns.numerator, f"{turns.numerator}*")
    return f"{times}pi/{turns.denominator}".removesuffix("/1")


def _noted(line: str, note: str) -> str:
    return f"{line}  {_comment(note)}" if note else line


@lru_cache(maxsize=1024)
def _comment(text: str) -> str:
    """One line of ASCII, so that the file reads the same in any encoding."""
    text = unicodedata.normalize("NFKC", text.translate(_IN_ASCII))
    return "// " + "".join(each if " " <= each <= "~" else "?" for each in " ".join(text.split()))
