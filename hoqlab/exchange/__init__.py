"""Circuits in and out: OpenQASM, Qiskit and Cirq.

`qasm/`, `from_qiskit` and `from_cirq` each give a listing of `instructions`, with its `gate_items`.
The gates of Qiskit and Cirq are taken apart by `frontend.parsing.library_gates`, as for `$c`.
`hoq_text` writes a listing as a program. Start at `convert`. The way out is in `export/`.
"""
