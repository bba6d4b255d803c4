"""From typed terms to exact results. Start at `reduction`, and then `evaluator`."""
