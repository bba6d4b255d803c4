"""Shapes and markup, and the formats that they are written in. Start at `scene`."""
