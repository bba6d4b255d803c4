r"""The type that is printed for a program with open shapes or sizes.

>>> import hoqlab
>>> hoqlab.check(r"\r. meas@2 r")
!(n-qbit -o !bit * (n-1)-qbit)
"""

from collections.abc import Collection, Iterator
from itertools import count

from hoqlab.hoq import types
from hoqlab.hoq.derivation import GeneralType
from hoqlab.hoq.typecheck.inference.clauses import Solution
from hoqlab.hoq.typecheck.inference.decorations import Template
from hoqlab.hoq.typecheck.inference.shapes import Compound, Register, Shape, Unknown, is_closed
from hoqlab.hoq.typecheck.inference.sizes import Size, Sizes
from hoqlab.hoq.types import Arrow, Letter, Qubits, Type, bang, is_bang, parts_of, unbang
from hoqlab.support.trampoline import Trampolined, unwind

_MOST_LISTED = 4


def general_type(
    shape: Shape,
    sizes: Sizes,
    least: Type,
    template: Template,
    solution: Solution,
    taken: Collection[str],
) -> GeneralType:
    """The type with the letters of `shape`, and each `!` of the `least` type.

    No letter is one of the names in `taken`.
    """
    letters = _Letters(taken)
    type_ = least if is_closed(shape) else unwind(letters.merged(shape, least, True))
    remarks = []
    if ranges := [*letters.shape_ranges(), *letters.size_ranges(sizes)]:
        remarks.append(f"for any {_listed(ranges)}")
    if isinstance(unbang(least), Arrow) and any(
        is_covariant and not is_bang(part) and part is not types.TOP
        for flag, part, is_covariant in template.beside(least)
        if flag not in solution.impossible
    ):
        remarks.append("other placings of `!` would do")
    return GeneralType(type_, "; ".join(remarks), _listed(letters.examples))


def _listed(items: list[str]) -> str:
    items = items if len(items) <= _MOST_LISTED else [*items[: _MOST_LISTED - 1], "so on"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def _names(letters: str, taken: Collection[str]) -> Iterator[str]:
    names = (f"{letter}{round_ or ''}" for round_ in count() for letter in letters)
    return (name for name in names if name not in taken)


class _Letters:
    def __init__(self, taken: Collection[str]) -> None:
        self.examples: list[str] = []
        """What each letter stands for in the least type."""
        self._shapes: dict[Shape, str] = {}
        self._sizes: dict[int, str] = {}
        self._shifts: dict[int, Size] = {}
        self._shape_names = _names("abcdefghpqrstuvwxyz", taken)
        self._size_names = _names("nmkl", taken)

    def merged(self, shape: Shape, least: Type, is_covariant: bool) -> Trampolined[Type]:
        merged: Type
        match shape, unbang(least):
            case Compound(kind), _:
                parts, is_arrow = parts_of(least), kind is Arrow
                left = yield self.merged(shape.left, parts.left, is_covariant != is_arrow)
                right = yield self.merged(shape.right, parts.right, is_covariant)
                # Whether a partial application may be copied is rarely what a reader wants to know.
                is_curried = is_arrow and is_covariant and isinstance(unbang(right), Arrow)
                merged = kind(left, unbang(right) if is_curried else right)
            case Register(size), Qubits(qubits) if size.unknowns:
                merged = Letter(f"{self._size(size, qubits)}-qbit")
            case Unknown(measurement=None), example:
                if shape not in self._shapes:
                    self._shapes[shape] = next(self._shape_names)
                    self.examples.append(f"`{self._shapes[shape]}` = `{example}`")
                merged = Letter(self._shapes[shape])
            case Unknown(measurement=measurement), _ if measurement:
                if measurement.is_of_all:
                    part = "qbit" if isinstance(measurement.part, Register) else "bit"
                    return Letter(f"{part}^{self._size(measurement.size)}")
                rest = Letter(f"{self._size(measurement.size.plus(Size(-measurement.taken)))}-qbit")
                bits = Letter(f"bit^{measurement.taken}") if measurement.taken > 1 else types.BIT
                return types.Tensor(bits, rest)
            case _, atom:
                merged = atom
        return bang(merged, is_bang(least))

    def shape_ranges(self) -> list[str]:
        names = [f"`{name}`" for name in self._shapes.values()]
        return [f"type{'s' * (len(names) > 1)} {names[0]}", *names[1:]] if names else []

    def size_ranges(self, sizes: Sizes) -> list[str]:
        ranges = {unknown: f"`{name}`" for unknown, name in self._sizes.items()}
        others = []
        for bound in sizes.bounds():
            constant, unknowns = bound.replacing(self._shifts)
            if constant < -sum(unknowns.values()) and min(unknowns.values()) > 0:
                text = f"`{self._sum(Size(0, unknowns))} ≥ {-constant}`"
                if len(unknowns) == 1:
                    ranges[next(iter(unknowns))] = text
                else:
                    others.append(text)
        return [*ranges.values(), *others]

    def _size(self, size: Size, example: int | None = None) -> str:
        """An unknown that first appears in `x + 1` is named so that this reads `n`."""
        for unknown, coefficient in size.unknowns.items():
            if unknown not in self._sizes:
                self._sizes[unknown] = next(self._size_names)
                if coefficient == len(size.unknowns) == 1:
                    self._shifts[unknown] = Size(-size.constant, {unknown: 1})
                    if example is not None:
                        self.examples.append(f"`{self._sizes[unknown]}` = {example}")
        text = self._sum(size.replacing(self._shifts))
        return f"({text})" if "+" in text or "-" in text else text

    def _sum(self, size: Size) -> str:
        terms = [
            f"{'+' if each > 0 else '-'}{abs(each) if abs(each) > 1 else ''}{self._sizes[unknown]}"
            for unknown, each in size.unknowns.items()
        ]
        terms += [f"{size.constant:+}"] * bool(size.constant)
        return "".join(sorted(terms, key=lambda term: term[0] == "-")).removeprefix("+")
