"""The magics `%%hoq`, `%%lambda_s` and `%%rpi`.

Start at `commands`. It parses a cell's `flags`, and hands the cell to `hoq_cell` or, for the other
two calculi, to `companion_cell`. `magic_cell` is what those two share.
"""
