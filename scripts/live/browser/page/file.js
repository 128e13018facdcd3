// Lets the reader run a lesson on a file of their own. Only the page's worker ever reads it.
import { element } from "./dom.js";

const MAX_BYTES = 100e6; // As in bl.read.
const LINE = /^file = .*$/m;

/** @param {import("./lesson.js").Lesson} lesson @param {import("./cell.js").Cell} cell */
export function offerFile(lesson, cell) {
  const input = element("input", { type: "file", accept: ".csv,.tsv,.txt,.xlsx" });
  const status = element("p", { role: "status" });
  const promise = "The file never leaves your browser, and is forgotten when you close the page.";
  if (cell.text.match(LINE)?.[0] !== cell.about.source.match(LINE)?.[0]) {
    status.textContent = "The settings name a file of yours. Choose it again to run them.";
  }

  input.addEventListener("change", async () => {
    const chosen = input.files?.[0];
    if (!chosen) return;
    if (chosen.size > MAX_BYTES) {
      status.textContent = `${chosen.name} is over 100 MB. Keep only the columns that the lesson needs.`;
      return;
    }
    try {
      // A copy, since the browser refuses to read a file again once it has changed on disk.
      cell.file = new File([await chosen.arrayBuffer()], chosen.name);
    } catch {
      status.textContent = `${chosen.name} could not be read. Choose it again.`;
      return;
    }
    input.value = ""; // So that the same file can be chosen again, once it is mended.
    status.textContent = `You chose ${chosen.name}. Set the age and the unit above to suit it.`;
    const line = `file = ${JSON.stringify(chosen.name)}`;
    await lesson.openEditors();
    cell.write(LINE.test(cell.text) ? cell.text.replace(LINE, () => line) : `${cell.text}\n${line}`);
    lesson.run(cell);
  });
  cell.holder.addEventListener("burr-reset", () => status.replaceChildren());

  const label = element("label", {}, "Run this lesson on your own CSV or .xlsx file", input);
  const parts = [label, element("p", {}, promise), status];
  cell.holder.after(element("div", { class: "burr-file burr-needs-python" }, ...parts));
}
