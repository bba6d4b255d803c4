"""The live explorer, with a file for each tab. Start at `tabs`, and then `widget`."""
