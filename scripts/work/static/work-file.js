// Saves the reader's work as a file, and merges such a file into what this browser holds.
"use strict";

(() => {
  const { burrWork: work, burrContents: pages } = window;
  const [FORMAT, VERSION, MAX_BYTES] = ["burr-xii/work", 1, 20e6];
  const numberKeys = new Map(pages.flatMap((page) => page.questions).map(({ name, key }) => [`answers/v1/${name}`, key]));

  /** @param {string} text */
  function parsed(text) {
    try {
      return JSON.parse(text);
    } catch {
      return undefined;
    }
  }

  /** @param {string} key @param {unknown} text */
  function isSound(key, text) {
    if (typeof text !== "string") return false;
    if (/^(answers|drafts)\/v1\/./.test(key)) return true;
    if (key.startsWith("derivations/v1/")) return Boolean(work.asDerivation(text));
    const record = parsed(text);
    if (typeof record?.text !== "string") return false;
    if (/^marks\/v1\/./.test(key)) return ["right", "close", "wrong", "unread"].includes(record.verdict);
    return key === "place/v1" ? Number.isFinite(record.time) : /^edits\/v1\/[^/]+\/./.test(key);
  }

  function save() {
    const entries = work.keys().map((key) => [key, work.read(key)]);
    const sound = entries.filter(([key = "", text]) => isSound(key, text));
    const saved = new Date().toISOString();
    const text = JSON.stringify({ format: FORMAT, version: VERSION, saved, work: Object.fromEntries(sound) }, null, 1);
    const href = URL.createObjectURL(new Blob([text], { type: "application/json" }));
    Object.assign(document.createElement("a"), { href, download: `burr-xii-work-${saved.slice(0, 10)}.json` }).click();
  }

  /** @param {File} file @returns {Promise<[string, string][]>} */
  async function entriesOf(file) {
    if (file.size > MAX_BYTES) throw new Error("It is over 20 MB, which is more than this book ever saves.");
    /** @type {string} */
    const text = await new Promise((resolve, reject) => {
      const reader = new FileReader();
      reader.onload = () => resolve(String(reader.result));
      reader.onerror = () => reject(new Error("It could not be read."));
      reader.readAsText(file);
    });
    const [content, damaged] = [parsed(text), "It is damaged or cut short. Save it again on the other device."];
    if (content?.format !== FORMAT) {
      throw new Error(content === undefined && text.includes(FORMAT) ? damaged : "It is not a file that this page saved.");
    }
    if (content.version > VERSION) throw new Error("It is from a later edition of the book. Load it there.");
    const entries = Object.entries(content.work?.constructor === Object ? content.work : { missing: null });
    if (content.version !== VERSION || !entries.every(([key, one]) => isSound(key, one))) throw new Error(damaged);
    return entries;
  }

  /** @param {string} key @param {string} text */
  function isRight(key, text) {
    const numberKey = numberKeys.get(key);
    if (numberKey) return window.burrJudge(text, numberKey).verdict === "right";
    return key.startsWith("marks/") && parsed(text).verdict === "right";
  }

  /** The key under which an entry of the file goes, if it adds anything. @param {string} key @param {string} theirs */
  function destination(key, theirs) {
    const ours = work.read(key) ?? "";
    if (!ours || !isSound(key, ours)) return key;
    if (key.startsWith("derivations/")) return key;
    if (key === "place/v1") return parsed(theirs).time > parsed(ours).time ? key : undefined;
    if (!key.startsWith("edits/")) return isRight(key, theirs) && !isRight(key, ours) ? key : undefined;
    const [, page, cell] = /^edits\/v1\/([^/]+)\/(?:(?:other|gone):\d+:)?(.*)/s.exec(key) ?? [];
    const { text } = parsed(theirs);
    return text === parsed(ours).text ? undefined : work.asideKey(page, cell, text);
  }

  /** A derivation keeps the lines of both. @param {string} key @param {string} theirs */
  function merged(key, theirs) {
    const [ours, other] = [work.asDerivation(work.read(key)), work.asDerivation(theirs)];
    if (!key.startsWith("derivations/") || !ours || !other) return theirs;
    /** @param {DerivationEntry} entry */
    const isNew = (entry) => !ours.entries.some((one) => one.text === entry.text && one.hint === entry.hint);
    return JSON.stringify({ entries: [...ours.entries, ...other.entries.filter(isNew)], finished: ours.finished || other.finished });
  }

  /** All or nothing. @param {File} file @returns {Promise<number>} How many entries were new. */
  async function load(file) {
    /** @type {Map<string, string | undefined>} */
    const before = new Map();
    for (const [key, theirs] of await entriesOf(file)) {
      const [target, text] = [destination(key, theirs), merged(key, theirs)];
      if (!target || work.read(target) === text) continue;
      if (!before.has(target)) before.set(target, work.read(target));
      if (!work.write(target, text)) {
        for (const [changed, earlier] of [...before].reverse()) work.write(changed, earlier);
        throw new Error("This browser's storage is full or switched off.");
      }
    }
    return before.size;
  }

  window.burrWorkFile = { save, load };
})();
