"""A program's circuit as a dynamic circuit, for OpenQASM 3 and for Qiskit.

Start at `instructions`, the small language that both forms are written from. `lowering` turns a
netlist into it, and `qasm` and `qiskit_circuit` write it out.
"""
