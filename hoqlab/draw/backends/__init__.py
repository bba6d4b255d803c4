"""Shapes and markup, and the formats that they are written in. Start at `scene`, the shapes.

`svg`, `tikz` and `figure` (matplotlib) each render a scene. `markup` builds HTML, `latex` escapes
text, `code` sets a program's text, and `dot` has Graphviz lay a graph out.
"""
