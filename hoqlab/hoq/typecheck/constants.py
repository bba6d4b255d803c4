"""The constants of Hoq from their syntax: states, gates, channels and `meas`."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import assert_never, cast

from hoqlab.frontend.diagnostics import HoqError, Marker, located
from hoqlab.frontend.limits import Budget, require_qubits
from hoqlab.frontend.text import Place, Source, Span, counted, shorten
from hoqlab.hoq import terms
from hoqlab.hoq.expand import gate_expressions
from hoqlab.hoq.syntax import ast
from hoqlab.hoq.syntax.ast import Term
from hoqlab.hoq.syntax.constant_builder import size_of
from hoqlab.hoq.typecheck.library_gates import LibraryGates
from hoqlab.hoq.typecheck.operands import Operands
from hoqlab.quantum import gates, validation
from hoqlab.quantum.gates import Gate
from hoqlab.quantum.kraus import KrausChannel
from hoqlab.quantum.register import Ket, Register, from_density
from hoqlab.quantum.tensors import Array, qubits_of
from hoqlab.support.trampoline import Trampolined, unwind

_HIGHEST_EXACT_POWER = 10**7
_Literal = ast.Numbers | ast.LibraryGate
_Term = ast.Name | ast.New | ast.Kraus | ast.Sized | ast.Unit | ast.Compound | ast.Unexpanded


def plain_gate(gate: Gate, name: str | None) -> terms.Unitary:
    return terms.Unitary(gate, name, gate)


class Constants:
    def __init__(
        self, source: Source, budget: Budget, notes: list[str], operands: Operands
    ) -> None:
        self._source, self._budget, self._notes, self._operands = source, budget, notes, operands

    def state(self, node: ast.New) -> terms.New:
        if isinstance(node.state, str):
            self.require_room(len(node.state), node.span)
            return terms.New(Ket(node.state))
        if isinstance(node.state, ast.LibraryGate):
            gate, qubits = node.state.variable, len(node.state.parts.qubits)
            title, hint = f"`{gate}` is not a state", _how_to_apply(gate, qubits)
            raise HoqError("matrix", title, Marker(node.state.span), hint=hint)
        array = node.state.array
        if array.ndim == 2 and array.shape[1] == 1 < array.shape[0]:  # a column, as QuTiP gives
            array = array[:, 0]
        if array.ndim == 1:
            return terms.New(Register(self._valid(validation.unit_vector, array, node.state)))
        try:
            density = self._valid(validation.density_matrix, array, node.state)
        except HoqError as error:
            if node.state.variable and _is_a_gate(array):
                error._hint = _how_to_apply(node.state.variable, qubits_of(array))
            raise
        return terms.New(from_density(density))

    def measurement(self, node: ast.Measure, size: int | None) -> terms.Meas:
        size = self.size(node, node.size, size, f"meas[2]@{node.index}")
        require_targets((node.index,), size, node.span)
        return terms.Meas(size, node.index, node.size is not None)

    def channel(self, node: ast.Kraus) -> terms.Kraus:
        matrices = self._valid(validation.kraus_matrices, node.matrices.array, node.matrices)
        channel = KrausChannel(matrices)
        self.require_room(channel.qubits, node.span)
        return terms.Kraus(channel, f"kraus({node.matrices.variable or '…'})")

    def unitary(self, node: Term, size: int | None) -> terms.Unitary:
        """Build a gate, for a register of `size` qubits if that is known."""
        constant = unwind(self._unitary(node, size))
        if not constant.gate.length:  # An empty loop is still a step, which a circuit must show.
            one = gates.STANDARD["I"] if constant.gate.qubits else gates.from_matrix([[1]])
            gate = gates.placed(one, range(one.qubits), constant.gate.qubits)
            return replace(constant, gate=gate, base=gate)
        return constant

    def exact_size(self, node: Term) -> int | None:
        """The gate's size, or None if it takes that from the register."""
        return self._operands.extent(node).size

    def named_unitary(self, item: ast.GateDef) -> terms.Unitary:
        size = size_of(item.size)
        constant = self.unitary(item.gate, self.exact_size(item.gate) if size is None else size)
        if not item.name:  # It is an argument, and reads as it is written.
            return constant
        gate = constant.gate
        _require_size(gate, size, item.gate)
        place = Place(self._source, item.gate.span)
        return plain_gate(gates.named(gate, item.name, place), item.name)

    def size(self, node: Term, written: int | None, inferred: int | None, example: str) -> int:
        size = inferred if written is None else written
        if size is None:
            raise _size_unknown(node.span, example)
        self.require_room(size, node.span)
        return size

    def require_room(self, qubits: int, span: Span) -> None:
        require_qubits(qubits, self._budget.max_qubits, Marker(span))

    def _unitary(self, node: Term, size: int | None) -> Trampolined[terms.Unitary]:
        match node:
            case ast.Given(_, given):
                return given
            case ast.Rotation():
                return self._rotation(node)
            case ast.Numbers(_, array, variable):
                if variable and array.size > 1 and array.shape[1:] in ((), (1,)):
                    title = f"`{variable}` holds amplitudes, where a gate is needed"
                    hint = f"to prepare that state, write `new {variable}`."
                    raise HoqError("matrix", title, Marker(node.span), hint=hint)
                matrix = self._valid(validation.unitary, array, node)
                return plain_gate(gates.from_matrix(matrix, variable), variable)
            case ast.LibraryGate():
                return self._library_gate(node)
            case ast.Oracle():
                return self._oracle(node)
            case ast.Placed():
                constant: terms.Unitary = yield self._placed(node, size)
            case ast.GateOperation():
                constant = yield self._combined(node, size)
                self.require_room(constant.gate.qubits, node.span)
            case _ if isinstance(node, _Term):
                return self._operands.gate(node, size)
            case _:
                assert_never(node)
        return constant

    def _placed(self, node: ast.Placed, size: int | None) -> Trampolined[terms.Unitary]:
        span, targets = node.span, node.targets
        if not node.spread:
            base = yield self._unitary(node.gate, len(targets))
            _require_arity(base.gate, targets, span)
        size = size if node.size is None else node.size
        if size is None:
            example = self._source[span].replace("@", f"[{max((2, *targets))}]@")
            raise _size_unknown(span, shorten(example))
        self.require_room(size, span)
        require_targets(targets, size, span)
        if not node.spread:
            return gate_expressions.placed(base, targets, size, node.size is not None)
        targets = tuple(range(1, size + 1)) if node.spread == "all" else targets
        base = yield self._unitary(node.gate, self.exact_size(node.gate) or len(targets))
        if base.gate.qubits != 1:
            _require_arity(base.gate, targets, span)
        return gate_expressions.spread(node, base, targets, size)

    def _combined(self, node: ast.GateOperation, size: int | None) -> Trampolined[terms.Unitary]:
        if not node.operands:
            return gate_expressions.empty_loop(node, self.size(node, None, size, "gate G[2] = …"))
        inner_size = {"kron": None, "ctrl": size and max(0, size - node.power)}.get(
            node.operator, size
        )
        operands: list[terms.Unitary] = []
        for operand in node.operands:
            if node.operator == "kron" and isinstance(operand, ast.GateOperation):
                inner_size = None if operand.operator == "kron" else self.exact_size(operand)
            operands.append((yield self._unitary(operand, inner_size)))
            if node.operator in (";", "for"):
                if inner_size is None:
                    inner_size = self._operands.extent(node).least
                _require_size(operands[-1].gate, inner_size, operand, node.text)
            elif node.operator == "kron":
                inner_size = None
        if node.operator in ("kron", "ctrl"):
            controls = node.power * (node.operator == "ctrl")
            self.require_room(controls + sum(each.gate.qubits for each in operands), node.span)
        constant = gate_expressions.combined(node, operands, self._source)
        if abs(node.power) > _HIGHEST_EXACT_POWER and not gates.is_exact(constant.gate):
            self._notes.append(
                f"On line {self._source.locate(node.span.start)[0]}, so high a power multiplies "
                f"the rounding of its gate, which may now be off by {abs(node.power) * 1e-16:.0e}."
            )
        return constant

    def _rotation(self, node: ast.Rotation) -> terms.Unitary:
        if any(abs(angle.known.imag) > validation.TOLERANCE for angle in node.angles):
            raise HoqError("matrix", "an angle must be a real number", Marker(node.span))
        angles, text = [angle.known.real for angle in node.angles], self._source[node.span]
        if len(text) > 40 or "$" in text or "#" in text or "\n" in text or not text.isascii():
            text = f"{node.name}({', '.join(map(repr, angles))})"
        gate = gates.euler(*angles) if node.name == "U" else gates.ROTATIONS[node.name](*angles)
        name = node.text or text
        return plain_gate(Gate(gate.qubits, gate.matrix, name=name), name)

    def _library_gate(self, node: ast.LibraryGate) -> terms.Unitary:
        self.require_room(len(node.parts.qubits), node.span)
        self._note(node)
        validate = partial(self._valid, validation.unitary, node=node)
        with located(self._source, node.span):
            builder = LibraryGates(Place(self._source, node.span), validate)
            return builder.unitary(node.parts, node.variable)

    def _oracle(self, node: ast.Oracle) -> terms.Unitary:
        self.require_room(node.qubits, node.span)
        if node.word == "perm":
            gate = gates.permutation(values := node.table.permutation(node.bits, node.span))
        else:
            values = node.table.on(node.bits, node.outputs, node.span)
            is_phase = node.word == "phase"
            gate = gates.phase_oracle(values) if is_phase else gates.oracle(values, node.outputs)
        listed = [str(int(value)) for value in values[:8]] + ["…"] * (len(values) > 8)
        table = node.table.variable or f"[{','.join(listed)}]"
        sizes = f", {node.bits})" if node.outputs == 1 else f", {node.bits}, {node.outputs})"
        gate = replace(gate, name=f"{node.word}({table}{sizes}")
        form = (f"{node.word}(", cast(Array, values), sizes)
        return terms.Unitary(gate, gate.name, gate, form=form)

    def _valid(
        self, validate: Callable[[Array], validation.Valid], array: Array, node: _Literal
    ) -> Array:
        with located(self._source, node.span):
            array, note = validate(array)
        if note:
            self._notes.append(f"On line {self._source.locate(node.span.start)[0]}, {note}")
        self._note(node)
        return array

    def _note(self, node: _Literal) -> None:
        if node.note and node.note not in self._notes:
            self._notes.append(node.note)


def _how_to_apply(gate: str, qubits: int) -> str:
    return f"`{gate}` is a gate. Apply it to a register: `{gate} (new |{shorten('0' * qubits)}>)`."


def _is_a_gate(array: Array) -> bool:
    with suppress(HoqError):
        return bool(validation.unitary(array))
    return False


def _size_unknown(span: Span, example: str) -> HoqError:
    return HoqError(
        "type",
        "the size of the register is not known here",
        Marker(span),
        reason="a `gate` item, or a gate that is an argument, has one size.",
        hint=f"write it out, as in `{example}`.",
    )


def _require_size(gate: Gate, size: int | None, node: Term, loop: str = "") -> None:
    """`loop` is the text of the `for` whose body the gate is, if there is one."""
    if size is not None and gate.qubits != size:
        name = node.shown if isinstance(node, ast.Name) else "G"
        variable = re.match(r"\(for (\w+)", loop)
        at = f"(1..{gate.qubits})" if gate.qubits > 1 else variable[1] if variable else "1"
        hint = f"say which qubits it acts on, as in `{shorten(name)}@{at}`."
        raise HoqError(
            "type",
            f"this acts on {counted(gate.qubits, 'qubit')}, in a gate of {size}",
            Marker(node.span),
            hint=hint if gate.qubits < size else None,
        )


def _require_arity(gate: Gate, targets: tuple[int, ...], span: Span) -> None:
    if gate.qubits != len(targets):
        raise HoqError(
            "type",
            f"this gate acts on {counted(gate.qubits, 'qubit')}, but `@` names {len(targets)}",
            Marker(span),
            hint="place it once for each, as in `(H@1 ; H@3)`, or on a range, as in `H@(1..3)`."
            if gate.qubits == 1
            else "name one for each, controls first, as in `H@1` and `CNOT@(1,2)`.",
        )


def require_targets(targets: tuple[int, ...], size: int, span: Span) -> None:
    for target in targets:
        if not 1 <= target <= size:
            raise HoqError(
                "type",
                f"there is no qubit {target} in a register of {size}",
                Marker(span),
                reason="qubits count from 1, left to right. A measured qubit leaves the register, "
                "and those after it move up.",
            )
    if len(set(targets)) < len(targets):
        raise HoqError(
            "type",
            "this gate is given the same qubit twice",
            Marker(span),
            reason="a gate acts on different qubits. One qubit in two places would be a copy.",
        )
