"""Each rule of Def. 3.7 in the paper's form, and what one use of it did in plain words."""

from collections.abc import Callable, Sequence
from itertools import islice
from typing import assert_never

from hoqlab.draw.quantum.outcomes import probability_text
from hoqlab.frontend.text import shorten
from hoqlab.hoq import terms
from hoqlab.hoq.evaluation.reduction import Reduction, Rule
from hoqlab.hoq.evaluation.values import observe
from hoqlab.hoq.printer import Style, qubit_name, to_doc
from hoqlab.hoq.terms import Binder, Term, unfold
from hoqlab.quantum.notation import subscript
from hoqlab.quantum.register import Register
from hoqlab.quantum.store.factor import Name
from hoqlab.quantum.store.store import Store
from hoqlab.support.pretty import as_text

Namer = Callable[[Register], str]
_MOST_LISTED = 6

_FORMS = {
    Rule.BETA: "E[(λx.M) V] →₁ E[M[V/x]]",
    Rule.PAIR: "E[let ⟨x, y⟩ = ⟨V, W⟩ in M] →₁ E[M[V/x, W/y]]",
    Rule.UNIT: "E[let ∗ = ∗ in M] →₁ E[M]",
    Rule.LEFT: "E[match (inl V) with (x ↦ M | y ↦ N)] →₁ E[M[V/x]]",
    Rule.RIGHT: "E[match (inr V) with (x ↦ M | y ↦ N)] →₁ E[N[V/y]]",
    Rule.REC: "E[letrec f x = M in N] →₁ E[N[(λx. letrec f x = M in M)/f]]",
    Rule.GATE: "E[U (new ρ)] →₁ E[new UρU†]",
    Rule.CMP: "E[cmp ⟨new ρ, new σ⟩] →₁ E[new ρ⊗σ]",
    Rule.MEAS_1: "E[meas@i (new ρ)] →₁ E[⟨tt, new ⟨0ᵢ|ρ|0ᵢ⟩⟩]",
    Rule.MEAS_2: "E[meas@i (new ρ)] →₁ E[⟨ff, new ⟨1ᵢ|ρ|1ᵢ⟩⟩]",
    Rule.MEAS_3: "E[meas (new ρ)] →ₚ E[tt], p = ⟨0|ρ|0⟩",
    Rule.MEAS_4: "E[meas (new ρ)] →ₚ E[ff], p = ⟨1|ρ|1⟩",
}
_FORMS_WITH_A_STORE = {
    Rule.GATE: "[ρ, E[U q]] → [UρU†, E[q]]",
    Rule.CMP: "[ρ, E[cmp ⟨q, r⟩]] → [ρ, E[[q r]]]",
    Rule.SPLIT: "[ρ, E[split [q r]]] → [ρ, E[⟨q, r⟩]]",
    Rule.KRAUS: "[ρ, E[kraus(K) q]] → [Σ KρK†, E[q]]",
    Rule.MEAS_1: "[ρ, E[meas@i [q r]]] →ₚ [⟨0ᵢ|ρ|0ᵢ⟩/p, E[⟨tt, r⟩]]",
    Rule.MEAS_2: "[ρ, E[meas@i [q r]]] →ₚ [⟨1ᵢ|ρ|1ᵢ⟩/p, E[⟨ff, r⟩]]",
    Rule.MEAS_3: "[ρ, E[meas q]] →ₚ [⟨0|ρ|0⟩/p, E[tt]]",
    Rule.MEAS_4: "[ρ, E[meas q]] →ₚ [⟨1|ρ|1⟩/p, E[ff]]",
}
OUTCOMES = {Rule.MEAS_1: 0, Rule.MEAS_2: 1, Rule.MEAS_3: 0, Rule.MEAS_4: 1}


def form_of(reduction: Reduction) -> str:
    """The rule that a step follows, in symbols."""
    return (_FORMS_WITH_A_STORE if reduction.store else _FORMS)[reduction.rule]


def outcome_text(outcome: int | str) -> str:
    return f"{outcome} ({('tt', 'ff')[int(outcome)]})"


def brief(term: Term, name: Namer, width: int = 36) -> str:
    """The term, shortened. A state that is cut off is not named, so it uses up no number."""
    states: list[Register] = []

    def mark(register: Register) -> str:
        states.append(register)
        return "\0"

    first, *others = shorten(as_text(to_doc(term, Style(True, 14, mark))), width).split("\0")
    return first + "".join(name(rho) + text for rho, text in zip(states, others, strict=False))


def inputs(redex: Term) -> tuple[Register, ...]:
    """The states that a quantum step uses up."""
    return observe(redex.children()[1]).registers


def sentence(redex: Term, reduction: Reduction, name: Namer) -> str:
    """Say what a step did, with `backticks` around code."""

    def quoted(term: Term) -> str:
        return f"`{brief(term, name)}`"

    def binding(binder: Binder, value: Term, body: Term) -> str:
        if binder.name not in body.free:
            return f"{quoted(value)} is dropped"
        return f"`{shorten(binder.name)}` becomes {quoted(value)}"

    evaluated = [unfold(each) for each in redex.children()[: redex.strict]]
    match rule := reduction.rule:
        case Rule.BETA:
            assert isinstance(redex, terms.App) and isinstance(evaluated[0], terms.Lam)
            bound = binding(evaluated[0].binder, redex.argument, evaluated[0].body)
            if redex.written_as == "let":
                return f"The `let` has its value, so {bound}."
            is_named = isinstance(redex.function, terms.Ref)
            who = quoted(redex.function) if is_named else "The function"
            return f"{who} is applied: in its body, {bound}."
        case Rule.PAIR:
            body, parts = redex.children()[1], evaluated[0].children()
            first, second = map(binding, redex.binders(1), parts, (body, body))
            return f"The pair is taken apart: {first}, and {second}."
        case Rule.UNIT:
            return "`∗` carries nothing, so the body goes on."
        case Rule.LEFT | Rule.RIGHT:
            index, which = (1, "first") if rule is Rule.LEFT else (2, "second")
            (binder,), arm = redex.binders(index), redex.children()[index]
            taken = f"{quoted(redex.children()[0])} chooses the {which} branch"
            if binder.name not in arm.free:
                return f"{taken}."
            return f"{taken}, where {binding(binder, evaluated[0].children()[0], arm)}."
        case Rule.REC:
            function = shorten(redex.binders(1)[0].name)
            return f"`{function}` is unrolled once, and will unroll again when it is called."
        case Rule.GATE | Rule.CMP | Rule.MEAS_1 | Rule.MEAS_2 | Rule.MEAS_3 | Rule.MEAS_4:
            if reduction.store:
                return _store_sentence(redex, reduction, reduction.store)
            used = [name(rho) for rho in inputs(redex)]
            return _quantum_sentence(evaluated[0], used, reduction, name)
        case Rule.SPLIT | Rule.KRAUS:
            assert reduction.store is not None
            return _store_sentence(redex, reduction, reduction.store)
        case _:
            assert_never(rule)


def _quantum_sentence(constant: Term, used: list[str], reduction: Reduction, name: Namer) -> str:
    made = name(reduction.made) if reduction.made else None
    if isinstance(constant, terms.Meas):
        which = f"Qubit {constant.index} of {used[0]}" if made else used[0]
        return (
            f"{which} is measured: outcome {outcome_text(OUTCOMES[reduction.rule])}, which has "
            f"probability {probability_text(reduction.probability)}."
        ) + (f" {made} is what is left." if made else "")
    if isinstance(constant, terms.Cmp):
        return f"{used[0]} and {used[1]} are joined into one register, {made}."
    return f"The gate `{brief(constant, name)}` turns {used[0]} into {made}."


def qubits_text(names: Sequence[Name]) -> str:
    """Some qubits of the store in words, such as "q₁, q₂ and q₃"."""
    words = list(map(qubit_name, names))
    if len(words) > _MOST_LISTED:
        words[_MOST_LISTED - 1 :] = [f"{len(words) - _MOST_LISTED + 1} more"]
    *others, last = words or ["no qubit"]
    return f"{', '.join(others)} and {last}" if others else last


def _store_sentence(redex: Term, reduction: Reduction, after: Store) -> str:
    constant, argument = map(unfold, redex.children())
    assert isinstance(constant, terms.Primitive)
    given = observe(argument)
    # The recipes in the argument have been prepared, from left to right, on the newest names.
    count = sum(part.register.qubits for part in given.parts if isinstance(part, terms.New))
    fresh = range(after.last_name - count + 1, after.last_name + 1)
    names, unused = list[Name](), iter(fresh)
    for part, size in zip(given.parts, given.sizes, strict=True):
        names += part.names if isinstance(part, terms.Held) else islice(unused, size)
    said = f"{qubits_text(fresh)} {'is' if count == 1 else 'are'} prepared. " if count else ""
    shown = brief(constant, lambda register: "ρ")
    match constant:
        case terms.Unitary(_, _, _, targets):
            acted_on = [names[target - 1] for target in targets] if targets else names
            return said + f"The gate `{shown}` acts on {qubits_text(acted_on)}, in the store."
        case terms.Kraus():
            return said + f"The channel `{shown}` acts on {qubits_text(names)}, in the store."
        case terms.Cmp():
            return said + f"One register now holds {qubits_text(names)}. Their state is the same."
        case terms.Split(left):
            parts = f"{qubits_text(names[:left])} from {qubits_text(names[left:])}"
            return said + f"`split` parts {parts}. Their state is the same."
        case terms.Meas(_, index):
            outcome, chance = OUTCOMES[reduction.rule], probability_text(reduction.probability)
            return said + (
                f"{qubit_name(names[index - 1])} is measured, and leaves the store: outcome "
                f"{outcome_text(outcome)}, which has probability {chance}."
            )
        case _:
            assert_never(constant)


def equation(redex: Term, reduction: Reduction, name: Namer) -> str:
    """The state that a step made, in terms of those that it used."""
    constant, used = unfold(redex.children()[0]), [name(rho) for rho in inputs(redex)]
    if isinstance(constant, terms.Meas):
        place = f"{OUTCOMES[reduction.rule]}{subscript(constant.index)}"
        return f"⟨{place}|{used[0]}|{place}⟩"
    if isinstance(constant, terms.Cmp):
        return " ⊗ ".join(used)
    gate = brief(constant, name)
    gate = gate if gate.isalnum() else "U"
    return f"{gate} {used[0]} {gate}†"
