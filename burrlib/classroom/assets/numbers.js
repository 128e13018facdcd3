// Reads a typed number and judges it, as numerals.py and verdict.py do. They give the reasons.
// A notebook inlines this file on one line, so a comment must have a line to itself.
"use strict";

(() => {
  const [ROOM, NEAR, NOISE] = [0.001, 0.02, 1e-9];
  /** @type {Record<string, string>} */
  const TIME_UNITS = {
    seconds: "s|secs?|seconds?",
    minutes: "mins?|minutes?",
    hours: "h|hrs?|hours?",
    days: "days?",
    weeks: "wks?|weeks?",
    months: "months?",
    years: "yrs?|years?",
  };
  const COUNTED = "(?:unit|failure|record|run|replication|test|cycle|value|time|fan|specimen)s?|entries|lives";
  // Safari before 16.4 cannot look behind.
  /** @type {[RegExp, string][]} */
  const SPELLINGS = [
    [/[\u2212\u2013]/g, "-"],
    [/\u2044/g, "/"],
    [/\$|\\[,;! ]|\\(?=%)/g, " "],
    [/\\[dt]?frac\{([^{}]*)\}\{([^{}]*)\}/g, " $1/$2"],
    [/^.*(?:(?:[^<>!]|^)=|\u2248|~|\\approx|\babout\b|\bapprox\b\.?)/g, ""],
    [/\s+/g, " "],
    [/^ |[ .,;]+$/g, ""],
    [/per ?cent$/g, "%"],
    [/ ?(?:\^|\*\*) ?[({]?([-+]?\d+)[)}]?/g, "^$1"],
    [/ ?(?:[x*\u00d7\u00b7\u22c5]|\\times|\\cdot) ?10\^/g, "e"],
    [/(^|[^\d.,])10\^/g, "$11e"],
    [/(^[-+]|\/) | (?=[/%])/g, "$1"],
  ];

  /** @typedef {{ value: number, place: number }} Reading */

  /** @param {string} typed @param {string[]} units @returns {Reading[]} */
  function readings(typed, units) {
    const spaced = typed.replace(/[\u207a\u207b\u2070\u00b9\u00b2\u00b3\u2074-\u2079]+/g, "^$&")
      .replace(/[\u00bc-\u00be\u2150-\u215e]/g, " $&");
    const named = units.flatMap((unit) => TIME_UNITS[unit] ?? []);
    const times = (named.length ? named : Object.values(TIME_UNITS)).join("|");
    const text = SPELLINGS.reduce((now, [from, to]) => now.replace(from, to), spaced.normalize("NFKC").toLowerCase())
      .replace(new RegExp(`(?: ?(?:${COUNTED}))?(?:(?: per | ?/?)(?:${times}))?$`), "");
    const shift = text.endsWith("%") && !units.includes("%") ? 2 : 0;
    return fractions(text.replace(/%$/, ""))
      .map(({ value, place }) => ({ value: value / 10 ** shift, place: place - shift }))
      .filter(({ value }) => Number.isFinite(value));
  }

  /** @param {string} text @returns {Reading[]} */
  function fractions(text) {
    const [whole, above, below] = (/^[-+]?(\d+) (\d+)\/(\d+)$/.exec(text) ?? []).slice(1).map(Number);
    if (above < below) return [{ value: (whole + above / below) * (text[0] === "-" ? -1 : 1), place: -Infinity }];
    const sides = text.split("/");
    if (sides.length !== 2) return decimals(text);
    const [tops, bottoms] = sides.map(decimals);
    return tops.flatMap((top) => bottoms.map((bottom) => ({ value: top.value / bottom.value, place: -Infinity })));
  }

  /** @param {string} text @returns {Reading[]} */
  function decimals(text) {
    const grouped = /^[-+]?[1-9]\d{0,2}([, ]\d{3})+(\.\d*)?$/.test(text);
    return [text.replace(",", "."), ...(grouped ? [text.replace(/[, ]/g, "")] : [])].flatMap((form) => {
      const parts = /^[-+]?(?=\.?\d)(\d*)\.?(\d*)(?:e([-+]?\d+))?$/.exec(form.replace(/^([-+]?\d{3,}0)\.0$/, "$1"));
      if (!parts) return [];
      const [, whole, after, power = "0"] = parts;
      const place = -after.length || whole.length - whole.replace(/0+$/, "").length;
      return { value: Number(form), place: place + Number(power) };
    });
  }

  /** @param {Reading} typed @param {number} truth @param {number} digits At least so many. */
  function isRounding({ value, place }, truth, digits) {
    if (value === 0 || truth === 0) return false;
    const first = Number(truth.toExponential(6).split("e")[1]);
    return Math.abs(value - truth) <= 0.500001 * 10 ** Math.min(place, first - digits + 1);
  }

  /** @param {Reading} typed @param {number} truth */
  function isNear({ value }, truth) {
    return Math.abs(value - truth) <= NEAR * Math.abs(truth);
  }

  /** @param {Reading} typed @param {number} truth @param {boolean} whole */
  function agrees(typed, truth, whole) {
    const [gap, isInteger] = [Math.abs(typed.value - truth), Number.isInteger(truth)];
    if (truth === 0 || (whole && isInteger)) return gap <= NOISE * Math.max(Math.abs(truth), 1);
    const room = Math.min(ROOM * Math.abs(truth), isInteger ? 0.5 : Infinity);
    return gap <= room || isRounding(typed, truth, 2);
  }

  window.burrJudge = (text, { answer, whole, slips, units }) => {
    const typed = readings(text, units);
    if (!typed.length) return { verdict: "unread" };
    const isRight = typed.some((one) => agrees(one, answer, whole));
    const nearestFirst = [...slips].sort((a, b) => Math.abs(a - typed[0].value) - Math.abs(b - typed[0].value));
    /** @param {typeof agrees} matches */
    const slipThat = (matches) => nearestFirst.find((slip) => typed.some((one) => matches(one, slip, whole)));
    const slip = slipThat(agrees);
    if (isRight && (whole || slip === undefined)) return { verdict: "right" };
    const near = !whole && typed.some((one) => isNear(one, answer) || isRounding(one, answer, 1));
    if (isRight || (near && slip === undefined)) return { verdict: "close" };
    return { verdict: "wrong", slip: slip ?? (whole ? undefined : slipThat(isNear)) };
  };
})();
