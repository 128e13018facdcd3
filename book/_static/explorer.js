// Shows the frames that burrlib.classroom computed at build time. It only picks one and draws it.
"use strict";

(() => {
  const KINDS = ["band", "line", "dashed", "hollow", "dot"];

  function rowsByKind(data, marks) {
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

  async function start(explorer) {
    const data = JSON.parse(explorer.querySelector("script").textContent);
    const inputs = [...explorer.querySelectorAll("input, select")];
    const picture = explorer.querySelector(".burr-picture");
    const readout = explorer.querySelector(".burr-readout");
    const layouts = [];
    for (const specs of data.specs) layouts.push(await embedLayout(picture, specs));

    async function draw() {
      let index = 0;
      inputs.forEach((input, position) => {
        const names = data.controls[position];
        index = index * names.length + Number(input.value);
        if (input.type === "range") {
          input.setAttribute("aria-valuetext", names[input.value]);
          input.nextElementSibling.textContent = names[input.value];
        }
      });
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
      explorer.dataset.frame = index;
      explorer.dispatchEvent(new Event("drawn"));
    }

    picture.querySelector("img").remove();
    explorer.querySelector(".burr-controls").hidden = readout.hidden = false;
    inputs.forEach((input) => input.addEventListener("input", draw));
    await draw();
  }

  document.addEventListener("DOMContentLoaded", () => {
    document.querySelectorAll(".burr-explorer").forEach(start);
  });
})();
