"""Hoq, the linear quantum λ-calculus of Hasuo and Hoshino, for Python and Jupyter.

>>> run("meas (X (new |0>))").distribution
{'ff': 1.0}
>>> check("meas[2]@1")
!(2-qbit -o !bit * qbit)
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING, Any, TypeVar

from hoqlab import workspace as _workspace
from hoqlab.draw import painters as _painters
from hoqlab.frontend.cells import no_term as _no_term
from hoqlab.frontend.diagnostics import HoqError
from hoqlab.frontend.limits import DEFAULT as _DEFAULT
from hoqlab.frontend.limits import TOKEN_MOVES as _TOKEN_MOVES
from hoqlab.frontend.limits import Budget as _Budget
from hoqlab.hoq.result import Result
from hoqlab.hoq.types import HoqType as Type
from hoqlab.quantum.state import State
from hoqlab.support import display as _display
from hoqlab.support.display import Picture
from hoqlab.workspace import Workspace

if TYPE_CHECKING:
    from IPython.core.interactiveshell import InteractiveShell

    from hoqlab.draw.line_plot import NamedPoints
    from hoqlab.goi.denotation import Denotation
    from hoqlab.goi.semantics.trips import Token
    from hoqlab.hoq.circuit.circuit import Circuit

__all__ = [
    "Circuit",
    "Denotation",
    "HoqError",
    "Picture",
    "Result",
    "State",
    "Type",
    "Workspace",
    "check",
    "circuit",
    "denote",
    "plot",
    "run",
    "to_hoq",
]

_Answer = TypeVar("_Answer")
_LATER = {"Circuit": "hoq.circuit.circuit", "Denotation": "goi.denotation"}


def _register_live_pipings() -> None:
    from hoqlab.goi.algebra.pipings import Piping

    def show(piping: Piping) -> None:
        from hoqlab.notebook.output import show_piping

        show_piping(piping)

    _display.register(Piping, live=show)


_painters.register_all()
_display.register_later("hoqlab.goi.algebra", _register_live_pipings)


def check(
    source: str,
    names: _workspace.Names = None,
    *,
    max_qubits: int = _DEFAULT.max_qubits,
    dialect: str = "hoq",
) -> Type:
    """The principal type of the program's last term. `names` is what `$x` reads."""
    return _of_a_term(Workspace().check(source, names, max_qubits=max_qubits, dialect=dialect))


def run(
    source: str,
    names: _workspace.Names = None,
    *,
    max_steps: int = _DEFAULT.max_steps,
    max_memory: int = _DEFAULT.max_memory,
    max_qubits: int = _DEFAULT.max_qubits,
    dialect: str = "hoq",
) -> Result:
    """The exact result of the program's last term. `max_memory` is in megabytes."""
    budget = {"max_steps": max_steps, "max_memory": max_memory, "max_qubits": max_qubits}
    return _of_a_term(Workspace().run(source, names, dialect=dialect, **budget))


def circuit(
    source: str,
    names: _workspace.Names = None,
    *,
    max_qubits: int = _DEFAULT.max_qubits,
    dialect: str = "hoq",
) -> "Circuit":
    """What the program's last term does, as wires through gates and meters. It runs nothing."""
    return _of_a_term(Workspace().circuit(source, names, max_qubits=max_qubits, dialect=dialect))


def denote(
    source: str,
    names: _workspace.Names = None,
    *,
    depth: int | None = None,
    token: "Token" = "jumping",
    max_moves: int = _TOKEN_MOVES,
    max_qubits: int = _DEFAULT.max_qubits,
    dialect: str = "hoq",
) -> "Denotation":
    """The last term's meaning in the Geometry of Interaction model, `depth` measurements deep."""
    return _of_a_term(
        Workspace().denote(
            source,
            names,
            depth=depth,
            token=token,
            max_moves=max_moves,
            max_qubits=max_qubits,
            dialect=dialect,
        )
    )


def to_hoq(circuit: object, *, max_qubits: int = _DEFAULT.max_qubits) -> str:
    """Hoq source text for OpenQASM 2 or 3 text, a path, or a Qiskit or Cirq circuit."""
    from hoqlab.exchange import convert

    return convert.to_hoq(circuit, _Budget(max_qubits=max_qubits).max_qubits)


def plot(
    lines: "NamedPoints | None" = None,
    dots: "NamedPoints | None" = None,
    *,
    x_label: str = "",
    y_label: str = "",
) -> Picture:
    """A line plot. `lines` and `dots` each map a name to its points, as a dict from x to y."""
    from hoqlab.draw.line_plot import line_plot

    return Picture(line_plot(lines, dots, x_label, y_label))


def _of_a_term(answer: _Answer | None) -> _Answer:
    if answer is None:
        raise _no_term()
    return answer


def load_ipython_extension(shell: "InteractiveShell") -> None:
    """What `%load_ext hoqlab` calls."""
    from hoqlab.notebook.magics.commands import HoqMagics

    shell.register_magics(HoqMagics)


def __getattr__(name: str) -> Any:
    """What running a program does not need is imported when it is first used."""
    if name in _LATER:
        return getattr(_import_module(f"hoqlab.{_LATER[name]}"), name)
    if name not in ("exercises", "goi", "lambda_s", "rpi"):
        raise AttributeError(f"module 'hoqlab' has no attribute {name!r}")
    return _import_module(f"hoqlab.{name}")


def __dir__() -> list[str]:
    return [*globals(), *_LATER]
