"""A lower bound on a circuit's size, found without unfolding the program.

Sixty definitions that each call the last one twice are refused by this at once.
"""

from hoqlab.hoq import terms
from hoqlab.hoq.derivation import Derivation, Program
from hoqlab.support.trampoline import Trampolined, gathered, unwind

_Counts = tuple[int, int]
"""The gates that evaluating a term is sure to do, and then those that applying its value is."""


def fewest_gates(program: Program) -> int:
    if program.is_recursive:  # A call may never return, and nothing after it is unfolded.
        return 0
    return sum(unwind(_counts(program.derivation, {})))


def _counts(derivation: Derivation, known: dict[Program, _Counts]) -> Trampolined[_Counts]:
    term, definition = derivation.term, derivation.definition
    if definition:
        if definition not in known:
            known[definition] = yield _counts(definition.derivation, known)
        return known[definition]
    if isinstance(term, terms.Unitary):
        return 0, term.gate.length
    premises = derivation.premises[: 1 if isinstance(term, terms.Match) else None]
    parts = yield from gathered(_counts(premise, known) for premise in premises)
    if parts and derivation.premises[0].term is term:  # (Mon)
        return parts[0]
    evaluating = sum(part[0] for part in parts)
    if isinstance(term, terms.Lam):
        return 0, evaluating
    return evaluating + (parts[0][1] if isinstance(term, terms.App) else 0), 0
