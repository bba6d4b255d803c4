"""A scene as a matplotlib figure. Importing this is slow, so it is done on demand."""

from io import BytesIO

from matplotlib import patches
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.path import Path

from hoqlab.draw.pens import INK, PAPER, Pen
from hoqlab.draw.scene import Scene
from hoqlab.draw.shapes import Box, Circle, Curve, Group, Line, Point, Shape, Text

_UNITS_PER_INCH = 72  # So that a unit is a point, in which matplotlib measures text and lines.
_ALIGNMENT = {"start": "left", "middle": "center", "end": "right"}


class _NotebookFigure(Figure):
    """A plain `Figure` shows in a notebook only once pyplot has been set up."""

    def _repr_png_(self) -> bytes:
        image = BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()


def to_figure(scene: Scene) -> Figure:
    margin = 8
    width, height = scene.width + 2 * margin, scene.height + 2 * margin
    figure = _NotebookFigure(figsize=(width / _UNITS_PER_INCH, height / _UNITS_PER_INCH))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
    axes.set_axis_off()
    _draw(axes, Group(scene.shapes), (margin, margin))
    return figure


def _draw(axes: Axes, shape: Shape, origin: Point) -> None:
    def at(point: Point) -> Point:
        return origin[0] + point[0], origin[1] + point[1]

    match shape:
        case Line(points, pen, closed):
            _add(axes, patches.Polygon([at(point) for point in points], closed=closed), pen)
        case Curve(points, pen):
            codes = [Path.MOVETO] + [Path.CURVE4] * (len(points) - 1)
            _add(axes, patches.PathPatch(Path([at(point) for point in points], codes)), pen)
        case Box(corner, width, height, pen, radius):
            style = f"round,pad=0,rounding_size={radius}"
            _add(axes, patches.FancyBboxPatch(at(corner), width, height, style), pen)
        case Circle(centre, radius, pen):
            _add(axes, patches.Circle(at(centre), radius), pen)
        case Text(point, text, size, anchor, colour, opacity, upright, mono, bold):
            axes.text(
                *at(point),
                text,
                size=size if mono else size * 0.92,  # DejaVu Sans runs wide.
                family=["DejaVu Sans Mono", "DejaVu Sans"] if mono else "DejaVu Sans",
                weight="bold" if bold else "normal",
                ha=_ALIGNMENT[anchor],
                va="center",
                color=_colour(colour),
                alpha=opacity,
                rotation=0 if upright else 90,
                rotation_mode="anchor",
                parse_math=False,
            )
        case Group(shapes, offset, is_live_only=False):
            for inner in shapes:
                _draw(axes, inner, at(offset))


def _add(axes: Axes, patch: patches.Patch, pen: Pen) -> None:
    patch.set(
        facecolor=_colour(pen.fill),
        edgecolor=_colour(pen.stroke),
        linewidth=pen.width,
        alpha=pen.opacity,
        linestyle="--" if pen.dashed else "-",
    )
    axes.add_artist(patch)


def _colour(colour: str | None) -> str:
    return "none" if colour is None else {INK: "black", PAPER: "white"}.get(colour, colour)
