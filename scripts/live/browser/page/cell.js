// One code cell on the page: its text, its buttons and its output.
import { all, button, element } from "./dom.js";

/**
 * @typedef {object} Actions
 * @property {(cell: Cell) => void} run
 * @property {(cell: Cell) => void} edited
 * @property {() => Promise<unknown>} openEditors
 */

export class Cell {
  /** @type {File | undefined} The reader's file, if this cell names one. */
  file;
  /** How often the same code has left other values, as it does when it draws at random. */
  redraws = 0;
  /** @type {{ state: string, digest: string } | undefined} What its last run left. */
  outcome;
  /** @type {string | undefined} The state for which the output on show was made. */
  shownFor;
  /** @type {import("@codemirror/view").EditorView | undefined} */
  #editor;
  /** @type {typeof import("./editor.js").createEditor | undefined} */
  #createEditor;
  #remark = element("span", { role: "status" });

  /** @param {CellDescription} about @param {HTMLElement} holder @param {Actions} actions */
  constructor(about, holder, actions) {
    this.about = about;
    this.holder = holder;
    this.actions = actions;
    this.text = about.source;
    this.code = all(holder, ".cell_input .highlight")[0]; // Absent if the page hides the code.
    this.stored = all(holder, ".cell_output")[0] ?? holder.appendChild(element("div"));
    this.stored.classList.add("burr-output");
    this.output = this.stored;
    this.resetButton = button("Reset", () => this.reset());
    this.editButton = button("Edit", () => this.edit());
    this.staleNote = element(
      "div",
      { class: "burr-stale-note burr-tools" },
      "This output is from before your edit.",
      button("Update", () => actions.run(this), "burr-needs-python"),
    );
    if (this.code) this.#addTools();
  }

  get isEdited() {
    return this.text !== this.about.source;
  }

  /** Steps and questions are typed by the author, so the reader's data do not date them. */
  get showsResults() {
    const computed = this.output.querySelector(":scope > :not(:has(> .burr-device))");
    return this.code ? this.output.childElementCount > 0 : computed !== null;
  }

  #addTools() {
    const run = button("Run", () => this.actions.run(this), "burr-run burr-needs-python");
    const tools = [run, this.editButton, this.resetButton, this.#remark];
    this.code.closest(".cell_input")?.append(element("div", { class: "burr-tools" }, ...tools));
    this.code.addEventListener("click", (event) => {
      const selecting = !getSelection()?.isCollapsed;
      if (event.target instanceof Element && event.target.closest("pre") && !selecting) {
        this.edit({ x: event.clientX, y: event.clientY });
      }
    });
  }

  /** @param {typeof import("./editor.js").createEditor} create */
  openEditor(create) {
    if (!this.code || this.#editor) return;
    this.#createEditor = create;
    this.#editor = create(this.text, (text) => this.#changed(text), () => this.actions.run(this));
    this.code.replaceChildren(this.#editor.dom);
    this.editButton.remove();
  }

  /** @param {{ x: number, y: number }} [point] Where the reader clicked. */
  async edit(point) {
    const top = () => this.code.getBoundingClientRect().top;
    const before = top();
    await this.actions.openEditors();
    const anchor = point && this.#editor?.posAtCoords({ x: point.x, y: point.y + top() - before });
    this.#editor?.focus();
    this.#editor?.dispatch({ selection: { anchor: anchor ?? 0 } });
  }

  /** Through the editor, so that Ctrl-Z takes it back. @param {string} text */
  write(text) {
    if (!this.#editor) return (this.adopt(text), this.#changed(text));
    this.#editor.dispatch({ changes: { from: 0, to: this.#editor.state.doc.length, insert: text } });
  }

  /** Show a text that is already stored. Ctrl-Z cannot then bring back an older one. @param {string} text */
  adopt(text) {
    if (text === this.text) return;
    this.text = text;
    this.remark("");
    this.#editor?.destroy();
    this.#editor = undefined;
    if (this.#createEditor) this.openEditor(this.#createEditor);
    else this.code.replaceChildren(element("pre", {}, text));
  }

  reset() {
    this.file = undefined;
    if (document.activeElement === this.resetButton) all(this.holder, ".burr-run")[0].focus();
    this.show(this.stored, undefined);
    this.write(this.about.source);
    this.holder.dispatchEvent(new Event("burr-reset"));
  }

  /** @param {string} text */
  #changed(text) {
    this.text = text;
    this.remark("");
    this.actions.edited(this);
  }

  /** @param {string} words */
  remark(words) {
    this.#remark.textContent = words;
  }

  /** @param {HTMLElement} output @param {string | undefined} shownFor Nothing for the book's own. */
  show(output, shownFor) {
    if (output !== this.output) this.output.replaceWith(output);
    [this.output, this.shownFor] = [output, shownFor];
  }

  /** @param {boolean} stale */
  mark(stale) {
    const marked = stale && this.showsResults;
    this.holder.classList.toggle("burr-stale", marked);
    if (!marked) this.staleNote.remove();
    else if (this.output.previousSibling !== this.staleNote) this.output.before(this.staleNote);
    this.resetButton.hidden = !this.isEdited && this.output === this.stored;
  }

  unfold() {
    for (const fold of all(this.holder, ":scope > details")) fold.setAttribute("open", "");
  }
}
