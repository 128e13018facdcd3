// Draws from Python the frames that the page does not hold, and lets the reader type a scheme or a choice.
import { all, element, submitter, textField } from "./dom.js";

const PATIENCE_MS = 1500;

/** @typedef {import("./lesson.js").Lesson} Lesson */

/** @param {Lesson} lesson @param {HTMLElement} explorer @param {(number | string)[]} choices */
async function frame(lesson, explorer, choices) {
  const { session } = lesson;
  const cell = lesson.cells.find(({ output }) => output.contains(explorer));
  if (!cell || !(await lesson.wakeExplorers(cell))) throw new Error("Run its cell first.");
  // The reader's own function may never return, so a slow frame brings up Stop.
  let slow = false;
  const timer = setTimeout(() => (slow = session.idle) && session.busy("Drawing"), PATIENCE_MS);
  const place = all(cell.output, ".burr-explorer").indexOf(explorer);
  try {
    return await session.python.call("frame", cell.about.name, place, choices);
  } finally {
    clearTimeout(timer);
    if (slow && session.idle) session.hide();
  }
}

/** @param {Lesson} lesson @param {HTMLElement} control */
function addSchemeField(lesson, control) {
  const { session } = lesson;
  const field = textField("Or type any scheme", "0*3, 6, 0*3, 6");
  const refusal = element("span", { role: "alert" });

  let typed = false;

  async function draw() {
    typed = true;
    const cell = lesson.cells.find(({ output }) => output.contains(control));
    const place = cell ? all(cell.output, ".burr-scheme").indexOf(control) : -1;
    if (!cell || !(await lesson.wakeExplorers(cell))) return;
    const answer = await session.task(() => session.python.call("scheme", field.value));
    // After an edit above it, waking the explorer has put another in its place.
    const current = all(cell.output, ".burr-scheme")[place];
    if (!answer || !current) return;
    all(current, "[role=alert]")[0].textContent = answer.refusal ?? "";
    if (!answer.sliders) return;
    all(current, "[data-spare]")[0].outerHTML = answer.sliders;
    current.dispatchEvent(new Event("burr-redraw", { bubbles: true }));
  }

  const own = all(control, "[data-spare]")[0].outerHTML;
  control.closest(".cell")?.addEventListener("burr-reset", () => {
    if (!typed) return;
    typed = false;
    [field.value, refusal.textContent] = ["", ""];
    all(control, "[data-spare]")[0].outerHTML = own;
    control.dispatchEvent(new Event("burr-redraw", { bubbles: true }));
  });

  const label = element("span", { "aria-hidden": "true" }, "Or type any scheme");
  const parts = [label, field, submitter(field, "Draw", draw), refusal];
  control.append(element("div", { class: "burr-typed-scheme burr-tools burr-needs-python" }, ...parts));
}

/**
 * A typed text joins the drop-down list, so the list always names what is drawn.
 * @param {Lesson} lesson @param {HTMLElement} control
 */
function addChoiceField(lesson, control) {
  const { prompt = "", example = "" } = control.dataset;
  const field = textField(prompt, example);

  /** @param {HTMLElement} holder @param {string} text */
  function choose(holder, text) {
    const [menu] = all(holder, "select");
    all(menu, "[data-typed]").forEach((option) => option.remove());
    if (text) menu.append(Object.assign(element("option", { value: text, "data-typed": "" }, text), { selected: true }));
    menu.dispatchEvent(new Event("input"));
  }

  async function draw() {
    const cell = lesson.cells.find(({ output }) => output.contains(control));
    if (!cell) return;
    const place = all(cell.output, ".burr-open-choice").indexOf(control);
    const text = field.value.trim();
    if (text && !(await lesson.wakeExplorers(cell))) return;
    // After an edit above it, waking the explorer has put another in its place.
    const current = all(cell.output, ".burr-open-choice")[place];
    if (current) choose(current, text);
  }

  control.closest(".cell")?.addEventListener("burr-reset", () => {
    field.value = "";
    if (control.querySelector("[data-typed]")) choose(control, "");
  });

  const label = element("span", { "aria-hidden": "true" }, prompt);
  const parts = [label, field, submitter(field, "Use it", draw)];
  control.append(element("div", { class: "burr-typed-choice burr-tools burr-needs-python" }, ...parts));
}

/** @param {Lesson} lesson */
export function serveExplorers(lesson) {
  const offerFields = () => {
    all(document, ".burr-scheme:not(:has(.burr-typed-scheme))").forEach((one) => addSchemeField(lesson, one));
    all(document, ".burr-open-choice:not(:has(.burr-typed-choice))").forEach((one) => addChoiceField(lesson, one));
  };
  offerFields();
  document.addEventListener("burr-ask", (event) => {
    const { detail, target } = /** @type {CustomEvent<FrameRequest>} */ (event);
    detail.answer = frame(lesson, /** @type {HTMLElement} */ (target), detail.choices);
  });
  document.addEventListener("burr-shown", offerFields);
}
