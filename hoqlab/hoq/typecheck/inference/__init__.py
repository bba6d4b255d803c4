"""Finding the annotations and sizes that a program leaves out.

The method is that of Selinger and Valiron, "A lambda calculus for quantum computation with
classical control". First the types are found with every `!` forgotten (`shapes`, `sizes`). Then
each part of each type is given a `!` or none (`decorations`, `clauses`). The checker then checks
the program with these annotations, and has the last word.

Start at `elaboration`, which runs these phases. `constraints` says what each typing rule demands,
and `constants` what (Ax.2) does. `generic` is a definition that serves many types, `general_type`
prints those, and `errors` explains a refusal.
"""
