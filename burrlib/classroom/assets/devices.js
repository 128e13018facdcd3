// Marks predictions and answers. On the site it also remembers them, in the browser alone.
// A notebook inlines this file on one line, so a comment must have a line to itself.
"use strict";

(() => {
  const PREFIX = "burr-xii/answers/";
  const KEY = `${PREFIX}v1/`;
  // The rule for numbers is that of verdict.py, which gives its reasons.
  const [ROOM, NEAR, NOISE] = [0.001, 0.02, 1e-9];
  const onSite = document.querySelector("article.bd-article") !== null;

  /**
   * Storage may be full, forbidden or damaged; the page must work all the same.
   * @template T
   * @param {(storage: Storage) => T} use
   */
  function withStorage(use) {
    try {
      return onSite ? use(localStorage) : undefined;
    } catch {
      return undefined;
    }
  }

  /** @param {HTMLElement} device @param {string} answer */
  function remember(device, answer) {
    withStorage((storage) => storage.setItem(KEY + device.dataset.name, answer));
  }

  /** @param {HTMLElement} device */
  function recall(device) {
    return withStorage((storage) => storage.getItem(KEY + device.dataset.name)) ?? "";
  }

  /** @param {Element} parent @param {string} selector */
  function part(parent, selector) {
    return /** @type {HTMLElement} */ (parent.querySelector(selector));
  }

  /** @param {Element} parent @param {string} selector */
  function parts(parent, selector) {
    return /** @type {HTMLElement[]} */ ([...parent.querySelectorAll(selector)]);
  }

  /**
   * Every number that a text can mean: 1,250 is two of them.
   * @param {string} typed
   * @returns {number[]}
   */
  function readings(typed) {
    const text = typed.normalize("NFKC").trim().toLowerCase()
      .replace(/[\u2212\u2013]/g, "-").replace(/\u2044/g, "/")
      .replace(/\s*[x*\u00d7]\s*10\^/, "e").replace(/(^-|\/)\s+|\s+(?=[/%])/g, "$1");
    if (text.endsWith("%") && !text.endsWith("%%")) {
      return readings(text.slice(0, -1)).map((percent) => percent / 100);
    }
    const sides = text.split("/");
    if (sides.length === 2) {
      const [above, below] = sides.map(readings);
      return above.flatMap((top) => below.map((bottom) => top / bottom)).filter(Number.isFinite);
    }
    const grouped = /^[-+]?[1-9]\d{0,2}([, ]\d{3})+(\.\d*)?$/.test(text);
    const forms = [text.replace(",", "."), ...(grouped ? [text.replace(/[, ]/g, "")] : [])];
    const numerals = forms.filter((form) => /^[-+]?(?=\.?\d)\d*(\.\d*)?(e[-+]?\d+)?$/.test(form));
    return numerals.map(Number).filter(Number.isFinite);
  }

  /** @param {number} value @param {number} truth @param {number} digits At least so many. */
  function isRounding(value, truth, digits) {
    if (value === 0 || truth === 0) return false;
    const [mantissa, power] = value.toExponential(6).split("e");
    const last = Number(power) - mantissa.replace(/0+$/, "").split(".")[1].length;
    const first = Number(truth.toExponential(6).split("e")[1]);
    return Math.abs(value - truth) <= 0.500001 * 10 ** Math.min(last, first - digits + 1);
  }

  /** @param {number} value @param {number} truth */
  function isNear(value, truth) {
    return Math.abs(value - truth) <= NEAR * Math.abs(truth);
  }

  /** @param {number} value @param {number} truth @param {boolean} whole */
  function agrees(value, truth, whole) {
    const [gap, isInteger] = [Math.abs(value - truth), Number.isInteger(truth)];
    if (truth === 0 || (whole && isInteger)) return gap <= NOISE * Math.max(Math.abs(truth), 1);
    const room = Math.min(ROOM * Math.abs(truth), isInteger ? 0.5 : Infinity);
    return gap <= room || isRounding(value, truth, 2);
  }

  /**
   * @param {HTMLElement} box
   * @param {string} text
   * @returns {[string, string, HTMLElement?]} The verdict, its words, and the author's reply.
   */
  function judge(box, text) {
    const [right, whole] = [Number(box.dataset.value), box.dataset.whole === "true"];
    const inPercent = /%|per ?cent/i.test(part(box, "label").textContent ?? "");
    const typed = readings(inPercent ? text.replace(/%\s*$/, "") : text);
    if (!typed.length) return ["unread", "Type one number, such as 0.75, 0,75 or 3/4."];
    const isRight = typed.some((one) => agrees(one, right, whole));
    /** @param {typeof agrees} matches */
    const slipThat = (matches) => parts(box, "[data-wrong]")
      .find((reply) => typed.some((one) => matches(one, Number(reply.dataset.wrong), whole)));
    const slip = slipThat(agrees);
    const shown = String(whole ? right : Number(right.toPrecision(4))).replace("-", "\u2212");
    if (isRight && (whole || !slip)) return ["right", `Right. The answer is ${shown}.`];
    const near = !whole && typed.some((one) => isNear(one, right) || isRounding(one, right, 1));
    if (isRight || (near && !slip)) {
      return ["close", "That is close. Give three significant digits or more, and check each step."];
    }
    const reply = slip ?? (whole ? undefined : slipThat(isNear));
    return ["wrong", reply ? "Not yet." : "Not yet. Check your working, or open the hint.", reply];
  }

  /** @param {HTMLElement} box */
  function startAnswer(box) {
    const input = /** @type {HTMLInputElement} */ (part(box, "input"));
    const status = part(box, "[role=status]");

    // A reply is moved and not copied, since MathJax may not have reached it yet.
    function clear() {
      part(box, ".burr-replies").append(...parts(status, "[data-wrong]"));
      status.replaceChildren();
      delete box.dataset.verdict;
    }

    function mark() {
      clear();
      const [verdict, words, reply] = judge(box, input.value);
      box.dataset.verdict = verdict;
      const lead = Object.assign(document.createElement("strong"), { textContent: `${words} ` });
      status.append(lead, reply ?? "");
    }

    function check() {
      remember(box, input.value);
      mark();
    }

    part(box, "button").addEventListener("click", check);
    input.addEventListener("keydown", (event) => event.key === "Enter" && check());
    input.addEventListener("input", clear);
    input.value = recall(box).slice(0, input.maxLength);
    if (input.value) mark();
  }

  /** @param {HTMLElement} question */
  function startPrediction(question) {
    const radios = /** @type {HTMLInputElement[]} */ (parts(question, "input"));
    const [button, status] = [part(question, "button"), part(question, "[role=status]")];

    /** @param {HTMLInputElement} radio */
    function reveal(radio) {
      const right = radio.value === question.dataset.right;
      radio.checked = true;
      question.dataset.verdict = right ? "right" : "wrong";
      status.textContent = `${right ? "Right" : "Not quite"}. The explanation is below.`;
      for (const reason of parts(question, "[data-option]")) {
        reason.classList.toggle("burr-chosen", reason.dataset.option === radio.value);
      }
      part(question, "details").setAttribute("open", "");
      if (document.activeElement === button) radio.focus();
      button.style.display = "none";
    }

    /** @param {HTMLInputElement | undefined} radio */
    function commit(radio) {
      if (!radio) return;
      remember(question, radio.value);
      reveal(radio);
    }

    // Arrow keys select as they move, so from the keyboard a commitment takes a second key.
    let browsing = false;
    for (const radio of radios) {
      radio.addEventListener("keydown", (event) => {
        browsing = event.key.startsWith("Arrow");
        if (event.key === "Enter" || event.key === " ") commit(radio);
      });
      radio.addEventListener("click", () => {
        if (browsing) {
          button.style.display = "";
          status.replaceChildren();
        } else commit(radio);
        browsing = false;
      });
    }
    button.addEventListener("click", () => commit(radios.find((radio) => radio.checked)));
    const earlier = radios.find((radio) => radio.value === recall(question));
    if (earlier) reveal(earlier);
  }

  /** @param {HTMLElement} button */
  function startForgetting(button) {
    if (!onSite) return;
    button.hidden = false;
    button.style.display = "";
    button.addEventListener("click", () => {
      withStorage((storage) => {
        const ours = Object.keys(storage).filter((key) => key.startsWith(PREFIX));
        ours.forEach((key) => storage.removeItem(key));
      });
      location.reload();
    });
  }

  const starters = {
    ".burr-answer": startAnswer,
    ".burr-predict": startPrediction,
    ".burr-forget": startForgetting,
  };
  for (const [selector, start] of Object.entries(starters)) {
    for (const device of parts(document.body, `${selector}:not([data-started])`)) {
      device.dataset.started = "";
      // Without this, JupyterLab takes the arrow keys and Enter for itself.
      for (const control of parts(device, "input, button")) control.dataset.lmSuppressShortcuts = "";
      start(device);
    }
  }
})();
