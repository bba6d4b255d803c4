"""From text to parse trees. Start at rpi.lark, the grammar."""
