"""Pictures of a Hoq program's result, reductions and derivation. Start at `results`."""
