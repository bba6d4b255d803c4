"""Pictures of a program in the GoI model. Start at `diagram`, which draws its folded net.

`layout` places its parts, and `captions` draws one box. `token_story` words the token's trip, and
`token_playback` packs it for the browser. `result_tree` draws tree(M), `program_pipes` the tab
Pipes, and `adequacy` the model's sums beside the evaluator's.
"""
