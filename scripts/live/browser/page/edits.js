// Keeps the reader's edits, and shows those made on an earlier visit, in another tab or on another device.
import { all, button, element } from "./dom.js";

const work = window.burrWork;

/** @typedef {import("./cell.js").Cell} Cell */

/**
 * The settings that the book has gained since an edit began, and that the reader has not set.
 * @param {CellDescription} about @param {Edit} edit
 */
function newSettings({ settings }, { original, text }) {
  const targets = `${original}\n${text}`.match(/^[\w, ]+=(?!=)/gm) ?? [];
  const known = new Set(targets.flatMap((line) => line.split(/\W+/)));
  return settings.filter(({ names }) => names.some((name) => !known.has(name)));
}

export class Edits {
  /** @type {Map<Cell, string | undefined>} The stored text that each cell last showed or wrote. */
  #seen = new Map();

  /** @param {import("./lesson.js").Lesson} lesson @param {HTMLElement} note */
  constructor(lesson, note) {
    this.lesson = lesson;
    this.note = note;
    this.folder = `edits/v1/${lesson.page}/`;
    this.cells = lesson.cells.filter((cell) => cell.code);
    let known = work.keys(this.folder);
    const withGone = () => (known = [...new Set([...known, ...work.keys(this.folder)])]);
    work.watch(() => [...withGone(), ...this.cells.map((cell) => this.#key(cell))], () => this.restore());
  }

  /** @param {Cell} cell */
  #key(cell) {
    return this.folder + cell.about.name;
  }

  /** @param {Cell} cell */
  keep(cell) {
    const stored = work.record(this.#key(cell));
    // Another tab wrote that, and this one was not told.
    const unseen = stored && stored.text !== this.#seen.get(cell) && stored.text !== cell.text;
    const safe = !unseen || work.write(work.asideKey(this.lesson.page, cell.about.name, stored.text), JSON.stringify(stored));
    const edit = cell.isEdited ? { text: cell.text, original: cell.about.source } : undefined;
    if (safe && work.write(this.#key(cell), edit && JSON.stringify(edit))) this.#seen.set(cell, edit?.text);
    else if (edit) cell.remark("This browser will not keep your edit.");
    if (unseen) this.#showOthers();
  }

  /** An edit is never run unasked. */
  async restore() {
    this.#rehome();
    for (const cell of this.cells) {
      const edit = work.record(this.#key(cell));
      if (edit?.text === this.#seen.get(cell)) continue;
      this.#seen.set(cell, edit?.text);
      if (edit) this.#show(cell, edit);
      else cell.adopt(cell.about.source);
    }
    this.#showOthers();
    this.lesson.refresh();
    if (this.cells.some((cell) => cell.isEdited)) await this.lesson.openEditors();
  }

  /** @param {Cell} cell @param {Edit} edit */
  #show(cell, edit) {
    const isOlder = edit.original !== cell.about.source;
    // They go first, so that the reader's own lines have the last word.
    const gained = isOlder ? newSettings(cell.about, edit) : [];
    cell.adopt([...gained.map(({ text }) => text), edit.text].join("\n"));
    cell.unfold();
    if (!isOlder || !cell.isEdited) return;
    const names = gained.flatMap((setting) => setting.names).join(", ");
    const added = names && ` Its new settings are now above your lines; check them: ${names}.`;
    cell.remark(`The book's text of this cell has changed since your edit. Reset shows it.${added}`);
  }

  /** @returns {Map<string, Edit>} By the name under which each is stored. */
  #stored() {
    const edits = new Map();
    for (const key of work.keys(this.folder)) {
      if (work.record(key)) edits.set(key.slice(this.folder.length), work.record(key));
    }
    return edits;
  }

  /** After a rewrite of the page, an edit goes to the cell that has the text it began from, or else its name. */
  #rehome() {
    const [edits, free] = [new Map([...this.#stored()].filter(([name]) => !name.startsWith("other:"))), new Set(this.cells)];
    /** @type {[string, string, Edit][]} */
    const moves = [];
    for (const [byName, byText] of [[true, true], [false, true], [true, false]]) {
      for (const [name, edit] of edits) {
        const cell = [...free].find(({ about }) => {
          return (!byName || about.name === name) && (!byText || about.source === edit.original);
        });
        if (cell && free.delete(cell) && edits.delete(name) && cell.about.name !== name) moves.push([name, cell.about.name, edit]);
      }
    }
    // The name of one that is left over may now be another cell's, whose edit would overwrite it.
    for (const [name, edit] of edits) if (!name.startsWith("gone:")) moves.unshift([name, `gone:${Date.now()}:${name}`, edit]);
    if (!moves.every(([, to, edit]) => work.write(this.folder + to, JSON.stringify(edit)))) return;
    for (const [from] of moves) if (!moves.some(([, to]) => to === from)) work.write(this.folder + from);
  }

  #showOthers() {
    all(document, ".burr-other-edit").forEach((one) => one.remove());
    for (const [name, edit] of this.#stored()) {
      if (this.cells.some(({ about }) => about.name === name)) continue;
      const cell = this.cells.find(({ about }) => name.replace(/^other:\d+:/, "") === about.name);
      const discard = () => (work.write(this.folder + name), this.#showOthers());
      const words = cell
        ? "You have another version of this cell, from another tab or device."
        : "You edited a cell that this page no longer has. Here is your text.";
      const tools = element("div", { class: "burr-tools" }, button("Discard it", () => confirm("Discard this text for good?") && discard()));
      if (cell) tools.prepend(button("Swap the two", () => this.#swap(cell, name, edit)));
      const shown = element("div", { class: "burr-other-edit" }, element("p", {}, words), element("pre", {}, edit.text), tools);
      (cell?.holder ?? this.note).append(shown);
    }
  }

  /** @param {Cell} cell @param {string} name @param {Edit} other */
  #swap(cell, name, other) {
    const current = work.read(this.#key(cell));
    if (work.write(this.folder + name, current) && !work.write(this.#key(cell), JSON.stringify(other))) {
      work.write(this.folder + name, JSON.stringify(other));
    }
    this.restore();
  }
}
