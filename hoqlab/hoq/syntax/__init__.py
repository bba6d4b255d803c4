"""From text to syntax trees. Start at hoq.lark, the grammar, and then `builder`."""
