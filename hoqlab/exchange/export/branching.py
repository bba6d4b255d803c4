"""Conditions as nested `if`s on single bits.

A small condition is spelt out, one nest of `if`s for each way in which it can hold. A larger one is
first computed into a flag: a spare qubit is flipped where it holds, and measured. Parts of its
decision diagram get flags in turn, so the text grows with the diagram and not with its paths.
"""

from collections import ChainMap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from hoqlab.exchange.export import errors
from hoqlab.exchange.export.instructions import (
    Apply,
    Block,
    Clbit,
    If,
    Instruction,
    Measure,
    Reset,
    While,
)
from hoqlab.exchange.export.qubits import Qubits
from hoqlab.frontend import limits
from hoqlab.hoq.circuit.conditions import FALSE, TRUE, Bit, Condition, Logic
from hoqlab.support.trampoline import Trampolined, unwind

_MOST_CASES, _MOST_TESTS = 4, 8

_Case = tuple[tuple[Clbit, int], ...]
"""A value for each of some bits."""


class Branching:
    """Writes instructions under conditions, at the end of the innermost open loop."""

    def __init__(self, logic: Logic, qubits: Qubits) -> None:
        self.body: Block = []
        self.clbits: list[Clbit] = []
        self.known = TRUE
        """The condition that holds whenever a run gets here."""
        self._logic, self._qubits = logic, qubits
        self._clbits: dict[Bit, Clbit] = {}
        self._flags: ChainMap[Condition, Clbit] = ChainMap()
        self._statements = self._loops = 0

    def clbit(self, bit: Bit) -> Clbit:
        if bit not in self._clbits:
            self._clbits[bit] = self.new_clbit(bit.name.rstrip("₀₁₂₃₄₅₆₇₈₉") or "m")
        return self._clbits[bit]

    def new_clbit(self, name: str) -> Clbit:
        self.clbits.append(Clbit(name))
        return self.clbits[-1]

    def simplified(self, condition: Condition) -> Condition:
        return self._logic.simplified(condition, self.known)

    def add(self, instructions: Sequence[Instruction], where: Condition = TRUE) -> None:
        """Add instructions under a condition. They must not write a bit that it reads."""
        if instructions:
            for case in unwind(self._cases(self.simplified(where))):
                self._add_in(case, instructions)

    def use(self, qubits: Sequence[int], where: Condition) -> None:
        self._qubits.use(qubits, TRUE if self._loops else where)

    def resets(self, qubits: Sequence[int], where: Condition = TRUE) -> list[Reset]:
        """The resets that leave |0⟩ on these qubits, which are about to be used."""
        used = [each for each in qubits if self._loops or not self._qubits.is_fresh(each, where)]
        self.use(qubits, where)
        return [Reset(qubit) for qubit in used]

    def assign(self, clbit: Clbit, value: Condition, note: str = "") -> None:
        self._measure_flips(clbit, unwind(self._flips(self.simplified(value))), note)

    def copy(self, clbit: Clbit, source: Clbit) -> None:
        self._measure_flips(clbit, [((source, 1),)])

    @contextmanager
    def loop_body(self, entry: Condition) -> Iterator[Block]:
        """What is added meanwhile goes into a block of its own, for `add_loop`."""
        if self._loops == limits.EXPORT_NESTED_LOOPS:
            raise errors.too_large(f"its loops are nested more than {self._loops} deep")
        outside = self.body, self.known, self._flags
        self.body, self._flags = [], self._flags.new_child()
        self.known = self._logic.both(self.known, entry)
        self._loops += 1
        yield self.body
        self._loops -= 1
        self.body, self.known, self._flags = outside

    def loop_entry(self, entry: Condition) -> _Case | None:
        """The tests to put round a loop, or None if no run enters it."""
        cases = unwind(self._cases(entry := self.simplified(entry)))
        return ((unwind(self._flag(entry)), 1),) if len(cases) > 1 else next(iter(cases), None)

    def add_loop(self, case: _Case, loop: While, spare: int) -> None:
        """Add a loop whose body runs at least once, so the bit that it tests is set first."""
        flips = [Apply("x", (spare,))] * loop.value
        first = Measure(spare, loop.bit, "so that the loop is entered")
        self._add_in(case, [*flips, first, loop])

    def _add_in(self, case: _Case, instructions: Sequence[Instruction]) -> None:
        block = self.body
        for clbit, value in case:
            last = block[-1] if block else None
            if not (isinstance(last, If) and last.bit is clbit):
                block.append(last := If(clbit, ([], [])))
                self._statements += 1
            block = last.arms[value]
        block += instructions
        self._statements += len(instructions)
        errors.require_room(self._statements)

    def _measure_flips(self, clbit: Clbit, flips: list[_Case], note: str = "") -> None:
        spare = self._qubits.take()
        self._add_in((), self.resets([spare]))
        for case in flips:
            self._add_in(case, [Apply("x", (spare,))])
        self._add_in((), [Measure(spare, clbit, note)])
        self._qubits.release(spare)

    def _cases(self, condition: Condition) -> Trampolined[list[_Case]]:
        """Cases that exclude each other, one of which holds just if the condition does."""
        if (cases := self._spelt_out(condition)) is not None:
            return cases
        if (opposite := self._flags.get(self._logic.negated(condition))) is not None:
            return [((opposite, 0),)]
        return [(((yield self._flag(condition)), 1),)]

    def _spelt_out(self, condition: Condition) -> list[_Case] | None:
        """The cases of a condition, or None if they would be too many or too long."""
        cases: list[_Case] = []
        pending: list[tuple[Condition, _Case]] = [(condition, ())]
        while pending:
            node, tests = pending.pop()
            if node is FALSE:
                continue
            if node is TRUE or node in self._flags:
                cases.append(tests if node is TRUE else (*tests, (self._flags[node], 1)))
            else:
                clbit = self.clbit(node.bit)
                pending += [(node.low, (*tests, (clbit, 0))), (node.high, (*tests, (clbit, 1)))]
            if len(cases) > _MOST_CASES or len(tests) > _MOST_TESTS:
                return None
        # The tests that all share go outside and oldest first, as the program nests them.
        shared = [test for case in cases[:1] for test in case if all(test in c for c in cases)]
        return [(*shared[::-1], *(test for test in case if test not in shared)) for case in cases]

    def _flag(self, condition: Condition) -> Trampolined[Clbit]:
        flips = yield self._flips(condition)
        self._flags[condition] = flag = self.new_clbit("flag")
        self._measure_flips(flag, flips)
        return flag

    def _flips(self, node: Condition) -> Trampolined[list[_Case]]:
        """Cases of which an odd number hold just if the condition does."""
        flips: list[_Case] = []
        tests: _Case = ()
        while not node.is_constant and node not in self._flags:
            clbit = self.clbit(node.bit)
            if node.high is self._logic.negated(node.low):
                flips.append((*tests, (clbit, 1)))
                node = node.low
            elif FALSE in (node.low, node.high) and len(tests) < _MOST_TESTS:
                tests = (*tests, (clbit, int(node.low is FALSE)))
                node = node.high if node.low is FALSE else node.low
            else:
                for value, side in enumerate((node.low, node.high)):
                    cases = yield self._cases(side)
                    flips += [(*tests, (clbit, value), *case) for case in cases]
                return flips
        rest = yield self._cases(node)
        return [(*tests, *case) for case in rest] + flips[::-1]
