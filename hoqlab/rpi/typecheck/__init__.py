"""From parse trees to typed terms. Start at `checker`; `errors` words its refusals."""
