// What the reader typed, kept in their browser. CONTRIBUTING.md gives the format.

const EDITS = "burr-xii/edits/v1/";
const ANSWERS = "burr-xii/answers/v1/";

/**
 * Storage may be full or forbidden; the page must work all the same.
 * @template T
 * @param {() => T} use
 */
function attempt(use) {
  try {
    return use();
  } catch {
    return undefined;
  }
}

/** @param {string} page @returns {Map<string, Edit>} By the name of the cell. */
export function storedEdits(page) {
  const [prefix, edits] = [`${EDITS}${page}/`, new Map()];
  for (const key of attempt(() => Object.keys(localStorage)) ?? []) {
    const edit = key.startsWith(prefix) && attempt(() => JSON.parse(localStorage[key]));
    if (typeof edit?.text === "string") edits.set(key.slice(prefix.length), edit);
  }
  return edits;
}

/** @param {string} page @param {string} name @param {Edit} [edit] With none, forget it. */
export function storeEdit(page, name, edit) {
  const key = `${EDITS}${page}/${name}`;
  const store = () => (edit ? localStorage.setItem(key, JSON.stringify(edit)) : localStorage.removeItem(key));
  return attempt(() => (store(), true)) ?? false;
}

/** @param {string} name */
export function storedFormula(name) {
  return attempt(() => localStorage.getItem(`${ANSWERS}${name}/formula`)) ?? "";
}

/** @param {string} name @param {string} text */
export function storeFormula(name, text) {
  attempt(() => localStorage.setItem(`${ANSWERS}${name}/formula`, text));
}
