// Shows what is solved, beside each link to a lesson, and keeps the reader's place.
"use strict";

(() => {
  const { burrWork: work, burrContents: pages } = window;
  const root = new URL("..", /** @type {HTMLScriptElement} */ (document.currentScript).src);
  const PLACE = "place/v1";
  const PAUSE_MS = 300;

  /** @param {BookPage} page */
  function address(page, anchor = "") {
    return new URL(`${page.path}.html${anchor && `#${anchor}`}`, root).href;
  }

  /** A host may serve a page without its ".html". @param {string} link */
  function pageAt(link) {
    const path = link.replace(/(\.html)?([?#].*)?$/, "");
    return pages.find((page) => address(page) === `${path}.html`);
  }

  /** @param {Question} question @returns {Standing} */
  function standing({ name, right, key, formula }) {
    const text = work.read(`answers/v1/${name}`);
    if (right) return text === undefined ? "untried" : text === right ? "right" : "wrong";
    const verdicts = [
      key && text ? window.burrJudge(text, key).verdict : undefined,
      ...["code", "self"].map((part) => work.record(`marks/v1/${name}/${part}`)?.verdict),
    ];
    const ofFormula = formula ? work.record(`marks/v1/${name}/formula`)?.verdict : undefined;
    // Where an exercise asks for both, the formula is a step on the way to the number.
    if (verdicts.includes("right") || (!key && ofFormula === "right")) return "right";
    if ([...verdicts, ofFormula].some((verdict) => verdict === "wrong" || verdict === "close")) return "wrong";
    const begun = text || ofFormula || work.read(`drafts/v1/${name}`) || work.read(`answers/v1/${name}/formula`);
    return begun ? "begun" : "untried";
  }

  /** @param {BookPage[]} some */
  function tally(some) {
    const questions = some.flatMap((page) => page.questions);
    const exercises = questions.filter((question) => !question.right);
    const solved = exercises.filter((question) => standing(question) === "right").length;
    const derivations = some.flatMap((page) => page.derivations).map(({ name }) => work.derivation(name));
    const derived = derivations.filter(({ finished }) => finished).length;
    const deriving = derived > 0 || derivations.some(({ entries }) => entries.some(({ text }) => text));
    const words = `${solved} of ${exercises.length} solved${deriving ? `, ${derived} of ${derivations.length} derived` : ""}`;
    const begun = deriving || questions.some((one) => standing(one) !== "untried");
    return { solved, total: exercises.length, derived, words, begun };
  }

  /** @param {Element} link @param {BookPage[]} some @param {boolean} inSidebar */
  function showTally(link, some, inSidebar) {
    const { solved, total, derived, words: inFull, begun } = tally(some);
    const badge = link.querySelector(".burr-progress") ?? document.createElement("span");
    if (!begun && (inSidebar || !total)) return badge.remove();
    const words = inSidebar ? `${solved}/${total}${derived ? ` +${derived}` : ""}` : inFull;
    if (badge.textContent === words) return;
    Object.assign(badge, { className: "burr-progress", textContent: words, title: inFull });
    badge.classList.toggle("burr-complete", total > 0 && solved === total);
    link.append(badge);
  }

  const here = pageAt(location.href);

  function showTallies() {
    for (const link of document.querySelectorAll(".bd-sidenav a")) {
      const page = pageAt(/** @type {HTMLAnchorElement} */ (link).href);
      if (page) showTally(link, pages.filter((one) => one === page || one.chapter === page.path), true);
    }
    const lessons = new Set(pages.filter((page) => page.chapter === here?.path));
    for (const link of document.querySelectorAll("article li a")) {
      const page = pageAt(/** @type {HTMLAnchorElement} */ (link).href);
      if (page && lessons.delete(page)) showTally(link, [page], false);
    }
  }

  function offerToContinue() {
    const [holder, place] = [document.querySelector(".burr-continue"), work.record(PLACE)];
    const [path, anchor] = place?.text.split("#") ?? [];
    const page = pages.find((one) => one.path === path);
    if (!holder || !page) return holder?.replaceChildren();
    const section = page.sections.find(([id]) => id === anchor);
    const textContent = `Continue with \u201c${page.title}\u201d${section ? `, at \u201c${section[1]}\u201d` : ""}`;
    // A link that is replaced while it is pressed would lose the click.
    if (holder.firstChild?.textContent === textContent) return;
    const link = Object.assign(document.createElement("a"), { href: address(page, section?.[0]), textContent });
    const list = Object.assign(document.createElement("a"), { href: new URL("book/my-work.html", root).href });
    holder.replaceChildren(link, " ", Object.assign(list, { textContent: "See all your work" }));
  }

  /** @param {BookPage} page */
  function keepPlace(page) {
    let timer = 0;
    function note() {
      const reached = page.sections.filter(([id]) => {
        return (document.getElementById(id)?.getBoundingClientRect().top ?? Infinity) < innerHeight / 2;
      });
      const text = `${page.path}#${reached.at(-1)?.[0] ?? ""}`;
      if (work.record(PLACE)?.text !== text) work.write(PLACE, JSON.stringify({ text, time: Date.now() }));
    }
    addEventListener("scroll", () => (clearTimeout(timer), (timer = window.setTimeout(note, PAUSE_MS))));
    for (const event of ["click", "change"]) document.querySelector("article")?.addEventListener(event, note);
    // A glance at the top of the same lesson does not lose the section.
    if (!work.record(PLACE)?.text.startsWith(`${page.path}#`)) note();
  }

  /** Nothing can mark an argument, so the reader says when it is done. @param {Question} question */
  function offerTick({ name }) {
    const key = `marks/v1/${name}/self`;
    const tick = Object.assign(document.createElement("input"), { type: "checkbox" });
    const label = Object.assign(document.createElement("label"), { className: "burr-tick" });
    const status = Object.assign(document.createElement("p"), { role: "status" });
    const restore = () => (tick.checked = work.record(key)?.verdict === "right");
    tick.addEventListener("change", () => {
      const kept = work.write(key, tick.checked ? JSON.stringify({ text: "", verdict: "right" }) : undefined);
      status.textContent = kept ? "" : work.NOT_KEPT;
    });
    work.watch(() => [key], restore);
    restore();
    label.append(tick, " I have solved this, and compared it with the solution.");
    document.getElementById(name)?.querySelector(".burr-hint")?.before(label, status);
  }

  window.burrProgress = { address, standing, tally };
  for (const show of [showTallies, offerToContinue]) {
    document.addEventListener("burr-work", show);
    show();
  }
  if (here?.inChapter) keepPlace(here);
  here?.questions.filter(({ right, key }) => !right && !key).forEach(offerTick);
})();
