\b:bit. \q:qbit. if b then q else new |0>
