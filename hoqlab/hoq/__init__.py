"""Hoq: §3 of Hasuo and Hoshino, "Semantics of Higher-Order Quantum Computation via GoI"."""
