// Turns each exercise that asks for a formula into a box that SymPy marks.
import { all, element, submitter, textField, typeset } from "./dom.js";
import { storedFormula, storeFormula } from "./storage.js";

/** @param {import("./session.js").Session} session @param {HTMLElement} question */
function addBox(session, question) {
  const { name = "", formula } = question.dataset;
  const asks = all(question, "span")[0];
  const field = textField("Your formula", "as in 2 ln(1 + x^2)/sqrt(y)");
  const status = element("div", { role: "status" });
  const check = submitter(field, "Check formula", () => {
    storeFormula(name, field.value);
    session.task(mark);
  });
  const box = element("div", { class: "burr-formula", "data-name": name });

  async function mark() {
    const typed = field.value;
    session.busy("Checking");
    const { verdict, html } = await session.python.call("mark", formula, typed);
    session.done();
    if (field.value !== typed) return;
    status.innerHTML = html;
    box.dataset.verdict = verdict;
    await typeset(status);
  }

  Object.assign(field, { maxLength: 300, value: storedFormula(name) });
  field.addEventListener("input", () => {
    status.replaceChildren();
    delete box.dataset.verdict;
  });
  box.append(element("label", {}, asks, field), " ", check, status);
  question.replaceWith(box);
}

/** @param {import("./session.js").Session} session */
export function offerFormulas(session) {
  all(document, ".burr-formula").forEach((question) => addBox(session, question));
}
