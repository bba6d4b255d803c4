"""The verdict on an answer, and on a text that is not an answer yet."""

import re
from typing import Literal

from hoqlab.exercises.answer import without_comments
from hoqlab.exercises.equivalence import Counterexample
from hoqlab.frontend.diagnostics import HoqError
from hoqlab.support.display import Displayed

STUB = "raise NotImplementedError()"
_GAP = re.compile(r"\A\s*\Z|\.\.\.|…")
_QASM_COMMENT = re.compile(r'"[^"\n]*"|//[^\n]*|/\*.*?\*/', re.DOTALL)
"""A comment of OpenQASM, or a string, so that no comment starts inside one."""
# nbgrader leaves these two lines in place of a solution.
_NBGRADER_PROMPT = re.compile(r"(?:#|//)[ \t]*YOUR CODE HERE")
_NBGRADER_STUB = re.compile(r"raise\s+NotImplementedError.*")


class Verdict(Displayed):
    """The judgement of an answer, which is true if it is right. It displays its feedback."""

    def __init__(
        self,
        grade: Literal["right", "wrong", "unanswered"],
        message: str,
        evidence: Counterexample | HoqError | None = None,
    ) -> None:
        self._grade, self._message, self._evidence = grade, message, evidence
        self._hint: str | None = None

    def __bool__(self) -> bool:
        """Whether the answer is right."""
        return self._grade == "right"


def unanswered(gap: str = "...") -> Verdict:
    return Verdict("unanswered", f"Write your answer in place of `{gap}`, and run the cell again.")


def unfinished(source: str, is_qasm: bool) -> Verdict | None:
    """The verdict on a text that has a gap or nbgrader's stub outside its comments, if it has."""
    rest, stubs = _NBGRADER_STUB.subn("", _code_in(source, is_qasm))
    if _GAP.search(rest):
        return unanswered(STUB if stubs and not rest.strip() else "...")
    if stubs:
        return Verdict("unanswered", f"Delete the line `{STUB}`, and run the cell again.")
    if is_qasm and (prompt := _NBGRADER_PROMPT.search(_QASM_COMMENT.sub("", source))):
        return unanswered(prompt[0])  # In OpenQASM, `#` starts no comment.
    return None


def closing_prompt(source: str, is_qasm: bool) -> str | None:
    """The line that nbgrader asks for the answer with, if no code follows it."""
    for prompt in _NBGRADER_PROMPT.finditer(source):
        if not _code_in(source[prompt.start() :], is_qasm).strip():
            return prompt[0]
    return None


def _code_in(source: str, is_qasm: bool) -> str:
    return without_comments(_QASM_COMMENT.sub(" ", source) if is_qasm else source)
