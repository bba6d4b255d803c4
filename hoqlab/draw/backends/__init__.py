"""The formats that pictures and text are written in.

`svg`, `tikz` and `figure` (matplotlib) each render a scene. `markup` builds HTML, `latex` escapes
text, `code` sets a program's text, and `dot` has Graphviz lay a graph out.
"""
