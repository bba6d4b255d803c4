"""An exercise, a learner's answer to it, and the verdict."""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal

from hoqlab.exercises.comparer import Comparer, Program
from hoqlab.exercises.equivalence import Counterexample, compare
from hoqlab.exercises.languages import comparer_for
from hoqlab.source.diagnostics import HoqError
from hoqlab.source.text import shorten
from hoqlab.support.display import Displayed

# The last is what nbgrader leaves in place of a solution.
_HOLES = re.compile(r"\A\s*\Z|\.\.\.|…|raise NotImplementedError")


class Answer:
    """A learner's program, as a test is given it."""

    def __init__(self, comparer: Comparer, program: Program, given: str) -> None:
        self._comparer, self._program, self._given = comparer, program, given

    @property
    def type(self) -> str:
        return str(self._program.written_type())

    def run(self, source: str = "answer") -> Any:
        """The `Result` of a program in which `answer` names this one."""
        return self._comparer.calculus.result(self._within(source))

    def _within(self, source: str) -> Program:
        return self._comparer.calculus.program(
            f"{self._given}\n{source}", {"answer": self._program}
        )


class Verdict(Displayed):
    """True for a right answer. It displays its feedback."""

    def __init__(
        self,
        grade: Literal["right", "wrong", "unanswered"],
        message: str,
        evidence: Counterexample | HoqError | None = None,
    ) -> None:
        self._grade, self._message, self._evidence = grade, message, evidence
        self._hint: str | None = None

    def __bool__(self) -> bool:
        return self._grade == "right"


class Exercise:
    """An answer is right if it meets all that is given here. docs/teaching.md has examples."""

    def __init__(
        self,
        *,
        type: str | None = None,
        like: str | None = None,
        cases: Mapping[str, str] = {},
        test: Callable[[Any], object] | None = None,
        given: str = "",
        without: Iterable[str] = (),
        hint: str | None = None,
        language: str = "hoq",
    ) -> None:
        """
        type: a type that it must have.
        like: a program that it must act like.
        cases: programs that use the name `answer`, each with one that it must act like.
        test: a function of the `Answer`, which fails by `assert` or by returning False.
        given: definitions for `like`, `cases` and `Answer.run`.
        without: words that it must not contain.
        hint: offered with a wrong answer.
        language: "hoq", "ql", "lambda_s", "rpi", or "python" for a value that `test` gets as it is.
        """
        self._cases = ({"answer": like} if like else {}) | dict(cases)
        if not (test or (language != "python" and (type or self._cases))):
            raise HoqError("syntax", "an exercise needs a `type`, `like`, `cases` or `test`")
        self._type, self._test, self._given, self._hint = type, test, given, hint
        self._without = without.split() if isinstance(without, str) else list(without)
        self._language = language
        self.answer: Any = None
        """The last one that could be judged: an `Answer`, or the Python value."""
        self._verdict = _unanswered()

    def judge(self, answer: object) -> Verdict:
        """Judge source text, an `Answer`, or for the language "python" a value. `...` is none."""
        self.answer = None
        if answer is ... or answer is None:
            return self._record(_unanswered())
        if self._language == "python":
            self.answer = answer
            return self._record(self._tested(answer, faults=Exception))
        if isinstance(answer, Answer):
            return self._judge_program(answer._program)
        if isinstance(answer, str) and has_a_hole(answer):
            return self._record(_unanswered())
        calculus = self._comparer().calculus
        try:
            program = calculus.program(answer)  # type: ignore[arg-type]
        except HoqError as error:
            return self._judge_error(error)
        return self._judge_program(program)

    def check(self, *answer: object) -> None:
        """Raise AssertionError unless the answer is right: the one given, or the last judged."""
        if not (verdict := self.judge(*answer) if answer else self._verdict):
            raise AssertionError(repr(verdict))

    def _comparer(self) -> Comparer:
        return comparer_for(self._language)

    def _record(self, verdict: Verdict) -> Verdict:
        verdict._hint = None if verdict else self._hint
        self._verdict = verdict
        return verdict

    def _judge_error(self, error: HoqError) -> Verdict:
        self.answer = None
        return self._record(Verdict("wrong", "The program has an error.", error))

    def _judge_program(self, program: Program) -> Verdict:
        self._verdict = _unanswered()
        self.answer = Answer(self._comparer(), program, self._given)
        return self._record(self._first_fault(self.answer))

    def _first_fault(self, answer: Answer) -> Verdict:
        """A fault in the exercise itself is raised, so that no learner is blamed for it."""
        comparer, program = answer._comparer, answer._program
        if self._type and not comparer.has_type(program, self._type):
            return Verdict(
                "wrong",
                f"The type is `{shorten(answer.type, 120)}`, but the exercise asks for "
                f"`{self._type}`.",
            )
        words = re.findall(r"[\w']+", _without_comments(program.source.text))
        if used := next((word for word in self._without if word in words), None):
            return Verdict("wrong", f"This exercise is to be done without `{used}`.")
        for case, like in self._cases.items():
            expected = comparer.calculus.program(f"{self._given}\n{like}")
            comparer.test_inputs(expected, expected)  # Raises if nothing can be compared with it.
            trying = (
                "" if case == "answer" else f"It was tried as `answer` in `{shorten(case, 200)}`. "
            )
            try:
                outcome = compare(comparer, answer._within(case), expected)
            except HoqError as error:
                return Verdict("wrong", f"{trying}It could not be run to the end.", error)
            if not outcome:
                return Verdict("wrong", trying + outcome._why_not, outcome.counterexample)
        return self._tested(answer, faults=HoqError)

    def _tested(self, answer: object, faults: type[Exception]) -> Verdict:
        try:
            outcome = self._test(answer) if self._test else None
        except AssertionError as failure:
            return Verdict("wrong", str(failure) or "It does not pass the test.")
        except HoqError as error:
            return Verdict("wrong", "It could not be tested.", error)
        except faults as failure:
            return Verdict("wrong", f"Testing it raised `{type(failure).__name__}: {failure}`.")
        if outcome is None or outcome:
            return Verdict("right", "It does what the exercise asks.")
        evidence = getattr(outcome, "counterexample", None)
        return Verdict(
            "wrong", getattr(outcome, "_why_not", "It does not pass the test."), evidence
        )


def _without_comments(source: str) -> str:
    return re.sub(r"#.*|\A\s*%%.*", "", source)


def has_a_hole(source: str) -> bool:
    return bool(_HOLES.search(_without_comments(source)))


def _unanswered() -> Verdict:
    return Verdict("unanswered", "Write your answer in place of `...`, and run the cell again.")
