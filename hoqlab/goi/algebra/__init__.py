"""The linear combinatory algebra of §4. Start at `pipings`, which has its elements.

`combinators` has the named elements, and `affine` makes new ones from λ-terms. `string_diagrams`
and `probing` work out what the two pictures of a piping show.
"""
