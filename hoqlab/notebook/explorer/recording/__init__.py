"""A recording of an explorer, which plays in a browser with no kernel.

The recorder works the tabs' controls as a user would, and keeps each HTML that they show, a frame,
with the frame that each control leads to. `player.js` is a backend to the explorer's own front end
that looks the answers up. Start at `recorder`. `background` records in a kernel, and `page` for
`hoqlab export`.
"""
