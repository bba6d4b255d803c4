"""A branch of the reduction tree, and the ways in which following it can stop."""

from enum import Enum
from typing import NamedTuple

from hoqlab.hoq.evaluation.reduction import Position, Reduction


class Path(NamedTuple):
    """A node of the reduction tree, and the way to it."""

    position: Position
    outcomes: str = ""
    probability: float = 1.0
    weight: float = 1.0

    def after(self, reduction: Reduction, outcome: str = "") -> "Path":
        return Path(
            self.position.after(reduction),
            self.outcomes + outcome,
            self.probability * reduction.probability,
            self.weight * reduction.weight,
        )


class Status(Enum):
    """Why a run stopped."""

    VALUE = "value"
    PAUSED = "at a measurement, or at the end of its time slice"
    DIVERGES = "diverges"
    NEGLIGIBLE = "negligible"
    IN_DOUBT = "where it ends depends on rounding"
    OUT_OF_STEPS = "steps"
    OUT_OF_MEMORY = "memory"


class Ending(NamedTuple):
    status: Status
    path: Path


class Share(NamedTuple):
    """Runs that end in the same way, with their total probability or weight."""

    status: Status
    position: Position | None
    mass: float


class Follow(Enum):
    """Which branches a runner follows."""

    NONZERO_PROBABILITY = "the branches with a probability above 0"
    NONZERO_WEIGHT = "the branches with a weight above 0"
    ALL = "every branch"

    def mass(self, path: Path) -> float:
        return path.weight if self is Follow.NONZERO_WEIGHT else path.probability

    def admits(self, path: Path) -> bool:
        return self is Follow.ALL or self.mass(path) > 0
