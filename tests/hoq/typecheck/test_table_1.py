"""The checker, which follows Table 2, against a brute-force reading of Table 1.

Up to `!!A = !A`, a labelled term has finitely many types, so they can all be listed.
"""

from functools import cache
from itertools import product
from random import Random

from generator import QBIT, UNIT, bang, is_below, plain, show

import hoqlab


@cache
def variants(type_):
    """Every type that differs from this one only in where it has a `!`."""
    body = plain(type_)
    bodies = [body] if len(body) < 3 else [(body[0], *p) for p in product(*map(variants, body[1:]))]
    return [*bodies, *map(bang, bodies)]


def above(type_):
    return {other for other in variants(type_) if is_below(type_, other)}


def below(type_):
    return {other for other in variants(type_) if is_below(other, type_)}


def with_bang(n, type_):
    return bang(type_) if n else type_


def free(term):
    match term:
        case ("var", x):
            return {x}
        case ("lam", x, _, body):
            return free(body) - {x}
        case ("app" | "pair", left, right):
            return free(left) | free(right)
        case ("inl", _, content):
            return free(content)
        case ("let", x, _, y, _, bound, body):
            return free(bound) | (free(body) - {x, y})
        case ("match", x, _, y, _, subject, left, right):
            return free(subject) | (free(left) - {x}) | (free(right) - {y})
    return set()


def opens(types, sign, first, second):
    """Is one of the types !ⁿ(A₁ ∘ A₂), with the labels !ⁿA₁ and !ⁿA₂?"""
    return any(
        with_bang(n, (sign, a, b)) in types
        for n in (0, 1)
        for a, b in product(variants(first), variants(second))
        if (with_bang(n, a), with_bang(n, b)) == (first, second)
    )


def types_of(term, scope):
    def splits(left, right):
        return all(scope[name][0] == "!" for name in left & right)

    def introduce(sign, lefts, rights):
        return {with_bang(n, (sign, a, b)) for n in (0, 1) for a, b in product(lefts(n), rights(n))}

    def component(types):
        return lambda n: {a for t in types for a in (t, plain(t)) if with_bang(n, a) in types}

    match term:
        case ("var", x):
            return above(scope[x])
        case ("new",):
            return above(bang(QBIT))
        case ("unit",):
            return {UNIT, bang(UNIT)}
        case ("lam", x, label, body):
            arrows = {
                ("-o", a, b) for a in below(label) for b in types_of(body, scope | {x: label})
            }
            return arrows | {bang(arrow) for arrow in arrows if splits(free(term), free(term))}
        case ("app", function, argument) if splits(free(function), free(argument)):
            arguments = types_of(argument, scope)
            arrows = (arrow for arrow in types_of(function, scope) if arrow[0] == "-o")
            return {b for _, a, b in arrows if any(is_below(c, a) for c in arguments)}
        case ("pair", left, right) if splits(free(left), free(right)):
            return introduce(
                "*", component(types_of(left, scope)), component(types_of(right, scope))
            )
        case ("inl", other, content):
            return introduce("+", component(types_of(content, scope)), lambda n: above(other))
        case ("let", x, a, y, b, bound, body) if splits(free(bound), free(body) - {x, y}):
            if opens(types_of(bound, scope), "*", a, b):
                return types_of(body, scope | {x: a, y: b})
        case ("match", x, a, y, b, subject, left, right):
            arms = (free(left) - {x}) | (free(right) - {y})
            if splits(free(subject), arms) and opens(types_of(subject, scope), "+", a, b):
                return types_of(left, scope | {x: a}) & types_of(right, scope | {y: b})
    return set()


def text(term):
    match term:
        case ("var", x):
            return x
        case ("new",):
            return "(new |0>)"
        case ("unit",):
            return "*"
        case ("lam", x, label, body):
            return f"(\\{x}:{show(label)}. {text(body)})"
        case ("app", function, argument):
            return f"({text(function)} {text(argument)})"
        case ("pair", left, right):
            return f"<{text(left)}, {text(right)}>"
        case ("inl", other, content):
            return f"(inl[{show(other)}] {text(content)})"
        case ("let", x, a, y, b, bound, body):
            return f"(let <{x}:{show(a)}, {y}:{show(b)}> = {text(bound)} in {text(body)})"
        case ("match", x, a, y, b, subject, left, right):
            arms = f"{x}:{show(a)} -> {text(left)} | {y}:{show(b)} -> {text(right)}"
            return f"(match {text(subject)} with ({arms}))"


def some_term(random, goal, scope, depth):
    """Right in its shape, with each `!` and each use of a variable left to chance."""

    def label(shape):
        return random.choice(variants(shape))

    def sub(shape, **bound):
        return some_term(random, shape, scope | bound, depth - 1)

    usable = [name for name, shape in scope.items() if shape == goal]
    if usable and (depth <= 0 or random.random() < 0.5):
        return ("var", random.choice(usable))
    x, y = random.sample("xyz", 2)
    match random.choice(["app", "let", "match", "value"]) if depth > 0 else "value", goal:
        case "app", _:
            return ("app", sub(("-o", QBIT, goal)), sub(QBIT))
        case "let", _:
            body = sub(goal, **{x: QBIT, y: QBIT})
            return ("let", x, label(QBIT), y, label(QBIT), sub(("*", QBIT, QBIT)), body)
        case "match", _:
            arms = sub(goal, **{x: QBIT}), sub(goal, **{y: QBIT})
            return ("match", x, label(QBIT), y, label(QBIT), sub(("+", QBIT, QBIT)), *arms)
        case _, ("-o", a, b):
            return ("lam", x, label(a), sub(b, **{x: a}))
        case _, ("*", a, b):
            return ("pair", sub(a), sub(b))
        case _, ("+", a, b):
            return ("inl", label(b), sub(a))
    return ("new",)


def accepts(source):
    try:
        hoqlab.check(source)
    except hoqlab.HoqError as error:
        assert error.kind in ("type", "linearity")
        return False
    return True


def test_the_checker_accepts_exactly_what_table_1_derives():
    random, verdicts = Random(1), []
    pair, sum_, arrow = (("*", QBIT, QBIT), ("+", QBIT, QBIT), ("-o", QBIT, QBIT))
    goals = [QBIT, pair, arrow, ("-o", pair, QBIT), ("-o", sum_, QBIT), ("-o", arrow, QBIT)]
    for _ in range(400):
        goal = random.choice(goals)
        term = some_term(random, goal, {}, 2)
        derivable = types_of(term, {})
        verdicts.append(bool(derivable))
        assert accepts(text(term)) == bool(derivable), text(term)
        for type_ in random.sample(variants(goal), 2) if derivable else ():
            source = f"({text(term)} : {show(type_)})"
            assert accepts(source) == (type_ in derivable), source
    assert 80 < sum(verdicts) < 350
