"""The flags of `%%hoq`."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from keyword import iskeyword
from typing import NoReturn

from IPython.core.error import UsageError

from hoqlab.source.diagnostics import did_you_mean
from hoqlab.source.options import add_budget, whole_number
from hoqlab.source.text import as_it_looks, shorten

TABS = {"--explore": "Steps", "--step": "Steps", "--tree": "Branches", "--types": "Typing"}


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"%%hoq: {message}")


def _variable(text: str) -> str:
    if not text.isidentifier() or iskeyword(text):
        raise ArgumentTypeError(f"needs the name of a Python variable, not {text!r}")
    return text


def _parser() -> ArgumentParser:
    parser = _Parser(prog="%%hoq", add_help=False, allow_abbrev=False)
    add = parser.add_argument
    tabs = parser.add_mutually_exclusive_group()
    for flag, tab in TABS.items():
        words = f"open the explorer on its tab {tab}"
        tabs.add_argument(flag, dest="tab", action="store_const", const=tab, help=words)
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
    flags, unknown = parser.parse_known_args(as_it_looks(line).partition("#")[0].split())
    if unknown:
        known = [f"--{name.replace('_', '-')}" for name in vars(flags) if name != "tab"]
        known += TABS
        hint = did_you_mean(unknown[0], known) or f"the flags are {', '.join(known)}."
        if not unknown[0].startswith("-"):
            hint = "the program starts on the next line."
        parser.error(f"`{shorten(unknown[0])}` is not a flag; {hint}")
    if flags.check and (flags.out or flags.shots):
        parser.error("--check does not run the program, so there is nothing for --out or --shots")
    if flags.check and flags.tab not in (None, "Typing"):
        parser.error(
            f"--check does not run the program, so there is nothing for the tab {flags.tab}"
        )
    return flags
