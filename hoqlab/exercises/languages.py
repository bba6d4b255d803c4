"""What an exercise needs to know of a calculus."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any

from hoqlab.source.cells import Cell, no_term
from hoqlab.source.definitions import Definitions
from hoqlab.source.diagnostics import HoqError
from hoqlab.source.reading import read_text
from hoqlab.source.text import Source, shorten
from hoqlab.support.display import Displayed

Program = Any


class Language(ABC):
    magic: str

    @abstractmethod
    def draft(self) -> Definitions[Program]: ...

    @abstractmethod
    def check_cell(self, source: Source, draft: Definitions[Program]) -> Cell[Program]: ...

    @abstractmethod
    def has_type(self, program: Program, written: str) -> bool: ...

    @abstractmethod
    def trials(self, actual: Program, expected: Program) -> list[str] | None:
        """The inputs on which to try both, as text. None if their types are too different."""

    @abstractmethod
    def result(self, program: Program) -> Displayed: ...

    @abstractmethod
    def differences(self, actual: Program, expected: Program) -> tuple[object, object] | None:
        """For two programs that are not functions: what each comes to, unless that is the same."""

    def tried(self, program: Program, trial: str) -> Program:
        return self.program(f"it {trial}", {"it": program})

    def program(self, source: str, known: Mapping[str, Program] = {}) -> Program:
        """The last term or, if there is none, the last definition."""
        draft = self.draft()
        for name, program in known.items():
            draft.define(name, lambda look_up, setting, program=program: program)  # type: ignore[misc]
        if (subject := self.check_cell(read_text(source), draft).subject) is None:
            raise no_term()
        return subject


def language_named(name: str) -> Language:
    if name in ("hoq", "ql"):
        from hoqlab.exercises.hoq import Hoq, Ql

        return Hoq() if name == "hoq" else Ql()
    if name == "rpi":
        from hoqlab.exercises.rpi import Rpi

        return Rpi()
    if name.partition(" ")[0] == "lambda_s":
        from hoqlab.exercises.lambda_s import LambdaS

        return LambdaS(name.partition(" ")[2] or "C")
    hint = (
        "the languages are 'hoq', 'ql', 'lambda_s', 'lambda_s Z/2' for a ring, 'rpi' and 'python'."
    )
    raise HoqError("syntax", f"there is no language {shorten(repr(name))}", hint=hint)
