"""From Hoq text to syntax trees.

Start at hoq.lark, the grammar. `builder` has a method for each of its rules, and makes the nodes
of `ast`. `parser` is the entry point, and `errors` has the hints for syntax errors. `habits` and
`foreign_names` say what to write in place of the forms and names of other languages.
"""
