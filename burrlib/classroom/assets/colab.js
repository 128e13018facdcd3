// Colab typesets no mathematics in an HTML output, and gives each cell a frame of its own.
// A notebook inlines this file on one line, so a comment must have a line to itself.
"use strict";

(() => {
  const ADDRESS = "https://cdn.jsdelivr.net/npm/mathjax@3.2.2/es5/tex-chtml.js";

  if (window.MathJax) {
    // An earlier output of this cell asked for it. If it is still on its way, it will find us.
    window.MathJax.typesetPromise?.([document.body]);
  } else {
    // Folded text cannot be measured.
    window.MathJax = { chtml: { matchFontHeight: false, scale: 1.1 } };
    document.head.append(Object.assign(document.createElement("script"), { src: ADDRESS }));
  }
})();
