"""Programs that could take all time or memory, with what must come of each."""

COIN = "meas (H (new |0>))"


def doubling(keyword, first, body):
    later = (f"{keyword} d{n + 1} = {body.format(f'd{n}')}\n" for n in range(60))
    return f"{keyword} d0 = {first}\n" + "".join(later)


# The kind of error, or None for a partial result.
HOSTILE = {
    "60 qubits": ("new |" + "0" * 60 + ">", "limit"),
    "200,000 parentheses": ("(" * 200_000 + "tt" + ")" * 200_000, "limit"),
    "9^9^9^9": ("Rx(9^9^9^9)", "matrix"),
    "1/0": ("Rx(1/0)", "matrix"),
    "NaN": ("new [1e999 - 1e999, 1]", "matrix"),
    "60 doubling types": (doubling("def", "tt", "<{0}, {0}>") + "d60", "limit"),
    "60 doubling functions": (
        doubling("def", "X", "\\q:qbit. {0} ({0} q)") + "meas (d60 (new |0>))",
        None,
    ),
    "60 doubling functions on 16 qubits": (
        doubling("def", "H[16]@1", "\\q:16-qbit. {0} ({0} q)") + "d60 (new |" + "0" * 16 + ">)",
        None,
    ),
    "a closure that grows": (
        "letrec f (g:!(bit -o bit)) : bit = f (\\b:bit. g (g b)) in f (\\b:bit. b)",
        None,
    ),
    "a tree that grows": (
        f"letrec f (u:unit) : bit = if {COIN} then (if f * then f * else ff) else "
        "(if f * then tt else f *) in f *",
        None,
    ),
}

DEPTH = 2_000
DEEP = {
    "pipes": "new |0>" + " |> X" * DEPTH + " |> meas",
    "calls": "meas " + "(X " * DEPTH + "(new |0>)" + ")" * DEPTH,
    "lets": "let q = new |0> in\n" + "let q = X q in\n" * DEPTH + "meas q",
    "parentheses": "(" * DEPTH + "tt" + ")" * DEPTH,
    "ifs": "if ff then ff else " * DEPTH + "tt",
    "lambdas": "(" + "\\x:unit. " * DEPTH + "tt)" + " *" * DEPTH,
    "tuples": "let <a, " + "_, " * DEPTH + "_> = <" + "tt, " * DEPTH + "tt, tt> in a",
    "types": "(\\x:" + "(" * DEPTH + "bit" + " -o bit)" * DEPTH + " + bit. tt) "
    "(inr[" + "(" * DEPTH + "bit" + " -o bit)" * DEPTH + "] tt)",
    "numbers": "meas (Rx(" + "-(" * DEPTH + "0" + ")" * DEPTH + ") (new |0>))",
    "gates": "gate G = " + "dagger(" * DEPTH + "Z" + ")" * DEPTH + "\nmeas (G (new |0>))",
    "definitions": "def d0 = tt\n"
    + "".join(f"def d{n + 1} = d{n}\n" for n in range(DEPTH))
    + f"d{DEPTH}",
}
