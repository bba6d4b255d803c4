"""The JupyterLab extension that highlights the magics."""
