"""Circuits from elsewhere, as Hoq source text.

`qasm/`, `from_qiskit` and `from_cirq` each give a listing of `instructions`, with its `gate_items`.
`hoq_text` writes that as a program. Start at `convert`. The other direction belongs to a program's
circuit, in `hoqlab.hoq.circuit`.
"""
