"""The evaluator: from a typed term to its exact result, over all branches.

Start at `reduction`, which has the paper's rules. `runner` applies them from one measurement to the
next, and `divergence` tells it when that never ends. Three strategies drive a runner: `tree_search`
visits each branch, `merging` joins branches that reach one of the same `configurations`, and
`loops` solves a recursion for its limit. `totals` picks between the last two. Where the outcomes to
come steer little or nothing, a runner finishes all their branches at once, in `bulk`. From its
output, `evaluator` adds up a `distribution` and the `final_states`, and `weights` adds up the
paper's weights, by printed `values`.
"""
