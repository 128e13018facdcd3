// Marks predictions and answers, those added later too. On the site, work.js keeps them.
// A notebook inlines this file on one line, so a comment must have a line to itself.
"use strict";

(() => {
  const work = window.burrWork;

  /** @param {Element} parent @param {string} selector */
  function part(parent, selector) {
    return /** @type {HTMLElement} */ (parent.querySelector(selector));
  }

  /** @param {Element} parent @param {string} selector */
  function parts(parent, selector) {
    return /** @type {HTMLElement[]} */ ([...parent.querySelectorAll(selector)]);
  }

  /** @param {string} words */
  function aside(words) {
    return Object.assign(document.createElement("p"), { className: "burr-aside", textContent: words });
  }

  /** @param {NumberKey} key @param {Verdict} verdict @param {boolean} hasReply */
  function wordsFor({ answer, whole, units }, verdict, hasReply) {
    const shown = String(whole ? answer : Number(answer.toPrecision(4))).replace("-", "\u2212");
    const times = units.filter((unit) => unit !== "%").join(" or ");
    return {
      unread: `Type one number, such as 0.75, 0,75 or 3/4.${times && ` Give any time in ${times}.`}`,
      right: `Right. The answer is ${shown}.`,
      close: "That is close. Give three significant digits or more, and check each step.",
      wrong: hasReply ? "Not yet." : "Not yet. Check your working, or open the hint.",
    }[verdict];
  }

  /** @param {HTMLElement} box */
  function startAnswer(box) {
    const input = /** @type {HTMLInputElement} */ (part(box, "input"));
    const status = part(box, "[role=status]");
    const { name = "", value, whole, units } = box.dataset;
    const replies = new Map(parts(box, "[data-wrong]").map((one) => [Number(one.dataset.wrong), one]));
    const key = { answer: Number(value), whole: whole === "true", slips: [...replies.keys()], units: units?.split(" ") ?? [] };
    const [checked, draft] = [`answers/v1/${name}`, `drafts/v1/${name}`];
    const isSolved = () => window.burrJudge(work?.read(checked) ?? "", key).verdict === "right";

    // A reply is moved and not copied, since MathJax may not have reached it yet.
    function clear() {
      part(box, ".burr-replies").append(...parts(status, "[data-wrong]"));
      status.replaceChildren();
      delete box.dataset.verdict;
    }

    function mark() {
      clear();
      const { verdict, slip } = window.burrJudge(input.value, key);
      const reply = replies.get(slip ?? NaN);
      box.dataset.verdict = verdict;
      const words = `${wordsFor(key, verdict, Boolean(reply))} `;
      status.append(Object.assign(document.createElement("strong"), { textContent: words }), reply ?? "");
      return verdict;
    }

    function check() {
      const verdict = mark();
      if (!work) return;
      if (verdict !== "right" && isSolved()) status.append(aside("Your right answer is still kept."));
      else if (verdict === "unread") return;
      else if (work.write(checked, input.value)) work.write(draft);
      else status.append(aside(work.NOT_KEPT));
    }

    function restore() {
      const typing = isSolved() ? undefined : work?.read(draft);
      input.value = (typing ?? work?.read(checked) ?? "").slice(0, input.maxLength);
      if (input.value && !typing) mark();
      else clear();
    }

    part(box, "button").addEventListener("click", check);
    input.addEventListener("keydown", (event) => event.key === "Enter" && check());
    input.addEventListener("input", () => {
      clear();
      if (!isSolved()) work?.write(draft, input.value || undefined);
    });
    work?.watch(() => [checked, draft], restore);
    restore();
  }

  /** @param {HTMLElement} question */
  function startPrediction(question) {
    const radios = /** @type {HTMLInputElement[]} */ (parts(question, "input"));
    const [button, status] = [part(question, "button"), part(question, "[role=status]")];
    const stored = `answers/v1/${question.dataset.name}`;
    const storedGuess = () => radios.find((radio) => radio.value === work?.read(stored));
    /** @type {HTMLInputElement | undefined} */
    let guess;

    /** The verdict stays that of the first guess, whichever option is on show. @param {HTMLInputElement} radio */
    function reveal(radio) {
      const right = guess?.value === question.dataset.right;
      radio.checked = true;
      question.dataset.verdict = right ? "right" : "wrong";
      const first = `Your first guess is the one that counts. It was \u201c${guess?.getAttribute("aria-label")}\u201d`;
      status.textContent = radio === guess ? `${right ? "Right" : "Not quite"}. The explanation is below.` : first;
      for (const reason of parts(question, "[data-option]")) {
        reason.classList.toggle("burr-chosen", reason.dataset.option === radio.value);
        reason.classList.toggle("burr-true", reason.dataset.option === question.dataset.right);
      }
      part(question, "details").setAttribute("open", "");
      if (document.activeElement === button) radio.focus();
      button.style.display = "none";
    }

    /** @param {HTMLInputElement | undefined} radio */
    function commit(radio) {
      if (!radio) return;
      guess = storedGuess() ?? guess ?? radio;
      reveal(radio);
      if (work && !work.write(stored, guess.value)) status.append(aside(work.NOT_KEPT));
    }

    function restore() {
      guess = storedGuess();
      if (guess) return reveal(guess);
      radios.forEach((radio) => (radio.checked = false));
      parts(question, ".burr-chosen").forEach((reason) => reason.classList.remove("burr-chosen"));
      part(question, "details").removeAttribute("open");
      status.replaceChildren();
      delete question.dataset.verdict;
    }

    // Arrow keys select as they move, so from the keyboard a commitment takes a second key.
    let browsing = false;
    for (const radio of radios) {
      radio.addEventListener("keydown", (event) => {
        browsing = event.key.startsWith("Arrow");
        if (event.key === "Enter" || event.key === " ") commit(radio);
      });
      radio.addEventListener("click", () => {
        if (browsing && !guess) {
          button.style.display = "";
          status.replaceChildren();
        } else commit(radio);
        browsing = false;
      });
    }
    button.addEventListener("click", () => commit(radios.find((radio) => radio.checked)));
    work?.watch(() => [stored], restore);
    if (storedGuess()) restore();
  }

  // An output that JupyterLab does not yet trust has lost what these need.
  const starters = { ".burr-answer[data-value]": startAnswer, ".burr-predict[data-right]": startPrediction };

  function startAll() {
    for (const [selector, start] of Object.entries(starters)) {
      for (const device of parts(document.body, `${selector}:not([data-started])`)) {
        device.dataset.started = "";
        // Without this, JupyterLab takes the arrow keys and Enter for itself.
        for (const control of parts(device, "input, button")) control.dataset.lmSuppressShortcuts = "";
        start(device);
      }
    }
  }

  // JupyterLab runs this again for each notebook, and for each run of its first cell.
  function watch() {
    window.burrDevices?.disconnect();
    window.burrDevices = new MutationObserver(startAll);
    window.burrDevices.observe(document.body, { childList: true, subtree: true });
    startAll();
  }

  if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", watch);
  else watch();
})();
