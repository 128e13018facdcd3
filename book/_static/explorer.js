// Shows the frames that burrlib.classroom computed at build time. It only picks one and draws it.
"use strict";

(() => {
  const KINDS = ["band", "line", "dashed", "hollow", "dot"];

  /**
   * A mark is [style, array, array, ...], and a frame is [layout, read-out, panels], by index.
   * @typedef {object} Data
   * @property {object[][]} specs
   * @property {[kind: string, color: string][]} styles
   * @property {(number | null)[][]} arrays
   * @property {[number, string, number[][][]][]} frames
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

  // Each of these two wires a control, and returns a function that gives the index of its value.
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
      return Number(input.value);
    };
  }

  /** @param {Element} holder @param {string[]} names @param {() => void} draw */
  function wireScheme(holder, names, draw) {
    const sliders = [...holder.querySelectorAll("input")];
    const spare = Number(sliders[0].max);
    for (const moved of sliders) {
      // The others make way, the latest first, as in Scheme.moved.
      moved.addEventListener("input", () => {
        let left = spare - moved.valueAsNumber;
        for (const other of sliders.filter((slider) => slider !== moved)) {
          other.valueAsNumber = Math.min(other.valueAsNumber, left);
          left -= other.valueAsNumber;
        }
        draw();
      });
    }
    return () => {
      const counts = sliders.map((slider) => slider.valueAsNumber);
      const rest = counts.reduce((left, count) => left - count, spare);
      sliders.forEach((slider) => showValue(slider, slider.value));
      part(holder, ".burr-rest .burr-value").textContent = String(rest);
      return names.indexOf([...counts, rest].join(", "));
    };
  }

  /** @param {HTMLElement} explorer */
  async function start(explorer) {
    /** @type {Data} */
    const data = JSON.parse(part(explorer, "script").textContent ?? "");
    const controls = part(explorer, ".burr-controls");
    const picture = part(explorer, ".burr-picture");
    const readout = part(explorer, ".burr-readout");
    /** @type {{ element: HTMLElement, views: VegaView[] }[]} */
    const layouts = [];
    for (const specs of data.specs) layouts.push(await embedLayout(picture, specs));

    const readers = [...controls.children].map((holder, place) =>
      (holder.matches(".burr-scheme") ? wireScheme : wireOne)(holder, data.controls[place], draw),
    );

    async function draw() {
      let index = 0;
      readers.forEach((read, place) => (index = index * data.controls[place].length + read()));
      const [shown, text, panels] = data.frames[index];
      layouts.forEach(({ element }, layout) => element.classList.toggle("shown", layout === shown));
      readout.textContent = text;
      await Promise.all(
        layouts[shown].views.map((view, place) => {
          const rows = rowsByKind(data, panels[place]);
          KINDS.forEach((kind) => view.data(kind, rows[kind]));
          return view.runAsync();
        }),
      );
      explorer.dataset.frame = String(index);
      explorer.dispatchEvent(new Event("drawn"));
    }

    part(picture, "img").remove();
    controls.hidden = readout.hidden = false;
    await draw();
  }

  document.addEventListener("DOMContentLoaded", () => {
    const explorers = document.querySelectorAll(".burr-explorer");
    /** @type {NodeListOf<HTMLElement>} */ (explorers).forEach(start);
  });
})();
