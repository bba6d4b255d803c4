"""The colours of a picture, and the pens that draw its shapes."""

from typing import NamedTuple

INK = "ink"
"""The colour of the text around the picture."""
PAPER = "paper"
"""The colour of the page behind the picture."""
# These read on a light and on a dark page alike.
BLUE = "#2f86e0"
ORANGE = "#e07b1a"
GREY = "#8a8f98"
GREEN = "#1fa06a"
PURPLE = "#a468e0"
RED = "#e5484d"


class Pen(NamedTuple):
    stroke: str | None = INK
    fill: str | None = None
    width: float = 1.0
    opacity: float = 1.0
    dashed: bool = False
    has_flat_ends: bool = False


CLEAR = Pen(None, PAPER, opacity=0)
"""A pen whose shapes are invisible, but take clicks."""
