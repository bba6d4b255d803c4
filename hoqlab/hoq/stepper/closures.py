"""Which functions in a term hold qubits of the store, and which of them are entangled."""

from collections.abc import Mapping

from hoqlab.hoq.evaluation.reduction import Position, depth_of
from hoqlab.hoq.terms import App, Held, Lam, Term, expose
from hoqlab.quantum.entanglement import is_entangled_across
from hoqlab.quantum.store.factor import Factor, Name
from hoqlab.quantum.store.store import Store

_MOST_NODES_SEARCHED, _MOST_QUBITS = 2_000, 6


def holders(position: Position) -> dict[Name, int]:
    """A number for the outermost function around each qubit that is inside one.

    The body of a `let` does not count as a function.
    """
    found: dict[Name, int] = {}
    if depth_of(position.context) > _MOST_NODES_SEARCHED:
        return found
    pending: list[tuple[Term, int | None]] = [(position.term(), None)]
    for number in range(_MOST_NODES_SEARCHED):
        if not pending:
            break
        term, holder = pending.pop()
        if isinstance(term := expose(term), Held) and holder is not None:
            found |= dict.fromkeys(term.names, holder)
        parts = term.children()
        if isinstance(term, App) and term.written_as == "let":
            parts = (*expose(term.function).children(), term.argument)
        inside = number if holder is None and isinstance(term, Lam) else holder
        pending += [(part, inside) for part in parts]
    return found


def entangled_functions(
    store: Store, factor: Factor, held_by: Mapping[Name, int]
) -> list[list[Name]]:
    """The qubits that each function holds of a factor, if those are shown to be entangled.

    The test is of each function against all the other qubits that functions hold.
    """
    functions: dict[int, list[Name]] = {}
    for name in sorted(held_by.keys() & factor.named):
        functions.setdefault(held_by[name], []).append(name)
    names = [name for each in functions.values() for name in each]
    if len(functions) < 2 or len(names) > _MOST_QUBITS:
        return []
    state = store.state_of(names).density()
    groups = list(functions.values())
    return [each for each in groups if is_entangled_across(state, list(map(names.index, each)))]


def has_entangled_functions(position: Position) -> bool:
    store, held_by = position.store, holders(position) if position.store else {}
    factors = store.factors_of(held_by) if store else []
    return any(store and len(entangled_functions(store, each, held_by)) > 1 for each in factors)
