"""Pure functions from results to text, HTML, SVG and figures. Nothing here knows Jupyter."""
