"""Pictures of a circuit.

Read `boxes` (which operations share a box), `grid` (their lanes and columns), `geometry` (pixels)
and `drawing` (shapes), in that order. `layout` runs them, and chooses the boxes to open.
"""
