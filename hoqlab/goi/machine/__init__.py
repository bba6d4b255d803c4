"""The tokens that travel a net. Start at `token_machine`."""
