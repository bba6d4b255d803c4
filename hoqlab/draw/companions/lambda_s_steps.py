"""The steps of Lambda-S*, as slides and as a list."""

from collections import defaultdict
from collections.abc import Iterator

from hoqlab.draw.backends import markup
from hoqlab.draw.backends.code import code_html
from hoqlab.draw.slide import LastStep, Slide, rule_html, stop_notice
from hoqlab.frontend.stepping import Line
from hoqlab.lambda_s import types
from hoqlab.lambda_s.printer import Printer
from hoqlab.lambda_s.rewriting import Context, Rewriting
from hoqlab.lambda_s.rules import Rule
from hoqlab.lambda_s.terms import Program, Term
from hoqlab.support.pretty import Doc, group

_ROOM, _MOST_AROUND, _STATIC_STEPS = 80, 30, 60
_LINEAR, _OUT = "A function on basis states is linear", "the scalar moves out"
_NULL = "A product with a null vector is the null vector."

_LOSES_AN_S = "The null vector's type loses an `S`."
_ONLY_THE_TYPE = "The cast changes only the null vector's type."
_RULES = {
    Rule.BETA_B: (
        "(λx:Bⁿ. t) b → t[b/x]",
        "The argument is a basis state, so it may be copied into the body.",
    ),
    Rule.BETA_N: (
        "(λx:S(Ψ). t) u → t[u/x]",
        "The whole superposition goes into the body, which uses it once.",
    ),
    Rule.LIN_SUM_R: ("t (u + v) → t u + t v", f"{_LINEAR}: it acts on each part of a sum."),
    Rule.LIN_SCALE_R: ("t (α.u) → α.t u", f"{_LINEAR}: {_OUT}."),
    Rule.LIN_ZERO_R: ("t 0 → 0", f"{_LINEAR}: it keeps the null vector null."),
    Rule.LIN_SUM_L: ("(t + u) v → t v + u v", "Each function of the sum gets the argument."),
    Rule.LIN_SCALE_L: ("(α.t) u → α.t u", f"The function is scaled, and {_OUT}."),
    Rule.LIN_ZERO_L: ("0 t → 0", "The null function gives the null vector."),
    Rule.IF_1: ("|1⟩ ? t · r → t", "The test sees `|1⟩`, and takes its first arm."),
    Rule.IF_0: ("|0⟩ ? t · r → r", "The test sees `|0⟩`, and takes its second arm."),
    Rule.HEAD: ("head (h × t) → h", "`head` keeps the first qubit."),
    Rule.TAIL: ("tail (h × t) → t", "`tail` keeps all but the first qubit."),
    Rule.NEUTRAL: ("0 + t → t", "The null vector adds nothing."),
    Rule.UNIT: ("1.t → t", "The scalar 1 changes nothing."),
    Rule.ZERO_SCALAR: ("0.t → 0", "The scalar 0 gives the null vector."),
    Rule.ZERO: ("α.0 → 0", "A multiple of the null vector is null."),
    Rule.PROD: ("α.(β.t) → (αβ).t", "Two scalars multiply."),
    Rule.SCALAR_DIST: ("α.(t + u) → α.t + α.u", "The scalar goes to each part of the sum."),
    Rule.FACT: ("α.t + β.t → (α+β).t", "Like terms meet, and their amplitudes add."),
    Rule.FACT_1: ("α.t + t → (α+1).t", "Like terms meet, and their amplitudes add."),
    Rule.FACT_2: ("t + t → 2.t", "A term meets itself."),
    Rule.DIST_SUM_R: (
        "⇑r ((r + s) × u) → ⇑r (r × u) + ⇑r (s × u)",
        "Under the cast, × distributes over the sum on its left.",
    ),
    Rule.DIST_SUM_L: (
        "⇑ℓ (u × (r + s)) → ⇑ℓ (u × r) + ⇑ℓ (u × s)",
        "Under the cast, × distributes over the sum on its right.",
    ),
    Rule.DIST_SCALE_R: ("⇑r (α.r × u) → α.⇑r (r × u)", f"Under the cast, {_OUT} of the product."),
    Rule.DIST_SCALE_L: ("⇑ℓ (u × α.r) → α.⇑ℓ (u × r)", f"Under the cast, {_OUT} of the product."),
    Rule.DIST_ZERO_R: ("⇑r (0 × u) → 0", _NULL),
    Rule.DIST_ZERO_L: ("⇑ℓ (u × 0) → 0", _NULL),
    Rule.DIST_SUM_CAST: ("⇑ (t + u) → ⇑ t + ⇑ u", "The cast goes to each part of the sum."),
    Rule.DIST_SCALE_CAST: ("⇑ (α.t) → α.⇑ t", f"A cast is linear: {_OUT}."),
    Rule.DIST_ZERO_CAST_R: ("⇑r zero[S(S(Ψ)) × Φ] → ⇑r zero[S(Ψ) × Φ]", _LOSES_AN_S),
    Rule.DIST_ZERO_CAST_L: ("⇑ℓ zero[Ψ × S(S(Φ))] → ⇑ℓ zero[Ψ × S(Φ)]", _LOSES_AN_S),
    Rule.NEUT_ZERO_R: ("⇑r zero[S(Bⁿ) × Φ] → zero[Bⁿ × Φ]", _ONLY_THE_TYPE),
    Rule.NEUT_ZERO_L: ("⇑ℓ zero[Ψ × S(Bⁿ)] → zero[Ψ × Bⁿ]", _ONLY_THE_TYPE),
    Rule.NEUT_R: ("⇑r (b × v) → b × v", "The first factor is a basis state, so the cast is done."),
    Rule.NEUT_L: ("⇑ℓ (u × b) → u × b", "The last factor is a basis state, so the cast is done."),
}


class RewritesView:
    def __init__(self, program: Program, line: Line[Rewriting]) -> None:
        self._program, self._line = program, line

    def slide(self, index: int) -> Slide:
        last, next_step = self._line.step(index - 1), self._line.step(index)
        if next_step:
            ahead = f"`{_RULES[next_step.rule][0]}`"
        else:
            ahead = stop_notice(self._line) or "No rule applies: this is the normal form."
        last_step = last and LastStep(last.rule, _RULES[last.rule][0], None, _RULES[last.rule][1])
        stays = f"The type stays `{self._program.written_type(symbols=True)}`, or gets more exact."
        beside = _rewrite_html(last) if last else markup.aside(stays)
        return Slide(self._term(last, next_step), last_step, ahead, beside_html=beside)

    def static(self) -> Iterator[str]:
        rows = []
        for index in range(_STATIC_STEPS + 1):
            last, next_step = self._line.step(index - 1), self._line.step(index)
            arrow = f"→ ({rule_html(last.rule)})" if last else ""
            term = code_html(self._term(last, next_step, shades=False), 72)
            rows.append([str(index), arrow, term])
            if not next_step:
                break
        yield markup.div("hoq-run", markup.table(rows))
        if next_step or self._line.trouble:
            yield markup.aside(stop_notice(self._line) or "The rewriting goes on.")

    def _term(
        self, last: Rewriting | None, next_step: Rewriting | None, shades: bool = True
    ) -> Doc:
        """The part of the term around the next redex, or at the end around the last contractum."""
        tags: dict[Term, list[str]] = defaultdict(list)
        context: Context | None = None
        term = self._program.term
        if next_step:
            # A copy, since the same term may stand elsewhere too.
            context, term = next_step.context, next_step.redex.named(next_step.redex.name)
            tags[term].append("redex")
        elif last:
            context, term = last.context, last.contractum
        shaded = last and last.contractum
        for _ in range(_MOST_AROUND):
            if last and context is last.context:
                shaded = term
            if not context:
                break
            tags[term := context.around(term)] = []
            context = context.outer
        if next_step and shaded is next_step.redex:
            shaded = next(iter(tags))
        if shaded and shades:
            tags[shaded].append("contractum")
        doc = Printer(_ROOM, tags=tags).document(term)
        return group("… (", doc, ") …") if context else doc


def _rewrite_html(step: Rewriting) -> str:
    before, after = (Printer(_ROOM // 4).document(term) for term in (step.redex, step.contractum))
    type_ = types.write(step.contractum.type, symbols=True)
    return markup.div(
        "hoq-card",
        markup.aside("The last step replaced"),
        code_html(before, 34),
        markup.aside("by"),
        code_html(after, 34),
        markup.aside(f"of type `{type_}`."),
    )
