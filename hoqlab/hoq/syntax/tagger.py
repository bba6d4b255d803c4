"""Which names are words of the language. No grammar can tell, as these words are not reserved.

`f(x)` passes a number if `f` was defined with parameters, and a term if not. So each name is given
its kind of token just before the parser takes it, by one rule: *a name is a word if that word's
form follows it, unless the program has made the name its own and a term could follow it so.*
Likewise the `(` or `,` before an argument says whether that is a gate, by what the callee takes.
A new word needs a row in `_WORDS`, and a rule in the grammar.
"""

import re
from collections.abc import Callable, Container, Iterator
from itertools import repeat
from typing import NamedTuple, TypeAlias

from lark import Token

from hoqlab.frontend.parsing.grammar import span_of
from hoqlab.frontend.parsing.items import OpenItem, Tagger
from hoqlab.frontend.parsing.numbers import HOQ_FUNCTIONS, VARIABLE
from hoqlab.frontend.text import Span
from hoqlab.hoq import words
from hoqlab.hoq.syntax import ast, foreign_names, templates
from hoqlab.quantum.gates import ROTATIONS

Signature: TypeAlias = tuple[bool | None, ...]
"""Whether each parameter of a definition stands for a gate. Inside the definition, none can say."""
Signatures: TypeAlias = Callable[[str], Signature | None]
"""The signature of a name, or None if it is not defined."""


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
_ARITHMETIC = r"(?:(?!\bthen\b)[-+*/%^√$().,\w\s'\0\[\]])*?"
_A_NUMBER = rf"[-+(\s]*+(?:[0-9.√$\0]|(?:pi|π)\b|(?:{'|'.join(HOQ_FUNCTIONS)}|size)\s*\()"
_COMPARISON = re.compile(rf"(?={_A_NUMBER}){_ARITHMETIC}(?:[=!]=|[<>]=?){_ARITHMETIC}\bthen\b")
_A_GATE = re.compile(rf"[(\s]*+\0{_NAME}\s*[†@;⊗]|(?!{_A_NUMBER}|\s*\[(?!\s*\[))")
_VARIABLES = re.compile(rf"\s*(\0?{_NAME}|\([\w\s,'\0]*\))\s*\bin\b")
_RANGE = rf"{_VARIABLES.pattern}{_ARITHMETIC}\.\."
_WORDS = {
    "for": _Word("FOR", rf"{_RANGE}|{_VARIABLES.pattern}\s*(?:[$\[\0]|reverse\s*\()", _RANGE),
    "reverse": _Word("REVERSE", _BRACKET, proof=""),
    "size": _Word("SIZE", _BRACKET, proof=""),
    "type": _Word("TYPE", rf"\s+{_NAME}\s*=", proof=""),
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
_NEEDS_EXPANSION = ("HEAD", "CALL", "FOR", "SIZE")
_PARAMETERS = re.compile(rf"\s*\(\s*({_NAME}(?:\s*,\s*{_NAME})*+)\s*\)")
_OPENING = re.compile(_BRACKET)


class HoqTagger(Tagger):
    kinds = frozenset({"NAME", "LPAR", "COMMA", "IF", "LANGLE", "PYTHON", "STAGES"})

    def __init__(
        self, text: str, signatures: Signatures, read: Callable[[ast.Import, Signatures], None]
    ) -> None:
        self._text, self._in_earlier_cells, self._read = text, signatures, read
        self._in_this_cell: dict[str, Signature] = {}
        self._start_item()

    def _start_item(self) -> None:
        self._parameters: tuple[str, ...] = ()
        self._types: list[tuple[str, Span]] = []
        self._numbers: set[str] = set()
        """The item's parameters and loop variables."""
        self._plain: set[str] = set()
        """The names that the item has had as names, and so may have bound."""
        self._is_gate_item = self._is_template = self._is_in_range = False

    def tag(self, token: Token, item: OpenItem) -> None:
        if token.type == "NAME":
            self._tag_name(token, item.last_token(), item)
        elif token.type == "LPAR":
            self._tag_bracket(token, item.last_token())
        elif token.type == "COMMA":
            opener = item.opener()
            if isinstance(opener.value, Iterator) and self._is_gate_next(token, opener):
                token.type = "GATE_NEXT"
        elif token.type == "IF":
            if _COMPARISON.match(self._marked(self._after(token))):
                token.type, self._is_template = "WHEN", True
        elif token.type == "LANGLE":
            token.type = "LESS" if item.opener().type == "WHEN" else "LANGLE"
        elif token.type == "STAGES":  # Its value is the rotations that the program has redefined.
            token.value = [name for name in ROTATIONS if self._signature(name)]
            self._is_template |= bool(token.value)
        else:
            token.type = next((kind for kind in _PYTHON_KINDS if kind in item), "PYTHON")

    def finish(self, item: ast.Plain | ast.Import) -> ast.Item:
        finished: ast.Item = item
        if isinstance(item, ast.Import):
            self._read(item, self._signature)
        elif self._is_template:
            finished = templates.template(item, self._parameters)
            finished.types = tuple(self._types)
        imported = item.definitions if isinstance(item, ast.Import) else ()
        for each in (finished, *(definition for _, definition in imported)):
            if name := ast.defined_name(each):
                self._in_this_cell[name] = templates.signature(each)
        self._start_item()
        return finished

    def _tag_bracket(self, token: Token, previous: Token) -> None:
        """A bracket that opens arguments has as its value whether each of them is a gate."""
        ends_a_number = previous.type in ("NUMERAL", "PYTHON", "RPAR", "RSQB", "NAME")
        is_function = previous in HOQ_FUNCTIONS and previous.value is not VARIABLE
        if self._is_in_range and ends_a_number and not is_function:
            token.type, self._is_in_range = "BODY", False
        elif previous.type == "OPERATOR":
            token.value = repeat(None if previous == "ctrl" else True)
        elif previous.type == "CALL":
            token.value = iter(self._signature(previous) or ())
            token.type = "GATE_FIRST" if self._is_gate_next(token, token) else "LPAR"

    def _is_gate_next(self, token: Token, bracket: Token) -> bool:
        is_gate, following = next(bracket.value, None), self._marked(self._after(token))
        if is_gate is None:
            return bool(_A_GATE.match(following))
        return bool(is_gate) and not re.match(rf"[-\s]*(?:{_LITERAL})", following)

    def _tag_name(self, token: Token, previous: Token, expected: Container[str]) -> None:
        name, end = str(token), token.end_pos or 0
        if previous.type in ("DEF", "GATE"):
            self._is_gate_item = previous.type == "GATE"
            token.type = self._defined(name, end)
        elif self._signature(ast.TYPE + name) is not None and "QUBITS" in expected:
            token.value, self._is_template = VARIABLE, True
            self._types.append((name, span_of(token)))
            return
        elif name in _WORDS or _OPENING.match(self._text, end):
            is_number = name in self._numbers and "NUMERAL" in expected
            kinds = () if is_number else self._kinds(name, self._after(token))
            token.type = next((kind for kind in kinds if kind in expected), "NAME")
        self._is_template |= token.type in _NEEDS_EXPANSION or name in words.SPLITS
        if token.type == "FOR" and (variables := _VARIABLES.match(self._text, end)):
            self._is_in_range = True
            self._numbers.update(re.findall(_NAME, variables[1]))
        if token.type == "NAME":
            self._plain.add(name)
            if name in self._numbers and "QUBITS" not in expected:
                token.value = VARIABLE

    def _after(self, token: Token) -> str:
        end = token.end_pos or 0
        return self._text[end : end + _REACH]

    def _defined(self, name: str, end: int) -> str:
        """The kind of the name that an item defines: `HEAD` if parameters follow it."""
        found = _PARAMETERS.match(self._text, end)
        if not (found and (self._is_gate_item or found[0].startswith("("))):
            return "NAME"
        self._parameters = tuple(re.findall(_NAME, found[1]))
        self._numbers.update(self._parameters)
        self._in_this_cell[name] = (None,) * len(self._parameters)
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
        signature = self._signature(name)
        is_own = signature is not None or name in self._plain
        if signature:
            yield _INSTANCE, name in self._plain
        if name in _WORDS:
            yield _WORDS[name], is_own
        elif not is_own and not foreign_names.is_known(name):
            yield _UNDEFINED_INSTANCE, False

    def _marked(self, text: str) -> str:
        if not self._numbers:
            return text
        return re.sub(
            rf"(?<![\w'$])(?=(?:{'|'.join(sorted(self._numbers))})(?![\w'$]))", "\0", text
        )

    def _signature(self, name: str) -> Signature | None:
        here = self._in_this_cell.get(name)
        return self._in_earlier_cells(name) if here is None else here
