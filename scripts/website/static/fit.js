// Shrinks a formula or a table that is too wide to break. What would become illegible scrolls.
"use strict";

(() => {
  const SMALLEST_TYPE = 11;

  /** @type {WeakMap<HTMLElement, number>} The room that each was last fitted to. */
  const fitted = new WeakMap();

  /**
   * The width of the block around an element, less any frame between the two.
   * @param {HTMLElement} element
   */
  function roomFor(element) {
    let edges = 0;
    for (let box = element.parentElement; box; box = box.parentElement) {
      const style = getComputedStyle(box);
      edges += parseFloat(style.paddingLeft) + parseFloat(style.paddingRight);
      if (!box.matches("span, a, em, strong")) return box.clientWidth - edges;
      edges += 2 * box.clientLeft;
    }
    return 0;
  }

  /** @param {HTMLElement} element */
  function widthOf(element) {
    const formula = element.matches(".math") ? element.querySelector("mjx-math") : null;
    return (formula ?? element).getBoundingClientRect().width;
  }

  // Each loop only reads or only writes, since to mix them would lay the page out every time.
  /** @param {Element} article */
  function fit(article) {
    const all = /** @type {NodeListOf<HTMLElement>} */ (
      article.querySelectorAll("table, span.math:not(table *)")
    );
    const changed = [...all]
      .map((element) => ({ element, room: roomFor(element) }))
      .filter(({ element, room }) => room > 0 && room !== fitted.get(element));
    for (const { element, room } of changed) {
      fitted.set(element, room);
      element.style.fontSize = "";
      element.classList.remove("burr-scrolls");
      scroller(element).removeAttribute("tabindex");
    }
    const wide = changed
      .filter(({ element, room }) => widthOf(element) > room + 0.5)
      .map(({ element, room }) => {
        const size = parseFloat(getComputedStyle(element).fontSize);
        return { element, size: (0.98 * size * room) / widthOf(element) };
      });
    for (const { element, size } of wide) {
      element.style.fontSize = `${Math.max(size, SMALLEST_TYPE)}px`;
    }
    const stillWide = wide.filter(({ element }) => widthOf(element) > roomFor(element) + 0.5);
    for (const { element } of stillWide) {
      element.classList.add("burr-scrolls");
      scroller(element).tabIndex = 0;
    }
  }

  /** @param {HTMLElement} element */
  function scroller(element) {
    return (element.matches("table") && element.parentElement) || element;
  }

  addEventListener("load", async () => {
    await Promise.all([window.MathJax?.startup?.promise, document.fonts.ready]);
    const article = document.querySelector("article.bd-article");
    if (!article) return;
    fit(article);
    // The article changes size when the window does, and when anything in it unfolds.
    new ResizeObserver(() => requestAnimationFrame(() => fit(article))).observe(article);
    article.setAttribute("data-fitted", "");
  });
})();
