"""A bound on inference, whose work can double with each line of a program."""

from hoqlab.frontend import limits
from hoqlab.frontend.diagnostics import HoqError
from hoqlab.support import progress


class Work:
    def __init__(self, characters: int) -> None:
        self._most = limits.INFERENCE_STEPS + limits.INFERENCE_STEPS_PER_CHARACTER * characters
        self._done = 0

    def add(self, steps: int = 1) -> None:
        self._done += steps
        if self._done % 1_024 < steps:
            progress.report("Steps of inference", self._done, self._most)
        if self._done > self._most:
            raise HoqError(
                "limit",
                f"inferring the types takes more than {self._most:,} steps",
                reason="the types grow too large, or a definition is used at too many of them.",
                hint="write the types of the parameters, as in `\\q:qbit. …`.",
            )
