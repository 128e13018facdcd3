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
    return element("p", { className: "burr-aside", textContent: words });
  }

  /** @template {keyof HTMLElementTagNameMap} Tag @param {Tag} tag @param {object} properties */
  function element(tag, properties) {
    return Object.assign(document.createElement(tag), properties);
  }

  /** @param {NumberKey} key */
  function answerIs({ answer, whole }) {
    return `The answer is ${String(whole ? answer : Number(answer.toPrecision(4))).replace("-", "\u2212")}.`;
  }

  /** @param {NumberKey} key @param {Verdict} verdict @param {boolean} hasReply */
  function wordsFor(key, verdict, hasReply) {
    const times = key.units.filter((unit) => unit !== "%").join(" or ");
    return {
      unread: `Type one number, such as 0.75, 0,75 or 3/4.${times && ` Give any time in ${times}.`}`,
      right: `Right. ${answerIs(key)}`,
      close: "That is close. Give three significant digits or more, and check each step.",
      wrong: hasReply ? "Not yet." : "Not yet. Check your working, or open the hint.",
    }[verdict];
  }

  /** It marks by the values that its attributes have now. @param {HTMLElement} box */
  function answerBox(box) {
    const input = /** @type {HTMLInputElement} */ (part(box, "input"));
    const [status, replies] = [part(box, "[role=status]"), parts(box, "[data-wrong]")];
    const { name = "", whole, units } = box.dataset;
    const slips = () => replies.map((one) => Number(one.dataset.wrong));
    const key = () => ({ answer: Number(box.dataset.value), whole: whole === "true", slips: slips(), units: units?.split(" ") ?? [] });

    // A reply is moved and not copied, since MathJax may not have reached it yet.
    function clear() {
      part(box, ".burr-replies").append(...replies);
      status.replaceChildren();
      delete box.dataset.verdict;
    }

    function mark() {
      clear();
      const { verdict, slip } = window.burrJudge(input.value, key());
      const reply = replies[slips().indexOf(slip ?? NaN)];
      box.dataset.verdict = verdict;
      status.append(element("strong", { textContent: `${wordsFor(key(), verdict, Boolean(reply))} ` }), reply ?? "");
      return verdict;
    }

    /** @param {number[]} values The answer, and then the slips. */
    function expect([answer, ...wrong]) {
      box.dataset.value = String(answer);
      replies.forEach((reply, place) => (reply.dataset.wrong = String(wrong[place])));
    }

    return { name, input, status, key, clear, mark, expect };
  }

  /** What a box does when it asks the book's own question. @param {ReturnType<typeof answerBox>} box */
  function bookNumbers({ name, input, status, key, clear, mark }) {
    const [checked, draft] = [`answers/v1/${name}`, `drafts/v1/${name}`];
    const isSolved = () => window.burrJudge(work?.read(checked) ?? "", key()).verdict === "right";
    // A notebook stores nothing.
    let typed = "";

    function check() {
      const verdict = mark();
      if (!work) return;
      if (verdict !== "right" && isSolved()) status.append(aside("Your right answer is still kept."));
      else if (verdict === "unread") return;
      else if (work.write(checked, input.value)) work.write(draft);
      else status.append(aside(work.NOT_KEPT));
    }

    function edit() {
      clear();
      if (!work) typed = input.value;
      else if (!isSolved()) work.write(draft, input.value || undefined);
    }

    function restore() {
      const typing = isSolved() ? undefined : (work?.read(draft) ?? (typed || undefined));
      input.value = (typing ?? work?.read(checked) ?? "").slice(0, input.maxLength);
      if (input.value && !typing) mark();
      else clear();
    }

    return { check, edit, restore, keys: () => [checked, draft] };
  }

  /** Puts numbers in the places that variants.py left. @param {HTMLElement} holder @param {string} template @param {string} numbers */
  function fill(holder, template, numbers) {
    holder.innerHTML = template;
    const [texts, walker] = [numbers.split("|"), document.createTreeWalker(holder, NodeFilter.SHOW_TEXT)];
    while (walker.nextNode()) {
      const node = /** @type {Text} */ (walker.currentNode);
      const minus = node.parentElement?.matches("mn") ? "\u2212" : "-";
      node.data = node.data.replace(/90909(\d\d)/g, (_, place) => texts[Number(place)].replace(/^-/, minus));
    }
  }

  /** A notebook has no MathJax that a script can call, and shows a formula's MathML. @param {HTMLElement} holder */
  function typeset(holder) {
    window.MathJax?.startup?.promise?.then(() => window.MathJax?.typesetPromise?.([holder]));
  }

  /**
   * Lets a box ask the other rows of its exercise's table, in turn from a random one.
   * @param {HTMLElement} exercise @param {ReturnType<typeof answerBox>} box @param {ReturnType<typeof bookNumbers>} book
   */
  function freshNumbers(exercise, { name, input, status, key, clear, mark, expect }, book) {
    /** @type {{ book: string, given: number, working: string, rows: [string, ...number[]][] }} */
    const table = JSON.parse(exercise.dataset.variants ?? "");
    /** @type {[string, ...number[]]} */
    const own = [table.book, key().answer, ...key().slips];
    // A row is known by its given numbers and not its place, so a later edition may change the table.
    const ids = table.rows.map(([numbers]) => numbers.split("|").slice(0, table.given).join("|"));
    const [current, solvedAt] = [`drafts/v1/${name}/another`, `answers/v1/${name}/another/`];
    const unkept = new Set();
    const solved = () => new Set([...unkept, ...(work?.keys(solvedAt) ?? []).map((one) => one.slice(solvedAt.length))]);
    const UNBEGUN = { numbers: "", text: "", open: false, checked: false, told: false };
    let [state, onShow] = [{ ...UNBEGUN }, own];

    /** @param {string} textContent @param {() => void} onclick */
    const button = (textContent, onclick) => element("button", { type: "button", textContent, onclick });
    const [more, tell, back] = [button("Another like it", another), button("Show the answer", reveal), button("Back to the book\u2019s numbers", leave)];
    const count = element("span", { className: "burr-aside", ariaLive: "polite" });
    const bar = element("div", { className: "burr-practice" });
    const others = work ? "The worked solution is" : "Any worked solution, and cr.mark, are";
    const note = element("p", { className: "burr-fresh", textContent: `These are fresh numbers. ${others} for the book\u2019s.` });
    const question = part(exercise, ".burr-title + *");
    question.tabIndex = -1;
    bar.append(more, tell, back, count);
    part(exercise, ".burr-answer").after(bar);

    /** @param {Partial<typeof state>} change */
    function keep(change) {
      state = { ...state, ...change };
      work?.write(current, JSON.stringify(state));
    }

    function showCount() {
      const { size } = solved();
      count.textContent = size ? `Solved with fresh numbers: ${size}` : "";
    }

    function showWorking() {
      const working = element("div", { className: "burr-working" });
      fill(working, table.working, onShow[0]);
      status.append(working);
      typeset(working);
    }

    function show() {
      const row = state.open ? table.rows[ids.indexOf(state.numbers)] : own;
      if (row !== onShow) {
        const [numbers, ...values] = (onShow = row);
        for (const slot of parts(exercise, "[data-template]")) fill(slot, slot.dataset.template ?? "", numbers);
        expect(values);
        typeset(exercise);
      }
      tell.hidden = back.hidden = !state.open;
      showCount();
      if (!state.open) return (note.remove(), book.restore());
      question.before(note);
      input.value = state.text.slice(0, input.maxLength);
      if (state.checked) mark();
      else clear();
    }

    function another() {
      const last = ids.indexOf(state.numbers);
      const start = last < 0 ? Math.floor(Math.random() * ids.length) : last + 1;
      const [inTurn, done] = [[...ids.slice(start), ...ids.slice(0, start)], solved()];
      keep({ ...UNBEGUN, open: true, numbers: inTurn.find((id) => !done.has(id) && id !== state.numbers) ?? inTurn[0] });
      show();
      question.focus();
    }

    function leave() {
      keep({ open: false });
      show();
      question.focus();
    }

    function reveal() {
      keep({ told: true, checked: false });
      clear();
      status.append(element("strong", { textContent: answerIs(key()) }));
      showWorking();
    }

    function check() {
      if (!state.open) return book.check();
      keep({ text: input.value, checked: true });
      if (mark() !== "right" || solved().has(state.numbers)) return;
      if (state.told) return status.append(aside("You have seen this answer, so it is not counted. Try another."));
      if (!work?.write(solvedAt + state.numbers, input.value)) {
        unkept.add(state.numbers);
        if (work) status.append(aside(work.NOT_KEPT));
      }
      showCount();
    }

    function edit() {
      if (!state.open) return book.edit();
      clear();
      keep({ text: input.value, checked: false });
    }

    function restore() {
      const stored = /** @type {typeof state | undefined} */ (work?.record(current));
      state = { ...UNBEGUN, ...(ids.includes(stored?.numbers ?? "") && stored) };
      show();
    }

    return { check, edit, restore, keys: () => [...book.keys(), current, ...(work?.keys(solvedAt) ?? [])] };
  }

  /** @param {HTMLElement} holder */
  function startAnswer(holder) {
    const [box, exercise] = [answerBox(holder), /** @type {HTMLElement | null} */ (holder.closest("[data-variants]"))];
    const { check, edit, restore, keys } = exercise ? freshNumbers(exercise, box, bookNumbers(box)) : bookNumbers(box);
    part(holder, "button").addEventListener("click", check);
    box.input.addEventListener("keydown", (event) => event.key === "Enter" && check());
    box.input.addEventListener("input", edit);
    work?.watch(keys, restore);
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
        start(device);
        // Without this, JupyterLab takes the arrow keys and Enter for itself.
        const controls = parts(device.closest(".burr-exercise") ?? device, "input, button, [tabindex]");
        for (const control of controls) control.dataset.lmSuppressShortcuts = "";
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
