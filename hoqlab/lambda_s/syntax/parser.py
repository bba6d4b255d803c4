"""The parser of Lambda-S*, and the hints for its syntax errors."""

from pathlib import Path

from hoqlab.frontend.parsing import habits
from hoqlab.frontend.parsing.habits import TERM, Habit, template
from hoqlab.frontend.parsing.items import ItemParser
from hoqlab.frontend.parsing.parse_tree import ParseTreeBuilder
from hoqlab.frontend.parsing.syntax_errors import Closer, ParseFailure, SyntaxHelp

_SCALAR = "a scalar stands in square brackets, with a dot after them: `[1/2].|0>`."
_CLOSERS = {
    "LPAR": Closer("RPAR", ")"),
    "LSQB": Closer("RSQB", "]"),
    "LAMBDA": Closer("DOT", "."),
    "QUERY": Closer("COLON", ":"),
    "DEF": Closer("_EQUALS", "="),
}
_WANTED = {
    "KET": "a term",
    "BITS": "a type",
    "NUMERAL": "a number",
    "NAME": "a name",
    "COLON": "`:`",
    "DOT": "`.`",
}
_FORMS = {
    "LAMBDA": "a function reads `\\x:B. t`.",
    "QUERY": "a test reads `t ? r : s`, and gives r when t is `|1>`.",
    "DEF": "the form is `def name = t`. To take an argument, write `def name = \\x:B. t`.",
}


def _advise(failure: ParseFailure) -> str | None:
    if failure.kind == "NUMERAL" and "STAR" in failure.expected and "KET" not in failure.expected:
        return "a product of numbers needs its `*`, as in `2*pi`."
    if failure.kind == "NUMERAL" or (failure.previous == "RSQB" and "DOT" in failure.expected):
        return _SCALAR
    if failure.kind == "MINUS" and "KET" in failure.expected:
        return "the negative of t is `[-1].t`."
    if failure.kind in ("HEAD", "TAIL") and failure.previous in ("DEF", "LAMBDA"):
        return f"`{failure.token}` is a keyword, so it cannot be a name."
    if failure.kind in ("LAMBDA", "LSQB", "HEAD", "TAIL", "UP_R", "UP_L"):
        return "put parentheses around the term that starts here."
    return None


_CHARACTER_HINTS = {
    "|": "a ket is written `|0>`, `|011>`, `|+>` or `|->`.",
    "⊗": "the product is `*`. It acts as ⊗ under the casts `up_r` and `up_l`.",
    "<": "a pair is written `t * u`.",
    ",": "a pair is written `t * u`.",
}
_FUNCTIONS = habits.Functions(r"B(?:\^\d+|[⁰¹²³⁴-⁹]+|\b)|S(?=\()", "B")
_HABITS = (
    *habits.COMMENTS,
    habits.LINE_END,
    *_FUNCTIONS.habits(),
    Habit(
        rf"\bif +(?P<test>{TERM})\s+then\s+(?P<one>{TERM})\s+else\s+(?P<zero>if .*|{TERM})",
        "Lambda-S* has no `if`",
        template(r"\g<test> ? \g<one> : \g<zero>", " The first arm is for `|1>`."),
    ),
    Habit(
        rf"\blet +(?P<name>{habits.NAME}) *= *(?P<bound>{TERM})\s+in\s+(?P<body>{TERM})",
        "Lambda-S* has no `let`",
        template(r"(\\\g<name>:B. \g<body>) (\g<bound>)", " Or name the term with `def`."),
    ),
    *habits.definition_habits(_FUNCTIONS, has_let=False),
    Habit(r"(?<=[B)\d]) *(?P<at>->|-o\b)", "this is not a function type", "write `=>`."),
)
PARSER = ItemParser(
    Path(__file__).with_name("lambda_s.lark"),
    ParseTreeBuilder(),
    SyntaxHelp(
        "Lambda-S*", "%%lambda_s", _CLOSERS, _WANTED, _FORMS, _advise, _CHARACTER_HINTS, _HABITS
    ),
)
