"""The flags of `%%hoq`."""

import re
import shlex
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from keyword import iskeyword
from typing import NoReturn

from IPython.core.error import UsageError

from hoqlab.source.diagnostics import did_you_mean
from hoqlab.source.options import add_budget, whole_number
from hoqlab.source.text import as_it_looks, shorten

TABS = {
    "--explore": "Steps",
    "--step": "Steps",
    "--tree": "Branches",
    "--types": "Typing",
    "--diagram": "Diagram",
    "--pipes": "Pipes",
}


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"%%hoq: {message}")


def _variable(text: str) -> str:
    if not text.isidentifier() or iskeyword(text):
        raise ArgumentTypeError(f"needs the name of a Python variable, not {text!r}")
    return text


def _context(text: str) -> list[str]:
    variables = [part.strip() for part in text.split(",")]
    if not all(re.fullmatch(r"\w[\w']*\s*:[^.]+", variable) for variable in variables):
        raise ArgumentTypeError(f"needs a list such as 'x:qbit, f:qbit -o bit', not {text!r}")
    return variables


def _parser() -> ArgumentParser:
    parser = _Parser(prog="%%hoq", add_help=False, allow_abbrev=False)
    add = parser.add_argument
    tabs = parser.add_mutually_exclusive_group()
    for flag, tab in TABS.items():
        words = f"open the explorer on its tab {tab}"
        tabs.add_argument(flag, dest="tab", action="store_const", const=tab, help=words)
    add("--denote", action="store_true", help="the meaning in the GoI model, beside the result")
    add("--given", type=_context, metavar="'x:A, …'", help="the free variables of an open term")
    add("--out", type=_variable, metavar="NAME", help="bind the Result to a Python variable")
    add("--shots", type=whole_number(1), metavar="N", help="sample N runs beside the exact result")
    add("--seed", type=whole_number(0), metavar="N", help="make chance repeatable")
    add("--check", action="store_true", help="types only")
    add("--expect-error", action="store_true", help="show the error and go on; fail if none")
    add_budget(parser)
    return parser


def flags_help() -> str:
    return _parser().format_help()


def parse_flags(line: str) -> Namespace:
    parser = _parser()
    try:
        words = shlex.split(as_it_looks(line), comments=True)
    except ValueError:  # A quote is left open, and the word that it is in gets refused below.
        words = as_it_looks(line).split()
    flags, unknown = parser.parse_known_args(words)
    if unknown:
        known = [f"--{name.replace('_', '-')}" for name in vars(flags) if name != "tab"]
        known += TABS
        hint = did_you_mean(unknown[0], known) or f"the flags are {', '.join(known)}."
        if not unknown[0].startswith("-"):
            hint = "the program starts on the next line."
        parser.error(f"`{shorten(unknown[0])}` is not a flag; {hint}")
    needs_a_run = flags.out or flags.shots or flags.denote
    if flags.check and (needs_a_run or flags.tab not in (None, "Typing")):
        parser.error("--check does not run the program, so of the views only --types goes with it")
    if flags.given and (needs_a_run or flags.check or flags.tab not in (None, "Typing", "Diagram")):
        parser.error("an open term cannot run, so --given goes only with --types or --diagram")
    if flags.denote and flags.shots:
        parser.error("--denote samples nothing, so --shots does not go with it")
    return flags
