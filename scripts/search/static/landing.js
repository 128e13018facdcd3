// Brings the reader to what a link names: a section, a question, or a word that they searched for.
"use strict";

(() => {
  /** @param {Element} place @param {string[]} words @returns {HTMLElement[]} */
  function markWords(place, words) {
    const walker = document.createTreeWalker(place, NodeFilter.SHOW_TEXT);
    const texts = [];
    while (walker.nextNode()) texts.push(/** @type {Text} */ (walker.currentNode));
    return texts.flatMap((text) => {
      const parts = text.data.split(/([\p{L}\p{N}]+)/u);
      if (!parts.some((part) => words.includes(part))) return [];
      if (text.parentElement?.closest(".math, script, pre, details, .burr-replies, .burr-explorer")) return [];
      const pieces = parts.map((part) => {
        return words.includes(part) ? Object.assign(document.createElement("mark"), { textContent: part }) : part;
      });
      text.replaceWith(...pieces);
      return pieces.filter((piece) => typeof piece !== "string");
    });
  }

  const target = document.getElementById(location.hash.slice(1));
  const words = new URLSearchParams(location.search).get("find")?.match(/[\p{L}\p{N}]+/gu) ?? [];
  const marks = target && words.length ? markWords(target, words) : [];
  const term = marks.find((mark) => mark.closest("strong")) ?? marks[0];

  // Formulas and explorers grow after the browser has scrolled, and push the place off the screen.
  const [navigation] = /** @type {PerformanceNavigationTiming[]} */ (performance.getEntriesByType("navigation"));
  if (target && navigation?.type === "navigate") {
    const land = () => (term ?? target).scrollIntoView({ block: term ? "center" : "start", behavior: "instant" });
    const growth = new ResizeObserver(land);
    growth.observe(document.querySelector("article") ?? document.body);
    addEventListener("load", land);
    const letGo = () => (growth.disconnect(), removeEventListener("load", land));
    for (const event of ["wheel", "pointerdown", "keydown", "focusin", "hashchange"]) addEventListener(event, (one) => one.target !== target && letGo());
    setTimeout(letGo, 10_000);
  }

  // On a phone the contents are a drawer, which the theme leaves open over the section.
  for (const drawer of document.querySelectorAll("dialog")) {
    drawer.addEventListener("click", (event) => {
      const link = event.target instanceof Element && event.target.closest("a[href^='#']");
      if (!link) return;
      // The theme first gives the focus back to its button, which scrolls to the top.
      const section = document.getElementById(link.getAttribute("href")?.slice(1) ?? "");
      drawer.addEventListener("close", () => section?.scrollIntoView({ behavior: "instant" }), { once: true });
      drawer.close();
    });
  }
})();
