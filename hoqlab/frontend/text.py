"""Source text, places in it, and the normalisation of text pasted from elsewhere."""

import re
import unicodedata
from dataclasses import dataclass
from typing import NamedTuple

_LOOK_ALIKES = {
    "-": "−‐‑‒–—",
    "*": "∗⋆×·⋅",
    "|": "∣│",
    "'": "′’‘",
    "/": "⁄∕",
    ":": "∶",
    "⟨": "\u2329〈‹",
    "⟩": "\u232a〉›",
    "⊗": "⨂",
    "\n": "\x85\u2028\u2029",
}
_PLAIN = {odd: plain for plain, odd_ones in _LOOK_ALIKES.items() for odd in odd_ones}
CONTROL_PICTURES = "".join(chr(0x2400 + code) for code in range(32))
"""What stands in a source for each ASCII control character, so that an error can show it."""
_UNUSUAL = re.compile(r"[^\t\n -~]")


class Span(NamedTuple):
    """The characters from `start` up to, but without, `end`."""

    start: int
    end: int

    def to(self, last: "Span") -> "Span":
        return Span(self.start, last.end)


NOWHERE = Span(0, 0)


@dataclass(frozen=True, eq=False)
class Source:
    text: str
    name: str | None = None

    def __getitem__(self, span: Span) -> str:
        return self.text[span.start : span.end]

    def locate(self, offset: int) -> tuple[int, int]:
        """The line and the column of a character, both from 1."""
        return self.text.count("\n", 0, offset) + 1, offset - self.text.rfind("\n", 0, offset)

    def line_at(self, offset: int) -> Span:
        end = self.text.find("\n", offset)
        return Span(self.text.rfind("\n", 0, offset) + 1, len(self.text) if end < 0 else end)


class Place(NamedTuple):
    """A span, with the text that it is in."""

    source: Source
    span: Span


def normalize_text(text: str) -> str:
    """Replace the look-alike characters of PDFs and slides, and make every line end a newline.

    >>> normalize_text("𝚚𝚋𝚒𝚝\\u00a0∗ ﬀ −1")
    'qbit * ff -1'
    """
    text = unicodedata.normalize("NFC", re.sub(r"\r+\n|\r", "\n", text))
    return _UNUSUAL.sub(lambda found: _plain(found[0]), text)


def _plain(character: str) -> str:
    if character in _PLAIN:
        return _PLAIN[character]
    category = unicodedata.category(character)
    if category == "Cf" or "\ufe00" <= character <= "\ufe0f":
        return ""
    if character.isspace():
        return " "
    if character < " ":
        return CONTROL_PICTURES[ord(character)]
    if category in ("Cc", "Cs"):
        return "\ufffd"
    # Not NFKC throughout: that would read 2² as 22.
    if category in ("Lu", "Ll", "Nd") or "！" <= character <= "～":
        return unicodedata.normalize("NFKC", character)
    return character


def shorten(text: str, width: int = 40) -> str:
    """The text on one line, cut to the width."""
    line = " ".join(text[: 20 * width].split())
    return line if len(line) <= width else line[: width - 1] + "…"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")
