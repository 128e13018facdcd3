// Finds the passages of a notebook that quote numbers, by the rule of the site's prose.js.
// lab.css marks those after the note on edited settings, so the marks go when the note does.
// A notebook inlines this file on one line, so a comment must have a line to itself.
"use strict";

(() => {
  const PASSAGES = ":is(.jp-MarkdownCell :is(p, ul, ol, table):not(:is(li, table) *), .burr-predict)";
  const LABEL = /\b(?:1[89]|20)\d\d\b|\b(?:table|figure|equation|theorem|lemma|section|exercise)s? \(?[\d.]+/gi;
  const NUMBER = /[2-9]|\d[.,]?\d|\d%|\b(?:eleven|twelve|\w+teen|(?:twen|thir|for|fif|six|seven|eigh|nine)ty)\b/i;

  /** @param {Element} passage */
  function quotesNumbers(passage) {
    const copy = /** @type {Element} */ (passage.cloneNode(true));
    const inFormulas = [...copy.querySelectorAll("mn")].map((one) => Number(one.textContent));
    copy.querySelectorAll(".math, .katex, math, mjx-container, code").forEach((part) => part.remove());
    const inWords = NUMBER.test((copy.textContent ?? "").replace(LABEL, ""));
    return inWords || inFormulas.some((value) => value > 12 || value % 1 > 0);
  }

  for (const notebook of document.querySelectorAll(".jp-Notebook:not([data-burr-watched])")) {
    const read = () => {
      for (const passage of notebook.querySelectorAll(`${PASSAGES}:not([data-burr-quotes])`)) {
        passage.setAttribute("data-burr-quotes", String(quotesNumbers(passage)));
      }
    };
    // JupyterLab draws a cell late, and again after each run.
    new MutationObserver(read).observe(notebook, { childList: true, subtree: true });
    notebook.setAttribute("data-burr-watched", "");
    read();
  }
})();
