"""One quantum state over named qubits, for programs whose registers are entangled with each other.

Start at `store`. It keeps the state as independent parts, each a `factor`.
"""
