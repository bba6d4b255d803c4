"""Everything that knows Jupyter. Start at `magics`.

`magics` runs a cell, `output` displays its static result, and `explorer` is the live view with
tabs. `editor` highlights and completes a cell's text, and `launch` starts JupyterLab, with
`kernel_manager` to load the magics.
"""
