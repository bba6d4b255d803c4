"""How the programs of each calculus are compared. Start at `comparer`, the interface."""
