"""Habits with the numbers that are settled before a program runs: tests, loops and sizes."""

import re

from hoqlab.frontend.parsing.habits import IN_BRACKETS, NAME, Habit, code, template

_INDEX = r"\[[^\]\n]*\]"
_ATOM = rf"(?:-?\$?[\w.]++(?:{IN_BRACKETS}|{_INDEX})*+|{IN_BRACKETS})"
_MORE = rf"(?: *[-+*/%^] *{_ATOM})*+"
_NUMBER = _ATOM + _MORE
_ARITHMETIC = rf"{_ATOM} *(?:[-+/%]|\*(?= *\d)) *{_NUMBER}"
"""A pattern for a number that could not be a term, in which `*` and `^` may also stand."""
_TEST = rf"{_NUMBER} *(?:[=!]=|[<>]=?) *{_NUMBER}"


def _nested_ifs(found: re.Match[str]) -> str:
    is_and = found["word"] in ("and", "&&")
    rest = r"(if \g<b> then M else N) else N" if is_and else r"M else if \g<b> then M else N"
    return template(rf"if \g<a> then {rest}")(found)


def _power_of_a_bit(found: re.Match[str]) -> str | None:
    binder = rf"(?:\blet +(?:<[^=]*)?|[\\λ][^.]*|\bdef +{NAME}(?:{IN_BRACKETS})? [^=]*)"
    if not re.search(rf"{binder}(?<![\w']){found['at']}(?![\w'])", found.string[: found.start()]):
        return None
    return found.expand(
        r"for a bit, write `if \g<at> then q else \g<gate> q`, since outcome 0 is `tt`. A number "
        r"follows its definition's name with no space: `def f(\g<at>)`."
    )


def _named_entry(found: re.Match[str]) -> str:
    return f"name the entry in a Python cell, as in {code('x = ' + found[0][1:])}, and write `$x`."


NUMBER_HABITS = (
    Habit(
        rf"\bif +(?P<at>(?P<a>{_TEST}) *(?P<word>\band\b|\bor\b|&&|\|\|) *(?P<b>{_TEST})) +then\b",
        "an `if` makes one comparison",
        _nested_ifs,
    ),
    Habit(
        rf"\bif +(?P<at>(?P<a>{_NUMBER}) *= *(?!tt\b|ff\b)(?P<b>{_NUMBER})) +then\b",
        "numbers are compared by `==`",
        template(r"if \g<a> == \g<b> then"),
    ),
    Habit(
        rf"\bif +(?P<at>{_ARITHMETIC}) +then\b",
        "a number is neither true nor false",
        template(r"if \g<at> != 0 then"),
    ),
    Habit(
        rf"(?<![\w$.])(?P<a>{_ATOM}(?: *[*/%^] *{_ATOM})*+)(?P<at>//| +// +(?=\d))"
        rf"(?P<b>{_ATOM}(?:\^{_ATOM})*+)(?= *(?:[-+*%=<>(),\]]|!=|then\b))",
        "`//` is not part of Hoq",
        template(r"floor(\g<a>/\g<b>)"),
    ),
    Habit(
        rf"\bfor +(?P<at>(?P<names>{NAME}(?: *, *{NAME})++) +in)\b",
        "a loop's variables stand in brackets",
        template(r"for (\g<names>) in"),
    ),
    Habit(
        rf"\bfor +(?P<names>{NAME}|{IN_BRACKETS}) +(?P<at>in) +(?!range\b)(?P<list>{NAME}) +\(",
        "a loop runs over a range, or over a list from Python",
        template(r"for \g<names> in $\g<list>", " A range is written `1..n`."),
    ),
    Habit(
        rf"\blet +(?P<name>{NAME}) *= *(?=[^\W\d]|\$)(?P<at>{_ARITHMETIC}) +in\b",
        "a `let` names a term, and not a number",
        lambda found: (
            f"write {code('(' + found['at'] + ')')} where it is used, or pass it to a definition "
            f"with a parameter: {code('def g(' + found['name'] + ') = …')}."
        ),
    ),
    Habit(
        rf"^ *type +(?P<name>{NAME}){IN_BRACKETS} *=.*",
        "a type takes no parameters",
        template(r"type \g<name> = …", " A size that varies is left out, and so is inferred."),
    ),
    Habit(
        rf"(?:{NAME}|{IN_BRACKETS})-qu?bit\b",
        "a size in a type is written in digits",
        "leave the type out, and the size is inferred. To insist on n qubits, write `I[n]@1 r`.",
    ),
    Habit(
        rf"(?P<gate>{NAME})\^(?P<at>{NAME})",
        "a power is settled before the program runs, so it cannot be a variable",
        _power_of_a_bit,
    ),
    # An error between the brackets is about the index, and stands.
    *(
        Habit(pattern, "only a number can be taken from a Python list", _named_entry)
        for pattern in (rf"\$\w+(?P<at>){_INDEX} *+(?!@)", rf"\$\w+{_INDEX}(?P<at> *+)(?!@)")
    ),
)
