"""The cursor, with gates in a function's holes, against the evaluator on the applied function."""

import random
import re
from collections import Counter, defaultdict
from itertools import count, pairwise

import numpy as np
import pytest
from examples import program_of

from hoqlab.frontend.limits import DEFAULT
from hoqlab.frontend.stepping import BOTH
from hoqlab.hoq.circuit.cursor.blanks import gate_for
from hoqlab.hoq.circuit.cursor.machine import CircuitMachine, Filling
from hoqlab.hoq.circuit.unfolding import netlist_of
from hoqlab.hoq.functions.behaviour import behaviour

BIT = 0
"""A leaf is a bit, or the size of a register."""


def nested(chance, leaves, pair):
    if len(leaves) == 1:
        return leaves[0]
    cut = chance.randrange(1, len(leaves))
    return pair.format(nested(chance, leaves[:cut], pair), nested(chance, leaves[cut:], pair))


class Shape:
    """A random tuple of the leaves, which can be written as a type, a term or a pattern."""

    def __init__(self, chance, leaves):
        self.leaves, self._text = leaves, nested(chance, ["_"] * len(leaves), "<{}, {}>")

    def term(self, parts):
        return self._text.replace("_", "{}").format(*parts)

    def type(self):
        types = ("bit" if each == BIT else f"{each}-qbit" for each in self.leaves)
        return self.term(types).translate(str.maketrans({"<": "(", ">": ")", ",": " *"}))


def random_gate(chance, qubits):
    steps = [f"U({chance.random() * 3:.2f}, {at}, 1)@{at}" for at in range(1, qubits + 1)]
    steps += [f"CNOT@({a},{b})" for a, b in pairwise(chance.sample(range(1, qubits + 1), qubits))]
    return " ; ".join(chance.sample(steps, len(steps)))


def joined(parts):
    return parts[0] if len(parts) == 1 else f"cmp <{parts[0]}, {joined(parts[1:])}>"


def random_function(chance, reached):
    """A function with a hole, a gate for that, and the same program with the gate written in.

    That program joins what the hole is given, in order, so it needs no register taken apart.
    """
    qubits, bits, numbers = chance.randint(1, 4), chance.choice([0, 0, 1, 2]), count()

    def leaves():
        cuts = sorted(chance.sample(range(1, qubits), chance.randrange(qubits)))
        sizes = [end - start for start, end in pairwise([0, *cuts, qubits])]
        for _ in range(bits):
            sizes.insert(chance.randint(0, len(sizes)), BIT)
        return sizes

    taken, given, gate = leaves(), Shape(chance, leaves()), random_gate(chance, qubits)
    cut = chance.randrange(len(taken))
    arguments = [Shape(chance, part) for part in (taken[:cut], taken[cut:]) if part]
    names = [f"a{index}" for index in range(len(taken))]
    made = [
        f"let {name} = ({random_gate(chance, size or 1)}) (new |{'0' * (size or 1)}>)"
        f"{' |> meas' * (size == BIT)} in "
        for name, size in zip(names, taken, strict=True)
    ]
    start = "".join(chance.sample(made, len(made)))
    unused = iter(names)
    call = " ".join(each.term([next(unused) for _ in each.leaves]) for each in arguments)

    # Each register that comes out is measured, dropped or kept. The kept ones are joined anew.
    outs = [f"r{index}" for index in range(len(given.leaves))]
    fates = {name: chance.choice(["keep", "keep", "meas", "drop"]) for name in outs}
    places = {
        name: [next(numbers) for _ in range(size)]
        for name, size in zip(outs, given.leaves, strict=True)
    }
    passed = [name for name in outs if not places[name]]
    kept = [name for name in outs if places[name] and fates[name] == "keep"]
    read = [name for name in outs if places[name] and fates[name] == "meas"]
    chance.shuffle(kept)
    value = "".join(f"let _ = meas_all {name} in " for name in read)
    value += (
        f"<{', '.join([*passed, joined([*kept, 'new |0>'])])}>"
        if passed
        else joined([*kept, "new |0>"])
    )
    hole = " -o ".join(each.type() for each in [*arguments, given])
    function = f"\\uf:{hole}. {start}let {given.term(outs)} = uf {call} in {value}"

    registers = [name for name, size in zip(names, taken, strict=True) if size]
    applied = f"({gate}) ({joined(registers)})"
    inputs = [name for name in names if name not in registers]
    plain = start + (f"<{', '.join([*inputs, applied])}>" if inputs else applied)
    reached.update(
        {
            "curried": len(arguments) > 1,
            "one register": taken == given.leaves == [qubits],
            "pairs": len(registers) > 1,
            "nested": "<<" in call + given.term(outs),
            "regrouped": taken != given.leaves,
            "bits": bits > 0,
            "measured": bool(read),
            "dropped": len(passed + kept + read) < len(outs),
            "reordered": kept != sorted(kept),
        }
    )
    return function, gate, plain, [place for name in kept for place in places[name]]


def ends(machine):
    """By the result's bits, the state of its wires, whose trace is their probability."""
    cut, found = machine.start, defaultdict(int)
    while moves := machine.moves(cut):
        cut = moves[BOTH if len(moves) > 1 else 0].after
    assert machine.coming(cut) is None
    for probability, bits, qubits in cut.cases:
        values = tuple(bits[line] for line in cut.last.inputs if line not in cut.last.wires)
        found[values] += probability * qubits.state_of(cut.last.wires).density()
    return found


def only(rho, kept):
    """The state of these qubits, in this order, and then |0⟩."""
    qubits = len(rho).bit_length() - 1
    columns = [qubits + at if at in kept else at for at in range(qubits)]
    wanted = [*kept, *(qubits + at for at in kept)]
    part = np.einsum(rho.reshape((2,) * 2 * qubits), [*range(qubits), *columns], wanted)
    return np.kron(part.reshape(2 ** len(kept), -1), np.diag([1, 0]))


def test_random_functions_with_random_gates_in_their_holes():
    reached = Counter()
    for seed in range(80):
        function, text, plain, kept = random_function(random.Random(seed), reached)
        netlist = netlist_of(program_of(function))
        ((key, hole),) = CircuitMachine(netlist, DEFAULT).blanks.items()
        filling = Filling(text, gate_for(hole, text, program_of))
        found = ends(CircuitMachine(netlist, DEFAULT, {key: filling}))
        expected = {
            tuple(int(bit == "ff") for bit in re.findall("tt|ff", value)): only(rho, kept)
            for value, rho in behaviour(program_of(plain)).states.items()
        }
        for bits in {*found, *expected}:
            assert abs(found[bits] - expected.get(bits, 0)) == pytest.approx(0, abs=1e-9), function
    assert len(reached) == 9 and min(reached.values()) >= 5, reached


def test_states_are_joined_only_when_a_gate_spans_them():
    registers = "cmp <new |0>, cmp <new |1>, new |+>>>"
    for gate, sizes in {"H@2": [1, 1, 1], "CNOT@(3,1)": [1, 2]}.items():
        machine = CircuitMachine(netlist_of(program_of(f"{gate} ({registers})")), DEFAULT)
        cut = machine.start
        while moves := machine.moves(cut):
            cut = moves[0].after
        assert sorted(map(len, cut.cases[0].qubits.factors)) == sizes
        assert list(machine.states(cut)) == [cut.last.wires]
