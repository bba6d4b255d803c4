// Runs warm_up.py in Pyodide under Node, in the folder that runtime.py has laid out.
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";

const { loadPyodide } = await import(pathToFileURL(resolve("pyodide/pyodide.mjs")));
const [packages, environment] = process.argv.slice(2);
const pyodide = await loadPyodide({ env: JSON.parse(environment) });
pyodide.mountNodeFS(packages, resolve("packages"));
pyodide.mountNodeFS("/build", resolve("."));
try {
  pyodide.runPython(`
    import sys
    sys.dont_write_bytecode = False
    from hoqlab.site.warm_up import warm_up
    warm_up("/build")
  `);
} catch (error) {
  console.error(error.message);
  process.exit(1);
}
process.exit(0);
