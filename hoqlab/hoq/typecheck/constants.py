"""The constants of Hoq from their syntax: states, gates, `meas` and `cmp`."""

from collections.abc import Callable
from dataclasses import replace
from functools import reduce

from hoqlab.hoq import terms
from hoqlab.hoq.syntax import ast
from hoqlab.hoq.syntax.ast import Node
from hoqlab.quantum import gates, validation
from hoqlab.quantum.gates import Gate
from hoqlab.quantum.register import Ket, Register, from_density
from hoqlab.quantum.tensors import Array
from hoqlab.source.diagnostics import HoqError, Label, located
from hoqlab.source.limits import Budget
from hoqlab.source.text import Place, Source, Span, counted, shorten
from hoqlab.support.trampoline import Trampolined, unwind


def plain_gate(gate: Gate, name: str | None) -> terms.Unitary:
    return terms.Unitary(gate, name, gate)


class Constants:
    def __init__(
        self,
        source: Source,
        budget: Budget,
        notes: list[str],
        named_gate: Callable[[str, Span], terms.Unitary],
    ) -> None:
        self._source = source
        self._budget = budget
        self._notes = notes
        self._named_gate = named_gate
        self.widest = 0
        """The most qubits that a `cmp` has joined so far."""

    def state(self, node: ast.New) -> terms.New:
        if isinstance(node.state, str):
            self.require_room(len(node.state), node.span)
            return terms.New(Ket(node.state))
        array = node.state.array
        if array.ndim == 2 and array.shape[1] == 1 < array.shape[0]:  # a column, as QuTiP gives
            array = array[:, 0]
        if array.ndim == 1:
            return terms.New(Register(self._valid(validation.unit_vector, array, node.state)))
        return terms.New(from_density(self._valid(validation.density_matrix, array, node.state)))

    def measurement(self, node: ast.Measure, size: int | None) -> terms.Meas:
        size = self.size(node, node.size, size, f"meas[2]@{node.index}")
        _require_targets((node.index,), size, node.span)
        return terms.Meas(size, node.index)

    def composition(self, node: ast.Compose, left: int, right: int) -> terms.Cmp:
        self.require_room(left + right, node.span)
        self.widest = max(self.widest, left + right)
        return terms.Cmp(left, right)

    def unitary(self, node: Node, size: int | None) -> terms.Unitary:
        """`size` is that of the register which the gate is applied to, if that is known."""
        return unwind(self._unitary(node, size))

    def named_unitary(self, item: ast.GateDef) -> terms.Unitary:
        gate = self.unitary(item.gate, item.size).gate
        _require_size(gate, item.size, item.gate.span)
        place = Place(self._source, item.gate.span)
        return plain_gate(gates.named(gate, item.name, place), item.name)

    def size(self, node: Node, written: int | None, inferred: int | None, example: str) -> int:
        size = inferred if written is None else written
        if size is None:
            raise _size_unknown(node.span, example)
        self.require_room(size, node.span)
        return size

    def require_room(self, qubits: int, span: Span) -> None:
        if qubits > self._budget.max_qubits:
            raise HoqError(
                "limit",
                f"a register of {qubits:,} qubits is too large",
                Label(span),
                reason=f"each qubit doubles the memory. The limit is {self._budget.max_qubits}.",
                hint="raise it with `--max-qubits`, or `max_qubits=` in Python.",
            )

    def _unitary(self, node: Node, size: int | None) -> Trampolined[terms.Unitary]:
        match node:
            case ast.Name(span, name):
                return self._named_gate(name, span)
            case ast.Rotation():
                return self._rotation(node)
            case ast.Numbers(_, array, variable):
                matrix = self._valid(validation.unitary, array, node)
                return plain_gate(gates.from_matrix(matrix, variable), variable)
            case ast.Placed(span, inner, written, targets):
                base = yield self._unitary(inner, len(targets))
                _require_arity(base.gate, targets, span)
                example = self._source[span].replace("@", f"[{max(2, *targets)}]@")
                size = self.size(node, written, size, shorten(example))
                _require_targets(targets, size, span)
                gate = gates.placed(base.gate, [target - 1 for target in targets], size)
                return terms.Unitary(gate, base.name, base.gate, targets)
        assert isinstance(node, ast.GateOperation)
        gate = yield self._combined(node, size)
        self.require_room(gate.qubits, node.span)
        return plain_gate(gate, None)

    def _combined(self, node: ast.GateOperation, size: int | None) -> Trampolined[Gate]:
        inner_size = {"kron": None, "ctrl": size and size - 1}.get(node.operator, size)
        operands: list[Gate] = []
        for operand in node.operands:
            operands.append((yield self._unitary(operand, inner_size)).gate)
            if node.operator == ";":
                _require_size(operands[-1], inner_size, operand.span)
                inner_size = operands[-1].qubits
        match node.operator:
            case ";":
                places = [Place(self._source, each.span) for each in node.operands]
                return gates.sequence(operands, places)
            case "kron":
                self.require_room(sum(gate.qubits for gate in operands), node.span)
                return reduce(gates.kron, operands)
            case "dagger":
                return gates.dagger(*operands)
        return gates.controlled(*operands)

    def _rotation(self, node: ast.Rotation) -> terms.Unitary:
        if abs(node.angle.imag) > validation.TOLERANCE:
            raise HoqError("matrix", "an angle must be a real number", Label(node.span))
        text = self._source[node.span]
        if len(text) > 40 or any(sign in text for sign in "$#\n") or not text.isascii():
            text = f"{node.name}({node.angle.real!r})"
        return plain_gate(replace(gates.ROTATIONS[node.name](node.angle.real), name=text), text)

    def _valid(
        self, validate: Callable[[Array], validation.Valid], array: Array, node: ast.Numbers
    ) -> Array:
        with located(self._source, node.span):
            array, note = validate(array)
        if note:
            self._notes.append(f"On line {self._source.locate(node.span.start)[0]}, {note}")
        if node.note and node.note not in self._notes:
            self._notes.append(node.note)
        return array


def _size_unknown(span: Span, example: str) -> HoqError:
    return HoqError(
        "type",
        "the size of the register is not known here",
        Label(span),
        reason="a `gate` item has one size.",
        hint=f"write it out, as in `{example}`.",
    )


def _require_size(gate: Gate, size: int | None, span: Span) -> None:
    if size is not None and gate.qubits != size:
        raise HoqError(
            "type",
            f"this acts on {counted(gate.qubits, 'qubit')}, in a gate of {size}",
            Label(span),
            hint="say which qubits it acts on, as in `H@1`." if gate.qubits < size else None,
        )


def _require_arity(gate: Gate, targets: tuple[int, ...], span: Span) -> None:
    if gate.qubits != len(targets):
        raise HoqError(
            "type",
            f"this gate acts on {counted(gate.qubits, 'qubit')}, but `@` names {len(targets)}",
            Label(span),
            hint="name one for each, controls first, as in `H@1` and `CNOT@(1,2)`.",
        )


def _require_targets(targets: tuple[int, ...], size: int, span: Span) -> None:
    for target in targets:
        if not 1 <= target <= size:
            raise HoqError(
                "type",
                f"there is no qubit {target} in a register of {size}",
                Label(span),
                reason="qubits count from 1, left to right. A measured qubit leaves the register, "
                "and those after it move up.",
            )
    if len(set(targets)) < len(targets):
        raise HoqError(
            "type",
            "this gate is given the same qubit twice",
            Label(span),
            reason="a gate acts on different qubits. One qubit in two places would be a copy.",
        )
