"""A Hypothesis generator of Lambda-S* terms, each with its vector as NumPy computes it."""

from itertools import count

import numpy as np
from hypothesis import strategies as st

WHOLE_SCALARS = {"0": 0, "1": 1, "-1": -1, "2": 2, "3": 3}
SCALARS = WHOLE_SCALARS | {"i": 1j, "1/sqrt(2)": 0.5**0.5, "exp(i*pi/3)": np.exp(1j * np.pi / 3)}


def unit(bits):
    return np.eye(2 ** len(bits))[int(bits, 2)]


def extended(function, vector):
    """A function on bit strings, extended linearly."""
    qubits = len(vector).bit_length() - 1
    return sum(weight * function(f"{at:0{qubits}b}") for at, weight in enumerate(vector))


class Generator:
    """A term is its text, and a function from the variables' values to its own."""

    def __init__(self, draw, scalars):
        self.pick = lambda options: draw(st.sampled_from(list(options)))
        self.scalars, self.names = scalars, (f"x{n}" for n in count())

    def basis(self, qubits, scope, depth):
        """Of type Bⁿ. Its value is a bit string."""
        named = [name for name, size in scope.items() if size == qubits]
        forms = ["ket", *["variable"] * 3 * bool(named)]
        forms += ["part", "test", *["pair"] * (qubits > 1)] * (depth > 0)
        match self.pick(forms):
            case "ket":
                bits = "".join(self.pick("01") for _ in range(qubits))
                return f"|{bits}>", lambda env: bits
            case "variable":
                name = self.pick(named)
                return name, lambda env: env[name]
            case "pair":
                (t, f), (u, g) = (self.basis(n, scope, depth - 1) for n in (1, qubits - 1))
                return f"({t} * {u})", lambda env: f(env) + g(env)
            case "test":
                (c, e), (t, f), (u, g) = (
                    self.basis(n, scope, depth - 1) for n in (1, qubits, qubits)
                )
                return f"({c} ? {t} : {u})", lambda env: f(env) if e(env) == "1" else g(env)
        t, f = self.basis(qubits + 1, scope, depth - 1)
        if qubits == 1 and self.pick([True, False]):
            return f"(head {t})", lambda env: f(env)[0]
        return f"(tail {t})", lambda env: f(env)[1:]

    def span(self, qubits, scope, depth, linear=None):
        """Of a type below S(Bⁿ). It uses the variable `linear`, of that type, exactly once."""
        forms = (
            ["leaf"] if depth <= 0 else ["sum", "sum", "scale", "call", "by name", "test", "null"]
        )
        form = self.pick(forms + ["cast"] * 3 * (qubits > 1 and depth > 0 and not linear))
        inner = lambda linear=None: self.span(qubits, scope, depth - 1, linear)  # noqa: E731
        if form == "null" and not linear:
            return f"zero[B^{qubits}]", lambda env: np.zeros(2**qubits)
        if form == "sum":
            (t, f), (u, g), sign = inner(linear), inner(), self.pick("+-")
            return f"({t} {sign} {u})", lambda env: f(env) + float(f"{sign}1") * g(env)
        if form == "scale":
            (t, f), scalar = inner(linear), self.pick(self.scalars)
            return f"([{scalar}].{t})", lambda env: self.scalars[scalar] * f(env)
        if form == "call":
            (t, f), (u, g) = self.functions(qubits, qubits, scope, depth - 1, False), inner(linear)
            return f"({t} {u})", lambda env: extended(f(env), g(env))
        if form == "by name":
            name = next(self.names)
            (t, f), (u, g) = inner(name), inner(linear)
            return f"((\\{name}:S(B^{qubits}). {t}) {u})", lambda env: f(env | {name: g(env)})
        if form == "test":
            (c, e), (t, f), (u, g) = self.basis(1, scope, 1), inner(linear), inner(linear)
            return f"({c} ? {t} : {u})", lambda env: f(env) if e(env) == "1" else g(env)
        if form == "cast":
            (t, f), (u, g) = (self.span(n, scope, depth - 1) for n in (1, qubits - 1))
            first, second = self.pick([("up_l", "up_r"), ("up_r", "up_l")])
            return f"({first} ({second} ({t} * {u})))", lambda env: np.kron(f(env), g(env))
        if linear:
            return linear, lambda env: env[linear]
        t, f = self.basis(qubits, scope, 2)
        return t, lambda env: unit(f(env))

    def functions(self, taking, giving, scope, depth, superposes):
        """A combination of functions on basis states."""
        form = self.pick(["one", "one", "one", "sum", "scale", "null"] if depth > 0 else ["one"])
        if form == "null":
            result = f"S(B^{giving})" if superposes else f"B^{giving}"
            return f"zero[B^{taking} => {result}]", lambda env: lambda bits: np.zeros(2**giving)
        if form == "one":
            name = next(self.names)
            t, f = (self.span if superposes else self.basis)(
                giving, scope | {name: taking}, depth + 1
            )
            vector = f if superposes else lambda env: unit(f(env))
            return (
                f"(\\{name}:B^{taking}. {t})",
                lambda env: lambda bits: vector(env | {name: bits}),
            )
        (t, f), (u, g) = (
            self.functions(taking, giving, scope, depth - 1, superposes) for _ in "tu"
        )
        if form == "sum":
            return f"({t} + {u})", lambda env: lambda bits: f(env)(bits) + g(env)(bits)
        return f"([2].{t})", lambda env: lambda bits: 2 * f(env)(bits)


@st.composite
def terms(draw, scalars=SCALARS):
    generator = Generator(draw, scalars)
    qubits = generator.pick([1, 2, 3])
    text, vector = generator.span(qubits, {}, 3)
    if generator.pick([True, False]):
        return text, vector({})
    function, meaning = generator.functions(qubits, generator.pick([1, 2]), {}, 1, True)
    return f"{function} {text}", extended(meaning({}), vector({}))
