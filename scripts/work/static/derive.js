// Derive it yourself: covers a derivation, and takes the reader's lines. Only a verdict needs Python.
"use strict";

(() => {
  const { burrWork: work, burrElement: element } = window;
  const [LONGEST, PREVIEW_PAUSE_MS] = [2000, 200];
  // A stored line may come from anybody's file, and some of TeX's commands make links or styles.
  const COMMANDS = `left right frac binom sqrt cdot int sum prod lim to infty partial propto le ge mid hat bar text
    operatorname ln cosh sinh min max Gamma Delta Phi alpha beta gamma delta varepsilon zeta eta theta lambda mu nu
    xi pi rho sigma tau phi psi omega ell`.split(/\s+/);
  const HOW_TO_TYPE = [
    ["Powers and products", "k^(A-1) e^(-Bk)"],
    ["Functions", "ln(1 + x), Gamma(A), sqrt(m)"],
    ["Integrals", "int_0^oo k e^(-k) dk"],
    ["Sums and products", "sum_(i=1)^m w_i, prod_(i=1)^m g_i"],
    ["Derivatives and limits", "d/dk (m ln k), lim_(a->0) a/B"],
    ["Expectations", "E[k^2], Var[k], P(k < 1)"],
    ["Or LaTeX", "\\frac{B^A}{\\Gamma(A)}"],
  ];

  /** @param {string} label @param {() => unknown} onclick */
  function button(label, onclick, className = "") {
    return element("button", { type: "button", onclick, className }, label);
  }

  /** @param {string} latex */
  function math(latex, style = "\\displaystyle ") {
    return element("span", { className: "math" }, `\\(${style}${latex}\\)`);
  }

  /** @param {HTMLElement} part */
  async function typeset(part) {
    await window.MathJax?.startup?.promise;
    const waiting = /** @type {HTMLElement[]} */ ([...part.querySelectorAll(".math:not(:has(mjx-container))")]);
    if (waiting.length) await window.MathJax?.typesetPromise?.(waiting);
  }

  function typingGuide() {
    const rows = HOW_TO_TYPE.map(([what, how]) => element("li", {}, `${what}: `, element("code", {}, how)));
    const rule = element("p", {}, "Any true line will do, and you may skip steps. Each is tested at a few values of its letters."
      + " Where a result holds for any density or function, the definitions above give the example that is tested.");
    return element("details", { className: "burr-needs-python" }, element("summary", {}, "How to type a line"), rule, element("ul", {}, ...rows));
  }

  class Worksheet {
    field = element("input", { type: "text", maxLength: LONGEST, autocomplete: "off", autocapitalize: "off", spellcheck: false });
    lines = element("ol", { className: "burr-lines" });
    preview = element("p", { className: "burr-preview" });
    status = element("div", { role: "status" });
    hinter = button("", () => this.hint());
    restarter = button("Start again", () => this.restart());
    timer = 0;
    /** @type {Set<string>} */
    checking = new Set();

    /** @param {HTMLElement} heading @param {() => void} close */
    constructor(heading, close) {
      /** @type {{ brief: string, hints: number, posed: object }} */
      const { brief, hints, posed } = JSON.parse(heading.dataset.problem ?? "");
      this.name = heading.dataset.derives ?? "";
      this.posed = posed;
      this.box = /** @type {HTMLElement} */ (heading.parentElement);
      this.rows = [...this.box.querySelectorAll(".burr-steps > li")].slice(-hints);
      this.progress = work.derivation(this.name);
      this.draft = `drafts/v1/${this.name}`;
      Object.entries({ enterkeyhint: "go", autocorrect: "off" }).forEach((pair) => this.field.setAttribute(...pair));
      this.field.value = work.read(this.draft) ?? "";
      this.field.addEventListener("keydown", (event) => event.key === "Enter" && this.check());
      this.field.addEventListener("input", () => this.typed());
      const label = element("label", {}, "Next line", this.field);
      const byHand = "Python cannot check your lines here. Write each one on paper, and then uncover the book's.";
      this.sheet = element(
        "div",
        { className: "burr-worksheet" },
        element("div", { innerHTML: brief }),
        this.lines,
        element("div", { className: "burr-needs-python" }, label, this.preview),
        element("p", { className: "burr-without-python" }, byHand),
        this.status,
        element("div", { className: "burr-acts" }, button("Check", () => this.check(), "burr-needs-python"), this.hinter, this.restarter, button("Close", close)),
        typingGuide(),
      );
      work.watch(() => [`derivations/v1/${this.name}`], () => ((this.progress = work.derivation(this.name)), this.show()));
      document.addEventListener("burr-python", () => this.sheet.hidden || this.wake());
    }

    open() {
      this.sheet.hidden = false;
      this.box.classList.add("burr-deriving");
      this.say("");
      this.show();
      (window.burrChecker ? this.field : this.hinter).focus({ preventScroll: true });
      this.wake();
    }

    /** Python loads while the reader thinks. */
    async wake() {
      const note = element("span", {});
      this.preview.replaceChildren(note);
      await window.burrChecker?.start((words) => (note.textContent = words)).then(() => this.showPreview(), () => {});
      note.remove();
    }

    typed() {
      work.write(this.draft, this.field.value || undefined);
      if (this.sheet.dataset.verdict !== "right") this.say("");
      clearTimeout(this.timer);
      this.timer = window.setTimeout(() => this.showPreview(), PREVIEW_PAUSE_MS);
    }

    async showPreview() {
      const text = this.field.value;
      const reply = text.trim() ? await window.burrChecker?.ask("preview", this.posed, text).catch(() => {}) : undefined;
      if (text === this.field.value) this.showReading(reply?.latex);
    }

    /** @param {string} [latex] */
    showReading(latex) {
      this.preview.replaceChildren(...(latex ? ["Read as ", math(latex)] : []));
      typeset(this.preview);
    }

    async check() {
      const text = this.field.value;
      if (this.checking.has(text) || !window.burrChecker) return;
      clearTimeout(this.timer);
      this.checking.add(text);
      this.say("Checking…");
      try {
        this.receive(text, await window.burrChecker.ask("judge", this.posed, text));
      } catch (error) {
        this.say(`Python could not start. ${/** @type {Error} */ (error).message}, then check again. The hints work without it.`);
      } finally {
        this.checking.delete(text);
      }
    }

    /** @param {string} text @param {Reply} reply */
    receive(text, { verdict, words, latex, finished, reached }) {
      const isCurrent = text === this.field.value;
      if (verdict !== "right") {
        if (!isCurrent) return this.checking.size > 1 || this.say("");
        this.showReading(latex);
        return this.say(words, verdict);
      }
      this.say(finished ? `${words} The book's steps are below.` : words, verdict);
      if (isCurrent) {
        this.field.value = "";
        work.write(this.draft);
        this.showReading();
      }
      if (finished) this.box.classList.remove("burr-deriving");
      this.keep([...this.progress.entries, { text, latex, reached }], finished);
    }

    /** How many half steps the reader is past: a reason is one, and its line another. */
    halves() {
      return Math.max(0, ...this.progress.entries.map(({ hint, reached = 0 }) => hint ?? 2 * reached));
    }

    hint() {
      const hint = this.halves() + 1;
      if (hint > 2 * this.rows.length) {
        this.box.classList.remove("burr-deriving");
        return this.say("There are no more lines. The book's steps are below.");
      }
      this.say("");
      this.keep([...this.progress.entries, { hint }]);
    }

    restart() {
      if (this.progress.entries.some(({ text }) => text) && !confirm("Clear your lines of this derivation?")) return;
      this.keep([]);
      this.open();
    }

    /** @param {DerivationEntry[]} entries */
    keep(entries, finished = false) {
      this.progress = { entries, finished: finished || this.progress.finished };
      const text = entries.length || this.progress.finished ? JSON.stringify(this.progress) : undefined;
      if (!work.write(`derivations/v1/${this.name}`, text)) this.status.append(element("p", {}, work.NOT_KEPT));
      this.show();
    }

    /** @param {string} words Formulas stand between dollar signs. */
    say(words, verdict = "") {
      const parts = words.split("$").map((part, place) => (place % 2 ? math(part, "") : part));
      this.status.replaceChildren(...(words ? [element("p", {}, ...parts)] : []));
      if (verdict) this.sheet.dataset.verdict = verdict;
      else delete this.sheet.dataset.verdict;
      typeset(this.status);
    }

    show() {
      const { entries } = this.progress;
      // A line that is uncovered brings its reason again.
      const shown = entries.filter(({ hint = 0 }) => hint % 2 === 0 || !entries.some((one) => one.hint === hint + 1));
      this.lines.replaceChildren(...shown.flatMap((entry) => this.row(entry)));
      const halves = this.halves();
      this.hinter.textContent = halves >= 2 * this.rows.length ? "Show all steps" : `Hint: the next ${halves % 2 ? "line" : "reason"}`;
      this.restarter.hidden = !entries.length;
      typeset(this.sheet);
    }

    /** @param {DerivationEntry} entry */
    row({ text = "", latex = "", hint }) {
      if (!hint) {
        const isSafe = [...latex.matchAll(/\\([a-zA-Z]+|[^,])/g)].every(([, command]) => COMMANDS.includes(command));
        const line = isSafe ? math(latex) : element("code", {}, text);
        return element("li", { className: "burr-own" }, element("span", { className: "burr-line" }, line), element("em", { className: "burr-reason" }, "yours ✓"));
      }
      const parts = this.rows[Math.floor((hint - 1) / 2)]?.querySelectorAll(hint % 2 ? ".burr-reason" : ".burr-line, .burr-reason");
      return parts ? element("li", {}, hint % 2 ? "Next:\u00a0" : "", ...[...parts].map((part) => part.cloneNode(true))) : [];
    }
  }

  /** @param {HTMLElement} heading */
  function offer(heading) {
    /** @type {Worksheet | undefined} */
    let worksheet;
    const standing = element("span", {});
    const opener = button("Derive it yourself", () => {
      worksheet ??= new Worksheet(heading, close);
      bar.after(worksheet.sheet);
      bar.hidden = true;
      worksheet.open();
    });
    const bar = element("p", { className: "burr-derive" }, opener, standing);

    function close() {
      if (worksheet) worksheet.sheet.hidden = true;
      heading.parentElement?.classList.remove("burr-deriving");
      bar.hidden = false;
      opener.focus();
    }

    function showStanding() {
      const { entries, finished } = work.derivation(heading.dataset.derives ?? "");
      standing.textContent = finished ? " ✓ You have derived this." : entries.some(({ text }) => text) ? " Your lines are kept." : "";
    }

    document.addEventListener("burr-work", showStanding);
    showStanding();
    heading.after(bar);
  }

  function offerAll() {
    for (const heading of document.querySelectorAll("[data-derives]:not(:has(+ .burr-derive))")) offer(/** @type {HTMLElement} */ (heading));
  }

  // Python in the page draws a box anew after an edit.
  document.addEventListener("burr-shown", offerAll);
  offerAll();
})();
