"""Habits from other languages, such as `// note` and `fun x -> M`, and what to write instead.

A parser stops at whichever token it cannot take, and may even get through such text and fail on a
name in it. So a habit is found by a pattern in the text around an error, and replaces that error.
A program that checks is never looked at.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from hoqlab.frontend.diagnostics import HoqError, Marker, located, offset_of
from hoqlab.frontend.text import Source, Span, shorten

NAME = r"(?<![^\Wλ]|['$])[^\W\dλ][\w']*+"
IN_BRACKETS = r"\((?:[^()\n]|\((?:[^()\n]|\([^()\n]*+\))*+\))*+\)"
TERM = rf"(?:(?! +(?:in|then|else)\b| *$)[^()\n]|{IN_BRACKETS})*+"
"""A pattern for as much of the line as could be one term."""
RAW_STRING = (
    "In a Python string, `\\f`, `\\b`, `\\n` and others are escapes, which swallow the `\\` and a "
    'letter: write a raw string, `r"…"`.'
)
_REACH = 1_000


class Habit(NamedTuple):
    pattern: str
    """The error must lie in the match, or in its group `at` if it has one."""
    title: str
    hint: str | Callable[[re.Match[str]], str | None]
    """A function returns None if this is not the habit after all."""


@contextmanager
def recognizing(habits: Sequence[Habit], source: Source) -> Iterator[None]:
    """Replace an error from this block by that of the first habit that explains it."""
    try:
        yield
    except HoqError as error:
        offset = offset_of(error, source)
        if offset is None or error.kind not in ("syntax", "scope", "type"):
            raise
        with located(source):
            raise next(_explanations(habits, source, offset), error) from None


def _explanations(habits: Sequence[Habit], source: Source, offset: int) -> Iterator[HoqError]:
    start = max(0, offset - _REACH)
    text = re.sub("#.*", lambda note: " " * len(note[0]), source.text[start : offset + _REACH])
    for habit in habits:
        for found in _matches_at(re.compile(habit.pattern, re.MULTILINE), text, offset - start):
            if hint := habit.hint if isinstance(habit.hint, str) else habit.hint(found):
                span = Span(start + found.end() - len(found[0].lstrip()), start + found.end())
                yield HoqError("syntax", habit.title, Marker(span), hint=hint)


def _matches_at(pattern: re.Pattern[str], text: str, offset: int) -> Iterator[re.Match[str]]:
    position = 0
    while position <= offset and (found := pattern.search(text, position)):
        first, last = found.span("at" if "at" in pattern.groupindex else 0)
        if first <= offset <= last:
            yield found
        position = found.start() + 1


def code(text: str) -> str:
    return f"`{shorten(text, 70)}`"


def template(text: str, remark: str = "") -> Callable[[re.Match[str]], str]:
    """The hint to write this text, with the groups of the match filled in."""
    return lambda found: f"write {code(found.expand(text))}.{remark}"


_COMMENT = "this is not how a comment is written"
_USE_HASH = "a comment starts with `#`, and runs to the end of its line."
COMMENTS = (
    Habit(r"(?P<at>(?<!\S)(?://|--(?![-+01]*[>⟩])|%(?!%))).*", _COMMENT, _USE_HASH),
    Habit(r"(?P<at>(?<=\S)(?://|--)) +[^\W\d].*", _COMMENT, _USE_HASH),
    # In Hoq, `(*` may also open a tuple, an ascription or a `match` arm.
    Habit(r"\(\*(?!\s*(?:[,:)↦→]|->|\|>))(?s:.*?)(?:\*\)|\Z)", _COMMENT, _USE_HASH),
    Habit(r"""/\*(?s:.*?)\*/|\{-(?s:.*?)-\}|(\"{3}|'{3})(?s:.*?)\1""", _COMMENT, _USE_HASH),
)
LINE_END = Habit(r";+(?= *$)", "an item does not end with `;`", "leave it out.")


class Functions:
    """The habits of writing a function, in a calculus whose own form is `\\x:A. M`."""

    def __init__(self, type_word: str, usual_type: str | None) -> None:
        """`type_word` is a pattern for the words that types are made of.

        `usual_type` is a guess at a missing annotation. With None, those are inferred, and a λ or a
        definition may have several parameters.
        """
        self.usual_type, self._type_word = usual_type, type_word
        self.type = rf"(?=[!( ]*+(?:{type_word}))(?:[!*+⊠⊸ ]|-o\b|{type_word}|{IN_BRACKETS})++"
        self._parameter = rf"(?P<name>{NAME})(?: *: *(?P<type>{self.type}))?|\(\)"
        self.parameters = rf"(?:[ ,]*+(?:{IN_BRACKETS}|{NAME}(?: *: *{self.type})?))++"

    def binders(self, parameters: str) -> tuple[str, str]:
        """The text `\\x:A. \\y:B.`, and a sentence's end that owns up to any guessed type."""
        binders, is_guess = [], False
        for found in re.finditer(self._parameter, parameters):
            name, annotation = found["name"], (found["type"] or "").strip()
            is_guess |= bool(name and not annotation and self.usual_type)
            binders.append(self._binder(name, annotation) if name else "\\_:unit.")
        ending = f", with the right type if that is not `{self.usual_type}`." if is_guess else "."
        return " ".join(binders), ending

    def _binder(self, name: str, written: str = "") -> str:
        annotation = written or self.usual_type
        return f"\\{name}:{annotation}." if annotation else f"\\{name}."

    def habits(self) -> tuple[Habit, ...]:
        keyword = r"\b(?:fun|fn|function|lambda)\b|[\\λ]"
        arrow = rf"(?:->|→|↦|=>|:|\.)(?![!( ]*(?:{self._type_word}))"
        return (
            Habit(
                rf"(?P<keyword>{keyword})(?P<parameters>{self.parameters})? *(?P<arrow>{arrow})"
                rf" *(?P<body>{TERM})",
                "this is not how a function is written",
                self._as_lambda,
            ),
            Habit(
                rf"(?:(?<![\w'])[␇␈]?[\w']*+ *: *{self.type}|[␇␈][\w']*+|(?<![^\s(]))(?P<dot>\.)",
                "this function has lost its `\\`",
                self._without_backslash,
            ),
        )

    def _as_lambda(self, found: re.Match[str]) -> str | None:
        is_one = re.fullmatch(rf" *{NAME} *(:.*)?", found["parameters"] or "x")
        is_curried = not self.usual_type and "," not in re.sub(
            IN_BRACKETS, "", found["parameters"] or ""
        )
        if found["keyword"] in "\\λ" and found["arrow"] in ".:" and (is_one or is_curried):
            return None
        binders, ending = self.binders(found["parameters"] or "()")
        return f"write {code(binders + ' ' + found['body'])}{ending}"

    def _without_backslash(self, found: re.Match[str]) -> str | None:
        before = found.string[: found.start()]
        if re.search(r"[\\λ][^.]*\Z", before) or (
            found[0] == "." and re.search(r"[\w)\]] \Z", before)
        ):
            return None
        return f"a function reads `{self._binder('x')} …`. {RAW_STRING}"


def definition_habits(functions: Functions | None, has_let: bool) -> tuple[Habit, ...]:
    """The habits of `x = M` with no keyword, and of parameters before a definition's `=`."""

    def with_keyword(found: re.Match[str]) -> str:
        name, term = found["name"], found["term"].rstrip(";")
        as_let, as_def = code(f"let {name} = {term} in"), code(f"def {name} = {term}")
        if not has_let:
            return f"write {as_def}."
        if re.search(rf"(?<![\w']){re.escape(name)}(?![\w'])", term):
            return f"a variable never changes, but a new one may hide it: write {as_let}."
        return f"write {as_let} before the term that uses it, or {as_def} for every cell."

    def with_lambda(found: re.Match[str]) -> str | None:
        assert functions
        if found["sign"] == ":" and found["keyword"] != "def":
            return None
        if found["keyword"] and found["sign"] == "=" and not functions.usual_type:
            return None
        binders, ending = functions.binders(found["parameters"])
        keyword = "let" if found["keyword"] == "let" and has_let else "def"
        return "write " + code(f"{keyword} {found['name']} = {binders} {found['body']}") + ending

    name = rf"(?!(?:def|let|letrec|gate|in|if|then|else)\b)(?P<name>{NAME})"
    keywords = "var|val|const" if has_let else "var|val|const|let"
    assignment = Habit(
        rf"^ *(?P<at>(?:(?:{keywords}) +)?{name} *(?::?=(?![=>])|<-(?!>)|←)) *(?P<term>{TERM})",
        f"a name is given its value by {'`let` or ' * has_let}`def`",
        with_keyword,
    )
    if functions is None:
        return (assignment,)
    return assignment, Habit(
        rf"(?:\b(?P<keyword>def|let) +|^ *+(?!type +{NAME} *=))"
        rf"{name}(?P<parameters>{functions.parameters})"
        rf"(?: *(?::|->) *{functions.type})? *(?P<sign>=(?![=>])|:)(?:\s*return\b)?"
        rf" *(?P<body>{TERM})",
        "parameters go after the `=`, in a function"
        if functions.usual_type
        else "this is not how a function is defined",
        with_lambda,
    )
