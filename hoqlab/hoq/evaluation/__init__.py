"""The evaluator: from a typed term to its exact result, over all branches.

Start at `reduction`, which has the paper's rules. `runner` applies them along `paths`, from one
measurement to the next. `meter` counts that against the budget, and `divergence` tells when it
never ends. Two strategies drive a runner: `search` follows the branches, and joins those that reach
one of the same `configurations`, and `loops` solves a recursion for its limit. `totals` picks
between them. Where the outcomes to come steer little or nothing, a runner finishes all their
branches at once, in `bulk`. From its output, `evaluator` adds up a `distribution` and the
`final_states`, and `weights` adds up the paper's weights, by printed `values`.
"""
