"""⟦Γ ⊢ M : A⟧ (Def. 5.34): a net for each step of a typing derivation.

A term becomes an affine λ-term that takes a continuation k, and passes its value to it. A value of
a `!` type is a box, and a variable of one is bound by λ!. A pair is `P v w`, and the injections are
`P K v` and `P K̄ v`. So ⟦∗⟧ is `λk. k !I`:

>>> import hoqlab
>>> from hoqlab.goi.semantics.trips import node_text
>>> [node_text(node) for node in interpret(hoqlab.denote("*")._model.program).walk()]
['λk', '@', 'k', '!', 'I']
"""

from collections.abc import Sequence
from typing import assert_never

from hoqlab.frontend.text import Source
from hoqlab.goi.net import App, Binder, Box, Lam, Named, Node, Rec, Subterm, Var, seal
from hoqlab.goi.semantics.coercions import Coercions
from hoqlab.goi.semantics.realizers import constant, realizer
from hoqlab.goi.state_names import StateNames
from hoqlab.hoq import terms
from hoqlab.hoq.derivation import Derivation, Program, default_type
from hoqlab.hoq.derivation import TypingRule as Rule
from hoqlab.hoq.types import TOP, Type, bang, is_bang, parts_of
from hoqlab.support.trampoline import Trampolined, gathered, unwind


class Nets:
    """The nets made so far, which every use of a definition shares, and their states' names."""

    def __init__(self) -> None:
        self.coerce, self.state_names = Coercions(), StateNames()
        self._made: dict[Program, Node] = {}

    def of(self, program: Program) -> Trampolined[Node]:
        if program not in self._made:
            root = yield _Interpreter(program.source, self)._term(program.derivation, None)
            self._made[program] = seal(root)
        return self._made[program]


def interpret(program: Program, nets: Nets | None = None) -> Node:
    """The sealed net ⟦M⟧."""
    return unwind((nets or Nets()).of(program))


class _Interpreter:
    def __init__(self, source: Source, nets: Nets) -> None:
        self._source, self._nets, self._coerce = source, nets, nets.coerce
        self._scope: dict[str, list[Binder]] = {}
        self._patterns: dict[str, str] = {}

    def _term(
        self, derivation: Derivation, parent: Subterm | None, *bound: Binder
    ) -> Trampolined[Node]:
        subterm = Subterm(derivation, self._source, parent, self._patterns)
        if parent:
            parent.premises.append(subterm)
        for binder in bound:
            self._scope.setdefault(binder.name, []).append(binder)
        root: Node = yield self._rule(subterm)
        for binder in bound:
            self._scope[binder.name].pop()
        if subterm.is_pattern:
            made_up = derivation.premises[0].term.free[0]
            self._patterns[made_up] = subterm.written(derivation.term.binders(1))
        for binder in bound:
            binder.name = self._patterns.get(binder.name, binder.name)
        subterm.root, root.origin = root, subterm
        inside = [root.net.origin] if isinstance(root, Named) else subterm.premises
        is_a_q_box = isinstance(derivation.term, terms.New | terms.Unitary | terms.Meas)
        subterm.is_quantum = is_a_q_box or any(each and each.is_quantum for each in inside)
        return root

    def _premises(self, subterm: Subterm) -> Trampolined[list[Node]]:
        return gathered(self._term(premise, subterm) for premise in subterm.derivation.premises)

    def _rule(self, subterm: Subterm) -> Trampolined[Node]:
        derivation = subterm.derivation
        is_boxed = is_bang(derivation.type)
        node: Node
        match term := derivation.term:
            case _ if derivation.rule is Rule.ASCRIBE:  # (Mon)
                (inner,) = yield self._premises(subterm)
                given = derivation.premises[0].type
                lifted = yield self._coerce.computation(inner, given, derivation.type)
                node = realizer("λk. M k", M=inner) if lifted is inner else lifted
            case terms.Ref(name):  # (:≡)
                assert derivation.definition
                node = Named(name, (yield self._nets.of(derivation.definition)))
            case terms.Var(name):  # (Ax.1)
                node = realizer("λk. k x", x=self._variable(name))
            case (
                terms.New()
                | terms.Unitary()
                | terms.Meas()
                | terms.Cmp()
                | terms.Split()
                | terms.Kraus()
            ):  # (Ax.2)
                node = realizer("λk. k !c", c=constant(term, self._nets.state_names))
                # In qλℓ `meas` returns `bit` and not `!bit`, so it needs a coercion.
                node = yield self._coerce.computation(
                    node, bang(default_type(term)), derivation.type
                )
            case terms.Unit():  # (⊤.I)
                node = realizer("λk. k !I")
            case terms.Lam(binder):  # (⊸.I₁) and (⊸.I₂)
                function = yield self._function([binder], derivation.premises[0], subterm)
                node = realizer("λk. k !f" if is_boxed else "λk. k f", f=function)
            case terms.App(written_as=written_as):
                node = yield (self._let if written_as == "let" else self._apply)(subterm)
            case terms.Pair():  # (⊠.I)
                left, right = yield self._premises(subterm)
                form = "λ!x. N (λ!y. k !(P !x !y))" if is_boxed else "λx. N (λy. k (P x y))"
                node = realizer(f"λk. M ({form})", M=left, N=right)
            case terms.Inj(side):  # (+.I₁) and (+.I₂)
                (content,) = yield self._premises(subterm)
                form = "λ!x. k !(P tag !x)" if is_boxed else "λx. k (P tag x)"
                node = realizer(f"λk. M ({form})", M=content, tag=realizer(("K", "K̄")[side]))
            case terms.LetUnit():  # (⊤.E)
                first, then = yield self._premises(subterm)
                node = realizer("λk. M (λ_. N k)", M=first, N=then)
            case terms.LetPair():
                node = yield self._let_pair(subterm, term)
            case terms.Match():
                node = yield self._match(subterm, term)
            case terms.LetRec():
                node = yield self._letrec(subterm, term)
            case terms.Substituted() | terms.Opaque():
                raise AssertionError("the checker derives no such term")
            case _:
                assert_never(term)
        return node

    def _variable(self, name: str) -> Node:
        binder = self._scope[name][-1]
        return Box(Var(binder)) if binder.is_bang else Var(binder)

    def _function(
        self,
        binders: Sequence[terms.Binder],
        body: Derivation,
        subterm: Subterm,
        type_: Type | None = None,
    ) -> Trampolined[Node]:
        """λx̄.⟦M⟧, with M's result taken at a supertype if one is given."""
        lambdas = [Lam(binder.name, is_bang(binder.type), binder.type) for binder in binders]
        node: Node = yield self._term(body, subterm, *lambdas)
        node = yield self._coerce.computation(node, body.type, type_ or body.type)
        for binder in reversed(lambdas):
            node = binder.over(node)
        return node

    def _apply(self, subterm: Subterm) -> Trampolined[Node]:
        """(⊸.E)"""
        function, argument = subterm.derivation.premises
        first, second = yield self._premises(subterm)
        f, a = Lam("f", is_bang(function.type)), Lam("a")
        passed = yield self._coerce.value(Var(a), argument.type, parts_of(function.type).left)
        return realizer(
            "λk. M (λf. N (λa. f passed k))", {"f": f, "a": a}, M=first, N=second, passed=passed
        )

    def _let(self, subterm: Subterm) -> Trampolined[Node]:
        """(λx.N) M. The λ is used at once, so it needs no box: that is (⊸.I₁) of Table 1."""
        function, argument = subterm.derivation.premises
        assert isinstance(function.term, terms.Lam)
        x, a, bound = function.term.binder, Lam("a"), (yield self._term(argument, subterm))
        body = yield self._function([x], function.premises[0], subterm)
        passed = yield self._coerce.value(Var(a), argument.type, x.type)
        return realizer("λk. M (λa. N passed k)", {"a": a}, M=bound, N=body, passed=passed)

    def _component(self, value: Node, whole: Type, side: int, wanted: Type) -> Trampolined[Node]:
        """Coerce a part of a pair or a sum to `wanted`. If the whole is boxed, so is `value`."""
        given = (parts_of(whole).left, parts_of(whole).right)[side]
        if is_bang(whole) and is_bang(given):
            value = App(realizer("λ!x. x"), value)
        coerced: Node = yield self._coerce.value(value, bang(given, is_bang(whole)), wanted)
        return coerced

    def _let_pair(self, subterm: Subterm, term: terms.LetPair) -> Trampolined[Node]:
        """(⊠.E)"""
        bound, body = subterm.derivation.premises
        pair, a, b = (yield self._term(bound, subterm)), Lam("a"), Lam("b")
        then = yield self._function([term.left, term.right], body, subterm)
        x = yield self._component(Var(a), bound.type, 0, term.left.type)
        y = yield self._component(Var(b), bound.type, 1, term.right.type)
        form = (
            "λ!w. (λa b. N x y) !(w K) !(w K̄) k" if is_bang(bound.type) else "λv. v (λa b. N x y) k"
        )
        return realizer(f"λk. M ({form})", {"a": a, "b": b}, M=pair, N=then, x=x, y=y)

    def _match(self, subterm: Subterm, term: terms.Match) -> Trampolined[Node]:
        """(+.E). The arms share their linear variables ȳ, so these are passed after the choice."""
        subject, *bodies = subterm.derivation.premises
        binders, arms = (term.left, term.right), []
        used = {
            name
            for x, body in zip(binders, bodies, strict=True)
            for name in body.term.free
            if name != x.name
        }
        linear = sorted(name for name in used if not self._scope[name][-1].is_bang)
        sum_ = yield self._term(subject, subterm)
        for side, (x, body) in enumerate(zip(binders, bodies, strict=True)):
            # In an arm whose own variable hides one of ȳ, that one is handed over unnamed.
            handed = [
                terms.Binder("_" if name == x.name else name, self._scope[name][-1].type or TOP)
                for name in linear
            ]
            then = yield self._function([x, *handed], body, subterm, subterm.derivation.type)
            passed = yield self._component(Var(a := Lam("a")), subject.type, side, x.type)
            arms.append(a.over(App(then, passed)))
        form = (
            "λ!w. w K M N !(w K̄) ȳ k" if is_bang(subject.type) else "λv. v (λtag p. tag M N p) ȳ k"
        )
        handed_over = [self._variable(name) for name in linear]
        return realizer(f"λk. L ({form})", L=sum_, M=arms[0], N=arms[1], ȳ=handed_over)

    def _letrec(self, subterm: Subterm, term: terms.LetRec) -> Trampolined[Node]:
        """(rec)"""
        definition, body = subterm.derivation.premises
        f, result = Rec(term.function.name, term.function.type), parts_of(term.function.type).right
        self._scope.setdefault(f.name, []).append(f)
        f.over((yield self._function([term.parameter], definition, subterm, result)))
        self._scope[f.name].pop()
        then = yield self._function([term.function], body, subterm)
        return realizer("N !fixed", N=then, fixed=f)
