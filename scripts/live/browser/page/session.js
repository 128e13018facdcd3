// Takes the reader's requests in turn, and says in one bar what Python is doing.
import { button, element } from "./dom.js";
import { CannotStart, Python, Stopped } from "./python.js";

const LINGER_MS = 2500;

export class Session {
  #words = element("span", { role: "status" });
  #amount = element("span"); // Outside the status, or a screen reader would say every megabyte.
  #meter = element("progress", { "aria-label": "Progress" });
  #buttons = element("span", { class: "burr-tools" });
  #stop = button("Stop", () => this.python.stop());
  #bar = element(
    "div",
    { class: "burr-bar burr-tools", role: "region", "aria-label": "Python", hidden: "" },
    element("div", {}, this.#words, this.#amount, this.#meter),
    this.#buttons,
  );
  /** @type {Promise<unknown>} */
  #queue = Promise.resolve();
  #tasks = 0;
  #timer = 0;

  /** @param {URL} folder @param {Manifest} manifest */
  constructor(folder, manifest) {
    this.python = new Python(folder, manifest, ({ stage, done, total }) => {
      const megabytes = (bytes = 0) => (bytes / 1e6).toFixed(1);
      this.busy(stage, done, total, total ? `${megabytes(done)} of ${megabytes(total)} MB` : "");
    });
    document.body.append(this.#bar);
  }

  get idle() {
    return this.#tasks === 0;
  }

  /**
   * Do some work once Python is up and the earlier work is done. Stop drops all that waits.
   * @template T
   * @param {() => Promise<T>} work
   * @returns {Promise<T | undefined>} Nothing if it was cut short; the bar then says why.
   */
  task(work) {
    const life = this.python.life;
    this.#count(1);
    const done = this.#queue.then(async () => {
      try {
        if (life !== this.python.life) return undefined;
        await this.python.start();
        return await work();
      } catch (error) {
        this.explain(/** @type {Error} */ (error), () => this.task(work));
        return undefined;
      } finally {
        this.#count(-1);
      }
    });
    return (this.#queue = done);
  }

  /** @param {string} stage @param {number} [done] @param {number} [total] */
  busy(stage, done, total, amount = "") {
    this.#show(stage, [this.#stop]);
    this.#amount.textContent = amount && `: ${amount}`;
    this.#meter.hidden = false;
    if (total) Object.assign(this.#meter, { max: total, value: done });
    else this.#meter.removeAttribute("value");
  }

  done() {
    this.#show("Done.", []);
    this.#timer = window.setTimeout(() => this.hide(), LINGER_MS);
  }

  hide() {
    this.#bar.hidden = true;
  }

  /** @param {string} words @param {HTMLElement[]} buttons */
  say(words, ...buttons) {
    this.#show(words, [...buttons, button("Close", () => this.hide())]);
  }

  /** @param {Error} error @param {() => unknown} retry */
  explain(error, retry) {
    const again = "Your edits are kept, and the next Run starts it again.";
    if (error instanceof Stopped) return this.say(`${error.message} ${again}`);
    if (!(error instanceof CannotStart)) return this.say(`Python failed: ${error.message}. ${again}`);
    this.#show(`Python could not start. ${error.message}, then try again.`, [
      button("Try again", retry),
      button("Close", () => this.hide()),
    ]);
  }

  /** @param {number} change */
  #count(change) {
    this.#tasks += change;
    this.#bar.toggleAttribute("data-working", !this.idle);
  }

  /** @param {string} words @param {HTMLElement[]} buttons */
  #show(words, buttons) {
    clearTimeout(this.#timer);
    [this.#bar.hidden, this.#meter.hidden] = [false, true];
    this.#amount.textContent = "";
    // Writing the same again would repeat it aloud, and take the focus from Stop.
    if (this.#words.textContent !== words) this.#words.textContent = words;
    if (this.#buttons.firstChild !== buttons[0]) this.#buttons.replaceChildren(...buttons);
  }
}
