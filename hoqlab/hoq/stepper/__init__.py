"""One reduction at a time, for the tabs Steps and Branches. Start at `machine`."""
