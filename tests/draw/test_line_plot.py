"""`hoqlab.plot`, read back from its SVG as a reader would read it: by the labels on its axes."""

import pickle
from xml.etree import ElementTree

import numpy as np
import pytest

import hoqlab

SVG = "{http://www.w3.org/2000/svg}"


def read(picture):
    """Each name's points, without the last marks, which are its key."""
    root = ElementTree.fromstring(picture.svg())
    scales = []
    for anchor, axis, shift in (("middle", "x", 0), ("end", "y", 0.35 * 13)):
        ticks = sorted(
            (float(text.get(axis)) - shift, float(text.text.replace("−", "-")))
            for text in root.iter(f"{SVG}text")
            if (text.get("font-size"), text.get("text-anchor")) == ("13", anchor)
        )
        scales.append(list(zip(*ticks, strict=True)))
    found = {}
    for group in root.iter(f"{SVG}g"):
        title, *marks, _ = group
        places = marks[0].get("points", "").split()
        places = [each.split(",") for each in places] or [(m.get("cx"), m.get("cy")) for m in marks]
        found[title.text] = [
            [np.interp(float(place), *scale) for place, scale in zip(each, scales, strict=True)]
            for each in places
        ]
    return found


@pytest.mark.parametrize("unit", [1, 1e-7, 3e9])
def test_points_stand_where_the_axes_say(unit):
    curve = {2 * unit: 4 * unit, -unit: unit, np.float64(0): 0}
    found = read(hoqlab.plot({"square": curve}, {"runs": {unit: -3 * unit}}))
    assert np.allclose(np.array(found["square"]) / unit, [[-1, 1], [0, 0], [2, 4]], atol=0.01)
    assert np.allclose(np.array(found["runs"]) / unit, [[1, -3]], atol=0.01)


@pytest.mark.parametrize("points", [{3: 0}, {0: 0.5, 1: 0.5 + 1e-16}])
def test_a_lone_point_and_a_level_line_get_axes(points):
    assert np.allclose(read(hoqlab.plot({"a": points}))["a"], list(points.items()), atol=0.01)


def test_names_stay_text_in_every_form():
    picture = pickle.loads(pickle.dumps(hoqlab.plot({"<b>&": {0: 0, 1: 1}}, x_label="50%")))
    assert list(read(picture)) == ["<b>&"] and "<b>" not in picture._repr_html_()
    assert r"50\%" in picture.tikz() and repr(picture) == "A plot of y against 50%: <b>&."


@pytest.mark.parametrize(
    ("lines", "said"),
    [
        ({}, "nothing to plot"),
        ([0, 1], "each name a dict"),
        ({0: 1}, "each name a dict"),
        ({"a": {}}, "each name a dict"),
        ({"a": {0: float("nan")}}, "`a` holds nan"),
        ({"a": {1j: 0}}, "`a` holds 1j"),
        ({"a": {0: 10**400}}, "cannot be plotted"),
        ({"a": dict.fromkeys(range(5_001), 0)}, "5,000 points"),
    ],
)
def test_what_cannot_be_plotted(lines, said):
    with pytest.raises(hoqlab.HoqError, match=said):
        hoqlab.plot(lines)
