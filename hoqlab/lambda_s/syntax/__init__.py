"""From text to parse trees. Start at lambda_s.lark, the grammar."""
