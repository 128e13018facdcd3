// The reader's work, kept in their own browser. docs/site.md gives the format of each key.
"use strict";

(() => {
  const PREFIX = "burr-xii/";

  /**
   * Storage may be full or forbidden; the page must work all the same.
   * @template T
   * @param {() => T} use
   */
  function attempt(use) {
    try {
      return use();
    } catch {
      return undefined;
    }
  }

  /** @param {string} key */
  function read(key) {
    return attempt(() => localStorage.getItem(PREFIX + key)) ?? undefined;
  }

  /** @param {string} key @param {string} [text] */
  function write(key, text) {
    const store = () => (text === undefined ? localStorage.removeItem(PREFIX + key) : localStorage.setItem(PREFIX + key, text));
    const stored = attempt(() => (store(), true)) ?? false;
    for (const { seen } of watchers) seen.set(key, read(key));
    document.dispatchEvent(new Event("burr-work"));
    return stored;
  }

  /** @param {string} start */
  function keys(start = "") {
    const all = attempt(() => Object.keys(localStorage)) ?? [];
    return all.filter((key) => key.startsWith(PREFIX + start)).map((key) => key.slice(PREFIX.length)).sort();
  }

  /** @type {{ which: () => string[], changed: () => void, seen: Map<string, string | undefined> }[]} */
  const watchers = [];

  function catchUp() {
    for (const watcher of watchers) {
      const now = new Map(watcher.which().map((key) => [key, read(key)]));
      const differs = [...now].some(([key, text]) => text !== watcher.seen.get(key));
      watcher.seen = now;
      if (differs) watcher.changed();
    }
    document.dispatchEvent(new Event("burr-work"));
  }

  // A tab that was asleep, or that the Back button has brought back, missed the first of these.
  for (const event of ["storage", "pageshow", "focus"]) addEventListener(event, catchUp);
  document.addEventListener("visibilitychange", catchUp);

  /** @param {string} key */
  function record(key) {
    const value = attempt(() => JSON.parse(read(key) ?? ""));
    return typeof value?.text === "string" ? value : undefined;
  }

  /** @param {any} entry */
  function isEntry(entry) {
    if (Number.isInteger(entry?.hint)) return entry.hint > 0;
    return typeof entry?.text === "string" && typeof entry.latex === "string" && Number.isInteger(entry.reached);
  }

  /** @param {string} [text] @returns {Derivation | undefined} */
  function asDerivation(text) {
    const value = attempt(() => JSON.parse(text ?? ""));
    return Array.isArray(value?.entries) && value.entries.every(isEntry) ? value : undefined;
  }

  window.burrWork = {
    NOT_KEPT: "This browser will not keep your answer. Its storage is full or switched off.",
    read,
    write,
    keys,
    record,
    asDerivation,
    derivation: (name) => asDerivation(read(`derivations/v1/${name}`)) ?? { entries: [], finished: false },
    watch(which, changed) {
      watchers.push({ which, changed, seen: new Map(which().map((key) => [key, read(key)])) });
    },
    keepMark(name, mark) {
      const key = `marks/v1/${name}`;
      return (record(key)?.verdict === "right" && mark.verdict !== "right") || write(key, JSON.stringify(mark));
    },
    asideKey(page, cell, text) {
      const versions = keys(`edits/v1/${page}/`).filter((key) => key.endsWith(`:${cell}`));
      let count = 1;
      while (read(`edits/v1/${page}/other:${count}:${cell}`) !== undefined) count += 1;
      return versions.find((key) => record(key)?.text === text) ?? `edits/v1/${page}/other:${count}:${cell}`;
    },
  };
})();
