"""A repair to Pyodide, without which freeing a term a few thousand deep kills the kernel.

CPython frees nested objects by recursion in `_Py_Dealloc`. When the C stack runs low, it puts the
rest off (its "trashcan"). WebAssembly has two stacks, though. CPython watches the one in memory,
of 10 MB, which this recursion hardly uses, and so the browser's own overflows first. Any endless
program that builds up a context gets there.

So each level is made to take 32 kB of the stack in memory. The trashcan then starts at about 256
levels. Both edits keep the code's length, and hold only for the pinned build of Pyodide.
"""

from hoqlab.site.programs import SiteError

_EDITS = (
    # The margin, `(stack pointer - limit) >> 13`, is counted in megabytes: `>> 20`. CPython acts
    # at a margin of 2, which must be far more than one level takes.
    ("23 9802 22 06 41 dc9af401 28 0200 22 02 28 02c805 6b 41 0d 75",
     "23 9802 22 06 41 dc9af401 28 0200 22 02 28 02c805 6b 41 14 75"),
    # The call of the reference tracer, a debugging hook, becomes `stack pointer -= 32768`, padded
    # with `nop`. The function already restores the pointer as it returns.
    ("20 06 24 9802 0f 0b 41 c0adc601 28 0200 22 01 04 40 20 00 41 01 41 c4adc601 28 0200"
     " 20 01 11 0100 1a 0b",
     "20 06 24 9802 0f 0b 20 06 41 808002 6b 24 9802" + " 01" * 21),
)  # fmt: skip


def bounded(wasm: bytes) -> bytes:
    """`pyodide.asm.wasm`, repaired."""
    for old, new in _EDITS:
        if wasm.count(bytes.fromhex(old)) != 1:
            raise SiteError("npm gave another build of Pyodide than the one that hoqlab expects")
        wasm = wasm.replace(bytes.fromhex(old), bytes.fromhex(new))
    return wasm
