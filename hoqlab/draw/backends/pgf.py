"""A picture that `svg` wrote, in PGF's basic layer, which nbconvert loads though it lacks TikZ."""

from collections.abc import Iterator, Mapping
from xml.etree import ElementTree

from hoqlab.draw.backends.latex import latex_text

# An output is stored with its notebook, so the commands are short.
MACROS = (
    r"\def\hqP#1,#2;{\pgfqpoint{#1pt}{#2pt}}"
    r"\def\hqM#1 {\pgfpathmoveto{\hqP#1;}}\def\hqL#1 {\pgfpathlineto{\hqP#1;}}"
    r"\def\hqC#1 #2 #3 {\pgfpathcurveto{\hqP#1;}{\hqP#2;}{\hqP#3;}}"
    r"\def\hqO#1 #2 {\pgfpathcircle{\hqP#1;}{#2pt}}"
    r"\def\hqR#1 #2 #3 {{\pgfsetcornersarced{\hqP#3,#3;}\pgfpathrectangle{\hqP#1;}{\hqP#2;}}}"
    r"\def\hqS#1 {\pgftransformshift{\hqP#1;}}\def\hqU#1 {\csname hq#1\endcsname}"
    r"\def\hqD#1 {\expandafter\def\csname hq#1\endcsname##1}"
    r"\def\hqT#1 #2 #3#4{{\hqS#1 \pgftransformresetnontranslations"
    r"\pgftransformscale{#2}\pgftext[base,#3]{#4}}}"
)
_LARGEST = 16_000  # TeX has no length past 16,384 pt.
_ANCHORS = {"start": "left", "middle": "", "end": "right"}
_PAINT = ("fill", "stroke", "stroke-width", "opacity", "stroke-dasharray", "stroke-linecap")

_Pens = dict[tuple[str | None, ...], int]


def to_pgf(svg: str) -> str:
    """The SVG as a `pgfpicture`, which needs `MACROS`. A pixel is a point."""
    root = ElementTree.fromstring(svg)
    width, height = root.attrib["viewBox"].split()[2:]
    if max(float(width), float(height)) > _LARGEST:
        return "This picture is too large for a page."
    pens: _Pens = {}
    body = "\n".join(_commands(root, pens))
    return "\n".join([
        r"\begin{pgfpicture}\pgftransformyscale{-1}\pgfsetroundjoin\pgfsetroundcap",
        rf"\hqR0,0 {width},{height} 0 \pgfusepath{{use as bounding box}}",
        *(rf"\hqD{name} {{{_pen(*pen)}}}" for pen, name in pens.items()),
        body,
        r"\end{pgfpicture}",
    ])  # fmt: skip


def _commands(group: ElementTree.Element, pens: _Pens) -> Iterator[str]:
    for shape in group:
        name, given = shape.tag.rpartition("}")[2], shape.attrib
        if name == "g":
            offset = given.get("transform", "")[len("translate(") : -1].replace(" ", ",")
            yield rf"{{\hqS{offset} " if offset else "{"
            yield from _commands(shape, pens)
            yield "}"
        elif given.get("opacity") == "0":
            continue
        elif name == "text" and shape.text:
            yield _text(shape.text, given)
        elif path := _path(name, given):
            yield rf"\hqU{pens.setdefault(tuple(map(given.get, _PAINT)), len(pens))} {{{path}}}"


def _path(name: str, given: Mapping[str, str]) -> str:
    match name:
        case "polyline" | "polygon":
            lines = given["points"].replace(" ", r" \hqL")
            return lines and rf"\hqM{lines} " + r"\pgfpathclose" * (name == "polygon")
        case "path":
            start, _, rest = given["d"][1:].partition("C")
            points = rest.split()
            pieces = (rf"\hqC{' '.join(points[at : at + 3])} " for at in range(0, len(points), 3))
            return rf"\hqM{start} {''.join(pieces)}"
        case "rect":
            radius = min(float(given["rx"]), float(given["width"]) / 2, float(given["height"]) / 2)
            return rf"\hqR{given['x']},{given['y']} {given['width']},{given['height']} {radius:g} "
        case "circle":
            return rf"\hqO{given['cx']},{given['cy']} {given['r']} "
    return ""


def _pen(*paint: str | None) -> str:
    fill, stroke, width, opacity, dashes, cap = paint
    used = {
        part: _colour(colour)
        for part, colour in (("fill", fill), ("stroke", stroke))
        if colour and colour != "none"
    }
    settings = "".join(
        rf"\definecolor{{hq}}{{HTML}}{{{colour}}}\pgfset{part}color{{hq}}"
        + rf"\pgfset{part}opacity{{{opacity}}}" * bool(opacity)
        for part, colour in used.items()
    )
    settings += rf"\pgfsetlinewidth{{{width or 1}pt}}"
    settings += r"\pgfsetdash{{5pt}{4pt}}{0pt}" * bool(dashes) + r"\pgfsetbuttcap" * bool(cap)
    return rf"\pgfscope{settings}#1\pgfusepath{{{','.join(used)}}}\endpgfscope"


def _text(text: str, given: Mapping[str, str]) -> str:
    scale = float(given["font-size"]) / 10
    written = r"\bfseries " * ("font-weight" in given) + latex_text(text)
    if length := given.get("textLength"):
        written = rf"\resizebox{{{float(length) / scale:.1f}pt}}{{\height}}{{\ttfamily {written}}}"
    if given["fill"] != "currentColor":
        written = rf"\textcolor[HTML]{{{_colour(given['fill'])}}}{{{written}}}"
    if "opacity" in given:
        written = rf"\pgfsetfillopacity{{{given['opacity']}}}{written}"
    x, y, options = given["x"], given["y"], _ANCHORS[given["text-anchor"]]
    if turn := given.get("transform"):
        _, x, centre = turn[:-1].split()
        x, y, options = f"{float(x) + float(y) - float(centre):.1f}", centre, f"{options},rotate=90"
    return rf"\hqT{x},{y} {scale:g} {{{options}}}{{{written}}}"


def _colour(colour: str) -> str:
    return {"currentColor": "000000", "#fff": "FFFFFF"}.get(colour, colour[1:].upper())
