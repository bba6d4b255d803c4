"""Which names are words of the language. No grammar can tell, as these words are not reserved.

`f(x)` passes a number if `f` was defined with parameters, and a term if not. So each name is given
its kind of token just before the parser takes it, by one rule: *a name is a word if that word's
form follows it, unless the program has made the name its own and a term could follow it so.*
A new word needs a row in `_WORDS`, and a rule in the grammar.
"""

import re
from collections.abc import Callable, Container, Iterator
from typing import NamedTuple, TypeAlias

from lark import Token

from hoqlab.frontend.parsing.items import Tagger
from hoqlab.frontend.parsing.numbers import FUNCTIONS, VARIABLE
from hoqlab.hoq import words
from hoqlab.hoq.syntax import ast, foreign_names, templates
from hoqlab.quantum.gates import ROTATIONS

TakesNumbers: TypeAlias = Callable[[str], bool | None]
"""Whether a name was defined with parameters, or None if it is not defined."""


class _Word(NamedTuple):
    """A word, told by patterns for the text after it. There a NUL precedes each number's name."""

    kind: str
    form: str
    """What follows the word."""
    proof: str = "(?!)"
    """What follows it that could not follow a name in a term."""


_REACH = 400
_NAME = r"[^\W\d][\w']*+"
_BRACKET = r"\s*\("
_ARGUMENT = rf"{_BRACKET}[-+(\s]*+(?:[^()\[#]*?,[-+\s]*+)?"
_LITERAL = r"[0-9.√]|(?:pi|π)\s*[-+/^]"
_NUMBER = rf"{_ARGUMENT}(?:{_LITERAL}|\0)"
_THREE_ANGLES = rf"{_ARGUMENT}(?:{_LITERAL})|(?=[\s(]*+(?:[^()\[#,]*,){{2}}){_NUMBER}"
# `P (log (x))` may apply two variables, so only the argument of such a call shows a number.
_ANGLE = (
    r"\s*\([-+(\s\0]*(((log|tan|asin|acos|atan)\s*\([-+(\s\0]*){0,8}"
    r"([0-9.$π√¼-¾⅐-⅞]|pi\b|(sqrt|exp|sin|cos)\s*\(|i\s*\*|i[\s)]*[/^])|\w+\([-+(\s]*[0-9])"
)
_SIZES = r"\s*\[[^][#]*\](?!(?:\s|#.*)*+@)"
_WORDS = {
    "for": _Word("FOR", rf"\s*\0?{_NAME}\s+in\b[-+*/^√$().\w\s'\0]*?\.\.", proof=""),
    "split": _Word("SPLIT", _SIZES, proof=""),
    "split_all": _Word("SPLIT_ALL", _SIZES, proof=""),
    "kraus": _Word("KRAUS", rf"{_BRACKET}\s*(?:\$\w+\s*\)|\[\s*\[)", rf"{_BRACKET}(\s*\[){{3}}"),
    "U": _Word("ROTATION", _BRACKET, _THREE_ANGLES),
    **dict.fromkeys(ROTATIONS, _Word("ROTATION", _BRACKET, _ANGLE)),
    **dict.fromkeys(words.GATE_OPERATORS, _Word("OPERATOR", _BRACKET)),
    **dict.fromkeys(
        words.ORACLES, _Word("ORACLE", rf"{_BRACKET}\s*(?:\$\w+\s*[,)]|\[(?!\s*\[))", _NUMBER)
    ),
}
_INSTANCE = _Word("CALL", r"\(", _NUMBER)
_UNDEFINED_INSTANCE = _Word("CALL", rf"(?=\(){_NUMBER}")
"""A name that is given numbers is read so, and the error is then that it is not defined."""
_PYTHON_KINDS = ("TABLE", "CHANNEL")
"""What a `$name` holds, where the grammar wants more than numbers."""
_NEEDS_EXPANSION = ("HEAD", "CALL", "FOR")
_PARAMETERS = re.compile(rf"\s*\(\s*({_NAME}(?:\s*,\s*{_NAME})*+)\s*\)")
_OPENING = re.compile(_BRACKET)


class HoqTagger(Tagger):
    kinds = frozenset({"NAME", "LPAR", "PYTHON", "STAGES"})

    def __init__(self, text: str, takes_numbers: TakesNumbers) -> None:
        self._text, self._in_earlier_cells = text, takes_numbers
        self._in_this_cell: dict[str, bool] = {}
        self._start_item()

    def _start_item(self) -> None:
        self._parameters: tuple[str, ...] = ()
        self._numbers: set[str] = set()
        """The item's parameters and loop variables."""
        self._plain: set[str] = set()
        """The names that the item has had as names, and so may have bound."""
        self._is_gate_item = self._is_template = self._is_in_range = False

    def tag(self, token: Token, previous: Token, expected: Container[str]) -> None:
        if token.type == "NAME":
            self._tag_name(token, previous, expected)
        elif token.type == "LPAR":
            ends_a_number = previous.type in ("NUMERAL", "PYTHON", "RPAR", "NAME")
            if self._is_in_range and ends_a_number and previous not in FUNCTIONS:
                token.type, self._is_in_range = "BODY", False
        elif token.type == "STAGES":  # Its value is the rotations that the program has redefined.
            token.value = [name for name in ROTATIONS if self._takes_numbers(name)]
            self._is_template |= bool(token.value)
        else:
            token.type = next((kind for kind in _PYTHON_KINDS if kind in expected), "PYTHON")

    def finish(self, plain: ast.Plain) -> ast.Item:
        item = templates.template(plain, self._parameters) if self._is_template else plain
        if name := ast.defined_name(item):
            self._in_this_cell[name] = isinstance(item, ast.Template) and bool(item.parameters)
        self._start_item()
        return item

    def _tag_name(self, token: Token, previous: Token, expected: Container[str]) -> None:
        name, end = str(token), token.end_pos or 0
        if previous.type in ("DEF", "GATE"):
            self._is_gate_item = previous.type == "GATE"
            token.type = self._defined(name, end)
        elif previous.type == "FOR":
            self._numbers.add(name)
        elif name in _WORDS or _OPENING.match(self._text, end):
            kinds = self._kinds(name, self._text[end : end + _REACH])
            token.type = next((kind for kind in kinds if kind in expected), "NAME")
        self._is_template |= token.type in _NEEDS_EXPANSION or name in words.SPLITS
        self._is_in_range |= token.type == "FOR"
        if token.type == "NAME":
            self._plain.add(name)
            if name in self._numbers:
                token.value = VARIABLE

    def _defined(self, name: str, end: int) -> str:
        """The kind of the name that an item defines: `HEAD` if parameters follow it."""
        found = _PARAMETERS.match(self._text, end)
        if not (found and (self._is_gate_item or found[0].startswith("("))):
            return "NAME"
        self._parameters = tuple(re.findall(_NAME, found[1]))
        self._numbers.update(self._parameters)
        self._in_this_cell[name] = True
        return "HEAD"

    def _kinds(self, name: str, following: str) -> Iterator[str]:
        """The kinds that the rule allows the name, best first."""
        # A `gate` item holds no term, so there a bracket is proof enough, and spaces say nothing.
        is_proved = self._is_gate_item and following.lstrip(" \t").startswith("(")
        following = self._marked(following.lstrip() if self._is_gate_item else following)
        for word, is_own in self._candidates(name):
            could_be_a_term = is_own and not is_proved and not re.match(word.proof, following)
            if not could_be_a_term and re.match(word.form, following):
                yield word.kind
        if is_proved:
            yield "OPERATOR"  # The error then lists the ways to build a gate.

    def _candidates(self, name: str) -> Iterator[tuple[_Word, bool]]:
        """Each word that the name may be, and whether the program gives it another meaning."""
        takes_numbers = self._takes_numbers(name)
        is_own = takes_numbers is not None or name in self._plain
        if takes_numbers:
            yield _INSTANCE, name in self._plain
        if name in _WORDS:
            yield _WORDS[name], is_own
        elif not is_own and not foreign_names.is_known(name):
            yield _UNDEFINED_INSTANCE, False

    def _marked(self, text: str) -> str:
        if not self._numbers:
            return text
        return re.sub(r"[\w'$]+", lambda name: "\0" * (name[0] in self._numbers) + name[0], text)

    def _takes_numbers(self, name: str) -> bool | None:
        here = self._in_this_cell.get(name)
        return self._in_earlier_cells(name) if here is None else here
