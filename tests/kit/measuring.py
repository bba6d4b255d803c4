"""Random programs that measure a few registers, and keep, change, drop or obey the outcomes."""

from examples import COIN

LOGIC = r"""
def flip = \a:bit. if a then ff else tt
def differ = \a:bit. if a then (\b:bit. b) else flip
"""
_STATES = [
    *["|0>", "|1>", "|+>", "[0.6, -0.8i]"] * 3,
    "[[0.7, 0.1-0.2i], [0.1+0.2i, 0.3]]",
    "[[0.5, 0], [0, 0.25]]",
    "[[0.5, 0], [0, 0]]",
]
_GATES = ["H", "X", "T", "Ry(0.7)", "Rx(2)", "Ry(1e-4)"]
_BRANCHINGS = [
    f"if {COIN} then H@1 q else q",
    f"letrec f q = if {COIN} then q else f (X@1 q) in f q",
    f"letrec f q = if {COIN} then q else f (Ry(1)@1 q) in f q",
    f"letrec f q = if {COIN} then q else f q in if {COIN} then f q else letrec g q = g q in g q",
]


class Writer:
    def __init__(self, random):
        self.random, self.lines, self.bits, self.sizes = random, [], [], {}

    def program(self):
        choice = self.random.choice
        for name in "qr"[: choice([1, 1, 2])]:
            self.prepare(name, choice([1, 2, 3, 4] if name == "q" else [1, 2]))
        if self.random.random() < 0.25:
            self.lines.append(
                f"let q = {choice(_BRANCHINGS[: 4 if self.sizes['q'] < 3 else 2])} in"
            )
        moves = [self.measure] * 4 + [self.turn, self.turn, self.steer, self.join, self.measure_all]
        for _ in range(self.random.randint(2, 7)):
            if self.sizes and len(self.bits) < 6:
                choice(moves)(choice(list(self.sizes)))
        parts = [self.bit() for _ in range(choice([1, 1, 2, 3, 5]))]
        parts += [name for name in self.sizes if self.random.random() < 0.35]
        self.random.shuffle(parts)
        value = f"<{', '.join(parts)}>" if len(parts) > 1 else parts[0]
        if self.random.random() < 0.1:
            value = f"if {self.bit()} then inl ({value}) else inr <{self.bit()}, *>"
        return LOGIC + "\n".join([*self.lines, value])

    def prepare(self, name, size):
        self.lines.append(f"let {name} = I (new {self.random.choice(_STATES)}) in")
        self.sizes[name] = 1
        for _ in range(size - 1):
            self.grow(name, f"new {self.random.choice(_STATES)}", 1)
            self.turn(name)

    def grow(self, name, other, size):
        pair = self.random.sample([name, other], 2)
        self.lines.append(f"let {name} = cmp <{', '.join(pair)}> in")
        self.sizes[name] += size

    def gate(self, name):
        places = range(1, self.sizes[name] + 1)
        text = f"{name} |> {self.random.choice(_GATES)}@{self.random.choice(places)}"
        return text + (f" |> CNOT@{tuple(self.random.sample(places, 2))}" if places[1:] else "")

    def turn(self, name):
        self.lines.append(f"let {name} = {self.gate(name)} in")

    def steer(self, name):
        self.lines.append(f"let {name} = if {self.bit()} then {self.gate(name)} else {name} in")

    def join(self, name):
        if others := [each for each in self.sizes if each != name]:
            self.grow(name, others[0], self.sizes.pop(others[0]))
        elif self.sizes[name] < 4:
            self.grow(name, f"new {self.random.choice([*_STATES, '[[0, 0], [0, 0]]'])}", 1)

    def new_bit(self):
        self.bits.append(f"b{len(self.bits)}")
        return self.bits[-1]

    def measure(self, name):
        if self.sizes[name] == 1:
            return self.measure_all(name)
        place = self.random.randint(1, self.sizes[name])
        self.lines.append(f"let <{self.new_bit()}, {name}> = meas@{place} {name} in")
        self.sizes[name] -= 1

    def measure_all(self, name):
        bits = [self.new_bit() for _ in range(self.sizes.pop(name))]
        pattern = f"<{', '.join(bits)}>" if bits[1:] else bits[0]
        self.lines.append(f"let {pattern} = (\\x. meas_all x) {name} in")

    def bit(self, depth=2):
        if not depth or self.random.random() < 0.65:
            return self.random.choice([*self.bits * 4, "tt", "ff"])
        form = self.random.choice(["(flip {})", "(differ {} {})", "(if {} then {} else {})"])
        return form.format(*(self.bit(depth - 1) for _ in range(3)))


class WideWriter(Writer):
    """Several registers, 5 to 12 measurements, and a value that differs in form between branches.

    Most qubits start in a basis state, so that few of the branches can happen.
    """

    def program(self):
        choice, wanted = self.random.choice, self.random.randint(5, 12)
        names = "qrs"[: choice([1, 2, 2, 3])]
        for index, name in enumerate(names):
            self.prepare(name, (wanted + choice([0, 0, 1]) + index) // len(names))
        if self.random.random() < 0.25:
            self.lines.append(f"let q = {choice(_BRANCHINGS[:2])} in")
        moves = [self.measure] * 5 + [self.measure_all, self.turn, self.steer, self.steer]
        while self.sizes and len(self.bits) < wanted:
            choice(moves)(choice(list(self.sizes)))
        kept = [name for name in self.sizes if self.random.random() < 0.5]
        return LOGIC + "\n".join([*self.lines, self.value(choice([2, 3, 4, 6]), kept, 2)])

    def prepare(self, name, size):
        ket = "".join(self.random.choices("01+", [5, 5, 2], k=size))
        self.lines.append(f"let {name} = I@1 (new |{ket}>) in")
        self.sizes[name] = size
        if self.random.random() < 0.6:
            self.turn(name)

    def value(self, length, registers, depth):
        """A tuple whose arms repeat and recombine a few bits, each in its own way."""
        choice = self.random.choice
        if depth and self.random.random() < 0.4 * depth:
            arms = (self.value(length, registers, depth - 1) for _ in range(2))
            return "(if {} then {} else {})".format(choice([COIN, COIN, self.bit()]), *arms)
        few = [self.bit() for _ in range(length)] + ["meas (new |1>)"]
        return f"<{', '.join(self.random.choices(few, k=length) + registers)}>"


class UnevenWriter(Writer):
    """Programs in which one arm of a call measures more often than another."""

    def turn(self, name):
        place = self.random.randint(1, self.sizes[name])
        steps = [
            f"if {COIN} then {name} else if {COIN} then X@{place} {name} else H@{place} {name}",
            f"if {COIN} then let _ = {COIN} in Z@{place} {name} else {name}",
            *[self.gate(name)] * 2,
        ]
        self.lines.append(f"let {name} = {self.random.choice(steps)} in")
