// Runs a page's cells in order, and knows which outputs still follow from the code above them.
import { Cell } from "./cell.js";
import { all, button, element, wake } from "./dom.js";
import { markQuotes } from "./prose.js";
import { Stopped } from "./python.js";
import { storeEdit } from "./storage.js";

/** @typedef {{ cell: Cell, text: string, file?: File, state: string }} Step */

export class Lesson {
  /** @type {string[]} The state after each cell that Python has run, in order. */
  #ran = [];
  /** @type {Map<Cell, string>} The state in which each cell made the explorers that Python holds. */
  #explorers = new Map();
  #life = 0;

  /**
   * @param {string} page
   * @param {CellDescription[]} described
   * @param {import("./session.js").Session} session
   */
  constructor(page, described, session) {
    this.page = page;
    this.session = session;
    const actions = {
      run: (/** @type {Cell} */ cell) => this.run(cell),
      edited: (/** @type {Cell} */ cell) => this.#edited(cell),
      openEditors: () => this.openEditors(),
    };
    let previous = all(document, ".burr-python-note")[0];
    this.cells = described.map((about) => {
      // A cell with nothing to show has no element, but may yet have an error to show.
      const [found] = all(document, `.burr-cell-${about.index}`);
      const holder = found ?? element("div", { class: "cell" });
      if (!found) previous.after(holder);
      return new Cell(about, (previous = holder), actions);
    });
    this.#refresh();
  }

  async openEditors() {
    try {
      const { createEditor } = await import("./editor.js");
      this.cells.forEach((cell) => cell.openEditor(createEditor));
      return true;
    } catch {
      this.session.say("The editor did not load. Check your connection, and reload the page.");
      return false;
    }
  }

  /** New settings are for the whole lesson, so that cell runs all down to the exercises. @param {Cell} cell */
  run(cell) {
    if (cell.isEdited && this.#shownState(cell) === this.#state(cell)) cell.reruns += 1;
    const before = this.cells.slice(0, this.#firstExercise());
    return this.#run(cell, (cell.about.role === "settings" && before.at(-1)) || cell);
  }

  runAll() {
    const chain = this.cells.filter((cell) => cell.about.role !== "starter");
    return this.#run(chain[0], chain[chain.length - 1]);
  }

  /**
   * Run a cell, unless Python already holds its explorers as they are on show.
   * @param {Cell} cell
   */
  async wakeExplorers(cell) {
    if (!this.#isAwake(cell)) await this.#run(cell, cell);
    return this.#isAwake(cell);
  }

  /** @param {Cell} cell */
  #isAwake(cell) {
    return this.#life === this.session.python.life && this.#explorers.get(cell) === this.#shownState(cell);
  }

  #firstExercise() {
    const place = this.cells.findIndex((cell) => cell.about.role === "exercise");
    return place < 0 ? undefined : place;
  }

  /** A starter is the reader's own page of working, and no later cell depends on it. @param {Cell} last */
  #chain(last) {
    const earlier = this.cells.slice(0, this.cells.indexOf(last));
    return [...earlier.filter((cell) => cell.about.role !== "starter"), last];
  }

  /** A state names each edit that leads to a cell, so the book's own is empty. @param {Cell} cell */
  #state(cell) {
    return this.#chain(cell).filter((one) => one.isEdited)
      .map(({ about, text, reruns, file }) => JSON.stringify([about.index, text, reruns, file?.lastModified]))
      .join("");
  }

  /** @param {Cell} cell */
  #shownState(cell) {
    return cell.shownFor ?? "";
  }

  /** @param {Cell} first @param {Cell} last */
  #run(first, last) {
    this.openEditors();
    return this.session.task(async () => {
      const { python } = this.session;
      if (this.#life !== python.life) [this.#life, this.#ran, this.#explorers] = [python.life, [], new Map()];
      /** @type {Step[]} Taken now, since the reader may type while they run. */
      const steps = this.#chain(last).map((cell) => {
        return { cell, text: cell.text, file: cell.file, state: this.#state(cell) };
      });
      const from = steps.findIndex(({ cell, state }, depth) => {
        const stale = cell.showsResults && state !== this.#shownState(cell);
        return cell === first || stale || this.#ran[depth] !== `${cell.about.index} ${state}`;
      });
      for (let depth = from; depth < steps.length; depth += 1) {
        if (this.#life !== python.life) throw new Stopped("Python was stopped.");
        this.session.busy("Running", depth, steps.length, `cell ${depth + 1} of ${steps.length}`);
        if (!(await this.#runStep(steps[depth], depth))) return this.#pointAt(steps[depth]);
      }
      this.session.done();
    });
  }

  /** @param {Step} step @param {number} depth @returns {Promise<boolean>} Whether it had no error. */
  async #runStep({ cell, text, file, state }, depth) {
    const { python } = this.session;
    this.#ran.length = depth;
    if (file) await python.call("file", file);
    const { html, failed } = await python.call("run", depth, cell.about.name, text);
    if (!failed) this.#ran.push(`${cell.about.index} ${state}`);
    this.#explorers.set(cell, state);

    // To draw an exercise or an explorer anew would lose the reader's place in it.
    const unchanged = state === this.#shownState(cell) && !cell.output.querySelector(".traceback");
    if (!failed && cell.about.role === "exercise") {
      cell.show(cell.stored, state); // Its numbers are its own, whatever the settings.
    } else if (!failed && unchanged && (!cell.code || html.includes("burr-explorer"))) {
      all(cell.output, ".burr-explorer").forEach((one) => one.dispatchEvent(new Event("burr-redraw")));
    } else {
      const output = element("div", { class: "cell_output burr-output" });
      output.innerHTML = html;
      cell.show(output, state);
      document.dispatchEvent(new Event("burr-shown"));
      await wake(output, python.folder);
    }
    this.#refresh();
    return !failed;
  }

  /** @param {Step} step */
  #pointAt({ cell, state }) {
    if (state !== this.#state(cell)) return this.session.say("The code changed while it ran. Run it again.");
    cell.unfold();
    const show = button("Show it", () => cell.output.scrollIntoView({ block: "center" }));
    const falseStep = !cell.code && cell.output.textContent?.includes("FalseStep");
    const what = falseStep ? "A step in the text no longer holds for the code above it" : "A cell has an error";
    const lostFile = cell.output.textContent?.includes("FileNotFoundError");
    const advice = lostFile ? " Choose your file again, or reset the settings." : "";
    this.session.say(`${what}, so the run ended there.${advice}`, show);
  }

  /** @param {Cell} cell */
  #edited(cell) {
    const { name, source } = cell.about;
    const edit = cell.isEdited ? { text: cell.text, original: source } : undefined;
    if (!storeEdit(this.page, name, edit) && edit) cell.remark("This browser will not keep your edit.");
    this.#refresh();
  }

  #refresh() {
    for (const cell of this.cells) {
      const state = this.#state(cell);
      if (!state && this.#shownState(cell)) cell.show(cell.stored, undefined);
      cell.mark(state !== this.#shownState(cell));
    }
    const lesson = this.cells.slice(0, this.#firstExercise());
    const exercises = this.cells[lesson.length]?.holder;
    markQuotes(lesson.find((cell) => cell.isEdited)?.holder, exercises);
  }
}
