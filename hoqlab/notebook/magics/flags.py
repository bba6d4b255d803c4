"""The flags of the cell magics."""

import re
import shlex
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from keyword import iskeyword
from typing import NoReturn

from IPython.core.error import UsageError

from hoqlab.frontend.diagnostics import did_you_mean
from hoqlab.frontend.options import add_budget, add_dialect, whole_number
from hoqlab.frontend.text import normalize_text, shorten

TABS = {
    "--circuit": "Circuit",
    "--explore": "Steps",
    "--step": "Steps",
    "--tree": "Branches",
    "--types": "Typing",
    "--diagram": "Diagram",
    "--pipes": "Pipes",
}
_OPEN_TERM_TABS = (None, "Circuit", "Typing", "Diagram")


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{self.prog}: {message}")


def _variable(text: str) -> str:
    if not text.isidentifier() or iskeyword(text):
        raise ArgumentTypeError(f"needs the name of a Python variable, not {text!r}")
    return text


def _context(text: str) -> list[str]:
    variables = [part.strip() for part in text.split(",")]
    if not all(re.fullmatch(r"\w[\w']*\s*:[^.]+", variable) for variable in variables):
        raise ArgumentTypeError(f"needs a list such as 'x:qbit, f:qbit -o bit', not {text!r}")
    return variables


def _parser(magic: str) -> ArgumentParser:
    parser = _Parser(prog=magic, add_help=False, allow_abbrev=False)
    parser.set_defaults(
        magic=magic, shots=None, denote=False, given=None, qasm=False, numbers=False
    )
    add = parser.add_argument
    add_tabs(parser, only_steps=magic != "%%hoq")
    add("--out", type=_variable)
    add("--exercise", type=_variable)
    add("--check", action="store_true")
    add("--expect-error", action="store_true")
    if magic == "%%hoq":
        add("--qasm", action="store_true")
        add("--numbers", action="store_true")
        add("--no-circuit", action="store_true")
        add("--denote", action="store_true")
        add("--given", type=_context)
        add("--shots", type=whole_number(1))
        add("--seed", type=whole_number(0))
        add_dialect(parser)
        add_budget(parser)
        return parser
    if magic == "%%rpi":
        add("--union", choices=("exclusive", "ordinary"), default="exclusive")
    else:
        add("--ring", default="C")
    add("--max-steps", type=whole_number(1))
    return parser


def add_tabs(parser: ArgumentParser, only_steps: bool = False) -> None:
    add = parser.add_mutually_exclusive_group().add_argument
    for flag, tab in TABS.items():
        if tab == "Steps" or not only_steps:
            add(flag, dest="tab", action="store_const", const=tab, help=f"open on {tab}")


def flag_names(magic: str) -> list[str]:
    return re.findall(r"--[\w-]+", _parser(magic).format_usage())


def split_line(line: str) -> tuple[str, str]:
    """The flags and the term of `%hoq`."""
    flag = "|".join([*TABS, "--denote", r"--dialect[ =]+\w+"])
    found = re.fullmatch(rf"\s*((?:(?:{flag})\s+)*)(?!--)(\S.*)", line, re.DOTALL)
    if not found:
        raise UsageError(
            "%hoq takes one term, after at most --denote, --dialect or the flag of a tab. "
            "For a whole cell, write %%hoq"
        )
    return found[1], found[2]


def parse_flags(line: str, magic: str = "%%hoq") -> Namespace:
    parser = _parser(magic)
    try:
        words = shlex.split(normalize_text(line), comments=True)
    except ValueError:  # A quote is left open, and the word that it is in gets refused below.
        words = normalize_text(line).split()
    flags, unknown = parser.parse_known_args(words)
    if unknown:
        known = flag_names(magic)
        hint = did_you_mean(unknown[0], known) or f"the flags are {', '.join(known)}."
        if not unknown[0].startswith("-"):
            hint = "the program starts on the next line."
        parser.error(f"`{shorten(unknown[0])}` is not a flag; {hint}")
    needs_a_run = flags.out or flags.shots or flags.denote or flags.numbers
    if flags.check and (needs_a_run or flags.tab not in (None, "Typing")):
        parser.error("--check does not run the program, so of the views only --types goes with it")
    if flags.given and (needs_a_run or flags.check or flags.tab not in _OPEN_TERM_TABS):
        parser.error(
            "an open term cannot run, so --given goes only with --circuit, --types or --diagram"
        )
    if flags.exercise and (flags.expect_error or flags.given):
        parser.error("--exercise goes with neither --expect-error nor --given")
    if flags.tab == "Circuit" and flags.no_circuit:
        parser.error("--circuit and --no-circuit ask for opposite things")
    if flags.qasm and flags.given:
        parser.error("OpenQASM has no free variables, so --given does not go with --qasm")
    if flags.denote and flags.shots:
        parser.error("--denote samples nothing, so --shots does not go with it")
    return flags
