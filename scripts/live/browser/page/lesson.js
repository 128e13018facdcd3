// Runs a page's cells in order, and knows which outputs still follow from the code above them.
import { Cell } from "./cell.js";
import { all, button, element, wake } from "./dom.js";
import { Edits } from "./edits.js";
import { keepMarks } from "./formulas.js";
import { markQuotes } from "./prose.js";
import { Stopped } from "./python.js";

/** @typedef {{ cell: Cell, text: string, file?: File }} Step A cell as it was when a run began. */

/** A state names each edit that leads to a cell, so the book's own is empty. @param {Step[]} steps */
function stateAfter(steps) {
  return steps.filter(({ cell, text }) => text !== cell.about.source)
    .map(({ cell, text, file }) => JSON.stringify([cell.about.index, text, cell.redraws, file?.lastModified]))
    .join("");
}

export class Lesson {
  /** @type {string[]} The state after each cell that Python has run, in order. */
  #ran = [];
  /** @type {Map<Cell, string>} The state in which each cell made the explorers that Python holds. */
  #explorers = new Map();
  #life = 0;
  #failedLoads = 0;

  /**
   * @param {string} page
   * @param {CellDescription[]} described
   * @param {import("./session.js").Session} session
   * @param {HTMLElement} note
   */
  constructor(page, described, session, note) {
    this.page = page;
    this.session = session;
    const actions = {
      run: (/** @type {Cell} */ cell) => this.run(cell),
      edited: (/** @type {Cell} */ cell) => (this.edits.keep(cell), this.refresh()),
      openEditors: () => this.openEditors(),
    };
    let previous = note;
    this.cells = described.map((about) => {
      // A cell with nothing to show has no element, but may yet have an error to show.
      const [found] = all(document, `.burr-cell-${about.index}`);
      const holder = found ?? element("div", { class: "cell" });
      if (!found) previous.after(holder);
      return new Cell(about, (previous = holder), actions);
    });
    this.edits = new Edits(this, note);
  }

  async openEditors() {
    try {
      /** @type {typeof import("./editor.js")} */
      const { createEditor } = await import(this.session.python.script("editor", this.#failedLoads));
      this.cells.forEach((cell) => cell.openEditor(createEditor));
    } catch {
      this.#failedLoads += 1;
      const again = button("Try again", () => (this.session.hide(), this.openEditors()));
      this.session.say("The editor did not load. Your edits are kept. Check your connection.", again);
    }
  }

  /** New settings are for the whole lesson, so that cell runs all down to the exercises. @param {Cell} cell */
  run(cell) {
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
    const chain = [...earlier.filter((cell) => cell.about.role !== "starter"), last];
    return chain.map((cell) => ({ cell, text: cell.text, file: cell.file }));
  }

  /** @param {Cell} cell */
  #state(cell) {
    return stateAfter(this.#chain(cell));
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
      const steps = this.#chain(last); // Taken now, since the reader may type while they run.
      const from = steps.findIndex(({ cell }, depth) => {
        const state = stateAfter(steps.slice(0, depth + 1));
        const stale = cell.showsResults && state !== this.#shownState(cell);
        return cell === first || stale || this.#ran[depth] !== `${cell.about.index} ${state}`;
      });
      for (let depth = from; depth < steps.length; depth += 1) {
        if (this.#life !== python.life) throw new Stopped("Python was stopped.");
        this.session.busy("Running", depth, steps.length, `cell ${depth + 1} of ${steps.length}`);
        const soFar = steps.slice(0, depth + 1);
        if (!(await this.#runLast(soFar))) return this.#pointAt(steps[depth].cell, stateAfter(soFar));
      }
      this.session.done();
    });
  }

  /** @param {Step[]} steps @returns {Promise<boolean>} Whether it had no error. */
  async #runLast(steps) {
    const depth = steps.length - 1;
    const { cell, text, file } = steps[depth];
    const { python } = this.session;
    this.#ran.length = depth;
    if (file) await python.call("file", file);
    const { html, failed, digest } = await python.call("run", depth, cell.about.name, text);
    if (cell.outcome?.state === stateAfter(steps) && cell.outcome.digest !== digest) cell.redraws += 1;
    const state = stateAfter(steps);
    cell.outcome = { state, digest };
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
      if (cell.isEdited) keepMarks(output, text);
      document.dispatchEvent(new Event("burr-shown"));
      await wake(output, python.folder);
    }
    this.refresh();
    return !failed;
  }

  /** @param {Cell} cell @param {string} state */
  #pointAt(cell, state) {
    if (state !== this.#state(cell)) return this.session.say("The code changed while it ran. Run it again.");
    cell.unfold();
    const show = button("Show it", () => cell.output.scrollIntoView({ block: "center" }));
    const falseStep = !cell.code && cell.output.textContent?.includes("FalseStep");
    const what = falseStep ? "A step in the text no longer holds for the code above it" : "A cell has an error";
    const lostFile = cell.output.textContent?.includes("FileNotFoundError");
    const advice = lostFile ? " Choose your file again, or reset the settings." : "";
    this.session.say(`${what}, so the run ended there.${advice}`, show);
  }

  refresh() {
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
