// Searches the passages that extension.py wrote: the glossary first, then the lessons, then the API.
"use strict";

(() => {
  const [MOST_OF_THE_API, EXCERPT_LENGTH] = [10, 260];
  const WORD = /[\p{L}\p{N}]+/gu;
  const stemmer = new Stemmer();
  /** @type {Map<string, string>} */
  const stems = new Map();

  /** @param {string} word */
  function stem(word) {
    const plain = () => word.toLowerCase().normalize("NFD").replace(/\p{M}/gu, "").replace(/iz(?=e|ation|ing)/, "is");
    if (!stems.has(word)) stems.set(word, stemmer.stemWord(plain()));
    return stems.get(word) ?? "";
  }

  const query = new URLSearchParams(location.search).get("q")?.trim().slice(0, 200) ?? "";
  const typed = query.replace(/^(bl|cr)\./, "").match(WORD) ?? [];
  const meaningful = typed.filter((word) => !stopwords.includes(word.toLowerCase()));
  const wanted = (meaningful.length ? meaningful : typed).map(stem);

  /** A long word may be typed in part. @param {string} word @param {string} one A stem that is wanted. */
  function matches(word, one) {
    return stem(word) === one || (one.length > 3 && stem(word).startsWith(one));
  }

  /** @param {string} word */
  function isWanted(word) {
    return wanted.some((one) => matches(word, one));
  }

  /** @param {string} text */
  function wordsOf(text) {
    return text.replace(/\$[^$]*\$/g, " ").match(WORD) ?? [];
  }

  /** How often the rarest of the wanted words occurs. @param {string} text */
  function hits(text) {
    const words = wordsOf(text);
    return Math.min(...wanted.map((one) => words.filter((word) => matches(word, one)).length));
  }

  /** @param {string} text */
  function sentences(text) {
    return text.match(/(?:\$[^$\n]*\$|[^\n])+?(?:[.?!](?= [A-Z])|$)/gm) ?? [];
  }

  /** A lesson sets a term in bold where it teaches it. @param {Passage} passage */
  function score({ title, bold, text }) {
    if (!hits(`${title} ${text}`)) return 0;
    const share = wordsOf(title).filter(isWanted).length / Math.max(wordsOf(title).length, 1);
    const inOneSentence = sentences(text).filter(hits).length;
    const inBold = bold.split(" | ").some((term) => hits(term) && wordsOf(term).length <= wanted.length + 2);
    return 1 + Math.min(inOneSentence, 6) + (inBold ? 12 : 0) + (hits(title) ? 8 + 8 * share : 0);
  }

  function results() {
    const found = window.burrContents.flatMap((page) => {
      return window.burrPassages[page.path].map((passage) => ({ page, passage, score: score(passage) }));
    }).filter((one) => one.score).sort((one, other) => other.score - one.score);
    /** @param {string} kind */
    const ofKind = (kind) => found.filter(({ passage }) => passage.kind === kind);
    const terms = ofKind("term").filter(({ passage }) => hits(passage.title));
    const sections = ofKind("section").filter((one, _, all) => all.find(({ page }) => page === one.page) === one);
    const taught = terms.map((term) => [term, ...sections.filter(({ page }) => page.path === term.passage.taughtIn)]);
    const ordered = [
      ...taught.flat(),
      ...sections.filter(({ page }) => page.inChapter),
      ...ofKind("term"),
      ...sections.filter(({ page }) => !page.inChapter),
    ];
    const api = ofKind("api").slice(0, MOST_OF_THE_API);
    const isCode = /^(bl|cr|burrlib)\.|_/.test(query);
    return [...new Set(isCode ? [...api, ...ordered] : [...ordered, ...api])];
  }

  /** @param {string} text @returns {(Node | string)[]} With the wanted words marked, and formulas ready to set. */
  function marked(text) {
    return text.split(/(\$[^$]*\$|[\p{L}\p{N}]+)/u).map((part, place) => {
      const isFormula = place % 2 === 1 && part.startsWith("$");
      if (!isFormula && !(place % 2 && isWanted(part))) return part;
      const looks = isFormula ? { className: "math", textContent: `\\(${part.slice(1, -1)}\\)` } : { textContent: part };
      return Object.assign(document.createElement(isFormula ? "span" : "mark"), looks);
    });
  }

  /** @param {Passage} passage */
  function excerpt({ kind, text, bold }) {
    const all = sentences(text);
    const term = bold.split(" | ").find(hits) ?? "";
    const tests = [(/** @type {string} */ one) => term && one.includes(term), hits, (/** @type {string} */ one) => wordsOf(one).some(isWanted)];
    const best = tests.map((test) => all.findIndex(test)).find((place) => place >= 0);
    let shown = "";
    for (const sentence of all.slice(kind === "section" ? best : 0)) {
      if (shown && shown.length + sentence.length > EXCERPT_LENGTH) break;
      shown += ` ${sentence.trim()}`;
    }
    return shown.trim();
  }

  /** @param {{ page: BookPage, passage: Passage }} result */
  function item({ page, passage }) {
    const [line, link, context] = [document.createElement("li"), document.createElement("a"), document.createElement("p")];
    const shown = excerpt(passage);
    const find = [...new Set(wordsOf(`${passage.title} ${shown}`).filter(isWanted))].join(" ");
    link.href = `${page.path}.html?${new URLSearchParams({ find })}#${passage.anchor}`;
    const where = { term: "Glossary", api: "API", section: page.title }[passage.kind];
    link.append(...marked(passage.title === where ? where : `${where} \u203a ${passage.title}`));
    context.className = "context";
    context.append(...marked(shown));
    line.append(link, context);
    return line;
  }

  for (const field of document.querySelectorAll("input")) if (field.name === "q") field.value = query;
  if (!wanted.length) return;
  const list = Object.assign(document.createElement("ul"), { className: "search" });
  list.append(...results().map(item));
  const count = list.childElementCount;
  const textContent = count ? `${count} result${count > 1 ? "s" : ""}.` : "Nothing has all of those words. Try fewer, or the glossary.";
  document.getElementById("search-results")?.append(Object.assign(document.createElement("p"), { role: "status", textContent }), list);
})();
