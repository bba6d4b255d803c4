"""A distribution as bars, with sampled counts beside the exact probabilities."""

import re
from collections.abc import Iterable, Mapping

from hoqlab.draw.backends import markup
from hoqlab.draw.pens import BLUE, GREY, ORANGE, Pen
from hoqlab.draw.scene import Scene, text_width
from hoqlab.draw.shapes import Text, rectangle
from hoqlab.frontend.text import shorten
from hoqlab.hoq.evaluation.distribution import Distribution
from hoqlab.hoq.evaluation.values import value_order
from hoqlab.quantum import notation

MOST_ROWS = 32
_LIKELIEST, _MORE = 8, " more)"
_MOST_BITS, _MOST_DIGITS = 8, 64
_BAR = 180
_ORDER = "Outcome 0 is tt. In a tuple from meas_all, qubit 1 is leftmost."
_SYMBOLS = str.maketrans("<>*", "⟨⟩∗")


def value_text(value: str) -> str:
    """A printed value in the paper's symbols."""
    return shorten(value, 200).translate(_SYMBOLS)


def outcome_digits(value: str) -> str:
    """The bits of a value as measurement outcomes: `tt` is 0."""
    digits = ("0" if bit == "tt" else "1" for bit in re.findall("tt|ff", value))
    return shorten("".join(digits), _MOST_DIGITS)


def outcome_number(value: str) -> str:
    """The bits of a value as a whole number, with the first bit highest."""
    bits = re.findall("tt|ff", value)
    number = sum((bit == "ff") << place for place, bit in enumerate(reversed(bits)))
    return str(number) if 0 < len(bits) <= _MOST_DIGITS else ""


def probability_text(probability: float) -> str:
    """The exact form where there is one, and the decimal beside it."""
    exact, decimal = notation.real(probability), notation.decimal(probability)
    return exact if re.fullmatch(r"[\d.e−]+", exact) else f"{exact} = {decimal}"


def visible(masses: Mapping[str, float], most: int = MOST_ROWS) -> dict[str, float]:
    """The rows to show, `tt` before `ff`. Past the limit, the least likely are summed in one."""
    kept = set(sorted(masses, key=lambda value: -round(masses[value], 12))[:most])
    kept |= {name for name in masses if _is_remainder(name)}
    in_order = sorted(kept, key=lambda name: (_is_remainder(name), value_order(name)))
    rows = {name: masses[name] for name in in_order}
    if others := [mass for value, mass in masses.items() if value not in kept]:
        rows[f"({len(others):,}{_MORE}"] = sum(others)
    return rows


def is_large(distribution: Distribution) -> bool:
    return len(distribution) > MOST_ROWS


def rows_of(distribution: Distribution) -> dict[str, float]:
    """Every value or, of a large distribution, the likeliest few and the others summed in one."""
    if not is_large(distribution):
        return distribution.as_dict()
    rows = distribution.likeliest(_LIKELIEST)
    return rows | {f"({len(distribution) - len(rows):,}{_MORE}": distribution.mass_beside(rows)}


def _is_remainder(name: str) -> bool:
    """Whether the row is no value, but `(diverges)`, `(unresolved)` or the like."""
    return name.startswith("(")


def outcomes_html(
    shown: Mapping[str, float], counts: Mapping[str, int] | None = None, as_numbers: bool = False
) -> str:
    as_numbers = as_numbers and _are_numbers(shown)
    has_digits = any(map(outcome_digits, shown))
    shots = sum(counts.values()) if counts else 0
    elsewhere = shots - sum(count for value, count in (counts or {}).items() if value in shown)
    rows = []
    for value, mass in shown.items():
        remainder = _is_remainder(value)
        name = outcome_number(value) if as_numbers else _brief(value)
        row = [markup.unbroken(value) if remainder else markup.code(name)]
        row += [markup.code(outcome_digits(value))] * has_digits
        row += [_bar(mass, GREY if remainder else BLUE), markup.unbroken(probability_text(mass))]
        if counts:
            count = elsewhere if value.endswith(_MORE) else counts.get(value, 0)
            row += [_bar(count / shots, ORANGE), f"{count:,}"]
        rows.append(row)
    heads = ["number" if as_numbers else "value", *["outcome"] * has_digits, "probability", ""]
    return markup.table(rows, [*heads, f"{shots:,} shots", ""] if counts else heads)


def _are_numbers(shown: Iterable[str]) -> bool:
    """Whether the values hold bits, and differ only in those."""
    forms = {value.replace("ff", "tt") for value in shown if not _is_remainder(value)}
    return len(forms) == 1 and bool(outcome_number(forms.pop()))


def _brief(value: str) -> str:
    """The value, cut if it is a long tuple of bits, whose outcomes stand beside it in full."""
    bits = value[1:-1].split(", ")
    if _MOST_BITS < len(bits) <= _MOST_DIGITS and set(bits) <= {"tt", "ff"}:
        value = f"<{', '.join([*bits[:3], '…', bits[-1]])}>"
    return value_text(value)


def _bar(share: float, colour: str) -> str:
    style = f"width:{100 * min(share, 1):.1f}%;height:14px;background-color:{colour}"
    filled = markup.element("div", "", style=style)
    return f'<div style="width:{_BAR}px;background-color:rgba(138,143,152,0.2)">{filled}</div>'


def caption(value: str) -> str:
    digits = outcome_digits(value)
    return shorten(_brief(value), 60) + (f"  ({digits})" if digits else "")


def outcomes_text(shown: Mapping[str, float], as_numbers: bool = False) -> str:
    as_numbers, rows = as_numbers and _are_numbers(shown), {}
    for value, mass in shown.items():
        name = (as_numbers and outcome_number(value)) or shorten(value, 200)
        rows[name + (f"  ({digits})" if (digits := outcome_digits(value)) else "")] = mass
    width = max(map(len, rows))
    lines = [f"{value.ljust(width)}  {mass:.10g}" for value, mass in rows.items()]
    has_several = any(len(outcome_digits(value)) > 1 for value in shown)
    return "\n".join(lines + [_ORDER] * (has_several and not as_numbers))


def outcomes_scene(shown: Mapping[str, float]) -> Scene:
    pitch = 26
    left = max(text_width(caption(value), 14) for value in shown) + 12
    right = max(text_width(probability_text(mass), 14) for mass in shown.values()) + 10
    spoken = (f"{caption(value)} {notation.decimal(mass)}" for value, mass in shown.items())
    scene = Scene(left + _BAR + right, pitch * len(shown), f"Probabilities: {', '.join(spoken)}.")
    for row, (value, mass) in enumerate(shown.items()):
        y, colour = pitch * (row + 0.5), GREY if _is_remainder(value) else BLUE
        scene.shapes += [
            Text((left - 10, y), caption(value), 14, "end"),
            rectangle(left, y - 8, _BAR, 16, Pen(None, GREY, opacity=0.2)),
            rectangle(left, y - 8, _BAR * mass, 16, Pen(None, colour)),
            Text((left + _BAR + 8, y), probability_text(mass), 14, "start"),
        ]
    return scene
