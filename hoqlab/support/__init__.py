"""Plain tools that know no language."""
