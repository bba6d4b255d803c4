"""Pictures of a program in the GoI model. Start at `diagram`, which draws its folded net.

`box_labels` draws one box of it, `source_text` the program below it, and `token_playback` has the
token's trip for the browser. `result_tree` draws tree(M), `program_pipes` the tab Pipes, and
`adequacy` the model's sums beside the evaluator's.
"""
