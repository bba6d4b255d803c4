"""Checking the items of a cell in order, against the definitions made so far."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

from hoqlab.hoq import syntax
from hoqlab.hoq.checker import Checker, Surroundings
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.parser import parse
from hoqlab.source.definitions import Definitions, LookUp
from hoqlab.source.diagnostics import HoqError
from hoqlab.source.limits import Budget
from hoqlab.source.text import Source


@dataclass(frozen=True)
class Cell:
    defined: dict[str, Program]
    programs: list[Program]
    """The cell's terms. The last is its result."""
    followers: dict[str, Program | HoqError]
    """Earlier definitions that use one which this cell changed."""
    notes: list[str]

    @property
    def subject(self) -> Program | None:
        """What a view is about: the last term or, if there is none, the last definition."""
        return next(reversed(self.programs or self.defined.values()), None)


def no_definitions() -> Definitions[Program]:
    return Definitions(cycle_hint="for recursion, write `letrec f (x:A) : B = … in f`.")


def check_cell(
    source: Source,
    names: Mapping[str, object],
    budget: Budget,
    definitions: Definitions[Program],
    checker: Callable[[Surroundings, LookUp[Program]], Checker] = Checker,
) -> Cell:
    """Adds to `definitions`, even if a later item then fails: pass a draft."""
    items = parse(source, names, budget)
    named = [item for item in items if isinstance(item, syntax.Def | syntax.GateDef)]
    around = Surroundings(source, budget, definitions, {item.name for item in named})

    def check(item: syntax.Node, look_up: LookUp[Program]) -> Program:
        return checker(around, look_up).program(item)

    defined, programs = {}, []
    for item in items:
        if isinstance(item, syntax.Def | syntax.GateDef):
            defined[item.name] = definitions.define(item.name, partial(check, item))
        else:
            programs.append(check(item, definitions.look_up))
    # Definitions keep `around` to be checked again, and must not keep this whole table alive.
    around.defined = ()
    return Cell(defined, programs, definitions.followers(), list(around.notes))
