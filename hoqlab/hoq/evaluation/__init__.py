"""The evaluator: from a typed term to its exact result, over all branches.

Start at `reduction`, which has the paper's rules. `runner` applies them from one measurement to the
next, and `divergence` tells it when that never ends. Three strategies drive a runner: `tree_search`
visits each branch, `merging` joins branches that reach one of the same `configurations`, and
`loops` solves a recursion for its limit. `totals` picks between the last two. From its output,
`evaluator` adds up probabilities and `weights` adds up the paper's weights, by printed `values`.
"""
