"""Which names are the words of parameters and repetition. No grammar can tell, as none is reserved.

`f(x)` passes a number if `f` was defined with parameters, and a term if not. `for`, `ctrl` and
`oracle` are ordinary names wherever a program binds or defines them. So each name is given its
kind of token just before the parser takes it.
"""

import re
from collections.abc import Callable, Container
from typing import TypeAlias

from lark import Token

from hoqlab.frontend.parsing.items import Tagger
from hoqlab.frontend.parsing.numbers import FUNCTIONS, VARIABLE
from hoqlab.hoq.syntax import ast, foreign_names, templates
from hoqlab.quantum.gates import ROTATIONS

TakesNumbers: TypeAlias = Callable[[str], bool | None]
"""None for a name that is not defined."""

_NAME = r"[^\W\d][\w']*+"
_PARAMETERS = re.compile(rf"\s*\(\s*({_NAME}(?:\s*,\s*{_NAME})*+)\s*\)")
_LOOP = re.compile(rf"\s+({_NAME})\s+in\b[-+*/^√$().\w\s']{{0,200}}?\.\.")
_BRACKET, _BRACKET_ON_THE_LINE = re.compile(r"\s*\("), re.compile(r"[ \t]*\(")
_TABLE = re.compile(r"\s*\(\s*(?:\$\w+\s*[,)]|\[(?!\s*\[))")
_ARGUMENTS = re.compile(r"\s*\(([-+(\s]*+[^()\[#]{0,200})")
_NUMBER = re.compile(rf"[-+(\s]*+(?:[0-9.√]|(?:pi|π)\s*[-+/^]|({_NAME}))")


class HoqTagger(Tagger):
    kinds = frozenset({"NAME", "ROTATION", "LPAR", "PYTHON", "STAGES"})

    def __init__(self, text: str, takes_numbers: TakesNumbers) -> None:
        self._text, self._in_earlier_cells = text, takes_numbers
        self._in_this_cell: dict[str, bool] = {}
        self._start_item()

    def _start_item(self) -> None:
        self._keyword: str | None = None
        self._parameters: tuple[str, ...] = ()
        self._numbers: set[str] = set()
        """The item's parameters and loop variables."""
        self._bare: set[str] = set()
        """The names that it has had with no numbers after them, as a binder has its name."""
        self._is_template = self._is_in_range = False

    def tag(self, token: Token, previous: Token, expected: Container[str]) -> None:
        kind, name = token.type, str(token)
        if kind in ("NAME", "ROTATION"):
            if previous.type in ("DEF", "GATE"):
                self._keyword = previous.type
                self._defined_name(token)
            elif (
                name == "for" or _BRACKET.match(self._text, token.end_pos or 0)
            ) and "CALL" in expected:
                token.type = self._kind_of(token)
            if token.type == "NAME":
                self._bare.add(name)
                if name in self._numbers:
                    token.value = VARIABLE
        elif kind == "LPAR":
            ends_a_number = previous.type in ("NUMERAL", "PYTHON", "RPAR", "NAME")
            if self._is_in_range and ends_a_number and previous not in FUNCTIONS:
                token.type, self._is_in_range = "BODY", False
        elif kind == "PYTHON" and "TABLE" in expected:
            token.type = "TABLE"
        elif kind == "STAGES":  # Its value is the rotations that the program has redefined.
            token.value = [name for name in ROTATIONS if self._takes_numbers(name)]
            self._is_template |= bool(token.value)

    def finish(self, item: ast.Node) -> ast.Node:
        if self._is_template:
            item = templates.template(item, self._parameters)
        if name := ast.defined_name(item):
            self._in_this_cell[name] = isinstance(item, ast.Template) and bool(item.parameters)
        self._start_item()
        return item

    def _defined_name(self, name: Token) -> None:
        found = _PARAMETERS.match(self._text, name.end_pos or 0)
        if found and (self._keyword == "GATE" or found[0].startswith("(")):
            name.type, self._is_template = "HEAD", True
            self._parameters = tuple(re.findall(_NAME, found[1]))
            self._numbers.update(self._parameters)
            self._in_this_cell[str(name)] = True

    def _kind_of(self, token: Token) -> str:
        name, end = str(token), token.end_pos or 0
        if name == "for" and (loop := _LOOP.match(self._text, end)):
            self._numbers.add(loop[1])
            self._is_template = self._is_in_range = True
            return "FOR"
        if name == "for" and not _BRACKET.match(self._text, end):
            return token.type
        takes_numbers = self._takes_numbers(name)
        is_free = takes_numbers is None and name not in self._bare
        is_gate_item, is_close = self._keyword == "GATE", self._text[end] == "("
        if takes_numbers and (is_close or is_gate_item):
            if name not in self._bare or self._has_a_number(end):
                self._is_template = True
                return "CALL"
        elif self._is_rotation(token, is_free):
            return "ROTATION"
        elif name in ("oracle", "phase") and _TABLE.match(self._text, end):
            if is_free or self._has_a_number(end):
                return "ORACLE"
        elif name in ast.GATE_OPERATORS and (is_free or is_gate_item):
            return "OPERATOR"
        elif is_free and is_close and self._has_a_number(end) and not foreign_names.is_known(name):
            self._is_template = True  # So that the error is that it is not defined.
            return "CALL"
        is_misused = is_gate_item and _BRACKET_ON_THE_LINE.match(self._text, end)
        return "OPERATOR" if is_misused else token.type

    def _takes_numbers(self, name: str) -> bool | None:
        here = self._in_this_cell.get(name)
        return self._in_earlier_cells(name) if here is None else here

    def _is_rotation(self, token: Token, is_free: bool) -> bool:
        """Even where `U` is the user's, as in `gate U = U(1, 2, 3)`, angles show what is meant."""
        if token == "U":
            return is_free or self._has_a_number(token.end_pos or 0, least_arguments=3)
        return token.type == "ROTATION" or (token in ROTATIONS and is_free)

    def _has_a_number(self, start: int, least_arguments: int = 1) -> bool:
        """Whether the brackets that follow could not hold a term."""
        found = _ARGUMENTS.match(self._text, start)
        arguments = found[1].split(",") if found else []
        numbers = filter(None, map(_NUMBER.match, arguments))
        return any(
            not each[1] or (each[1] in self._numbers and len(arguments) >= least_arguments)
            for each in numbers
        )
