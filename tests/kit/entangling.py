"""Random higher-order programs that use `split` and channels, and some that are written by hand."""

import numpy as np
from generator import BIT, QBIT, _Writer

DAMP = np.array([[[1, 0], [0, 0.6]], [[0, 0.8], [0, 0]]], complex)
_SWAP, _YZ = np.eye(4)[[0, 2, 1, 3]], np.kron([[0, -1j], [1j, 0]], [[1, 0], [0, -1]])
NAMES = {"damp": DAMP, "mix": np.array([0.6 * _SWAP, 0.64 * _YZ, 0.48 * np.eye(4)])}
TWO = ("qbit", 2)

EPR = "def epr = CNOT <H (new |0>), new |0>>\n"
LINK = EPR + (
    "def alice a q = let <q, a> = CNOT <q, a> in <meas (H q), meas a>\n"
    "def bob b <z, x> = let b = if x then b else X b in if z then b else Z b\n"
    "def link = let <a, b> = epr in <alice a, bob b>\n"
)
HOP = LINK + "def hop q = let <send, receive> = link in receive (send q)\n"
PHI_PLUS = np.outer([1, 0, 0, 1], [1, 0, 0, 1]) / 2


def hops(count):
    """Half of a Bell pair, teleported so many times."""
    return HOP + f"let <a, b> = epr in <a, b{' |> hop' * count}>"


def bell_pairs(count):
    """So many Bell pairs, each with its first half in a closure until the end."""
    made = "".join(f"let <a, b{n}> = epr in let f{n} = \\u:unit. a in\n" for n in range(count))
    return EPR + made + f"<{', '.join(f'f{n} *, b{n}' for n in range(count))}>"


class SplitWriter(_Writer):
    def program(self):
        """A term in which entangled qubits are to hand, some of them inside closures."""
        choice = self.random.choice
        scope = {"a": QBIT, "b": QBIT, "c": QBIT, "d": QBIT}
        head = (
            "let <a, b> = CNOT <Ry(0.7) (new |0>), new |0>> in "
            f"let <c, b, d> = <H (new |0>), b, new {choice(['|0>', '[0.6, -0.8i]'])}> |> CCX in "
        )
        for name in self.random.sample(sorted(scope), 2):
            type_ = ("-o", choice([BIT, QBIT]), choice([BIT, QBIT, ("*", QBIT, QBIT)]))
            head += f"let {name}' = {self.introduce(type_, {name: scope.pop(name)}, 1)} in "
            scope[f"{name}'"] = type_
        parts = [choice([BIT, QBIT, QBIT, TWO, self.type()]) for _ in range(3)]
        return head + f"<{', '.join(self.term(part, scope, 2) for part in parts)}>"

    def loop(self):
        """A tail call that carries half of a Bell pair round, until a coin shows 0."""
        carried = self.random.choice([QBIT, ("*", QBIT, QBIT), TWO])
        step, start = self.term(carried, {"x": carried}, 1), self.term(carried, {"b": QBIT}, 0)
        return (
            "let <a, b> = CNOT <H (new |0>), new |0>> in "
            f"letrec f x = if meas (Ry(0.02) (new |0>)) then x else f {step} in <a, f {start}>"
        )

    def unpair(self, goal, scope, depth):
        x, y, choice = self.name(), self.name(), self.random.choice
        if self.random.random() < 0.5:
            bound = f"{choice(['split', 'split[1,1]', 'split_all'])} {self.term(TWO, scope, depth)}"
        else:
            bound = f"CNOT <{self.term(QBIT, scope, depth)}, {self.term(QBIT, scope, depth)}>"
        return f"let <{x}, {y}> = {bound} in {self.under({x: QBIT, y: QBIT}, goal, scope, depth)}"

    def register(self, size, is_duplicable, scope, depth):
        if is_duplicable or self.random.random() < 0.6:
            return super().register(size, is_duplicable, scope, depth)
        if size == 2 and self.random.random() < 0.6:
            return f"cmp <{self.term(QBIT, scope, depth)}, {self.term(QBIT, scope, depth)}>"
        channel = (
            self.random.choice(["kraus($damp)"] * 3 + ["reset"]) if size == 1 else "kraus($mix)"
        )
        return f"{channel} {self.term(('qbit', size), scope, depth)}"
