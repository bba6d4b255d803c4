"""The bounds ⇓ⁿ against n, as staircases."""

from hoqlab.draw.pens import BLUE, GREY, ORANGE, Pen
from hoqlab.draw.scene import Scene, text_width
from hoqlab.draw.shapes import Circle, Line, Point, Text
from hoqlab.hoq.stepper.bounds import Bounds
from hoqlab.quantum.notation import decimal, real

_LEFT, _TOP, _WIDTH, _HEIGHT = 30, 34, 230, 150


def bounds_scene(bounds: Bounds) -> Scene:
    last, steps = bounds.rises[-1].values, max(1, bounds.steps)
    most = max(1, *last)
    if bounds.is_bit:
        title, names = "M ⇓ⁿ (p, q): the weights within n steps", ["p (tt)", "q (ff)"]
    else:
        title, names = "The probability of ending within n steps", ["ended"]
    keys = [f"{name}: {decimal(value)}" for name, value in zip(names, last, strict=True)]

    def at(step: float, value: float) -> Point:
        return _LEFT + _WIDTH * step / steps, _TOP + _HEIGHT * (1 - value / most)

    width = _LEFT + _WIDTH + 12 + max(text_width(key) for key in keys)
    scene = Scene(width, _TOP + _HEIGHT + 28, f"{title}. At n = {steps}, {', '.join(keys)}.")
    scene.shapes.append(Text((0, 10), title, 14, "start"))
    for value in (0, most / 2, most):
        scene.shapes.append(Line([at(0, value), at(steps, value)], Pen(GREY, opacity=0.45)))
        scene.shapes.append(Text((_LEFT - 6, at(0, value)[1]), real(round(value, 2)), 13, "end"))
    for step, text in ((0, "0"), (steps, f"n = {steps}")):
        scene.shapes.append(Text((at(step, 0)[0], _TOP + _HEIGHT + 16), text, 13))
    heights = [at(0, value)[1] for value in last]
    if len(heights) == 2 and abs(heights[0] - heights[1]) < 16:
        middle, apart = sum(heights) / 2, 8 if last[0] >= last[1] else -8
        heights = [middle - apart, middle + apart]
    for index, (key, colour) in enumerate(zip(keys, (BLUE, ORANGE), strict=False)):
        points = [at(0, bounds.rises[0].values[index])]
        for rise in bounds.rises[1:]:
            x, y = at(rise.steps, rise.values[index])
            if y != points[-1][1]:
                points += [(x, points[-1][1]), (x, y)]
                scene.shapes.append(Circle((x, y), 2.5, Pen(None, colour)))
        pen = Pen(colour, width=2, dashed=index == 1)
        scene.shapes.append(Line([*points, at(steps, last[index])], pen))
        scene.shapes.append(Text((_LEFT + _WIDTH + 8, heights[index]), key, 13, "start", colour))
    return scene
