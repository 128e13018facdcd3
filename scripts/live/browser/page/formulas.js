// Turns each exercise that asks for a formula into a box that SymPy marks.
import { all, element, submitter, textField, typeset } from "./dom.js";

const work = window.burrWork;
// The marker's own reply is markup, and a stored one could have come from anybody's file.
const REMEMBERED = {
  right: "Right.",
  close: "That is close.",
  wrong: "Not yet. Check it again to see why.",
  unread: "That cannot be read. Check it again to see why.",
};

/** @param {import("./session.js").Session} session @param {HTMLElement} question */
function addBox(session, question) {
  const { name = "", formula } = question.dataset;
  const [typedKey, markKey] = [`answers/v1/${name}/formula`, `marks/v1/${name}/formula`];
  const asks = all(question, "span")[0];
  const field = textField("Your formula", "as in 2 ln(1 + x^2)/sqrt(y)");
  const status = element("div", { role: "status" });
  const check = submitter(field, "Check formula", () => session.task(mark));
  const box = element("div", { class: "burr-formula", "data-name": name });

  async function mark() {
    const text = field.value;
    session.busy("Checking");
    const { verdict, html } = await session.python.call("mark", formula, text);
    session.done();
    const kept = !text.trim() || work.keepMark(`${name}/formula`, { text, verdict });
    if (field.value !== text) return;
    status.innerHTML = html;
    box.dataset.verdict = verdict;
    if (!kept) status.append(element("p", {}, work.NOT_KEPT));
    if (verdict !== "right" && work.record(markKey)?.verdict === "right") {
      status.append(element("p", {}, "Your right answer is still kept."));
    }
    await typeset(status);
  }

  function clear() {
    status.replaceChildren();
    delete box.dataset.verdict;
  }

  function restore() {
    const marked = work.record(markKey);
    field.value = (marked?.verdict === "right" ? marked.text : work.read(typedKey) ?? marked?.text) ?? "";
    clear();
    if (!marked?.verdict || marked.text !== field.value) return;
    box.dataset.verdict = marked.verdict;
    status.append(element("strong", {}, REMEMBERED[marked.verdict]));
  }

  field.maxLength = 300;
  field.addEventListener("input", () => {
    clear();
    if (work.record(markKey)?.verdict !== "right") work.write(typedKey, field.value || undefined);
  });
  work.watch(() => [typedKey, markKey], restore);
  restore();
  box.append(element("label", {}, asks, field), " ", check, status);
  question.replaceWith(box);
}

/** @param {import("./session.js").Session} session */
export function offerFormulas(session) {
  all(document, ".burr-formula").forEach((question) => addBox(session, question));
}

/** Keep what `cr.mark` has said of the reader's code. @param {HTMLElement} output @param {string} text The code. */
export function keepMarks(output, text) {
  for (const mark of all(output, "[data-marks]")) {
    const { marks, part, verdict = "unread" } = mark.dataset;
    if (verdict === "unread" || part !== "number") continue;
    if (!work.keepMark(`${marks}/code`, { text, verdict })) mark.append(element("p", {}, work.NOT_KEPT));
  }
}
