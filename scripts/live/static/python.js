// Hands the page to the scripts of `make live`, or says in one note why its code cannot run here.
"use strict";

(async () => {
  const folder = new URL("python/", /** @type {HTMLScriptElement} */ (document.currentScript).src);
  const LOCALLY = "In the book's folder, run “make live” and then “make serve”";
  const NOTEBOOKS = "or use the notebooks, from the teaching guide.";

  /** @param {HTMLElement} note @returns {Promise<string>} What is in the way, if anything. */
  async function start(note) {
    if (location.protocol === "file:") {
      return `a browser starts no Python for a page opened from disk. ${LOCALLY}, ${NOTEBOOKS}`;
    }
    if (!window.WebAssembly || !window.Worker || !window.DecompressionStream) {
      return `this browser is too old, or has WebAssembly switched off. Try another, ${NOTEBOOKS}`;
    }
    const response = await fetch(new URL("manifest.json", folder), { cache: "no-cache" });
    const manifest = await response.json();
    if (!manifest) return `this copy was built without Python. ${LOCALLY}, ${NOTEBOOKS}`;
    const page = await import(new URL(manifest.page, folder).href);
    await page.start(note, folder, manifest);
    return "";
  }

  const note = Object.assign(document.createElement("div"), { className: "burr-python-note" });
  if (location.protocol !== "file:") document.querySelector("article div.cell")?.before(note);
  const obstacle = await start(note).catch(
    () => "its scripts did not load. Check your connection, and reload the page.",
  );
  if (obstacle) {
    note.textContent = `You cannot run the code or check a formula here: ${obstacle}`;
    document.querySelector("article.bd-article")?.append(note);
  }
  document.documentElement.dataset.python = obstacle ? "absent" : "offered";
  document.dispatchEvent(new Event("burr-python"));
})();
