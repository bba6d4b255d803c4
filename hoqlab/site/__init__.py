"""`hoqlab site`: the course as a JupyterLite site, which needs no server. Start at `command`.

`downloads` fetches the pinned parts. `runtime` packs the Python that the browser runs, which
`warm_up` has compiled and `deallocation` repaired. `contents` copies the notebooks, `lab` builds
the pages, and `output` puts the site in its folder. `kernel` runs in the student's browser, each
time that a kernel starts.
"""
