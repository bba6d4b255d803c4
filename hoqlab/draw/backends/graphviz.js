// Graphviz on the browser's own WebAssembly. Given graphviz.wasm, this gives a function that lays out.
(wasm) => {
  const module = new WebAssembly.Module(wasm);
  const BAD_FILE = 8;
  const memory = () => new DataView(graphviz.memory.buffer);
  // Graphviz gets no files, and an empty environment. What it prints is dropped.
  const wasi = {
    environ_sizes_get(count, size) {
      for (const address of [count, size]) memory().setUint32(address, 0, true);
      return 0;
    },
    environ_get: () => 0,
    clock_time_get: () => 0,
    random_get: () => 0,
  };
  for (const { name } of WebAssembly.Module.imports(module)) wasi[name] ??= () => BAD_FILE;
  const graphviz = new WebAssembly.Instance(module, { wasi_snapshot_preview1: wasi }).exports;

  function write(text) {
    const bytes = new TextEncoder().encode(`${text}\0`);
    const address = graphviz.malloc(bytes.length);
    new Uint8Array(graphviz.memory.buffer).set(bytes, address);
    return address;
  }

  function read(address) {
    const bytes = new Uint8Array(graphviz.memory.buffer, address);
    return new TextDecoder().decode(bytes.subarray(0, bytes.indexOf(0)));
  }

  return (source, format) => {
    const inputs = [write(source), write(format), write("dot")];
    const length = graphviz.malloc(4);
    const result = graphviz.graphviz_render(...inputs, length);
    try {
      if (!result) throw new Error(read(graphviz.graphviz_last_error()));
      const size = memory().getUint32(length, true);
      return new TextDecoder().decode(new Uint8Array(graphviz.memory.buffer, result, size));
    } finally {
      for (const address of [...inputs, length, result]) graphviz.graphviz_free(address);
    }
  };
};
