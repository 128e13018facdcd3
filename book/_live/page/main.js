// Makes a page's code run. Until the first click, this is all of it that has been downloaded.
import { all, button, element } from "./dom.js";
import { serveExplorers } from "./explorers.js";
import { offerFile } from "./file.js";
import { offerFormulas } from "./formulas.js";
import { Lesson } from "./lesson.js";
import { Session } from "./session.js";
import { storedEdits, storeEdit } from "./storage.js";

/**
 * The settings that the book has gained since an edit began, and that the reader has not set.
 * @param {CellDescription} about @param {Edit} edit
 */
function newSettings({ settings }, { original, text }) {
  const targets = `${original}\n${text}`.match(/^[\w, ]+=(?!=)/gm) ?? [];
  const known = new Set(targets.flatMap((line) => line.split(/\W+/)));
  return settings.filter(({ names }) => names.some((name) => !known.has(name)));
}

/**
 * An edit goes to the cell that has the text it began from, or else its name. It is never run unasked.
 * @param {Lesson} lesson @param {HTMLElement} note
 */
async function restoreEdits(lesson, note) {
  const edits = storedEdits(lesson.page);
  if (!edits.size || !(await lesson.openEditors())) return;
  const free = new Set(lesson.cells.filter((cell) => cell.code));
  /** @type {[import("./cell.js").Cell, string, Edit][]} */
  const placed = [];
  for (const [byName, byText] of [[true, true], [false, true], [true, false]]) {
    for (const [name, edit] of edits) {
      const cell = [...free].find(({ about }) => {
        return (!byName || about.name === name) && (!byText || about.source === edit.original);
      });
      if (cell && free.delete(cell) && edits.delete(name)) placed.push([cell, name, edit]);
    }
  }
  for (const [cell, name] of placed) if (cell.about.name !== name) storeEdit(lesson.page, name);
  for (const [name, edit] of edits) {
    // Its name may now be another cell's, whose edit would overwrite it.
    const kept = name.startsWith("gone:") ? name : `gone:${Date.now()}:${name}`;
    if (kept !== name && storeEdit(lesson.page, kept, edit)) storeEdit(lesson.page, name);
    const words = element("p", {}, "You edited a cell that this page no longer has. Here is your text.");
    const discard = button("Discard it", () => (storeEdit(lesson.page, kept), orphan.remove()));
    const orphan = note.appendChild(element("div", {}, words, element("pre", {}, edit.text), discard));
  }
  for (const [cell, , edit] of placed) {
    // They go first, so that the reader's own lines have the last word.
    const gained = edit.original === cell.about.source ? [] : newSettings(cell.about, edit);
    cell.write([...gained.map(({ text }) => text), edit.text].join("\n"));
    cell.unfold();
    if (cell.isEdited && edit.original !== cell.about.source) {
      storeEdit(lesson.page, cell.about.name, edit); // So that the next visit is told too.
      const names = gained.flatMap((setting) => setting.names).join(", ");
      const added = names && ` Its new settings are now above your lines; check them: ${names}.`;
      cell.remark(`The book's text of this cell has changed since your edit. Reset shows it.${added}`);
    }
  }
}

/** @param {HTMLElement} note @param {URL} folder @param {Manifest} manifest */
export async function start(note, folder, manifest) {
  const { page, cells } = JSON.parse(all(document, "#burr-cells")[0].textContent ?? "");
  const session = new Session(folder, manifest);
  const lesson = new Lesson(page, cells, session);
  const megabytes = Math.round(manifest.packs.reduce((sum, { bytes }) => sum + bytes, 0) / 1e6);
  const words = "You can change any cell and run it, in your own browser."
    + ` The first run downloads Python, once: ${megabytes}\u00a0MB.`;
  // A starter holds the reader's own work, so only its own button resets it.
  const ours = lesson.cells.filter((cell) => cell.code && cell.about.role !== "starter");
  const reset = () => ours.forEach((cell) => cell.reset());
  const both = [button("Run all", () => lesson.runAll()), button("Reset all", reset)];
  const buttons = element("span", { class: "burr-tools" }, ...both);
  note.append(element("div", { class: "burr-tools burr-needs-python" }, words, buttons));
  serveExplorers(lesson);
  offerFormulas(session);
  await restoreEdits(lesson, note);
  for (const cell of lesson.cells) if (cell.about.takesFile) offerFile(lesson, cell);
}
