"""From a cell's text to its items, and to those of the files that it imports."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TypeVar

from lark import Token

from hoqlab.frontend import limits
from hoqlab.frontend.diagnostics import HoqError, Marker
from hoqlab.frontend.parsing.channels import read_channel
from hoqlab.frontend.parsing.grammar import span_of
from hoqlab.frontend.parsing.items import ItemParser
from hoqlab.frontend.parsing.python_values import copy_gate, copy_variable
from hoqlab.frontend.parsing.truth_tables import read_table
from hoqlab.frontend.reading import read_file
from hoqlab.frontend.text import Source, shorten
from hoqlab.hoq import words
from hoqlab.hoq.syntax.ast import Import, Item, Plain, Template, defined_name
from hoqlab.hoq.syntax.builder import Builder
from hoqlab.hoq.syntax.errors import SYNTAX_HELP
from hoqlab.hoq.syntax.tagger import HoqTagger, Signatures

_Checked = TypeVar("_Checked")

_PARSER = ItemParser(Path(__file__).with_name("hoq.lark"), Builder(), SYNTAX_HELP, words.RESERVED)


def parse(source: Source) -> list[Plain | Template]:
    """The items of a text that reads no Python variable and no file."""
    return _PARSER.parse(source, tagger=HoqTagger(source.text, lambda _: None, lambda *_: None))


@dataclass
class CellReader:
    """Reads one cell. Its items hold copies of the Python variables and files that they read."""

    names: Mapping[str, object]
    budget: limits.Budget
    may_import: bool = True
    _copies: dict[str, object] = field(default_factory=dict)

    def check(
        self, source: Source, signatures: Signatures, check_items: Callable[[list[Item]], _Checked]
    ) -> _Checked:
        def new_tagger() -> HoqTagger:
            return HoqTagger(source.text, signatures, partial(self._import, [source], set()))

        return _PARSER.check(source, check_items, self._copy, new_tagger)

    def _copy(self, token: Token) -> object:
        most_entries = 1 << min(self.budget.max_qubits, limits.MACHINE_QUBITS)
        variable = token[1:], self.names, span_of(token), most_entries
        if token.type == "TABLE":
            return read_table(*variable)
        if token.type == "CHANNEL":
            return read_channel(*variable)
        if token not in self._copies:
            self._copies[token] = copy_gate(*variable) or copy_variable(*variable)
        return self._copies[token]

    def _import(
        self, importers: list[Source], seen: set[Path], line: Import, signatures: Signatures
    ) -> None:
        """Give the line its file's definitions, unless the cell has read that file already."""
        marker, path = Marker(line.span), Path(importers[-1].name or "").parent / line.path
        if not self.may_import:
            hint = "copy the definitions that it needs into the answer."
            raise HoqError("scope", "an exercise's answer may not import", marker, hint=hint)
        source = _file(path, marker)
        names = [each.name for each in importers if each.name]
        for index, name in enumerate(names):
            if Path(name).resolve() == path.resolve():
                circle = " imports ".join(Path(each).name for each in (*names[index:], line.path))
                hint = "move what both need into a file of its own."
                title = "these files import each other in a circle"
                raise HoqError("scope", title, marker, reason=f"{circle}.", hint=hint)
        if len(importers) > limits.IMPORT_NESTING:
            title = f"imports are nested more than {limits.IMPORT_NESTING} deep"
            raise HoqError("limit", title, marker)
        if path.resolve() not in seen:
            seen.add(path.resolve())
            read = partial(self._import, [*importers, source], seen)
            for item in _PARSER.parse(
                source, self._copy, 1, HoqTagger(source.text, signatures, read)
            ):
                own = ((source, item),) if defined_name(item) else ()
                line.definitions += item.definitions if isinstance(item, Import) else own


def _file(path: Path, marker: Marker) -> Source:
    try:
        if path.is_file():
            with path.open("rb") as file:
                return read_file(file, str(path))
        reason = "there is no such file."
    except OSError as failure:
        reason = f"{failure.strerror}."
    except HoqError as error:
        error._markers = error._markers or (marker,)
        raise
    raise HoqError(
        "scope",
        f"cannot import `{shorten(str(path), 80)}`",
        marker,
        reason=reason,
        hint="the path starts at the folder of the importing file, or of the notebook.",
    )
