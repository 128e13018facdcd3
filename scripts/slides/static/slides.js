// Starts a deck, and fits each slide to 1280 x 720 as its lines appear.
"use strict";

(() => {
  const [LARGEST, USUAL, SMALLEST] = [36, 28, 20];

  /** @param {ParentNode} parent @param {string} selector */
  function parts(parent, selector) {
    return /** @type {HTMLElement[]} */ ([...parent.querySelectorAll(selector)]);
  }

  // Like a blackboard: when it is full, the oldest lines go, but for the first.
  function fit() {
    const [body] = parts(document, "section.present > .burr-body");
    const tooTall = () => body.scrollHeight > body.clientHeight + 1;
    const tooWide = () => body.scrollWidth > body.clientWidth + 1;
    let size = LARGEST;
    /** @param {() => boolean} tooLarge @param {number} least */
    function shrink(tooLarge, least) {
      body.style.fontSize = `${size}px`;
      while (size > least && tooLarge()) body.style.fontSize = `${--size}px`;
    }

    // The size is chosen with every line in view, so that it stays as they appear.
    parts(body, ".burr-wiped").forEach((beat) => beat.classList.remove("burr-wiped"));
    body.classList.add("burr-whole");
    shrink(tooWide, SMALLEST);
    shrink(tooTall, USUAL);
    body.classList.remove("burr-whole");
    for (const beat of parts(body, ".fragment.visible").slice(0, -1)) {
      if (tooTall()) beat.classList.add("burr-wiped");
    }
    shrink(tooTall, SMALLEST);
  }

  // The speaker's window has none of MathJax's styles, but a browser can draw MathML.
  function writeNotesAsMathML() {
    for (const formula of parts(document, ".notes span.math")) {
      const tex = formula.innerText.slice("\\(".length, -"\\)".length);
      formula.innerHTML = window.MathJax?.tex2mml?.(tex, { display: false }) ?? "";
    }
  }

  // A control keeps the arrow keys only if the keyboard brought it there. A clicker always works.
  function shareTheKeys() {
    const release = () => /** @type {HTMLElement} */ (document.activeElement).blur();
    addEventListener(
      "keydown",
      (event) => {
        const spaceIsFree = event.key === " " && document.activeElement?.matches("select, [type=range]");
        if (event.key === "PageDown" || event.key === "PageUp" || spaceIsFree) release();
        else if (document.activeElement?.matches(".burr-body :is(select, button, summary)")) {
          event.stopPropagation();
        }
      },
      { capture: true },
    );
    addEventListener("keyup", ({ key }) => key === "Enter" && document.activeElement?.matches("[type=text]") && release());
    let byPointer = false;
    addEventListener("pointerdown", () => (byPointer = true));
    addEventListener("keydown", () => (byPointer = false), { capture: true });
    for (const name of ["click", "change"]) {
      addEventListener(name, ({ target }) => {
        const done = name === "click" ? "[type=range], button, summary" : "select";
        if (byPointer && /** @type {Element} */ (target).closest(done)) release();
      });
    }
  }

  async function start() {
    writeNotesAsMathML();
    await window.MathJax?.typesetPromise?.(parts(document, "section > :not(.notes)"));
    await Reveal.initialize({
      width: 1280,
      height: 720,
      margin: 0,
      maxScale: 4,
      center: false,
      display: "flex",
      transition: "none",
      controls: false,
      hash: true,
      slideNumber: "c/t",
      scrollActivationWidth: null,
      plugins: [RevealNotes],
    });
    for (const name of ["slidechanged", "fragmentshown", "fragmenthidden"]) Reveal.on(name, fit);
    document.fonts.addEventListener("loadingdone", fit);
    addEventListener("toggle", fit, { capture: true });
    shareTheKeys();
    fit();
    document.body.dataset.ready = "";
  }

  window.MathJax = {
    tex: { packages: { "[-]": ["noundefined"] } },
    chtml: { matchFontHeight: false, scale: 1.1 },
    options: { enableMenu: false, menuOptions: { settings: { inTabOrder: false } } },
    startup: { typeset: false, pageReady: start },
  };
})();
