"""What `%%hoq?`, `%%lambda_s?` and `%%rpi?` show. Each text fits one screen."""

HOQ = r"""Type-check and run Hoq. `%hoq TERM` runs one term, and returns its Result.

Items    def twice f x = f (f x)   gate G[2] = H@1 ; CX   type T = bit   import "a.hoq"
Types    qbit  3-qbit  bit  unit  A * B  A + B  A -o B   Only a !A may be used twice
States   new |01+->   new |0>^n   new [0.6, 0.8i]   new [[0.5, 0], [0, 0.5]]   new $psi
Gates    I X Y Z H S T SX CNOT CY CZ SWAP CCX CSWAP  Rx(pi/2) Ry Rz P CP  U(θ, φ, λ)  $U
         S†  ctrl(G)  ctrl(G, n)  [[0, 1], [1, 0]]  oracle($f, n) phase($f, n) perm($f, n)
Steps    f@2  f@all  f@(2..4)  f^2  (f ; g)  (f ⊗ g)  for k in 1..n (f@k)  any function
Numbers  gate C(G, n)[n + size(G)] = if n == 0 then G else ctrl(C(G, n-1))   % floor min
         $xs[0]   len($xs)   for (a, b) in $edges (…)   for k in reverse(1..n) (…)
Prelude  not and or xor (tt: true)  reset bit_flip(p) phase_flip(p) depolarize(p) damp(γ)
Measure  meas q   meas@1 r gives <bit, rest>   meas@(1..3) r   meas_all r   0 is tt
Qubits   cmp <a, b, c> joins   split r, split_all r cut   CNOT <a, b>   kraus($matrices)
Terms    \x y. M        M N     N |> M     <M, N>     *     tt  ff
         let x = M in N        let <x, y> = M in N        if P then M else N
         inl M   inr M   match P with (x -> M | y -> N)   letrec f x = M in N
Labels   \x:qbit. M   inl[B] M   letrec f (x:A) : B = …   Those left out are inferred
Views    --circuit  --step  --tree  --types  --diagram  --pipes  --denote
         --given 'x:qbit'  --no-circuit  --qasm (the cell is OpenQASM)
Flags    --out NAME  --shots N  --seed N  --check  --expect-error  --exercise NAME
         --dialect ql  --max-steps N  --max-memory N  --max-qubits N  --numbers
Also     %hoq_defs  %hoq_reset      Tab completes names, and turns \multimap into ⊸
"""

LAMBDA_S = r"""Type-check and rewrite Lambda-S*.

Items    def H = \x:B. x ? |-> : |+>       a term
Types    B   B^3   S(A) (superpositions)   A * A   A => A
Terms    |011>  |+>  |->    t + u    t - u    [1/sqrt(2)].t    zero[B]
         \x:B. t    t u    t ? r : s (r if t is |1>)    t * u    head t    tail t
         up_r (t * u) multiplies out t, and up_l (t * u) multiplies out u
Rule     Use a variable exactly once, unless its type is B or B^n

Flags    --step  --ring C|Z|Z/n  --out NAME  --check  --expect-error  --exercise NAME
         --max-steps N
"""

RPI = r"""Type-check and run RΠ.

Items      def not = unfold ; swap+ ; fold       a term       (e : type)
Types      0  1  bool  a + b  a * b  S a (sets)  a <-> b  a R b (relations)
Values     ()  F  T  left v  right v  (v, w)      {v, w}  s ++ t (twice cancels)
Isos       id  zeroe zeroi  swap+  assocl+ assocr+  unite uniti  swap*  assocl* assocr*
           distrib0 factor0  distrib factor  unfold fold
           c ; d    c + d    c * d    inverse c    c @ v
Relations  arr c   r >>> q   first r   second r   s2r s   state s   eta[b]   eps   r @ s
           strength  curry  uncurry  trace  adjoint  costate  dot s t  outer s t
Measure    measure s (dual [{F}, {T}])

Flags      --step  --union ordinary  --out NAME  --check  --expect-error  --exercise NAME
           --max-steps N
"""
