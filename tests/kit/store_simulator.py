"""An interpreter for the programs of `entangling.py`, which shares no code with hoqlab.

It has its own parser, and keeps one vector of all the qubits that were ever prepared. It branches
at each measurement, mixed state and channel, and follows one branch at a time, from the start.
"""

from collections import defaultdict
from functools import reduce

import numpy as np
from entangling import NAMES
from lark import Lark

_PARSER = Lark(
    r"""
    ?term: "let" pattern "=" term "in" term -> let
        | "letrec" NAME (binder | "(" binder ")" ":" type) "=" term "in" term -> letrec
        | "\\" binder "." term -> function
        | "if" term "then" term "else" term -> if_
        | "match" term "with" "(" binder "->" term "|" binder "->" term ")" -> match
        | pipe
    ?pipe: pipe "|>" call -> pipe | call
    ?call: call atom -> call | atom
        | SIDE "[" type "]" atom -> injection
        | "new" (KET | ARRAY) -> new
    ?atom: NAME -> variable | CONSTANT -> constant | "*" -> unit | "(" term ")"
        | "<" term ("," term)+ ">" -> tuple
    ?pattern: binder | "*" -> unit | "<" binder ("," binder)+ ">" -> tuple
    binder: NAME (":" type)?
    type: simple (("*" | "+" | "-o") simple)?
    simple: "!" simple | "(" type ")" | /unit|bit|\d-qbit/
    SIDE.2: /in[lr]/
    KET: /\|[01+-]+>/
    ARRAY: /\[\[.*?\]\]|\[.*?\]/
    CONSTANT.2: /(\[\[.*?\]\]|R[xy]\([^)]*\)|CNOT|CCX|[HXST]|meas|cmp|reset)(@\d)?/
        | /split(_all|\[1,1\])?|kraus\(\$\w+\)/
    NAME: /[a-z]\w*'?/
    %ignore " "
    """,
    start="term",
    parser="lalr",
)
_X, _Y = np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]])
_GATES = {
    "H": np.array([[1, 1], [1, -1]]) / 2**0.5,
    "X": _X,
    "S": np.diag([1, 1j]),
    "T": np.diag([1, 1j**0.5]),
    "CNOT": np.eye(4)[[0, 1, 3, 2]],
    "CCX": np.eye(8)[[0, 1, 2, 3, 4, 5, 7, 6]],
    "Rx": lambda angle: np.cos(angle / 2) * np.eye(2) - 1j * np.sin(angle / 2) * _X,
    "Ry": lambda angle: np.cos(angle / 2) * np.eye(2) - 1j * np.sin(angle / 2) * _Y,
    "pi": np.pi,
}
_KETS = {"0": [1, 0], "1": [0, 1], "+": [0.5**0.5, 0.5**0.5], "-": [0.5**0.5, -(0.5**0.5)]}
_MOST_QUBITS, _MOST_RUNS, _NEGLIGIBLE = 16, 300, 1e-13


class TooLarge(Exception):
    pass


class _Unlikely(Exception):
    pass


def _numbers(text):
    return np.asarray(eval(text.replace("pi", "PI").replace("i", "j").replace("PI", "pi"), _GATES))


class _Run:
    """A value is (), a pair, ("inl" or "inr", value), a list of qubits, an array or a function."""

    def __init__(self, choices, others):
        self.state, self._choices, self._others, self._made = np.ones(()), choices, others, []

    def choose(self, count):
        """Go the way that was asked for. Past those, go the first way and note the others."""
        if len(self._made) < len(self._choices):
            self._made.append(self._choices[len(self._made)])
        else:
            self._others += [[*self._made, other] for other in range(1, count)]
            self._made.append(0)
        return self._made[-1]

    def act(self, matrix, qubits):
        moved = np.moveaxis(self.state, qubits, range(len(qubits)))
        product = (matrix @ moved.reshape(len(matrix), -1)).reshape(moved.shape)
        self.state = np.moveaxis(product, range(len(qubits)), qubits)
        if np.linalg.norm(self.state) ** 2 < _NEGLIGIBLE:
            raise _Unlikely

    def qubits(self, register):
        if isinstance(register, list):
            return register
        if register.ndim == 2:
            shares, vectors = np.linalg.eigh(register)
            register = (vectors * shares**0.5)[:, self.choose(len(shares))]
        size, before = len(register).bit_length() - 1, self.state.ndim
        if before + size > _MOST_QUBITS:
            raise TooLarge
        self.state = np.multiply.outer(self.state, register.reshape((2,) * size))
        return list(range(before, before + size))

    def constant(self, text, value):
        name, _, place = text.partition("@")
        parts = list(map(self.qubits, _parts(value)))
        qubits = [qubit for part in parts for qubit in part]
        if name == "meas":
            outcome, rest = self.choose(2), list(qubits)
            self.act(np.diag([1 - outcome, outcome]), [rest.pop(int(place or 1) - 1)])
            bit = ("inl", "inr")[outcome], ()
            return (bit, rest) if rest else bit
        if name == "reset":
            return np.array([1.0, 0.0])
        if name.startswith("split"):
            return qubits[:1], qubits[1:]
        if name.startswith("kraus"):
            matrices = NAMES[name[len("kraus($") : -1]]
            self.act(matrices[self.choose(len(matrices))], qubits)
        elif name != "cmp":
            self.act(_numbers(name), [qubits[int(place) - 1]] if place else qubits)
            return _tuple(parts)
        return qubits

    def value(self, tree, scope):
        def inner(pattern, value, body):
            return self.value(body, scope | _bound(pattern, value))

        match tree.data, tree.children:
            case "variable", [name]:
                return {"tt": ("inl", ()), "ff": ("inr", ())}.get(name) or scope[name]
            case "constant", [text]:
                return lambda value: self.constant(text, value)
            case "new", [text] if text[0] == "|":
                return reduce(np.kron, (np.array(_KETS[each]) for each in text[1:-1]))
            case "new", [text]:
                return _numbers(text)
            case "unit", []:
                return ()
            case "tuple", parts:
                return _tuple([self.value(part, scope) for part in parts])
            case "injection", [side, _, content]:
                return str(side), self.value(content, scope)
            case "function", [binder, body]:
                return lambda value: inner(binder, value, body)
            case ("call", [function, argument]) | ("pipe", [argument, function]):
                return self.value(function, scope)(self.value(argument, scope))
            case "let", [pattern, bound, body]:
                return inner(pattern, self.value(bound, scope), body)
            case "letrec", [name, binder, *_, definition, body]:
                scope = scope | {name: lambda value: inner(binder, value, definition)}
                return self.value(body, scope)
            case "if_", [test, then, otherwise]:
                return self.value(then if self.value(test, scope)[0] == "inl" else otherwise, scope)
            case "match", [subject, x, first, y, second]:
                side, content = self.value(subject, scope)
                return inner(x, content, first) if side == "inl" else inner(y, content, second)
        raise AssertionError(tree)

    def printed(self, value, qubits):
        """The value as hoqlab prints it. Its qubits are added to the list."""
        if callable(value):
            return "fun"
        if isinstance(value, list | np.ndarray):
            qubits += (own := self.qubits(value))
            return "qbit" if len(own) == 1 else f"{len(own)}-qbit"
        if _is_pair(value):
            return f"<{', '.join(self.printed(part, qubits) for part in _parts(value))}>"
        if not value:
            return "*"
        content = self.printed(value[1], qubits)
        return f"{value[0]} {content}"


def _is_pair(value):
    return isinstance(value, tuple) and len(value) == 2 and not isinstance(value[0], str)


def _parts(value):
    return [value[0], *_parts(value[1])] if _is_pair(value) else [value]


def _tuple(parts):
    return (parts[0], _tuple(parts[1:])) if parts[1:] else parts[0]


def _bound(pattern, value):
    if pattern.data == "binder":
        return {pattern.children[0]: value}
    found = {}
    for binder in pattern.children[:-1]:
        found[binder.children[0]], value = value
    return found | (_bound(pattern.children[-1], value) if pattern.children else {})


def simulate(source):
    """The joint state of each value's qubits, with its probability as the trace.

    A bit is printed as `inl *` or `inr *`, since the values here have no types.
    """
    tree, pending, states = _PARSER.parse(source), [[]], defaultdict(float)
    for _ in range(_MOST_RUNS):
        if not pending:
            return states
        run, qubits = _Run(pending.pop(), pending), []
        try:
            text = run.printed(run.value(tree, {}), qubits)
        except _Unlikely:
            continue
        if len(qubits) > 8:
            break
        rows = np.moveaxis(run.state, qubits, range(len(qubits))).reshape(2 ** len(qubits), -1)
        states[text] += rows @ rows.conj().T
    raise TooLarge
