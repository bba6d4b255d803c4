"""The gates and words that an answer may use: an exercise's `only=` and `without=`."""

import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress

from hoqlab.exercises.answer import Answer, Part
from hoqlab.exercises.hoq_literals import (
    AMPLITUDES,
    ANY_GATE,
    KET,
    MATRIX,
    Literal,
    gate_of,
    is_same_gate,
    literals,
)
from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.text import shorten
from hoqlab.hoq.calculus import Hoq
from hoqlab.hoq.derivation import Derivation, Program
from hoqlab.hoq.expand.family import Family
from hoqlab.hoq.expand.items import PRELUDE, prelude_items
from hoqlab.hoq.syntax.templates import free_names
from hoqlab.hoq.terms import App, Kraus, Ref, Split, Unitary
from hoqlab.quantum.gates import ROTATIONS, STANDARD, Gate

_ASCII = {
    "λ": "\\",
    "π": "pi",
    "√": "sqrt",
    "†": "dagger",
    "⊗": "kron",
    "⟨": "<",
    "⟩": ">",
    "⇑r": "up_r",
    "⇑l": "up_l",
    "⋙": ">>>",
    "⊎": "++",
    "ε": "eps",
    "η": "eta",
}
_SYMBOL = re.compile(r"[λπ√†⊗⟨⟩⋙⊎]|⇑[rl]|\b[εη]\b")
_ABBREVIATIONS = {"CX": "CNOT", "CNOT": "CX", "CY": "ctrl(Y)", "CSWAP": "ctrl(SWAP)"}
_DESCRIPTIONS = {MATRIX: "a matrix", AMPLITUDES: "a state given by its amplitudes"}


class Vocabulary:
    def __init__(self, only: Iterable[str] | None, without: Iterable[str], given: str) -> None:
        self._only = None if only is None else _entries(only)
        self._without = _entries(without)
        self._given = given

    def fault(self, answer: Answer) -> str | None:
        """A sentence on the first thing that the answer uses and may not."""
        is_hoq = isinstance(answer._comparer.calculus, Hoq)
        parts = answer._parts()[::-1]
        for part in _with_the_prelude(parts) if is_hoq else parts:
            found = _literals(part) if is_hoq else []
            for entry, how in self._ruled_out(part, found):
                what = _DESCRIPTIONS.get(entry, f"`{entry}`")
                said = f", but {_subject(part)} uses {how or 'it'}" if how or part.name else ""
                return f"This exercise is to be done without {what}{said}."
        if self._only is None:
            return None
        for part in reversed(answer._parts(skipped=self._as_given(answer))):
            found = _literals(part) if is_hoq else []
            for what in self._not_listed(part, found, answer._comparer.constants):
                allowed = _in_words(self._only)
                return f"This exercise is to be done {allowed}, but {_subject(part)} uses {what}."
        return None

    def _ruled_out(self, part: Part, found: list[Literal]) -> Iterator[tuple[str, str]]:
        """Each entry of `without` that the part uses and, if it is in disguise, the disguise."""
        written = _body(part)
        for entry in self._without:
            if _tokens(entry) in written or (
                entry in _DESCRIPTIONS and any(each.word == entry for each in found)
            ):
                yield entry, ""
        for word, text in _implied(part):
            yield from ((each, f"`{text}`") for each in self._without if each == word)
        for name in sorted(part.built_ins & _ABBREVIATIONS.keys()):
            meant = _tokens(_ABBREVIATIONS[name])
            yield from ((entry, f"`{name}`") for entry in self._without if _tokens(entry) in meant)
        for literal in found:
            for entry in self._without:
                if literal.word in ANY_GATE and self._could_stand_for(literal, entry):
                    what = "the matrix " * (literal.word == MATRIX)
                    yield entry, f"{what}`{shorten(literal.text, 40)}`, which could replace it"
                elif _is_written_like(literal, entry) and (
                    (gate := gate_of(literal.text)) is None or is_same_gate(gate, gate_of(entry))
                ):
                    yield entry, f"`{shorten(literal.text, 40)}`"

    def _could_stand_for(self, matrix: Literal, entry: str) -> bool:
        """Whether the matrix could replace the entry: any but another standard or smaller gate."""
        gate: Gate | None
        gate = ROTATIONS[entry](1) if entry in ROTATIONS else gate_of(f"{self._given}\n{entry}")
        if gate is None:
            return False
        typed = gate_of(matrix.text)
        if typed is None or is_same_gate(typed, gate):
            return True
        is_standard = any(is_same_gate(typed, each) for each in STANDARD.values())
        return not is_standard and typed.qubits >= gate.qubits

    def _not_listed(
        self, part: Part, found: list[Literal], constants: frozenset[str]
    ) -> Iterator[str]:
        only = self._only or []
        # `new |0>` as one entry allows both its word and its ket.
        allowed = {_tokens(entry) for entry in only}
        allowed |= {_tokens(word) for entry in only if "(" not in entry for word in entry.split()}
        allowed |= {_tokens("new")} if AMPLITUDES in only else set()
        allowed |= {_tokens("CX")} if _tokens("CNOT") in allowed else set()
        written = _body(part).split()
        for word in sorted(part.built_ins | constants.intersection(written)):
            if _tokens(word) not in allowed:
                yield f"`{word}`"
        for word, text in _implied(part, only):
            if _tokens("split_all" if text.startswith("split_all") else word) not in allowed:
                yield f"`{text}`, which needs `{word}`"
        lists_kets = any(each.word == KET for entry in only for each in literals(entry))
        for literal in found:
            word, text = literal
            if allowed & {_tokens(word), _tokens(text)} or (word == KET and not lists_kets):
                continue
            alike = (entry for entry in only if _is_written_like(literal, entry))
            if not any(is_same_gate(gate_of(text), gate_of(entry)) for entry in alike):
                yield _DESCRIPTIONS.get(word, f"`{shorten(text, 40)}`")

    def _as_given(self, answer: Answer) -> list[str]:
        """The definitions in `only` that read as in `given`. What those use is allowed in them."""
        written = {(part.name, _tokens(part.text)) for part in answer._parts()}
        trusted = []
        for name in answer._scope.keys() & set(self._only or ()):
            with suppress(HoqError):
                cell = answer._comparer.calculus.cell(f"{self._given}\n{name}")
                assert cell.subject_item
                *parts, _ = Answer(answer._comparer, cell.subject_item, cell.scope, "")._parts()
                if parts and all((part.name, _tokens(part.text)) in written for part in parts):
                    trusted.append(name)
        return trusted


def _with_the_prelude(parts: list[Part]) -> list[Part]:
    """What a definition of the prelude uses counts, just as if the learner had written it."""
    parts, items, seen = list(parts), prelude_items(), set[str]()
    for part in parts:
        for name in sorted(part.built_ins & items.keys() - seen):
            seen.add(name)
            used = frozenset(each.name for each in free_names(items[name]))
            parts.append(Part(name, PRELUDE[items[name].span], used))
    return parts


def _implied(part: Part, allowed: Collection[str] = ()) -> Iterator[tuple[str, str]]:
    """Each word that the part may use without writing it, with the text that stands for it."""
    program = part.meaning
    if not isinstance(program, Program):
        return
    instances = program.recipe.instances.values() if isinstance(program, Family) else ()
    checked = [program, *(each.program for each in instances)]
    pending = [each.derivation for each in checked]
    for step in pending:
        pending += step.premises
        term = step.term
        is_short_form = isinstance(term, Ref) and term.name.startswith(("split[", "split_all["))
        if is_short_form or isinstance(term, Split | Kraus):
            yield "kraus" if isinstance(term, Kraus) else "split", _text(program, step)
        elif isinstance(term, App) and term.written_as == "tuple":
            yield "cmp", _text(program, step)
        elif isinstance(term, Unitary) and _swaps(term.gate, allowed):
            yield "SWAP", _text(program, step)


def _text(program: Program, step: Derivation) -> str:
    return shorten(program.source[step.span])


def _swaps(gate: Gate, allowed: Collection[str]) -> bool:
    """Whether the gate has a `SWAP`, as a function that reorders its qubits does when it is one."""
    pending, seen = [gate], set[int]()
    for each in pending:
        if id(each) not in seen and re.split(r"[^\w']", each.name or "")[0] not in allowed:
            seen.add(id(each))
            pending += [part.gate for part in each.parts if not part.controls]
    return id(STANDARD["SWAP"]) in seen


def _literals(part: Part) -> list[Literal]:
    text = re.sub(r"\A(def|gate)\s+[\w']+", "", part.text)
    is_own = {"U", "perm"} & part.with_parameters
    return [each for each in literals(text) if each.word not in is_own]


def _is_written_like(literal: Literal, entry: str) -> bool:
    """Whether both are a rotation of the same name, by any angles."""
    return literal.word in (*ROTATIONS, "U") and _tokens(entry).startswith(
        _tokens(f"{literal.word}(")
    )


def _body(part: Part) -> str:
    """The part's tokens, without the name that it defines, which is the learner's choice."""
    return _tokens(re.sub(r"\A(def|gate)\s+[\w']+", r"\1", part.text))


def _in_words(only: list[str]) -> str:
    if not only:
        return "with no gate or constant"
    *others, last = (f"`{entry}`" for entry in only)
    return f"with {', '.join(others)} and {last} alone" if others else f"with {last} alone"


def _subject(part: Part) -> str:
    return f"the definition `{part.name}`" if part.name else "the answer"


def _tokens(text: str) -> str:
    """The words and signs, in ASCII, each between spaces. So `in` finds whole words only."""
    plain = _SYMBOL.sub(lambda symbol: f" {_ASCII[symbol[0]]} ", text)
    return " " + " ".join(re.findall(r"[\w']+|\S", plain)) + " "


def _entries(words: Iterable[str]) -> list[str]:
    """Commas separate entries, and so do spaces if all are in one string, but not in brackets.

    >>> _entries("X,Y CNOT@(1, 2)"), _entries(["new |+>", "X, Y"])
    (['X', 'Y', 'CNOT@(1, 2)'], ['new |+>', 'X', 'Y'])
    """
    is_one_string = isinstance(words, str)
    entries, depth = [""], 0
    for sign in words if is_one_string else "\0".join(words):
        depth = 0 if sign == "\0" else depth + (sign in "([{") - (sign in ")]}")
        if depth <= 0 and (sign in ",\0" or (is_one_string and sign.isspace())):
            entries.append("")
        else:
            entries[-1] += sign
    return [entry.strip() for entry in entries if entry.strip()]
