"""Programs whose circuits a textbook would print."""

TWICE = "def twice = \\f:!(qbit -o qbit). \\x:qbit. f (f x)\n"
DEUTSCH = """\
def deutsch = \\oracle:2-qbit -o 2-qbit.
  let <b, rest> = meas@1 (H@1 (oracle (new |+->))) in b
"""
TOSS = "letrec toss (u:unit) : bit = if meas (new |+>) then tt else toss * in toss *"
TELEPORTATION = """\
def secret = S (Ry(pi/3) (new |0>))
def EPR = new |00> |> H@1 |> CNOT
def Bellmeasure = \\w:3-qbit.
  let <z, p> = w |> CNOT@(1,2) |> H@1 |> meas@1 in
  let <x, q> = meas@1 p in <z, x, q>
def corr = \\m:bit * bit * qbit.
  let <z, x, q> = m in
  let q = if x then q else X q in
  if z then q else Z q
def qtel = \\a:qbit. corr (Bellmeasure (cmp <a, EPR>))
"""
GROVER = """\
gate AllH[3] = H@1 ; H@2 ; H@3
gate AllX[3] = X@1 ; X@2 ; X@3
gate Reflect[3] = AllH ; AllX ; ctrl(CZ) ; AllX ; AllH
gate Mark101[3] = X@2 ; ctrl(CZ) ; X@2
def round = \\oracle:!(3-qbit -o 3-qbit). \\r:3-qbit. Reflect (oracle r)
def twice = \\f:!(3-qbit -o 3-qbit). \\r:3-qbit. f (f r)
def grover = \\oracle:!(3-qbit -o 3-qbit). meas_all (twice (round oracle) (new |+++>))
"""
CHSH = """\
def coin = meas (new |+>)
def xor = \\a:bit. \\b:bit. if a then b else (if b then ff else tt)
def referee = \\alice:bit -o 2-qbit -o bit * qbit. \\bob:bit -o qbit -o bit.
  let <x, y> = <coin, coin> in
  let <a, q> = alice x (new |00> |> H@1 |> CNOT) in
  xor (xor a (bob y q)) (if x then tt else y)
"""
# Cuccaro, Draper, Kutin and Moulton, "A new quantum ripple-carry addition circuit"
ADDER = """\
gate MAJ[3] = CNOT@(3,2) ; CNOT@(3,1) ; CCX
gate UMA[3] = CCX ; CNOT@(3,1) ; CNOT@(1,2)
gate Add[10] = MAJ@(1,2,3) ; MAJ@(3,4,5) ; MAJ@(5,6,7) ; MAJ@(7,8,9) ; CNOT@(9,10) ;
  UMA@(7,8,9) ; UMA@(5,6,7) ; UMA@(3,4,5) ; UMA@(1,2,3)
"""

TEXTBOOK = {
    "twice": TWICE + "meas (twice H (new |0>))",
    "twice alone": TWICE + "twice",
    "deutsch": DEUTSCH + "deutsch",
    "toss": TOSS,
    "teleportation": TELEPORTATION + "qtel secret",
    "grover": GROVER + "grover Mark101",
    "grover alone": GROVER + "grover",
    "chsh": CHSH + "referee",
    "chsh played": CHSH + "referee (\\x:bit. \\r:2-qbit. meas@1 (if x then r else H@1 r)) "
    "(\\y:bit. \\q:qbit. meas (if y then Ry(-pi/4) q else Ry(pi/4) q))",
    "adder": ADDER + "meas_all (Add (new |0111010100>))",
    "out of order": "gate G[2] = H@1 ; CNOT\nnew |000> |> G@(3,1) |> CP(pi/4)@(1,2) |> SWAP@(1,3) "
    "|> [[0,1,0,0], [0,0,1,0], [0,0,0,1], [1,0,0,0]]@(3,1)",
    "a run and a formula": "let <a, b> = meas_all (new |++>) in let q = H (new |0>) in "
    "let q = if a then q else T (S (H q)) in "
    "if (if a then b else (if b then ff else tt)) then q else X q",
    "a function in a hole": "\\h:(qbit -o qbit) -o qbit -o bit. h (\\q:qbit. T (H q)) (new |0>)",
}

# Wires that differ between arms and rounds. COIN stands for a measurement.
TANGLES = [
    "let <p, q> = <X (new |0>), H (new |0>)> in if COIN then <p, q> else <q, p>",
    "let <p, q, r> = <X (new |0>), H (new |0>), S (new |+>)> in "
    "if COIN then cmp <p, cmp <q, r>> else cmp <q, cmp <r, p>>",
    "let <p, q> = <X (new |0>), H (new |0>)> in "
    "let <a, f> = if COIN then <p, \\u:unit. q> else <q, \\u:unit. p> in <a, f *>",
    "let p = X (new |0>) in let b = COIN in let <x, y> = "
    "if COIN then (if b then <inl[unit] p, inr[qbit] *> else <inr[qbit] *, inl[unit] p>) "
    "else <inl[unit] (H (new |0>)), inl[unit] (T (new |+>))> in <y, x>",
    "let s = if COIN then new |+> else new |1> in <H s, s, meas s>",
    "(if COIN then meas else \\q:qbit. meas (H q)) (Ry(1) (new |0>))",
    "letrec f (p:qbit * qbit) : qbit = let <a, b> = p in "
    "if COIN then a else f <b, Ry(1) a> in f <new |0>, new |1>>",
    "letrec f (b:bit) : qbit -o bit = \\q:qbit. "
    "if b then meas q else f (COIN) (Ry(1) q) in f ff (new |0>)",
    "letrec f (b:!bit) : bit * bit = if COIN then <b, b> else f (if b then ff else tt) in "
    "f (meas (Ry(1) (new |0>)))",
    "letrec outer (q:qbit) : qbit = if COIN then q else "
    "letrec inner (r:qbit) : qbit = if COIN then outer (T r) else inner (H r) in inner q "
    "in outer (new |0>)",
    "gate G[2] = H@1 ; S@2 ; CNOT@(2,1)\ngate K[3] = ctrl(dagger(G)) ; G@(3,1)\nK (new |+10>)",
]


def rounds(count):
    """Toss a coin, and rotate or not."""
    step = "let q = if meas (H (new |0>)) then q else Ry(0.1) q in\n"
    return "let q = H (new |0>) in\n" + step * count + "meas q"
