"""Following branches: `tree_search` visits each, and `merging` joins those that meet again."""
