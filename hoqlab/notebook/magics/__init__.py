"""The magics. Start at `commands`, which hands each cell to its class."""
