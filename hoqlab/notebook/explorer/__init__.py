"""The live explorer. Python draws each view as HTML, and the browser sends back the clicks.

Each tab has a file, `<name>_tab`, and `hoq_tabs` lists them. Start at `tabs`, which says what a tab
is. `widget` connects the tabs to Jupyter, and `browser/` is the code that runs in the browser.
`recording/` lets that code play where there is no kernel.
"""
