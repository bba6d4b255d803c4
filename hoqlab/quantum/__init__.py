"""States and gates on NumPy. Qubits count from 0 here, and qubit 0 is the leftmost."""
