"""An exercise, and its verdict on an answer."""

import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Any

from hoqlab.exercises.answer import Answer
from hoqlab.exercises.comparers.comparer import Comparer, Program
from hoqlab.exercises.equivalence import compare
from hoqlab.exercises.hoq_literals import answer_with_numbers
from hoqlab.exercises.languages import comparer_for
from hoqlab.exercises.verdict import STUB, Verdict, closing_prompt, unanswered, unfinished
from hoqlab.exercises.vocabulary import Vocabulary
from hoqlab.frontend.cells import Cell, no_term
from hoqlab.frontend.diagnostics import HoqError, headline
from hoqlab.frontend.text import counted, shorten
from hoqlab.hoq.circuit.circuit import Circuit, circuit_of

_MOST_ROUNDING = 0.005
_RIGHT = "It does what the exercise asks."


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
        only: Iterable[str] | None = None,
        hint: str | None = None,
        language: str = "hoq",
    ) -> None:
        """
        type: a type that it must have.
        like: a program that it must act like.
        cases: programs that use the name `answer`, each with one that it must act like.
        test: a function of the `Answer`, which fails by `assert` or by returning False.
        given: definitions for `like`, `cases` and `Answer.run`.
        without: words that neither it nor a definition that it uses may contain.
        only: the gates and built-in words that it and those definitions may use.
        hint: offered with a wrong answer.
        language: "hoq", "ql", "lambda_s", "rpi", or "python" for a value that `test` gets as it is.
        """
        self._cases = ({"answer": like} if like else {}) | dict(cases)
        if not (test or (language != "python" and (type or self._cases))):
            raise HoqError("syntax", "an exercise needs a `type`, `like`, `cases` or `test`")
        self._type, self._test, self._given, self._hint = type, test, given, hint
        if language == "python" and only is not None:
            raise HoqError("syntax", "`only` is for a program, and not for a Python value")
        self._vocabulary = Vocabulary(only, without, given)
        self._language = language
        is_hoq = language in ("hoq", "ql")
        self._instance = answer_with_numbers("\n".join(self._cases)) if is_hoq else None
        """The first use, such as `answer(3)`, of an answer that is to have parameters."""
        self._answer: Any = None
        self._verdict = unanswered()

    @property
    def answer(self) -> Any:
        """The last answer that could be judged: an `Answer`, or the Python value."""
        return self._answer

    @answer.setter
    def answer(self, answer: Any) -> None:
        self._answer = answer

    def judge(self, answer: object) -> Verdict:
        """Judge source text, an `Answer`, or for the language "python" a value. `...` is none."""
        self._answer = None
        if answer is ... or answer is None:
            return self._record(unanswered())
        if self._language == "python":
            self._answer = answer
            return self._record(self._tested(answer, faults=Exception))
        if isinstance(answer, Answer):
            type_ = self._type or answer._asked_type
            return self._judge_answer(
                Answer(self._comparer(), answer._item, answer._scope, self._given, type_)
            )
        calculus = self._comparer().calculus
        return self._judge_text(str(answer), lambda: calculus.cell(answer))  # type: ignore[arg-type]

    def check(self, *answer: object) -> None:
        """Raise AssertionError unless the answer is right: the one given, or the last judged."""
        if not (verdict := self.judge(*answer) if answer else self._verdict):
            raise AssertionError(repr(verdict))

    def circuit(self) -> Circuit:
        """The circuit of `like`, for an exercise that asks for a program to match a drawing."""
        like = self._cases.get("answer")
        if not like or self._language not in ("hoq", "ql"):
            raise HoqError("type", "only an exercise in Hoq with a `like` has a circuit")
        return circuit_of(self._expected(like))

    def _comparer(self) -> Comparer:
        return comparer_for(self._language)

    def _record(self, verdict: Verdict) -> Verdict:
        verdict._hint = None if verdict else self._hint
        self._verdict = verdict
        return verdict

    def _judge_text(
        self, source: str, checked: Callable[[], Cell[Program]], is_qasm: bool = False
    ) -> Verdict:
        """`checked` gives the source's cell. It is not called while a gap is left."""
        self._answer, self._verdict = None, unanswered()
        if (verdict := unfinished(source, is_qasm)) is not None:
            return self._record(verdict)
        try:
            cell = checked()
        except HoqError as error:
            verdict = self._judge_error(error)
        else:
            verdict = self._judge_cell(cell)
        if not verdict and (prompt := closing_prompt(source, is_qasm)):
            return self._record(unanswered(prompt))
        return verdict

    def _judge_error(self, error: HoqError) -> Verdict:
        self._answer = None
        wanted = f" One of type `{self._type}` is expected." if self._type else ""
        return self._record(Verdict("wrong", f"The program has an error.{wanted}", error))

    def _judge_cell(self, cell: Cell[Program]) -> Verdict:
        """A cell may define the answer and then try it out, in a last term of another type."""
        comparer = self._comparer()
        # A definition that checks for no small numbers is not the cell's subject.
        if (item := cell.subject_item or cell.scope.get(cell.subject_name)) is None:
            return self._judge_error(no_term(comparer.calculus.example))
        answer = Answer(comparer, item, cell.scope, self._given, self._type)
        if self._has_the_type(answer):
            return self._judge_answer(answer)
        used = {part.name for part in answer._parts()}
        definitions = {
            name: Answer(comparer, cell.scope[name], cell.scope, self._given, self._type)
            for name in filter(used.__contains__, reversed(cell.defined))
        }
        names = [name for name, each in definitions.items() if self._has_the_type(each)]
        if not names and self._instance and cell.programs:  # A faulty answer, tried out.
            tried = filter(item.free_names.__contains__, definitions)
            names = [name for name in tried if definitions[name]._parameters]
        if not names:
            return self._judge_answer(answer)
        verdict = self._judge_answer(definitions[names[0]])
        verdict._message += f" (The definition `{names[0]}` was taken as the answer.)"
        return verdict

    def _has_the_type(self, answer: Answer) -> bool:
        comparer = answer._comparer
        if self._instance:
            case, like = next(iter(self._cases.items()))
            expected = self._expected(like)
            with suppress(HoqError):
                return comparer.are_comparable(answer._within(case), expected)
            return False
        if self._type:
            return comparer.has_type(answer._program, self._type)
        like = self._cases.get("answer", "")
        return not like or comparer.are_comparable(answer._program, self._expected(like))

    def _wrong_form(self, answer: Answer) -> str | None:
        """A sentence on its number of parameters or its type, if either is not as asked."""
        taken = counted(len(answer._parameters), "number") if answer._parameters else "none"
        if not self._instance:
            if answer._parameters and (self._type or "answer" in self._cases):
                return (
                    f"The exercise asks for no numbers in brackets, but the answer takes {taken}."
                )
            if self._type and not self._has_the_type(answer):
                found = shorten(answer.type, 120)
                said = f"The type is `{found}`, but the exercise asks for `{self._type}`."
                cause = answer._comparer.why_not_the_type(answer._program, self._type)
                return f"{said} {cause}".strip()
            return None
        if len(answer._parameters) != (count := self._instance.count(",") + 1):
            return (
                f"The exercise asks for a definition that takes {counted(count, 'number')} in "
                f"brackets, as in `{self._instance}`, but the answer takes {taken}."
            )
        if self._type:
            with suppress(HoqError):  # The cases report an instance that does not check.
                instance = answer._within(self._instance)
                if not answer._comparer.has_type(instance, self._type):
                    return (
                        f"The type of `{self._instance}` is "
                        f"`{shorten(instance.written_type(), 120)}`, but the exercise asks for "
                        f"`{self._type}`."
                    )
        return None

    def _expected(self, like: str) -> Program:
        comparer = self._comparer()
        expected = comparer.calculus.program(f"{self._given}\n{like}")
        if self._type and like == self._cases.get(self._instance or "answer"):
            expected = comparer.settled(expected, self._type)
        comparer.test_inputs(expected, expected)  # Raises if nothing can be compared with it.
        return expected

    def _judge_answer(self, answer: Answer) -> Verdict:
        self._answer, self._verdict = answer, unanswered()
        return self._record(self._first_fault(answer))

    def _first_fault(self, answer: Answer) -> Verdict:
        """A fault in the exercise itself is raised, so that no learner is blamed for it."""
        if fault := self._wrong_form(answer) or self._vocabulary.fault(answer):
            return Verdict("wrong", fault)
        if not (self._cases or self._test):
            return _on_the_type_alone(answer)
        if verdict := self._on_the_cases(answer):
            tested = self._tested(answer, faults=HoqError)
            # What a definition with parameters uses may show only now that it was given numbers.
            if tested and answer._parameters and (fault := self._vocabulary.fault(answer)):
                return Verdict("wrong", fault)
            return verdict if tested else tested
        rounding = _rounding_in("\n".join([answer._source(), self._given, *self._cases.values()]))
        if rounding and self._on_the_cases(answer, rounding):
            verdict._message += (
                " Only rounding differs: results must be exact, so in place of a decimal write "
                "an expression, such as `sqrt(2)/3` or `pi/5`."
            )
        return verdict

    def _on_the_cases(self, answer: Answer, rounding: float = 0) -> Verdict:
        comparer, said = answer._comparer, [_RIGHT]
        for case, like in self._cases.items():
            expected = self._expected(like)
            program = f"The test ran `{shorten(case, 200)}`, where `answer` is your program. "
            tried = "" if case == "answer" else program
            try:
                outcome = compare(comparer, actual := answer._within(case), expected, rounding)
            except HoqError as error:
                wanted = f"A result of type `{shorten(expected.written_type(), 120)}` is expected"
                return Verdict(
                    "wrong", f"{tried}{wanted}, but it could not be run to the end.", error
                )
            if not outcome:
                return Verdict("wrong", tried + outcome._why_not, outcome.counterexample)
            if comparer.is_open(expected) and (comparer.is_open(actual) or not self._type):
                said.append(tried + outcome._extent)
        return Verdict("right", " ".join(said))

    def _tested(self, answer: object, faults: type[Exception]) -> Verdict:
        try:
            outcome = self._test(answer) if self._test else None
        except AssertionError as failure:
            return Verdict("wrong", str(failure) or "It does not pass the test.")
        except HoqError as error:
            return Verdict("wrong", "It could not be tested.", error)
        except NotImplementedError:
            if faults is HoqError:
                raise
            return unanswered(STUB)
        except faults as failure:
            return Verdict("wrong", f"Testing it raised `{type(failure).__name__}: {failure}`.")
        if outcome is None or outcome:
            return Verdict("right", _RIGHT)
        evidence = getattr(outcome, "counterexample", None)
        return Verdict(
            "wrong", getattr(outcome, "_why_not", "It does not pass the test."), evidence
        )


def _on_the_type_alone(answer: Answer) -> Verdict:
    """A loop has every type. One that sometimes ends may be meant, as postselection is."""
    said = "It has the type. Only the type was asked for, so what it does was not compared."
    try:
        ends, diverges = answer._comparer.ending(answer._settled)
    except HoqError as error:
        return Verdict("right", f"{said} Whether it ends is not known ({headline(error)}).")
    if not ends:
        how = "it never ends" if diverges > 1 - 1e-9 else "no run ends within the step budget"
        return Verdict("wrong", f"It has the type, but {how}.")
    return Verdict("right", said + " Some of its runs do not end." * (diverges > 1e-9))


def _rounding_in(source: str) -> float:
    """How far a result may be off if each decimal of two places or more in it was rounded.

    >>> _rounding_in("new [0.866, 0.5]")
    0.001
    """
    places = [len(digits) for digits in re.findall(r"\.([0-9]{2,})", source)]
    return min(sum(10.0**-count for count in places), _MOST_ROUNDING)
