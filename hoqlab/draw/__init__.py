"""Pure functions from results to text, HTML, SVG and figures. Nothing here knows Jupyter.

Start at `painters`, which lists each kind of object with the functions that draw it. A picture is
a `scene` of plain `shapes`, drawn with `pens`, which `backends/` writes in each format. The other
folders each draw one subject: `quantum/` states, `hoq/` a program's run and types, `algebra/`
pipings, `net/` a program in the GoI model, and `companions/` the other calculi.

By convention `…_scene` gives a `Scene`, `…_html` a piece of HTML, `…_blocks` the pieces of a whole
output, between which it may be cut, and `…_text` plain text.
"""
