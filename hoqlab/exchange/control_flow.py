"""Where instructions are put, and how `break`, `continue` and `return` skip some.

A jump that depends on no measurement is simply taken. Any other sets a bit, and what follows it is
done on the condition that this bit is 0. Qiskit's circuits jump in the same way.
"""

from collections import ChainMap
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeVar

from hoqlab.exchange.formulas import Bit, Formula, conjunction, negation
from hoqlab.exchange.hoq_text import too_long
from hoqlab.exchange.instructions import Assign, If, Instruction, Measure, While, cleared
from hoqlab.frontend import limits
from hoqlab.frontend.diagnostics import HoqError
from hoqlab.support.progress import Work

_Step = TypeVar("_Step")


@dataclass(eq=False)
class _Exit(Exception):
    word: str
    depth: int
    taken: Bit | None = None


class Flow:
    def __init__(self, instructions: list[Instruction], characters: int = 0) -> None:
        """A text of more characters is allowed more steps."""
        self.instructions = instructions
        self.depth = 0
        """The number of conditions on measured bits that enclose the present place."""
        self._work = Work(limits.QASM_STEPS + characters, refusal=too_long)
        self._exits: list[_Exit] = []
        self._jumps = 0
        self._known: ChainMap[Formula, Formula] = ChainMap()
        """The bits written so far, each with its value if that is a constant, or else itself."""

    def count(self, steps: int = 1) -> None:
        self._work.spend(steps)

    def require_room(self, steps: int) -> None:
        if steps > self._work.left:
            raise too_long()

    def add(self, instruction: Instruction) -> None:
        self.count()
        self.instructions.append(instruction)
        if isinstance(instruction, Measure):
            self._known[instruction.bit] = instruction.bit
        elif isinstance(instruction, Assign):
            for bit, value in zip(*instruction, strict=True):
                self._known[bit] = value if isinstance(value, int) else bit

    def as_far_as_known(self, bits: Sequence[Formula]) -> list[Formula]:
        """These bits, with a constant for each that has been set to one in every run."""
        return [self._known.get(bit, bit) if isinstance(bit, Bit) else bit for bit in bits]

    @contextmanager
    def into(self, instructions: list[Instruction]) -> Iterator[None]:
        outer, self.instructions = self.instructions, instructions
        self.depth += 1
        try:
            with self._knowing(self._known.new_child()):
                yield
        finally:
            self.instructions = outer
            self.depth -= 1

    @contextmanager
    def _knowing(self, known: ChainMap[Formula, Formula]) -> Iterator[None]:
        """A block that only some runs go through, so what it writes is not known after it."""
        outer, self._known = self._known, known
        try:
            yield
            outer.update({bit: bit for bit in known.maps[0]})
        finally:
            self._known = outer

    def attempt(self, action: Callable[[], None]) -> HoqError | None:
        """Do the action or, if it fails, take back its instructions and return the error."""
        length, jumps = len(self.instructions), self._jumps
        taken = [each.taken for each in self._exits]
        try:
            action()
        except HoqError as error:
            del self.instructions[length:]
            self._jumps = jumps
            for exit_, bit in zip(self._exits, taken, strict=True):
                exit_.taken = bit
            return error
        return None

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

    def switch(self, cases: Sequence[tuple[Formula, Callable[[], None]]]) -> None:
        """Do the first case whose condition holds."""
        if cases := [each for each in cases if each[0] != 0]:
            self.branch(*cases[0], lambda: self.switch(cases[1:]))

    def in_turn(self, steps: Sequence[_Step], run: Callable[[_Step], None]) -> None:
        for index, step in enumerate(steps):
            jumps = self._jumps
            run(step)
            if self._jumps > jumps and (rest := steps[index + 1 :]) and self.going_on() != 1:
                self.branch(self.going_on(), lambda: self.in_turn(rest, run))
                return

    def round(self, body: Callable[[], None]) -> None:
        """Do one round of a loop that is unfolded."""
        self.count()
        self.branch(self.going_on(), lambda: self._round(body))

    def loop(self, test: Callable[[], Formula], body: Callable[[], None]) -> None:
        """Add a loop that stays one. Its test may have instructions of its own."""
        with self._knowing(ChainMap()):  # An earlier round may have changed any bit.
            self._loop(test, body)

    def _loop(self, test: Callable[[], Formula], body: Callable[[], None]) -> None:
        before, instructions = len(self.instructions), list[Instruction]()
        if (condition := test()) == 0:
            return
        if is_computed := len(self.instructions) > before:
            self.add(Assign((holds := Bit("again"),), (condition,)))
            condition = holds
        with self.exit("break"):
            with self.into(instructions), self._knowing(ChainMap()):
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
        reached = (each for each in reversed(self._exits) if each.word in (word, "return"))
        if (exit_ := next(reached, None)) is None or exit_.word != word:
            block = "`def`" if word == "return" else "loop"
            raise HoqError("syntax", f"`{word}` is outside any {block}")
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
