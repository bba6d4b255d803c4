"""Habits of Python, Qiskit, OCaml and Haskell, and what Hoq has in their place."""

import re

from hoqlab.frontend.parsing import habits
from hoqlab.frontend.parsing.habits import IN_BRACKETS, NAME, TERM, Habit, code, template
from hoqlab.hoq.syntax.foreign_names import FOR, LOGIC, U3, WHILE, gate_for
from hoqlab.hoq.syntax.number_habits import NUMBER_HABITS
from hoqlab.hoq.words import GATE_OPERATORS
from hoqlab.quantum.gates import ROTATIONS

_FUNCTIONS = habits.Functions(r"(?:\d+-)?(?:qu?bit|bit|unit)\b|⊤", None)
_INDICES = r"\d{1,4}(?: *, *\d{1,4})*+"
_ANGLE = r"[-( ]*+(?:\d|\.\d|pi\b|π|√|(?:sqrt|exp|log|a?sin|a?cos|a?tan) *\()"
_OPERATORS = {"&&": "and", "&": "and", "||": "or", "==": "xnor", "!=": "xor", "/=": "xor"}
_MODULE = r"\b(?:np|numpy|math|cmath|sympy)\."
_NO_KEYWORD = r"(?!(?:if|then|else|in|with)\b)"
_OPERAND = rf"(?:(?:{_NO_KEYWORD}{NAME}|{IN_BRACKETS}) ?)++"


def _written(gate: str, placement: str = "") -> str:
    return f"write {code(gate + placement)}"


def _placed(gate: str, indices: str, from_zero: bool = False, register: str = "") -> str:
    targets = [int(index) for index in indices.split(",")]
    shift = from_zero or 0 in targets
    listed = ",".join(str(target + shift) for target in targets)
    placement = f"@{listed}" if len(targets) == 1 else f"@({listed})"
    return _written(gate, f"{placement} {register}") + "." + " Qubits count from 1." * shift


def _gate(name: str, angle: str = "") -> str | None:
    """A gate of Hoq, of another language or, if it has a capital, perhaps of the user's."""
    if name in ("meas", "measure"):
        return "meas"
    is_own = name in GATE_OPERATORS or (name[0].isupper() and not angle)
    return gate_for(name, angle) or (name + angle if is_own and name not in ROTATIONS else None)


def _targets(found: re.Match[str]) -> str | None:
    gate = _gate(found["name"], found["angle"] or "")
    return gate and _placed(gate, found["at"].strip("@([]) "))


def _indexed(found: re.Match[str]) -> str | None:
    gate, indices = (
        _gate(found["name"], found["angle"] or ""),
        re.findall(r"\[(\d+)\]", found["at"]),
    )
    return gate and _placed(gate, ",".join(indices), True, found["register"])


def _method(found: re.Match[str]) -> str:
    indices = re.sub(_MODULE, "", found["call"][1:-1]).strip()
    if not (gate := gate_for(found["name"])):
        angle, _, indices = indices.partition(",")
        gate = gate_for(found["name"], f"({angle})")
    if gate and re.fullmatch(_INDICES, indices.strip()):
        return _placed(gate, indices, True, found["register"])
    return "a gate is a function, which returns the register: `H@1 q`, `meas_all q`."


def _rotation(found: re.Match[str]) -> str | None:
    if found["name"] in ("u", "u3", "U3"):
        return U3
    angle, _, qubits = found["arguments"][1:-1].partition(",")
    gate, qubits = gate_for(found["name"], f"({angle.strip()})"), qubits.strip()
    if gate is None or (found["name"] in ROTATIONS and not qubits):
        return None
    if re.fullmatch(_INDICES, qubits):
        return _placed(gate, qubits)
    return _written(gate, f" ({qubits})" if " " in qubits else f" {qubits}") + "."


def _library_name(found: re.Match[str]) -> str:
    name = "exp(1)" if found["name"] == "e" else found["name"].replace("arc", "a")
    if name in ("array", "matrix"):
        return "write the rows alone, as in `[[0, 1], [1, 0]]`, or pass a Python array as `$name`."
    return f"write {code(name)}. For anything that Hoq's numbers lack, pass a Python value as `$x`."


def _as_argument(term: str) -> str:
    return term if re.fullmatch(f"{NAME}|{IN_BRACKETS}", term) else f"({term})"


def _operator(found: re.Match[str]) -> str:
    left, right = found["left"].strip(), found["right"].strip()
    names = {"a": _as_argument(left), "b": _as_argument(right)}
    cure = re.sub(r"\b[ab]\b", lambda name: names[name[0]], LOGIC[_OPERATORS[found["at"]]])
    return f"write {code(cure)}."


def _tuple_pattern(found: re.Match[str]) -> str:
    binding = found.expand(r"let <\g<names>> = \g<term>")
    return f"write {code(binding if found['let'] else f'{binding} in')}."


HABITS = (
    Habit(
        r'^ *(?:OPENQASM +\d|include +"|qreg +\w+ *\[|qubit *\[\d+\] +\w+ *;).*',
        "this is OpenQASM, and not Hoq",
        "start the cell with `%%hoq --qasm`, or pass the text to `hoqlab.to_hoq`.",
    ),
    *NUMBER_HABITS,
    *habits.COMMENTS,
    habits.LINE_END,
    Habit(
        r"^.*\b(?:QuantumCircuit|QuantumRegister|LineQubit)(?= *[(.]).*",
        "Hoq has no circuit object",
        "prepare a register with `new |00>`, and pass it through gates: `new |00> |> H@1 |> CNOT`. "
        "A circuit from a Python cell is the gate `$name`.",
    ),
    Habit(
        r"\blet +rec\b(?= *[^\W\d][\w']* *[\w(<])(?s:(?=(?P<at>.*)))",
        "`letrec` is one word",
        "write `letrec`. The form is `letrec f x = M in N`.",
    ),
    *_FUNCTIONS.habits(),
    Habit(
        rf"(?:\b(?P<let>let) +|^ *)(?P<at>\(?(?P<names>{NAME}(?: *, *{NAME})++)\)? *=)"
        rf" *(?P<term>{TERM})",
        "a tuple is taken apart by `let <…>`",
        _tuple_pattern,
    ),
    Habit(
        rf"\bwhere\s+{NAME}[^=\n]*=",
        "Hoq has no `where`",
        "name the value before it is used: `let x = M in N`, or `def x = M` on a line above.",
    ),
    Habit(
        rf"(?:\b(?:def|let) +|^ *)(?P<name>{NAME}) *= *(?={_ANGLE}){TERM}",
        "a name in Hoq cannot stand for a number",
        lambda found: (
            f"set it in a Python cell, and read it as {code('$' + found['name'])}. "
            "The bits are `tt` and `ff`."
        ),
    ),
    Habit(
        rf"\bfor +{NAME} +(?P<at>in)\b(?!.*\.\.).*",
        "this is not how a loop is written",
        FOR,
    ),
    Habit(r"^ *while\b[^\\λ\n]*:.*", "Hoq has no `while`", WHILE),
    Habit(
        rf"{_OPERAND} *(?P<at>[=!]=) *[01]\b",
        "an outcome is a bit, and not a number",
        "drop the comparison: in `if meas q then M else N`, outcome 0 is `tt` and takes `then`, "
        "and outcome 1 takes `else`.",
    ),
    Habit(
        rf"(?P<at>{_NO_KEYWORD}{NAME}|{IN_BRACKETS}) +(?P<word>and|x?or) +"
        rf"(?P<right>{NAME}|{IN_BRACKETS})(?= *(?:$|[),>]|(?:then|else|in)\b))",
        "a function on bits comes before its arguments",
        template(r"\g<word> \g<at> \g<right>"),
    ),
    Habit(
        r"\bmeas *⊗|(?:(?<=⊗)|(?<=⊗ ))meas\b",
        "`⊗` joins steps that give their qubits back, and `meas` does not",
        "`meas@(1,2)` measures those qubits of a register, and `meas_all` measures them all.",
    ),
    Habit(
        rf"\b(?:oracle|phase|perm)\((?:\$\w+|\[[^][]*\]|{NAME} *, *)(?P<at>\)|\d+\))",
        "this is not how an oracle is written",
        "the forms are `oracle($f, n)`, `phase($f, n)` and `perm($f, n)`, for a Python function or "
        "table f on n-bit numbers.",
    ),
    *habits.definition_habits(_FUNCTIONS, has_let=True),
    Habit(
        rf"{NAME} *(?P<at>::).*",
        "a type is not declared on a line of its own",
        "it goes into the definition, as in `def f : qbit -o qbit = …`.",
    ),
    Habit(
        r"\bcase\b.*\bof\b(?s:.*?)(?:->|→|=>)",
        "Hoq has no `case`",
        "write `match P with (x -> M | y -> N)`, or `if P then M else N` for a bit.",
    ),
    Habit(r"\belif\b(?=.*?(?P<at>\bthen\b|:))", "Hoq has no `elif`", "write `else if`."),
    Habit(
        rf"(?P<yes>(?:{_NO_KEYWORD}{NAME} +)++)(?P<at>if) +(?P<test>{TERM}) +else +(?P<no>{TERM})",
        "the test comes first in an `if`",
        template(r"if \g<test> then \g<yes>else \g<no>"),
    ),
    Habit(
        rf"(?P<left>{_OPERAND}) *(?P<at>&&?|\|\||[=!/]=) *(?P<right>{_OPERAND})",
        "Hoq has no operators on bits",
        _operator,
    ),
    Habit(
        rf"(?P<at>[!~¬])(?!{_FUNCTIONS.type})(?<![:*+o⊸⊠\[(]!)(?<![:*+o⊸⊠] !)(?P<bit>{NAME})",
        "Hoq has no operators on bits",
        template(r"not \g<bit>"),
    ),
    Habit(
        rf"(?<!-)(?P<f>{NAME}) +(?P<at>[.∘]) +(?P<g>{NAME})",
        "Hoq has no operator that composes functions",
        template(r"\\x. \g<f> (\g<g> x)"),
    ),
    Habit(
        rf"{_MODULE}(?P<name>{NAME})",
        "Python's modules are not part of Hoq",
        _library_name,
    ),
    Habit(r"(?<=[\w)]) *(?P<at>\*\*)", "`**` is not part of Hoq", "a power is written with `^`."),
    Habit(
        rf"(?P<register>{NAME})(?P<at>\.)(?P<name>{NAME})(?P<call>{IN_BRACKETS})",
        "Hoq has no methods",
        _method,
    ),
    Habit(
        rf"(?P<name>{NAME}) *(?={_ANGLE})(?P<arguments>{IN_BRACKETS})",
        "this is not how a rotation is written",
        _rotation,
    ),
    Habit(
        rf"\b(?P<name>R[xyz]|C?P) +(?!\()(?={_ANGLE})(?P<angle>[\w.*/^√+-]+)",
        "an angle stands in parentheses",
        template(r"\g<name>(\g<angle>)"),
    ),
    Habit(
        rf"(?P<name>{NAME})(?P<angle>{IN_BRACKETS})?(?P<at> *\({_INDICES}\)| +{_INDICES}(?![\w.-])"
        rf"| *@ *\[{_INDICES}\]| *\[\d+ *, *{_INDICES}\]| *@ *\d+ *, *{_INDICES})",
        "the qubits that a gate acts on follow `@`",
        _targets,
    ),
    Habit(
        rf"(?P<name>{NAME})(?P<angle>{IN_BRACKETS})? *(?P<open>\()?"
        rf"(?P<at>(?P<register>{NAME})\[\d{{1,4}}\]"
        r"(?: *,? *(?P=register)\[\d{1,4}\])*+(?! *@)(?(open)\)) *)",
        "a register is not indexed",
        _indexed,
    ),
    Habit(
        r"\bqu?bit(?P<at> *(?:\[|\^) *)(?P<size>\d+)\]?",
        "this is not how a register's type is written",
        template(r"\g<size>-qbit"),
    ),
)
