"""The rounds of a `for`: over a range, or over a list of numbers or of tuples."""

from collections.abc import Iterator, Mapping

from hoqlab.frontend.diagnostics import HoqError, Marker
from hoqlab.frontend.parsing.numbers import Number, Value, rounded_inwards, settled
from hoqlab.frontend.text import Source
from hoqlab.hoq.syntax import ast


class Rounds:
    """The rounds of a loop, where the numbers around it have these values."""

    def __init__(self, loop: ast.Loop, values: Mapping[str, Value]) -> None:
        self.loop, self._values = loop, values
        first, *last = (settled(each, values) for each in loop.rounds)
        self._span = first.span.to(loop.rounds[-1].span)
        self._over = rounded_inwards(first, *last) if last else first.table
        if isinstance(over := self._over, range):
            self.count, text = max(0, over.stop - over.start), f"{over.start}..{over.stop - 1}"
        else:
            self.count, text = len(over.array), over.text
        names = ", ".join(loop.variables)
        names = f"({names})" if len(loop.variables) > 1 else names
        self.text = f"for {names} in {f'reverse({text})' if loop.is_reversed else text}"

    def values_in(self, round_: int) -> Mapping[str, Value]:
        over, names = self._over, self.loop.variables
        index = self.count - 1 - round_ if self.loop.is_reversed else round_
        item = over.start + index if isinstance(over, range) else over.entry(index)
        if len(names) == 1:
            return {**self._values, names[0]: item}
        if isinstance(over, range) or over.array.shape[1:2] != (len(names),):
            title = f"this loop takes each item apart into {len(names)}"
            raise HoqError("type", title, Marker(self._span, "these items have another shape"))
        row = Number(self._span, item).table
        return {**self._values, **{name: row.entry(place) for place, name in enumerate(names)}}

    def notes(self, source: Source) -> Iterator[str]:
        """A note on an empty range that looks like a count down, such as `3..1` or `n..1`."""
        first, last = (source[self.loop.rounds[end].span] for end in (0, -1))
        is_from_a_name = first.isidentifier() and last in ("0", "1")
        if not self.count and ((first + last).isdigit() or is_from_a_name):
            yield (
                f"On line {source.locate(self._span.start)[0]}, `{first}..{last}` is empty, since "
                f"a range counts up. To count down, write `reverse({last}..{first})`."
            )
