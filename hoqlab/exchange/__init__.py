"""Circuits in and out: OpenQASM, Qiskit and Cirq.

`qasm/`, `from_qiskit` and `from_cirq` each give a listing of `instructions`, with its `gate_items`.
`hoq_text` writes that as a program. Start at `convert`. The other direction is in `export/`.
"""
