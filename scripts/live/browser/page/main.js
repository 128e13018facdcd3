// Makes a page's code run. Until the first click, this is all of it that has been downloaded.
import { checker } from "./checker.js";
import { all, button, element } from "./dom.js";
import { serveExplorers } from "./explorers.js";
import { offerFile } from "./file.js";
import { offerFormulas } from "./formulas.js";
import { Lesson } from "./lesson.js";
import { Session } from "./session.js";

/** A starter holds the reader's own work, so only its own button resets it. @param {Lesson} lesson */
function resetAll(lesson) {
  const ours = lesson.cells.filter((cell) => cell.code && cell.about.role !== "starter");
  const edited = ours.filter((cell) => cell.isEdited).map((cell) => ({ cell, text: cell.text, file: cell.file }));
  ours.forEach((cell) => cell.reset());
  const undo = button("Undo", () => {
    for (const { cell, text, file } of edited) Object.assign(cell, { file }).write(text);
    lesson.session.hide();
  });
  if (edited.length) lesson.session.say("The lesson's code is the book's again.", undo);
}

/** @param {HTMLElement} note @param {URL} folder @param {Manifest} manifest */
export async function start(note, folder, manifest) {
  const { page, cells } = JSON.parse(all(document, "#burr-cells")[0].textContent ?? "");
  const session = new Session(folder, manifest);
  const lesson = new Lesson(page, cells, session, note);
  const megabytes = Math.round(manifest.packs.reduce((sum, { bytes }) => sum + bytes, 0) / 1e6);
  const words = "You can change any cell and run it, in your own browser."
    + ` The first run downloads Python, once: ${megabytes}\u00a0MB.`;
  const both = [button("Run all", () => lesson.runAll()), button("Reset all", () => resetAll(lesson))];
  const buttons = element("span", { class: "burr-tools" }, ...both);
  note.append(element("div", { class: "burr-tools burr-needs-python" }, words, buttons));
  window.burrChecker = checker(folder, manifest);
  serveExplorers(lesson);
  offerFormulas(session);
  await lesson.edits.restore();
  for (const cell of lesson.cells) if (cell.about.takesFile) offerFile(lesson, cell);
}
