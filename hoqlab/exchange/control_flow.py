"""Where instructions are put, and how `break`, `continue` and `return` skip some.

A jump that depends on no measurement is simply taken. Any other sets a bit, and what follows it is
done on the condition that this bit is 0. Qiskit's circuits jump in the same way.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeVar

from hoqlab.exchange.formulas import Bit, Formula, conjunction, negation
from hoqlab.exchange.hoq_text import too_long
from hoqlab.exchange.instructions import Assign, If, Instruction, While, cleared
from hoqlab.frontend import limits
from hoqlab.frontend.diagnostics import HoqError

_Step = TypeVar("_Step")


@dataclass(eq=False)
class _Exit(Exception):
    word: str
    depth: int
    taken: Bit | None = None


class Flow:
    def __init__(self, instructions: list[Instruction], characters: int = 0) -> None:
        """A longer text is allowed more steps."""
        self.instructions, self._most_steps = instructions, limits.QASM_STEPS + characters
        self.depth = 0
        """How many conditions on measured bits enclose the present place."""
        self._exits: list[_Exit] = []
        self._steps = self._jumps = 0

    def count(self, steps: int = 1) -> None:
        self._steps += steps
        self.require_room(0)

    def require_room(self, steps: int) -> None:
        if self._steps + steps > self._most_steps:
            raise too_long()

    def add(self, instruction: Instruction) -> None:
        self.count()
        self.instructions.append(instruction)

    @contextmanager
    def into(self, instructions: list[Instruction]) -> Iterator[None]:
        outer, self.instructions = self.instructions, instructions
        self.depth += 1
        try:
            yield
        finally:
            self.instructions = outer
            self.depth -= 1

    def branch(
        self,
        condition: Formula,
        then: Callable[[], None],
        otherwise: Callable[[], None] | None = None,
    ) -> None:
        if isinstance(condition, int):
            if arm := then if condition else otherwise:
                arm()
            return
        self.add(branch := If(condition, [], []))
        for arm, instructions in ((then, branch.then), (otherwise, branch.otherwise)):
            with self.into(instructions):
                if arm:
                    arm()

    def in_turn(self, steps: Sequence[_Step], run: Callable[[_Step], None]) -> None:
        for index, step in enumerate(steps):
            jumps = self._jumps
            run(step)
            if self._jumps > jumps and (rest := steps[index + 1 :]) and self.going_on() != 1:
                self.branch(self.going_on(), lambda: self.in_turn(rest, run))
                return

    def round(self, body: Callable[[], None]) -> None:
        """One round of a loop that is unfolded."""
        self.count()
        self.branch(self.going_on(), lambda: self._round(body))

    def loop(self, test: Callable[[], Formula], body: Callable[[], None]) -> None:
        """A loop that stays one. Its test may have instructions of its own."""
        before, instructions = len(self.instructions), list[Instruction]()
        condition = test()
        if is_computed := len(self.instructions) > before:
            self.add(Assign((holds := Bit("again"),), (condition,)))
            condition = holds
        with self.exit("break"):
            with self.into(instructions):
                self._round(body)
                if is_computed:
                    self.branch(self.going_on(), lambda: self.add(Assign((holds,), (test(),))))
            self.add(While(conjunction([condition, self.going_on()]), instructions))

    @contextmanager
    def exit(self, word: str) -> Iterator[None]:
        """A block that a jump of this kind leaves."""
        self._exits.append(exit_ := _Exit(word, self.depth))
        instructions, start = self.instructions, len(self.instructions)
        try:
            yield
        except _Exit as taken:
            if taken is not exit_:
                raise
        finally:
            self._exits.pop()
            if exit_.taken:
                instructions.insert(start, cleared(exit_.taken))

    def jump(self, word: str) -> None:
        exit_ = next(
            (each for each in reversed(self._exits) if each.word in (word, "return")), None
        )
        if exit_ is None or exit_.word != word:
            raise HoqError(
                "syntax", f"`{word}` is outside any {'`def`' if word == 'return' else 'loop'}"
            )
        if exit_.depth == self.depth:
            raise exit_
        exit_.taken = exit_.taken or Bit("done")
        self.add(Assign((exit_.taken,), (1,)))
        self._jumps += 1

    def going_on(self) -> Formula:
        return conjunction(negation(each.taken) for each in self._exits if each.taken)

    def _round(self, body: Callable[[], None]) -> None:
        with self.exit("continue"):
            body()
