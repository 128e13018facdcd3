// Marks the prose that quotes the book's own numbers, once the reader's may differ.
import { all, element } from "./dom.js";

const PASSAGES = "section > :is(p, ul, ol, .burr-equation, .pst-scrollable-table-container, .admonition),"
  + " figcaption, .burr-predict";
const LABEL = /\b(?:1[89]|20)\d\d\b|\b(?:table|figure|equation|theorem|lemma|section|exercise)s? \(?[\d.]+/gi;
const NUMBER = /[2-9]|\d[.,]?\d|\d%|\b(?:eleven|twelve|\w+teen|(?:twen|thir|for|fif|six|seven|eigh|nine)ty)\b/i;

/** @type {WeakMap<HTMLElement, boolean>} */
const known = new WeakMap();

/** Years, labels and the small whole numbers of algebra are not results. @param {HTMLElement} passage */
function quotesNumbers(passage) {
  const copy = /** @type {HTMLElement} */ (passage.cloneNode(true));
  const inFormulas = all(copy, "mn").map((numeral) => Number(numeral.textContent));
  all(copy, ".math, code, .eqno").forEach((part) => part.remove());
  const inWords = NUMBER.test((copy.textContent ?? "").replace(LABEL, ""));
  return inWords || inFormulas.some((value) => value > 12 || value % 1 > 0);
}

/** @param {Node} one @param {Node} other */
function precedes(one, other) {
  return Boolean(one.compareDocumentPosition(other) & Node.DOCUMENT_POSITION_FOLLOWING);
}

/**
 * @param {HTMLElement | undefined} from The first edited cell, if there is one.
 * @param {HTMLElement | undefined} until The exercises have numbers of their own.
 */
export async function markQuotes(from, until) {
  await window.MathJax?.startup?.promise;
  for (const passage of all(document.querySelector("article") ?? document, PASSAGES)) {
    const within = from && precedes(from, passage) && !(until && precedes(until, passage));
    const typeset = !passage.querySelector(".math:not(:has(mjx-container))");
    if (within && typeset && !known.has(passage)) known.set(passage, quotesNumbers(passage));
    const marked = Boolean(within && known.get(passage));
    if (marked === passage.classList.contains("burr-quotes")) continue;
    passage.classList.toggle("burr-quotes", marked);
    const words = "The numbers in this text are the book's, and do not follow your edit.";
    const tag = passage.matches("ul, ol") ? "li" : "span";
    if (marked) passage.append(element(tag, { class: "burr-quote-note" }, words));
    else passage.querySelector(":scope > .burr-quote-note")?.remove();
  }
}
