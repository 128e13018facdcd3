// Builds elements, and brings new outputs to life.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {...(Node | string)} children A string is always text.
 */
export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/** @param {string} label @param {() => unknown} act */
export function button(label, act, classes = "") {
  const made = element("button", { type: "button", class: `burr-button ${classes}` }, label);
  made.addEventListener("click", act);
  return made;
}

/** @param {ParentNode} parent @param {string} selector */
export function all(parent, selector) {
  return /** @type {HTMLElement[]} */ ([...parent.querySelectorAll(selector)]);
}

/** @param {string} label @param {string} placeholder */
export function textField(label, placeholder) {
  const plain = { autocomplete: "off", autocapitalize: "off", spellcheck: "false" };
  return element("input", { type: "text", "aria-label": label, placeholder, ...plain });
}

/** @param {HTMLInputElement} field @param {string} label @param {() => unknown} act */
export function submitter(field, label, act) {
  field.addEventListener("keydown", (event) => event.key === "Enter" && act());
  return button(label, act);
}

/** @param {HTMLElement} part */
export async function typeset(part) {
  if (!part.querySelector(".math")) return;
  await window.MathJax?.startup?.promise;
  await window.MathJax?.typesetPromise?.([part]);
}

/**
 * explorer.js starts whatever it has not yet started, each time that it runs.
 * @param {HTMLElement} output @param {URL} folder
 */
export async function wake(output, folder) {
  const scripts = [];
  if (output.querySelector(".burr-answer, .burr-predict") && !window.burrDevices) scripts.push("devices.js");
  if (output.querySelector(".burr-explorer")) {
    scripts.push(...("vegaEmbed" in window ? [] : ["vega.js"]), "explorer.js");
  }
  for (const name of scripts) {
    const script = element("script", { src: new URL(`../${name}`, folder).href });
    await new Promise((settled) => {
      script.onload = script.onerror = settled;
      document.head.append(script);
    });
    script.remove();
  }
  await typeset(output);
}
