"""Help with typing a magic cell.

`completion` answers Tab in the kernel. `index.js` is the JupyterLab extension that highlights the
cell, which `build` compiles into `built/`. Both take the languages' words from `words`.
"""
