"""From a cell's text to its items."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import TypeVar

from lark import Token

from hoqlab.frontend import limits
from hoqlab.frontend.parsing.channels import read_channel
from hoqlab.frontend.parsing.grammar import span_of
from hoqlab.frontend.parsing.items import ItemParser
from hoqlab.frontend.parsing.python_values import copy_gate, copy_variable
from hoqlab.frontend.parsing.truth_tables import read_table
from hoqlab.frontend.text import Source
from hoqlab.hoq import words
from hoqlab.hoq.syntax.ast import Item
from hoqlab.hoq.syntax.builder import Builder
from hoqlab.hoq.syntax.errors import SYNTAX_HELP
from hoqlab.hoq.syntax.tagger import HoqTagger, TakesNumbers

_Checked = TypeVar("_Checked")

_PARSER = ItemParser(Path(__file__).with_name("hoq.lark"), Builder(), SYNTAX_HELP, words.RESERVED)


def parse(source: Source) -> list[Item]:
    """The items of a text that reads no Python variable."""
    return _PARSER.parse(source, tagger=HoqTagger(source.text, lambda name: None))


def parse_and_check(
    source: Source,
    names: Mapping[str, object],
    budget: limits.Budget,
    takes_numbers: TakesNumbers,
    check_items: Callable[[list[Item]], _Checked],
) -> _Checked:
    """Check the items of a cell, which hold copies of the Python variables that they read."""
    copies: dict[str, object] = {}
    most_entries = 1 << min(budget.max_qubits, limits.MACHINE_QUBITS)

    def copy(token: Token) -> object:
        if token.type == "TABLE":
            return read_table(token[1:], names, span_of(token), most_entries)
        if token.type == "CHANNEL":
            return read_channel(token[1:], names, span_of(token), most_entries)
        if token not in copies:
            variable = token[1:], names, span_of(token), most_entries
            copies[token] = copy_gate(*variable) or copy_variable(*variable)
        return copies[token]

    return _PARSER.check(source, check_items, copy, partial(HoqTagger, source.text, takes_numbers))
