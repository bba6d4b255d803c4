"""Why a program has no dynamic circuit."""

from typing import assert_never

from hoqlab.frontend import limits
from hoqlab.frontend.diagnostics import HoqError, Marker, located
from hoqlab.frontend.text import shorten
from hoqlab.hoq.circuit.operations import Kind, Operation

_TRACE_TOLERANCE = 1e-9


def require_runnable(operation: Operation) -> None:
    """Refuse what no machine can do."""
    if error := _fault(operation):
        with located(operation.place.source):
            raise error


def _fault(operation: Operation) -> HoqError | None:
    name, span = shorten(operation.name), operation.place.span
    match kind := operation.kind:
        case Kind.HOLE:
            return HoqError(
                "type",
                f"the circuit cannot be exported: the function `{name}` is not given",
                Marker(span, "a hole in the circuit"),
                hint=f"apply the program to a function for `{name}`, and export that.",
            )
        case Kind.CHANNEL if not operation.channel.keeps_trace:
            return HoqError(
                "matrix",
                f"the circuit cannot be exported: `{name}` does not keep the trace",
                Marker(span, "this channel loses probability"),
                reason="every run of a machine goes on, so Σ K†K must be the identity.",
                hint="add the Kraus matrix √(1 − Σ K†K).",
            )
        case Kind.INPUT if name:
            return HoqError(
                "type",
                f"the circuit cannot be exported: the state `{name}` is not given",
                Marker(span, "prepared here"),
                reason="a state with a `!` is prepared anew for each use, so it cannot come in on "
                "a qubit.",
                hint="take the `!` off its type, or apply the program to a state.",
            )
        case Kind.CALL:
            return HoqError(
                "limit",
                f"the circuit cannot be exported: this call of `{name}` is no loop",
                Marker(span, "a recursive call"),
                reason="a circuit has no stack. It can only go back to the start of a loop, with "
                "the same functions and as many qubits.",
                hint=f"make the call the last thing that `{name}` does, and pass on only bits and "
                "qubits that change.",
            )
        case Kind.NEW if (trace := operation.state.trace) < 1 - _TRACE_TOLERANCE:
            return HoqError(
                "matrix",
                f"the circuit cannot be exported: this state has trace {trace:.10g}",
                Marker(span, "prepared here"),
                reason="a machine prepares only states of trace 1.",
                hint="divide the matrix by its trace.",
            )
        case Kind.NEW | Kind.GATE | Kind.MEAS | Kind.DROP | Kind.MOVE | Kind.AGAIN:
            return None
        case Kind.CHANNEL | Kind.CMP | Kind.LOGIC | Kind.INPUT | Kind.OUTPUT:
            return None
        case _:
            assert_never(kind)


def too_large(excess: str, hint: str = "export one part of the program at a time.") -> HoqError:
    return HoqError("limit", f"the circuit is too large to export: {excess}", hint=hint)


def require_room(statements: int) -> None:
    if statements > limits.EXPORT_STATEMENTS:
        raise too_large(f"it needs more than {limits.EXPORT_STATEMENTS:,} statements")
