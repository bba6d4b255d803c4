"""From a string or a file's bytes to a `Source`."""

import codecs
import re
from typing import BinaryIO

from hoqlab.frontend import limits
from hoqlab.frontend.diagnostics import HoqError, located
from hoqlab.frontend.parsing.syntax_errors import control_character
from hoqlab.frontend.text import CONTROL_PICTURES, Source, normalize_text

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_MOST_BYTES = 4 * limits.SOURCE_CHARACTERS + 4


def read_text(text: object, name: str | None = None) -> Source:
    if not isinstance(text, str):
        raise HoqError("syntax", f"a program is a string, but this is a `{type(text).__name__}`")
    if len(text) > limits.SOURCE_CHARACTERS:
        raise _too_long()
    return Source(normalize_text(text), name)


def read_file(file: BinaryIO, name: str) -> Source:
    data = file.read(_MOST_BYTES + 1)
    if len(data) > _MOST_BYTES:
        raise _too_long()
    for encoding in _likely_encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        # Some Windows tools end a file with Ctrl-Z.
        source = read_text(text.removesuffix("\x1a"), name)
        if "\0" not in text:
            return source
        if _is_mostly_text(text.rstrip("\0")):
            with located(source):
                raise control_character(source, source.text.index(CONTROL_PICTURES[0]))
    raise HoqError(
        "syntax",
        f"{name} is not a text file",
        hint="save it as UTF-8. UTF-16 and Windows-1252 are read too.",
    )


def _likely_encodings(data: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return (encoding,)
    # In UTF-16 with no mark, every other byte of a run of ASCII is zero.
    if re.search(rb"([\t-~]\0){2}|(\0[\t-~]){2}", data) and 50 * data.count(0) > len(data):
        return ("utf-16-le" if data[1::2].count(0) >= data[::2].count(0) else "utf-16-be",)
    return ("utf-8", "cp1252")


def _is_mostly_text(text: str) -> bool:
    controls = len(re.findall(r"[\0-\x08\x0e-\x1f]", text))
    return controls <= 2 + len(text) // 50


def _too_long() -> HoqError:
    return HoqError(
        "limit",
        f"the program is longer than {limits.SOURCE_CHARACTERS:,} characters",
        hint="build a large matrix in Python, and pass it as `$name`.",
    )
