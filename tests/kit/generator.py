"""A Hypothesis generator of well-typed, terminating, higher-order programs.

It has its own types, as tuples, and shares no code with the checker.
"""

from itertools import count

from hypothesis import strategies as st

UNIT = ("unit",)
BIT = ("+", UNIT, UNIT)
QBIT = ("qbit", 1)
_ONE_QUBIT_GATES = ["H", "X", "S", "T", "Ry(0.7)", "Rx(pi/3)", "[[0.6, 0.8i], [0.8i, 0.6]]"]
_ONE_QUBIT_STATES = ["|0>", "|1>", "|+>", "[0.6, -0.8i]", "[[0.7, 0.1-0.2i], [0.1+0.2i, 0.3]]"]


def bang(type_):
    return type_ if type_[0] == "!" else ("!", type_)


def plain(type_):
    return type_[1] if type_[0] == "!" else type_


def is_below(sub, sup):
    """Def. 3.3."""
    if sup[0] == "!" and sub[0] != "!":
        return False
    match plain(sub), plain(sup):
        case ("-o", a1, a2), ("-o", b1, b2):
            return is_below(b1, a1) and is_below(a2, b2)
        case (("*", a1, a2), ("*", b1, b2)) | (("+", a1, a2), ("+", b1, b2)):
            return is_below(a1, b1) and is_below(a2, b2)
    return plain(sub) == plain(sup)


def show(type_):
    match type_:
        case ("unit",):
            return "unit"
        case ("qbit", size):
            return f"{size}-qbit"
        case ("!", body):
            return f"!{show(body)}"
        case (sign, left, right):
            return f"({show(left)} {sign} {show(right)})"


class _Writer:
    """A scope is a dict of names to types, from which a linear variable is removed when used."""

    def __init__(self, random):
        self.random = random
        self.numbers = count()

    def name(self):
        return f"x{next(self.numbers)}"

    def type(self, depth=2):
        if depth == 0 or self.random.random() < 0.5:
            type_ = self.random.choice([BIT, QBIT, QBIT, ("qbit", 2), UNIT])
        else:
            sign = self.random.choice(["-o", "-o", "*", "+"])
            type_ = (sign, self.type(depth - 1), self.type(depth - 1))
        return bang(type_) if self.random.random() < 0.35 else type_

    def term(self, goal, scope, depth):
        usable = [name for name, type_ in scope.items() if is_below(type_, goal)]
        if usable and self.random.random() < (0.5 if depth > 0 else 0.95):
            return self.use(self.random.choice(usable), scope)
        if depth <= 0 or self.random.random() < 0.35:
            return self.introduce(goal, scope, depth - 1)
        forms = [self.apply, self.let, self.unpair, self.match, self.measure, self.recurse]
        callable_ = [
            name
            for name, type_ in scope.items()
            if plain(type_)[0] == "-o" and is_below(plain(type_)[2], goal)
        ]
        if callable_ and self.random.random() < 0.7:
            name = self.random.choice(callable_)
            parameter = plain(scope[name])[1]
            return f"({self.use(name, scope)} {self.term(parameter, scope, depth - 1)})"
        return f"({self.random.choice(forms)(goal, scope, depth - 1)})"

    def use(self, name, scope):
        if scope[name][0] != "!":
            del scope[name]
        return name

    def under(self, bound, goal, scope, depth):
        scope.update(bound)
        body = self.term(goal, scope, depth)
        for name in bound:
            scope.pop(name, None)
        return body

    def introduce(self, goal, scope, depth):
        inherit = bang if goal[0] == "!" else lambda part: part
        match plain(goal):
            case ("unit",):
                return "*"
            case ("qbit", size):
                return f"({self.register(size, goal[0] == '!', scope, depth)})"
            case ("+", ("unit",), ("unit",)) if depth >= -1 and self.random.random() < 0.8:
                return f"(meas {self.term(QBIT, scope, depth)})"
            case ("+", left, right) if self.random.random() < 0.5:
                return f"(inl[{show(right)}] {self.term(inherit(left), scope, depth)})"
            case ("+", left, right):
                return f"(inr[{show(left)}] {self.term(inherit(right), scope, depth)})"
            case ("*", left, right):
                first = self.term(inherit(left), scope, depth)
                return f"<{first}, {self.term(inherit(right), scope, depth)}>"
            case ("-o", parameter, result):
                name, inner = self.name(), _duplicable(scope) if goal[0] == "!" else scope
                body = self.under({name: parameter}, result, inner, depth + 1)
                return f"(\\{name}:{show(parameter)}. {body})"

    def register(self, size, is_duplicable, scope, depth):
        choice = self.random.choice
        if is_duplicable or depth < 0:
            return "new " + choice(
                _ONE_QUBIT_STATES if size == 1 else ["|+0>", "|1->", "[0.6, 0, 0, 0.8]"]
            )
        if size == 2 and self.random.random() < 0.5:
            return f"CNOT (cmp {self.term(('*', QBIT, QBIT), scope, depth)})"
        gate = f"{choice(_ONE_QUBIT_GATES)}@{self.random.randint(1, size)}"
        return f"{self.term(('qbit', size), scope, depth)} |> {gate}"

    def apply(self, goal, scope, depth):
        parameter = self.type()
        function = self.term(("-o", parameter, goal), scope, depth)
        return f"{function} {self.term(parameter, scope, depth)}"

    def let(self, goal, scope, depth):
        if self.random.random() < 0.15:
            return f"let * = {self.term(UNIT, scope, depth)} in {self.term(goal, scope, depth)}"
        name, type_ = self.name(), self.type()
        bound = self.term(type_, scope, depth)
        label = f":{show(type_)}" if self.random.random() < 0.5 else ""
        return f"let {name}{label} = {bound} in {self.under({name: type_}, goal, scope, depth)}"

    def parts(self, sign):
        left, right = self.type(1), self.type(1)
        if self.random.random() < 0.3:
            return bang((sign, left, right)), bang(left), bang(right)
        return (sign, left, right), left, right

    def unpair(self, goal, scope, depth):
        (whole, left, right), x, y = self.parts("*"), self.name(), self.name()
        bound = self.term(whole, scope, depth)
        body = self.under({x: left, y: right}, goal, scope, depth)
        return f"let <{x}:{show(left)}, {y}:{show(right)}> = {bound} in {body}"

    def measure(self, goal, scope, depth):
        bound, x, y = self.term(("qbit", 2), scope, depth), self.name(), self.name()
        body = self.under({x: bang(BIT), y: QBIT}, goal, scope, depth)
        return f"let <{x}, {y}> = meas@{self.random.randint(1, 2)} {bound} in {body}"

    def match(self, goal, scope, depth):
        is_if = self.random.random() < 0.5
        whole, left, right = (BIT, UNIT, UNIT) if is_if else self.parts("+")
        subject, x, y = self.term(whole, scope, depth), self.name(), self.name()
        other = dict(scope)
        first = self.under({} if is_if else {x: left}, goal, scope, depth)
        second = self.under({} if is_if else {y: right}, goal, other, depth)
        for name in scope.keys() - other.keys():
            del scope[name]
        if is_if:
            return f"if {subject} then {first} else {second}"
        return f"match {subject} with ({x}:{show(left)} -> {first} | {y} -> {second})"

    def recurse(self, goal, scope, depth):
        """A function that calls itself once if its flag is ff, and not at all if it is tt."""
        carried, f, p, x, r = self.type(1), self.name(), self.name(), self.name(), self.name()
        base = self.under({x: carried}, goal, _duplicable(scope), depth - 1)
        step = self.under({x: carried}, carried, _duplicable(scope), depth - 1)
        after = self.under({r: goal}, goal, _duplicable(scope), 0)
        start = self.term(("*", BIT, carried), scope, depth - 1)
        return (
            f"letrec {f} ({p}:bit * {show(carried)}) : {show(goal)} = let <stop, {x}> = {p} in "
            f"if stop then {base} else let {r} = {f} <tt, {step}> in {after} in {f} {start}"
        )


def _duplicable(scope):
    return {name: type_ for name, type_ in scope.items() if type_[0] == "!"}


@st.composite
def programs(draw, goal=None, depth=3, given=None):
    """Pairs of a program and a type that it has, both as source text.

    With `given` variables and their types, it is a function of those, whose result has the type.
    """
    # A seeded generator of its own: Hypothesis's would draw mostly the first choice everywhere.
    writer = _Writer(draw(st.randoms(use_true_random=True)))
    goal = goal or writer.type()
    heads = "".join(f"\\{name}:{show(type_)}. " for name, type_ in (given or {}).items())
    return heads + writer.term(goal, dict(given or {}), depth), show(goal)


@st.composite
def loops(draw):
    """A tail call that carries bits and qubits round, until a coin shows 0."""
    writer = _Writer(draw(st.randoms(use_true_random=True)))
    choices = [QBIT, BIT, ("*", BIT, QBIT), ("*", QBIT, QBIT), ("+", QBIT, ("qbit", 2))]
    carried = writer.random.choice(choices)
    step, start = writer.term(carried, {"x": carried}, 2), writer.term(carried, {}, 1)
    return (
        f"letrec f (x:{show(carried)}) : {show(carried)} = "
        f"if meas (Ry(0.6) (new |0>)) then x else f {step} in f {start}"
    )
