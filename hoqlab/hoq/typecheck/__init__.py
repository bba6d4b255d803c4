"""From syntax trees to typed terms, each with its derivation.

Start at `checker`, which has a method for each typing rule, or calls one in `rules` or `axioms`.
`scope` tracks which variables are used, `constants` builds states and gates, `dialects` adds what
qλℓ changes, and `errors` words the refusals. `inference/` finds the annotations that a program
leaves out. `fresh_copies` notes legal mistakes. `cell` is the entry point. `judgements` and
`partial_derivation` serve the pictures.
"""
