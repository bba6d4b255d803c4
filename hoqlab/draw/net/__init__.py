"""Pictures of a program in the GoI model. Start at `diagram`, which draws its folded net.

`layout` places its parts, and `captions` draws one box. `token_story` words the token's trip, and
`token_playback` packs it for the browser. `result_tree` draws tree(M), and `program_pipes` the tab
Pipes. `comparison` sets the model's sums against the evaluator's, and `adequacy` draws that.
`probabilities` stands beside all of these wherever the paper's weights are no probabilities.
"""
