// node compile.js STDLIB SITE_PACKAGES: runs bytecode.py under Pyodide, on those two folders.
import { readFileSync } from "node:fs";
import { loadPyodide } from "pyodide";

const [stdlib, sitePackages] = process.argv.slice(2);
const pyodide = await loadPyodide({
  // The first makes equal sources give equal bytecode. The second leaves out column numbers.
  env: { PYTHONHASHSEED: "0", PYTHONNODEBUGRANGES: "1" },
});
pyodide.mountNodeFS(pyodide.runPython("import site; site.getsitepackages()[0]"), sitePackages);
pyodide.mountNodeFS("/stdlib", stdlib);
try {
  pyodide.runPython(readFileSync(new URL("bytecode.py", import.meta.url), "utf8"));
} catch (error) {
  console.error(String(error));
  process.exitCode = 1;
}
