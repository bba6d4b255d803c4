"""Pictures for Lambda-S* and RΠ. Each has a file for results, and one for steps."""
