// node bundle.js TARGET: bundles the page's script and the worker's, and prints their names
// and the folders of the packages that went into them.
import { basename } from "node:path";
import { build } from "esbuild";

const { metafile } = await build({
  entryPoints: { page: "page/main.js", worker: "worker/main.js" },
  entryNames: "[name]-[hash]",
  outdir: process.argv[2],
  format: "esm",
  target: "es2022",
  bundle: true,
  splitting: true, // The editor waits for the first click.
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
const scripts = { page: bundled("page/main.js"), worker: bundled("worker/main.js") };
console.log(JSON.stringify({ scripts, packages: [...new Set(folders)] }));
