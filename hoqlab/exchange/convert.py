"""From OpenQASM text, a file, or a Qiskit or Cirq circuit, to Hoq."""

import os
import re
import sys

from hoqlab.exchange.from_cirq import read_cirq
from hoqlab.exchange.from_qiskit import read_qiskit
from hoqlab.exchange.hoq_text import Translation, hoq_text
from hoqlab.exchange.qasm.statements import read_qasm
from hoqlab.frontend import limits
from hoqlab.frontend.diagnostics import HoqError, located
from hoqlab.frontend.reading import read_file, read_text
from hoqlab.frontend.text import Source, shorten


def to_hoq(circuit: object, max_qubits: int) -> str:
    if isinstance(circuit, os.PathLike) or (isinstance(circuit, str) and _is_a_path(circuit)):
        return translation(_read(os.fsdecode(circuit)), max_qubits).text
    if isinstance(circuit, str):
        return translation(read_text(circuit), max_qubits).text
    try:
        if (qiskit := sys.modules.get("qiskit")) and isinstance(circuit, qiskit.QuantumCircuit):
            return hoq_text(read_qiskit(qiskit, circuit), max_qubits).text
        if (cirq := sys.modules.get("cirq")) and isinstance(circuit, cirq.AbstractCircuit):
            return hoq_text(read_cirq(cirq, circuit), max_qubits).text
    except RecursionError:
        raise HoqError("limit", "the circuit is nested too deep") from None
    raise HoqError(
        "syntax",
        f"a `{type(circuit).__name__}` is not a circuit",
        hint="pass OpenQASM text, a path, a Qiskit `QuantumCircuit` or a `cirq.Circuit`.",
    )


def translation(source: Source, max_qubits: int) -> Translation:
    with located(source), limits.without_cycle_collection():
        return hoq_text(read_qasm(source, max_qubits), max_qubits)


def is_qasm(source: Source) -> bool:
    """Whether a file is OpenQASM, by its name or else by a line that no Hoq program has."""
    suffix = os.path.splitext(source.name or "")[1].lower()
    if suffix == ".hoq" or "qasm" in suffix:
        return suffix != ".hoq"
    opening = r'^\s*(OPENQASM\s+\d|include\s*"|qreg\s+\w+\s*\[|qubit\s*\[.*;)'
    return bool(re.search(opening, source.text, re.MULTILINE))


def _is_a_path(text: str) -> bool:
    is_one_word = not re.search(r"[;\n{]", text)
    return is_one_word and ("qasm" in os.path.splitext(text)[1].lower() or os.path.isfile(text))


def _read(path: str) -> Source:
    try:
        with open(path, "rb") as file:
            return read_file(file, path)
    except (OSError, ValueError) as failure:
        cause = getattr(failure, "strerror", None) or failure
        raise HoqError("scope", f"cannot read {shorten(path, 200)}: {cause}") from None
