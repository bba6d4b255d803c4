"""States and gates on NumPy. Qubits count from 0 here, and qubit 0 is the leftmost.

Start at `register`, the state of some qubits, and `gates`. `tensors` applies a gate to a small
state, and `fusion` and `kernels` apply many to a large one. `mixture` and `ensembles` add states
up, and `precise` has them in high precision. `store/` keeps one state over named qubits, and
`kraus` has the channels that act on it. `validation` checks a user's matrices, `notation` prints
numbers, and `state` is what users get.
"""
