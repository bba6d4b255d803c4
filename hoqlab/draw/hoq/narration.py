"""Each rule of Def. 3.7 in the paper's form, and what one use of it did in plain words."""

from collections.abc import Callable

from hoqlab.draw.quantum.outcomes import probability_text
from hoqlab.frontend.text import shorten
from hoqlab.hoq import terms
from hoqlab.hoq.evaluation.reduction import Reduction, Rule
from hoqlab.hoq.evaluation.values import observe
from hoqlab.hoq.printer import Style, to_doc
from hoqlab.hoq.terms import Binder, Term, unfold
from hoqlab.quantum.notation import subscript
from hoqlab.quantum.register import Register
from hoqlab.support.pretty import as_text

Namer = Callable[[Register], str]

FORMS = {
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
OUTCOMES = {Rule.MEAS_1: 0, Rule.MEAS_2: 1, Rule.MEAS_3: 0, Rule.MEAS_4: 1}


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
    """With `backticks` around code."""

    def quoted(term: Term) -> str:
        return f"`{brief(term, name)}`"

    def binding(binder: Binder, value: Term, body: Term) -> str:
        if binder.name not in body.free:
            return f"{quoted(value)} is dropped"
        return f"`{shorten(binder.name)}` becomes {quoted(value)}"

    match redex, *map(unfold, redex.children()[: redex.strict]):
        case terms.App(_, value, "let"), terms.Lam(x, body), _:
            return f"The `let` has its value, so {binding(x, value, body)}."
        case terms.App(function, value), terms.Lam(x, body), _:
            who = quoted(function) if isinstance(function, terms.Ref) else "The function"
            return f"{who} is applied: in its body, {binding(x, value, body)}."
        case terms.LetPair(x, y, _, body), terms.Pair(v, w):
            return f"The pair is taken apart: {binding(x, v, body)}, and {binding(y, w, body)}."
        case terms.Match(x, y, subject, if_left, if_right), terms.Inj(side, _, value):
            binder, arm = (y, if_right) if side else (x, if_left)
            taken = f"{quoted(subject)} chooses the {('first', 'second')[side]} branch"
            return (
                f"{taken}, where {binding(binder, value, arm)}."
                if binder.name in arm.free
                else f"{taken}."
            )
        case (terms.LetRec(f),):
            return f"`{shorten(f.name)}` is unrolled once, and will unroll again when it is called."
        case terms.App(), constant, _:
            return _quantum_sentence(
                constant, [name(rho) for rho in inputs(redex)], reduction, name
            )
    return "`∗` carries nothing, so the body goes on."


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
