"""What every calculus shares: text, diagnostics, numbers, definitions and layout."""
