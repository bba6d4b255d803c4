\x:qbit. tt
