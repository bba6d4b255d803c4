"""Numbers of over a hundred digits that know how much the rounding of their inputs matters.

Each is computed twice: from the inputs as given, and from inputs that are moved by a few hundred
times their rounding error. The digits on which the two disagree mean nothing. This is the
stochastic arithmetic of Vignes, "A stochastic arithmetic for reliable scientific computation".

>>> with high_precision():
...     tenth, fifth, third, tiny = (Precise(Decimal(x), perturbed(x)) for x in (.1, .2, .3, 1e-9))
...     (tenth + fifth - third).is_zero, (tiny * tiny + tenth - tenth).is_zero
(True, False)
"""

import math
import operator
import random
from collections.abc import Callable
from contextlib import AbstractContextManager
from decimal import Context, Decimal, localcontext
from functools import lru_cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Decimals: TypeAlias = NDArray[np.object_]

EXACT_ZERO = 1e-80
"""What is smaller than this is the rounding error of the high precision itself."""
PERTURBATION = 3e-14
_DIGITS = 114


def high_precision() -> AbstractContextManager[Context]:
    """The context inside which arithmetic on `Precise` numbers belongs."""
    return localcontext(Context(prec=_DIGITS))


@lru_cache(maxsize=4096)
def perturbed(value: float) -> Decimal:
    """The number, moved a little. Those of equal size move alike, so H·H stays exactly I."""
    chance = random.Random(abs(math.frexp(value)[0]))
    shift = chance.uniform(-2, 2) * PERTURBATION
    return Decimal(value) * (1 + Decimal(shift))


def significant(nominal: NDArray[np.float64], moved: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Where the two samples agree on two digits."""
    return np.asarray(np.abs(nominal) > np.maximum(100 * np.abs(nominal - moved), EXACT_ZERO))


def _on_samples(
    operation: Callable[[Decimal, Decimal], Decimal],
) -> Callable[["Precise", float], "Precise"]:
    return lambda self, other: Precise(*map(operation, self.samples, samples_of(other)))


class Precise(float):
    """A float that keeps its two samples through +, −, × and /."""

    __slots__ = ("samples",)
    samples: tuple[Decimal, Decimal]

    def __new__(cls, nominal: Decimal, moved: Decimal) -> "Precise":
        number = super().__new__(cls, nominal)
        number.samples = nominal, moved
        return number

    __add__ = __radd__ = _on_samples(operator.add)
    __mul__ = __rmul__ = _on_samples(operator.mul)
    __sub__ = _on_samples(operator.sub)
    __rsub__ = _on_samples(lambda right, left: left - right)
    __truediv__ = _on_samples(operator.truediv)

    @property
    def is_zero(self) -> bool:
        """Whether it is all rounding error. A number can be neither this nor `significant`."""
        return abs(self) <= max(spread(self), EXACT_ZERO)


def samples_of(number: float) -> tuple[Decimal, Decimal]:
    return number.samples if isinstance(number, Precise) else (Decimal(number), Decimal(number))


def spread(number: float) -> float:
    """How far the two samples lie apart: a generous bound on the error."""
    return float(abs(operator.sub(*number.samples))) if isinstance(number, Precise) else 0.0
