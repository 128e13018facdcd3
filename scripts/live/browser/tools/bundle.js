// node bundle.js TARGET: bundles the scripts of the page, the editor and the worker,
// and prints their names and the folders of the packages that went into them.
import { basename } from "node:path";
import { build } from "esbuild";

// The editor is apart, since it waits for the first click.
const ENTRIES = { page: "page/main.js", editor: "page/editor.js", worker: "worker/main.js" };

const { metafile } = await build({
  entryPoints: ENTRIES,
  entryNames: "[name]-[hash]",
  outdir: process.argv[2],
  format: "esm",
  target: "es2022",
  bundle: true,
  minify: true,
  metafile: true,
});

/** @param {string} entry */
function bundled(entry) {
  const outputs = Object.entries(metafile.outputs);
  return basename(outputs.find(([, { entryPoint }]) => entryPoint === entry)?.[0] ?? "");
}

const folders = Object.keys(metafile.inputs).flatMap(
  (path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? [],
);
const scripts = Object.fromEntries(Object.entries(ENTRIES).map(([name, entry]) => [name, bundled(entry)]));
console.log(JSON.stringify({ scripts, packages: [...new Set(folders)] }));
