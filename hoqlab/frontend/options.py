"""Flags that the magics and the command line share."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable

from hoqlab.frontend.limits import DEFAULT, Budget


def whole_number(least: int) -> Callable[[str], int]:
    def convert(text: str) -> int:
        digits = text.replace("_", "").replace(",", "")
        if not (digits.isdecimal() and len(digits) < 19 and int(digits) >= least):
            raise ArgumentTypeError(f"needs a whole number of {least} or more, not {text!r}")
        return int(digits)

    return convert


def add_dialect(parser: ArgumentParser) -> None:
    words = "ql is qλℓ, in which nothing may be dropped"
    parser.add_argument("--dialect", choices=("hoq", "ql"), default="hoq", help=words)


def add_budget(parser: ArgumentParser) -> None:
    for flag, default, meaning in (
        ("--max-steps", DEFAULT.max_steps, "reduction steps, over all branches"),
        ("--max-memory", DEFAULT.max_memory, "megabytes of states held at once"),
        ("--max-qubits", DEFAULT.max_qubits, "qubits in a pure state; half that in a mixed one"),
    ):
        parser.add_argument(
            flag, type=whole_number(1), default=default, metavar="N", help=f"{meaning} ({default})"
        )


def budget_of(options: Namespace) -> Budget:
    return Budget(options.max_steps, options.max_memory, options.max_qubits)
