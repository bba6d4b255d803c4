"""The values of an exercise's `language=`."""

from hoqlab.exercises.comparers.comparer import Comparer
from hoqlab.exercises.comparers.hoq import HoqComparer
from hoqlab.exercises.comparers.rpi import RpiComparer
from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.text import shorten
from hoqlab.hoq.calculus import Hoq
from hoqlab.rpi.calculus import Rpi


def comparer_for(language: str) -> Comparer:
    if language in ("hoq", "ql"):
        return HoqComparer(Hoq(language, may_import=False))
    if language == "rpi":
        return RpiComparer(Rpi())
    name, _, ring = language.partition(" ")
    if name == "lambda_s":
        # These load SymPy, which is slow.
        from hoqlab.exercises.comparers.lambda_s import LambdaSComparer
        from hoqlab.lambda_s.calculus import LambdaS

        return LambdaSComparer(LambdaS(ring or "C"))
    hint = (
        "the languages are 'hoq', 'ql', 'lambda_s', 'lambda_s Z/2' for a ring, 'rpi' and 'python'."
    )
    raise HoqError("syntax", f"there is no language {shorten(repr(language))}", hint=hint)
