// Draws the frames that burrlib.classroom computed: at build time, or in the page's own Python.
// Running this script again starts any explorer that has been added since.
"use strict";

(() => {
  const KINDS = ["band", "line", "dashed", "hollow", "dot"];

  /**
   * A mark is [style, array, array, ...], and a frame is [layout, read-out, panels, report], by index.
   * @typedef {object} Data
   * @property {object[][]} specs
   * @property {[kind: string, color: string][]} styles
   * @property {(number | null)[][]} arrays
   * @property {string[]} pieces The HTML of the frames' reports.
   * @property {[number, string, number[][][], number[]][]} frames
   * @property {string[][]} controls
   */

  /** @typedef {HTMLInputElement | HTMLSelectElement | HTMLButtonElement} Control */

  /** @param {Element} parent @param {string} selector */
  function part(parent, selector) {
    return /** @type {HTMLElement} */ (parent.querySelector(selector));
  }

  /** @param {Data} data @param {number[][]} marks */
  function rowsByKind(data, marks) {
    /** @type {Record<string, object[]>} */
    const rows = Object.fromEntries(KINDS.map((kind) => [kind, []]));
    marks.forEach(([style, ...columns], mark) => {
      const [kind, color] = data.styles[style];
      const [x, y, y2] = columns.map((index) => data.arrays[index]);
      x.forEach((_, order) => {
        rows[kind].push({ mark, color, order, x: x[order], y: y[order], y2: y2?.[order] });
      });
    });
    return rows;
  }

  // Layouts lie on top of each other, all drawn in advance, so a choice switches them at once.
  /** @param {HTMLElement} picture @param {object[]} specs */
  async function embedLayout(picture, specs) {
    const element = picture.appendChild(document.createElement("div"));
    element.className = "burr-layout";
    element.setAttribute("aria-hidden", "true"); // The picture's label and the read-out speak for it.
    const holders = specs.map(() => element.appendChild(document.createElement("div")));
    const views = [];
    for (const [place, spec] of specs.entries()) {
      const options = { actions: false, renderer: "svg", mode: "vega-lite", tooltip: false };
      const { view } = await vegaEmbed(holders[place], spec, options);
      new ResizeObserver(([entry]) => {
        if (entry.contentRect.width > 0) view.width(entry.contentRect.width).runAsync();
      }).observe(holders[place]);
      views.push(view);
    }
    return { element, views };
  }

  /** @param {Element} slider @param {string} text */
  function showValue(slider, text) {
    slider.setAttribute("aria-valuetext", text);
    if (slider.nextElementSibling) slider.nextElementSibling.textContent = text;
  }

  // Each of these two wires a control, and returns a function that gives its choice:
  // the index of its value, or a text, such as a scheme.
  /** @param {Element} holder @param {string[]} names @param {() => void} draw */
  function wireOne(holder, names, draw) {
    const input = /** @type {Control} */ (holder.querySelector("input, select") ?? holder);
    input.addEventListener("input", draw);
    if (input.type === "button") {
      input.addEventListener("click", () => {
        input.value = String((Number(input.value) + 1) % names.length);
        draw();
      });
    }
    return () => {
      if (input.type === "range") showValue(input, names[Number(input.value)]);
      return input.querySelector("[data-typed]:checked") ? input.value : Number(input.value);
    };
  }

  /** @param {Element} holder @param {string[]} _ @param {() => void} draw */
  function wireScheme(holder, _, draw) {
    // A typed scheme brings new sliders, so they are looked up each time.
    const sliders = () => [...part(holder, "[data-spare]").querySelectorAll("input")];
    const spare = () => Number(part(holder, "[data-spare]").dataset.spare);

    // The others make way, the latest first, as in Scheme.moved.
    /** @param {Event} event */
    function slid({ target }) {
      const moved = sliders().find((slider) => slider === target);
      if (!moved) return;
      let left = spare() - moved.valueAsNumber;
      for (const other of sliders().filter((slider) => slider !== moved)) {
        other.valueAsNumber = Math.min(other.valueAsNumber, left);
        left -= other.valueAsNumber;
      }
      draw();
    }

    holder.addEventListener("input", slid, { capture: true });
    return () => {
      const counts = sliders().map((slider) => slider.valueAsNumber);
      const rest = counts.reduce((left, count) => left - count, spare());
      sliders().forEach((slider) => showValue(slider, slider.value));
      part(holder, ".burr-rest .burr-value").textContent = String(rest);
      return [...counts, rest].join(", ");
    };
  }

  /**
   * The place of a frame among the stored ones, or NaN for a text that is not among them.
   * @param {Data} stored @param {(number | string)[]} choices
   */
  function indexOf(stored, choices) {
    return stored.controls.reduce((index, names, place) => {
      const choice = choices[place];
      const own = typeof choice === "string" ? names.indexOf(choice) : choice;
      return own < 0 ? NaN : index * names.length + own;
    }, 0);
  }

  /**
   * The keyboard scrolls only as far as a control, so bring up as much of the picture as fits below it.
   * @param {HTMLElement} explorer @param {EventTarget | null} control
   */
  function bringIntoView(explorer, control) {
    if (!(control instanceof HTMLElement && explorer.closest("article") && control.matches(":focus-visible"))) return;
    const header = document.querySelector(".bd-header-article")?.clientHeight ?? 0;
    const hidden = explorer.getBoundingClientRect().bottom - innerHeight;
    const spare = control.getBoundingClientRect().top - header - control.clientHeight;
    if (hidden > 0) scrollBy({ top: Math.min(hidden, spare), behavior: "instant" });
  }

  /**
   * Returns a function that shows a frame's report. A slide has no room for one.
   * @param {HTMLElement} explorer
   */
  function wireReport(explorer) {
    const report = document.createElement("div");
    report.className = "burr-report mathjax_ignore";
    let shown = "";
    return async (/** @type {string} */ html) => {
      if (html === shown || !explorer.closest("article")) return;
      report.innerHTML = shown = html;
      explorer.append(report);
      await window.MathJax?.startup?.promise;
      await window.MathJax?.typesetPromise?.([report]);
    };
  }

  /** @param {HTMLElement} explorer */
  async function start(explorer) {
    explorer.dataset.started = "";
    /** @type {Data} */
    const stored = JSON.parse(part(explorer, "script").textContent ?? "");
    const controls = part(explorer, ".burr-controls");
    const picture = part(explorer, ".burr-picture");
    const readout = part(explorer, ".burr-readout");
    /** @type {Map<string, { element: HTMLElement, views: VegaView[] }>} */
    const layouts = new Map();
    const showReport = wireReport(explorer);
    let [asking, moved] = [false, false];

    /** @param {object[]} specs */
    async function embed(specs) {
      const key = JSON.stringify(specs);
      const layout = layouts.get(key) ?? (await embedLayout(picture, specs));
      layouts.set(key, layout);
      return layout;
    }

    /** @param {Data} data @param {number} index */
    async function show(data, index) {
      const [place, text, panels, report] = data.frames[index];
      const shown = data === stored ? inAdvance[place] : await embed(data.specs[place]);
      layouts.forEach((layout) => layout.element.classList.toggle("shown", layout === shown));
      readout.textContent = text;
      await Promise.all([
        showReport(report.map((piece) => data.pieces[piece]).join("")),
        ...shown.views.map((view, panel) => {
          const rows = rowsByKind(data, panels[panel]);
          KINDS.forEach((kind) => view.data(kind, rows[kind]));
          return view.runAsync();
        }),
      ]);
    }

    /** @param {(number | string)[]} choices */
    async function ask(choices) {
      /** @type {FrameRequest} */
      const request = { choices };
      asking = true;
      explorer.setAttribute("aria-busy", "true");
      explorer.dispatchEvent(new CustomEvent("burr-ask", { detail: request, bubbles: true }));
      try {
        await show(/** @type {Data} */ (await request.answer), 0);
      } catch (error) {
        layouts.forEach(({ element }) => element.classList.remove("shown"));
        readout.textContent = `This cannot be drawn. ${/** @type {Error} */ (error).message}`;
        await showReport("");
      }
      asking = false;
      explorer.removeAttribute("aria-busy");
    }

    async function draw() {
      const choices = readers.map((read) => read());
      // While Python draws one frame, only the latest move waits for the next.
      moved = asking;
      if (asking) return;
      const index = indexOf(stored, choices);
      await (stored.frames[index] ? show(stored, index) : ask(choices));
      explorer.dataset.frame = String(index);
      explorer.dispatchEvent(new Event("drawn"));
      if (moved) await draw();
    }

    /** @type {Awaited<ReturnType<typeof embed>>[]} */
    const inAdvance = [];
    for (const specs of stored.specs) inAdvance.push(await embed(specs));
    const readers = [...controls.children].map((holder, place) =>
      (holder.matches(".burr-scheme") ? wireScheme : wireOne)(holder, stored.controls[place], draw),
    );
    explorer.addEventListener("burr-redraw", draw);
    for (const event of ["keydown", "keyup"]) controls.addEventListener(event, ({ target }) => bringIntoView(explorer, target));
    picture.querySelector("img")?.remove();
    controls.hidden = readout.hidden = false;
    await draw();
  }

  const explorers = document.querySelectorAll(".burr-explorer:not([data-started])");
  /** @type {NodeListOf<HTMLElement>} */ (explorers).forEach(start);
})();
