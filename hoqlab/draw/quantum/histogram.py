"""A distribution with too many values to list, as one bar for each group of neighbours."""

from hoqlab.draw.pens import BLUE, GREY, Pen
from hoqlab.draw.quantum.outcomes import outcome_digits, outcome_number
from hoqlab.draw.scene import Scene, text_width
from hoqlab.draw.shapes import Line, Text, rectangle
from hoqlab.frontend.text import shorten
from hoqlab.hoq.evaluation.distribution import Distribution
from hoqlab.quantum.notation import decimal

_MOST_DIGITS = 7
_WIDTH, _HEIGHT, _TOP = 512, 110, 38
_SIZE, _LONGEST_CAPTION = 13, 11


def histogram_scene(distribution: Distribution, as_numbers: bool = False) -> Scene:
    values, masses, bits, count = distribution.histogram(_MOST_DIGITS)
    is_grouped = bits < len(outcome_digits(values[0]))
    title = f"All {count:,} outcomes"
    if count < len(distribution):
        title = f"The {count:,} outcomes of the commonest form"
    title += f", grouped by their first {bits} bits" if is_grouped else ""
    tallest, pitch = max(masses), _WIDTH / len(masses)
    left, bottom = text_width(decimal(tallest), _SIZE) + 10, _TOP + _HEIGHT
    scene = Scene(left + _WIDTH + 4, bottom + 28, f"{title}, as a histogram.")
    scene.shapes += [
        Text((0, 16), f"{title}:", 14, "start"),
        Text((left - 8, _TOP), decimal(tallest), _SIZE, "end"),
        Text((left - 8, bottom), "0", _SIZE, "end"),
        Line([(left - 4, _TOP), (left + _WIDTH, _TOP)], Pen(GREY, opacity=0.5, dashed=True)),
        Line([(left - 4, bottom), (left + _WIDTH, bottom)], Pen(GREY)),
    ]
    for index, (value, mass) in enumerate(zip(values, masses, strict=True)):
        x, height = left + pitch * index, _HEIGHT * mass / tallest
        if mass:
            scene.shapes.append(rectangle(x, bottom - height, 0.8 * pitch, height, Pen(None, BLUE)))
        if index % max(1, len(masses) // 4) == 0:
            digits = outcome_digits(value)[:bits] + "…" * is_grouped
            caption = shorten((as_numbers and outcome_number(value)) or digits, _LONGEST_CAPTION)
            scene.shapes += [
                Line([(x, bottom), (x, bottom + 6)], Pen(GREY)),
                Text((x, bottom + 17), caption, _SIZE, "start", mono=True),
            ]
    return scene
