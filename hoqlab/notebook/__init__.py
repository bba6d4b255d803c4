"""The magics and widgets. Only this package knows Jupyter."""
