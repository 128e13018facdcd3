// Judges a reader's lines in a worker of its own, which starts sooner than a lesson's and waits for no cell.
import { CannotStart, Python } from "./python.js";

// The checker limits its own effort. This is for whatever escapes that count.
const PATIENCE_MS = 15_000;
/** @type {Reply} */
const GAVE_UP = {
  verdict: "unread",
  words: "The checker cannot judge this line: it takes too long to evaluate. Try a smaller step, or another form.",
  latex: "",
  finished: false,
  reached: 0,
};

/** @param {URL} folder @param {Manifest} manifest @returns {Checker} */
export function checker(folder, manifest) {
  /** @type {(words: string) => void} */
  let say = () => {};
  /** @param {Progress} progress */
  const report = ({ stage, total }) => say(total ? `${stage}, once: ${Math.round(total / 1e6)}\u00a0MB.` : `${stage}.`);
  const python = new Python(folder, manifest, report, "checker");
  /** @type {Promise<unknown>} */
  let queue = Promise.resolve();

  /** @param {unknown[]} request @returns {Promise<Reply>} */
  async function answer(request) {
    await python.start();
    const timer = setTimeout(() => python.stop(), PATIENCE_MS);
    try {
      return await python.call(...request);
    } catch (error) {
      if (error instanceof CannotStart) throw error;
      return GAVE_UP;
    } finally {
      clearTimeout(timer);
    }
  }

  return {
    start: (listener) => ((say = listener), python.start()),
    ask(...request) {
      const answered = queue.then(() => answer(request));
      queue = answered.catch(() => {});
      return answered;
    },
  };
}
