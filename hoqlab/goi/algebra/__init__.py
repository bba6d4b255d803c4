"""The linear combinatory algebra of §4. Start at `pipings`."""
