// Starts Python, and passes the page's calls to the package burr_kernel or burr_checker.
import { fetchPacks } from "./packs.js";

/** @type {import("pyodide").PyodideAPI} */
let pyodide;
/** @type {(request: string) => string} */
let callKernel;

/** @param {Progress} progress */
function report(progress) {
  postMessage({ progress });
}

/** @param {import("./packs.js").Files} files */
async function boot(files) {
  /** @param {string} name @param {string} type */
  const address = (name, type) => URL.createObjectURL(new Blob([files.get(name) ?? ""], { type }));
  /** @type {typeof import("pyodide")} */
  const { loadPyodide } = await import(address("pyodide.mjs", "text/javascript"));
  const module = await import(address("pyodide.asm.mjs", "text/javascript"));
  return loadPyodide({
    createPyodideModule: module.default,
    // Pyodide appends the name of its binary, which here only lengthens the fragment.
    indexURL: `${address("pyodide.asm.wasm", "application/wasm")}#/`,
    stdLibURL: address("python_stdlib.zip", "application/zip"),
    lockFileContents: new TextDecoder().decode(files.get("pyodide-lock.json")),
  });
}

/** @param {string} folder @param {Pack[]} packs @param {number} maxTouchPoints @param {Role} role */
async function start(folder, packs, maxTouchPoints, role) {
  const wanted = packs.filter(({ checks }) => checks || role === "kernel");
  // Pyodide avoids a crash on an iPad, which it tells from a Mac by this. A worker lacks it.
  Object.defineProperty(navigator, "maxTouchPoints", { value: maxTouchPoints });
  const total = wanted.reduce((sum, { bytes }) => sum + bytes, 0);
  let done = 0;
  const [core, ...others] = fetchPacks(folder, packs, wanted, (bytes) => {
    report({ stage: "Downloading Python", done: Math.min((done += bytes), total), total });
  }).map((files) => files.catch((error) => {
    throw new Error(`The download was cut off (${error.message}). Check your connection`);
  }));
  // Python starts while its packages are still on their way.
  const fetched = Promise.all(others).then((all) => (report({ stage: "Starting Python" }), all));
  let packages;
  [pyodide, packages] = await Promise.all([core.then(boot), fetched]);
  const sitePackages = pyodide.runPython("import site; site.getsitepackages()[0]");
  for (const [name, bytes] of packages.flatMap((files) => [...files])) {
    const path = `${sitePackages}/${name}`;
    pyodide.FS.mkdirTree(path.slice(0, path.lastIndexOf("/")));
    pyodide.FS.writeFile(path, bytes, /** @type {object} */ ({ canOwn: true }));
  }
  report({ stage: role === "kernel" ? "Loading NumPy, SciPy and SymPy" : "Loading SymPy" });
  callKernel = pyodide.runPython(`
import importlib, sys
importlib.invalidate_caches()
sys.dont_write_bytecode = True
importlib.import_module("burr_${role}").call`);
}

/** @param {File} file */
async function keepFile(file) {
  pyodide.FS.writeFile(file.name, new Uint8Array(await file.arrayBuffer()));
}

addEventListener("message", async ({ data: { id, request } }) => {
  const [name, first, second, third, fourth] = request;
  try {
    if (name === "start") postMessage({ id, answer: await start(first, second, third, fourth) });
    else if (name === "file") postMessage({ id, answer: await keepFile(first) });
    else postMessage({ id, answer: JSON.parse(callKernel(JSON.stringify(request))) });
  } catch (error) {
    const { message } = /** @type {Error} */ (error);
    // Python lives on after an exception of its own, but not after any other.
    const fatal = name === "start" || !(error instanceof pyodide.ffi.PythonError);
    postMessage({ id, error: String(message).trim().split("\n").at(-1), fatal });
  }
});
