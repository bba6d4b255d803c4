r"""The constants on a whole tuple. Each is a definition, written in Hoq for the sizes at hand.

>>> print(split((1, 2, 1)))
\r:4-qbit.
  let <r1, r> = split[1,3] r in
  let <r2, r> = split[2,1] r in
  <r1, r2, r>
"""

from collections.abc import Sequence

from hoqlab.hoq.types import Qubits


def measure_all(qubits: int) -> str:
    """The text of `meas_all[n]`, which measures qubit 1 until none is left."""
    return _one_by_one(qubits, ["meas@1"] * (qubits - 1), "b", "meas r")


def measure_some(qubits: int, targets: Sequence[int]) -> str:
    """The text of `meas[n]@(i,j)`. After each measurement, the later qubits move up."""
    lets = ""
    for count, target in enumerate(targets, start=1):
        place = target - sum(earlier < target for earlier in targets[:count])
        outcome = f"b{target}" if count == qubits else f"<b{target}, r>"
        lets += f"let {outcome} = meas@{place} r in\n  "
    bits = f"<{', '.join(f'b{target}' for target in targets)}>" if targets else "*"
    return f"\\r:{Qubits(qubits)}.\n  {lets}{bits if len(targets) == qubits else f'<{bits}, r>'}"


def split(sizes: Sequence[int]) -> str:
    """The text of `split[l,m,n]`, and with every size 1 that of `split_all[n]`."""
    cuts = [f"split[{size},{sum(sizes[index + 1 :])}]" for index, size in enumerate(sizes[:-1])]
    return _one_by_one(sum(sizes), cuts, "r", "r")


def composition(sizes: Sequence[int]) -> str:
    """The text of `cmp[l,m,n]`, which joins the parts from the right."""
    *firsts, last = (f"r{number}" for number in range(1, len(sizes) + 1))
    lets = "".join(f"let <{part}, {last}> = {last} in\n  " for part in firsts)
    joins = "".join(f"cmp <{part}, " for part in firsts)
    type_ = " * ".join(str(Qubits(size)) for size in sizes)
    return f"\\{last}:{type_}.\n  {lets}{joins}{last}{'>' * len(firsts)}"


def _one_by_one(qubits: int, steps: list[str], letter: str, last: str) -> str:
    parts = [f"{letter}{number}" for number in range(1, len(steps) + 1)]
    lets = "".join(
        f"let <{part}, r> = {step} r in\n  " for part, step in zip(parts, steps, strict=True)
    )
    result = f"<{', '.join(parts)}, {last}>" if parts else last
    return f"\\r:{Qubits(qubits)}.\n  {lets}{result}"
