"""The Geometry of Interaction model (§4 and §5). What it exports is the algebra, to play with.

A program means a network of pipes, and is run by sending a token through it. Start at `net`, the
one data structure for such networks, and then read the folders in this order:

- `machine/` moves a token through a net.
- `algebra/` builds nets by hand, as the pipings and combinators of §4.
- `semantics/` makes the net of a program, and reads its results by tokens (§5).
- `folding/` groups a program's net into boxes, for its diagram.

`monads`, `operations` and `state_operations` say what a token carries, and what acts on that.
`state_names` gives each state a letter. `denotation` is what `hoqlab.denote` returns. Nothing here
calls the evaluator.

>>> U("H")(Q_state("0")).send(0)
{0: [[½, ½], [½, ½]]}
"""

from hoqlab.goi.algebra.combinators import (
    A,
    B,
    C,
    D,
    D_i,
    F,
    I,
    K,
    K_bar,
    P,
    P_dot,
    P_dot_l,
    P_dot_r,
    P_l,
    P_r,
    Pr,
    Q_gate,
    Q_projection,
    Q_state,
    U,
    W,
    bottom,
    delta,
    fix,
    from_P_dot,
    sequence,
    term,
    to_P_dot,
)
from hoqlab.goi.algebra.pipings import Piping, bang, piping, trace, unknown
from hoqlab.goi.operations import Operation

__all__ = [
    "A",
    "B",
    "C",
    "D",
    "D_i",
    "F",
    "I",
    "K",
    "K_bar",
    "Operation",
    "P",
    "P_dot",
    "P_dot_l",
    "P_dot_r",
    "P_l",
    "P_r",
    "Piping",
    "Pr",
    "Q_gate",
    "Q_projection",
    "Q_state",
    "U",
    "W",
    "bang",
    "bottom",
    "delta",
    "fix",
    "from_P_dot",
    "piping",
    "sequence",
    "term",
    "to_P_dot",
    "trace",
    "unknown",
]
