"""A scene as SVG, which follows the theme when it stands inline in a notebook."""

from html import escape

from hoqlab.draw.scene import INK, PAPER, Circle, Group, Line, Pen, Scene, Shape, Text


def to_svg(scene: Scene) -> str:
    width, height = _number(scene.width), _number(scene.height)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" role="img" aria-label="{escape(scene.description)}" '
        'font-family="system-ui, DejaVu Sans, sans-serif" stroke-linejoin="round" '
        f'stroke-linecap="round">{"".join(map(_element, scene.shapes))}</svg>'
    )


def _element(shape: Shape) -> str:
    match shape:
        case Line(points, pen, closed):
            listed = " ".join(f"{_number(x)},{_number(y)}" for x, y in points)
            return f'<{"polygon" if closed else "polyline"} points="{listed}"{_pen(pen)}/>'
        case Circle((x, y), radius, pen):
            return f'<circle cx="{_number(x)}" cy="{_number(y)}" r="{_number(radius)}"{_pen(pen)}/>'
        case Text((x, y), text, size, anchor, colour, opacity, upright):
            turn = "" if upright else f' transform="rotate(-90 {_number(x)} {_number(y)})"'
            return (
                f'<text x="{_number(x)}" y="{_number(y + 0.35 * size)}" font-size="{size:g}" '
                f'text-anchor="{anchor}"{_colour("fill", colour)}{_opacity(opacity)}{turn}>'
                f"{escape(text)}</text>"
            )
        case Group(shapes, (x, y), tooltip, attributes):
            move = f' transform="translate({_number(x)} {_number(y)})"' if x or y else ""
            extra = "".join(f' {name}="{escape(value)}"' for name, value in attributes.items())
            title = f"<title>{escape(tooltip)}</title>" if tooltip else ""
            return f"<g{move}{extra}>{title}{''.join(map(_element, shapes))}</g>"


def _pen(pen: Pen) -> str:
    stroke = _colour("stroke", pen.stroke) if pen.stroke else ""
    if pen.stroke and pen.width != 1:
        stroke += f' stroke-width="{_number(pen.width)}"'
    dashes = ' stroke-dasharray="5 4"' if pen.dashed else ""
    return _colour("fill", pen.fill or "none") + stroke + dashes + _opacity(pen.opacity)


def _colour(part: str, colour: str) -> str:
    if colour == PAPER:
        return f' {part}="#fff" style="{part}:var(--jp-layout-color0,#fff)"'
    return f' {part}="{"currentColor" if colour == INK else colour}"'


def _opacity(opacity: float) -> str:
    return "" if opacity == 1 else f' opacity="{opacity:g}"'


def _number(value: float) -> str:
    return f"{value:.1f}".removesuffix(".0")
