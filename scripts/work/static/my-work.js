// Fills the page "Your work": what is left in each lesson, and the buttons that save, load and forget.
"use strict";

(() => {
  const { burrWork: work, burrContents: pages, burrWorkFile: file, burrElement: element } = window;
  const { address, standing, tally } = window.burrProgress;
  const [tools, list] = ["tools", "list"].map((name) => document.querySelector(`.burr-work-${name}`));

  /** @param {string} label @param {() => void} onclick */
  function button(label, onclick) {
    return element("button", { type: "button", className: "burr-work-button", onclick }, label);
  }

  /** @param {number} count @param {string} thing */
  function counted(count, thing) {
    return `${count} ${thing}${count === 1 ? "" : "s"}`;
  }

  /** @param {BookPage} page */
  function editKeys(page) {
    return work.keys(`edits/v1/${page.path.split("/").at(-1)}/`);
  }

  /** @param {BookPage} page @param {string[]} stored */
  function keysOf(page, stored) {
    const names = new Set([...page.questions, ...page.derivations].map(({ name }) => name));
    return [...stored.filter((key) => !key.startsWith("edits/") && names.has(key.split("/")[2])), ...editKeys(page)];
  }

  /** @param {string[]} keys @param {string} where */
  function forget(keys, where) {
    const edits = keys.filter((key) => key.startsWith("edits/"));
    const questions = new Set(keys.filter((key) => /^(answers|drafts|marks|derivations)\//.test(key)).map((key) => key.split("/")[2]));
    const reach = `your answers to ${counted(questions.size, "question")}, and ${counted(edits.length, "edited cell")}`;
    if (!confirm(`Forget ${reach}, in ${where}? This cannot be undone, unless you have saved them to a file.`)) return;
    keys.forEach((key) => work.write(key));
    status.textContent = `Your work in ${where} is forgotten.`;
  }

  /** @param {Question} question @returns {(Node | string)[]} What the reader wrote. */
  function written({ name, right }) {
    if (right) return [];
    const formula = work.record(`marks/v1/${name}/formula`);
    const texts = [
      formula?.verdict === "right" ? formula.text : work.read(`answers/v1/${name}/formula`),
      work.read(`answers/v1/${name}`) || work.read(`drafts/v1/${name}`),
    ];
    const code = work.record(`marks/v1/${name}/code`)?.text;
    const shown = texts.flatMap((text) => (text ? [" ", element("code", {}, text)] : []));
    return code ? [...shown, element("pre", {}, code)] : shown;
  }

  /** @param {BookPage} page @param {Question} question */
  function questionItem(page, question) {
    const now = standing(question);
    const words = question.right
      ? { right: "Guessed right", wrong: "Guessed wrong", begun: "", untried: "Skipped" }
      : { right: "Solved", wrong: "Not yet right", begun: "Begun", untried: "Skipped" };
    const link = element("a", { href: address(page, question.name) }, question.title);
    const item = element("li", {}, element("strong", {}, `${words[now]}: `), link, ...written(question));
    item.dataset.standing = now;
    return item;
  }

  /** Those that the reader has worked on, with their own lines. @param {BookPage} page */
  function derivationItems(page) {
    return page.derivations.flatMap(({ name, anchor, title }) => {
      const { entries, finished } = work.derivation(name);
      const lines = entries.flatMap(({ text }) => text ?? []).join("\n");
      if (!lines && !finished) return [];
      const link = element("a", { href: address(page, anchor) }, title);
      const item = element("li", {}, element("strong", {}, finished ? "Derived: " : "Begun: "), link, lines && element("pre", {}, lines));
      item.dataset.standing = finished ? "right" : "begun";
      return item;
    });
  }

  /** @param {BookPage} page @param {string} key */
  function editItem(page, key) {
    const cell = key.split("/").slice(3).join("/").replace(/^(other|gone):\d+:/, "");
    const exercise = page.questions.find(({ name }) => cell === `exercise:${name}`);
    const title = exercise?.title ?? (cell === "settings" ? "the settings" : "a cell");
    const link = element("a", { href: address(page, exercise?.name) }, title);
    return element("li", {}, element("strong", {}, "Edited: "), link, element("pre", {}, work.record(key)?.text ?? ""));
  }

  /** @param {BookPage} page @param {string[]} keys */
  function lessonPart(page, keys) {
    const { solved, total, words } = tally([page]);
    const badge = element("span", { className: "burr-progress" }, words);
    badge.classList.toggle("burr-complete", solved === total);
    const heading = element("h3", {}, element("a", { href: address(page) }, page.title), total ? badge : "");
    const items = [...page.questions.map((question) => questionItem(page, question)), ...derivationItems(page)];
    const left = items.filter((item) => item.dataset.standing !== "right");
    const done = [...items.filter((item) => !left.includes(item)), ...editKeys(page).map((key) => editItem(page, key))];
    const rest = element("details", {}, element("summary", {}, "What you got right, and your code"), element("ul", {}, ...done));
    const forgets = button("Forget this lesson", () => forget(keysOf(page, work.keys()), `\u201c${page.title}\u201d`));
    return element("div", {}, heading, left.length ? element("ul", {}, ...left) : "", done.length ? rest : "", keys.length ? forgets : "");
  }

  let shownFor = "";
  function showList() {
    const stored = work.keys();
    const state = JSON.stringify(stored.filter((key) => key !== "place/v1").map((key) => [key, work.read(key)]));
    if (state === shownFor) return;
    shownFor = state;
    const lessons = pages.map((page) => ({ page, keys: keysOf(page, stored) }));
    const begun = lessons.filter(({ keys }) => keys.length);
    const others = lessons.filter(({ page, keys }) => !keys.length && page.questions.length);
    const { solved, total, derived } = tally(pages);
    const links = others.map(({ page }) => element("li", {}, element("a", { href: address(page) }, page.title)));
    list?.replaceChildren(
      element("p", {}, `You have solved ${solved} of the book's ${total} exercises${derived ? `, and derived ${counted(derived, "result")}` : ""}.`),
      ...begun.map(({ page, keys }) => lessonPart(page, keys)),
      others.length ? element("details", {}, element("summary", {}, `Not begun: ${counted(others.length, "page")}`), element("ul", {}, ...links)) : "",
    );
  }

  const status = element("p", { role: "status" });
  const picker = element("input", { type: "file", accept: ".json,application/json" });
  picker.addEventListener("change", async () => {
    const [chosen] = picker.files ?? [];
    if (!chosen) return;
    try {
      const added = await file.load(chosen);
      status.textContent = added ? `Loaded ${chosen.name}, and merged it with your work here.` : `${chosen.name} has nothing new.`;
    } catch (error) {
      status.textContent = `${chosen.name} was not loaded, and nothing has changed. ${/** @type {Error} */ (error).message}`;
    }
    picker.value = "";
  });
  tools?.append(
    button("Save my work to a file", file.save),
    button("Forget all my work", () => forget(work.keys(), "the whole book")),
    element("label", {}, "Load my work from a file ", picker),
    status,
  );

  const canStore = work.write("probe", "") && work.write("probe");
  const apart = location.protocol === "file:" && navigator.userAgent.includes("Firefox/");
  const obstacle = canStore
    ? apart && "Firefox keeps each page's work apart when a book is opened from disk, so this page cannot see yours."
      + " It is still in each lesson. For one list, read the book online or in another browser."
    : "This browser will not keep your work. Its storage is full or switched off.";
  if (obstacle) list?.before(element("p", { className: "burr-work-obstacle", role: "alert" }, obstacle));
  // Loading a file writes many keys, and one drawing after the last is enough.
  document.addEventListener("burr-work", () => queueMicrotask(showList));
  showList();
})();
