// The parts of Vega, MathJax and reveal.js that the site's scripts use, and what they share.

interface VegaView {
  data(name: string, rows: object[]): VegaView;
  width(pixels: number): VegaView;
  runAsync(): Promise<VegaView>;
}

declare function vegaEmbed(
  holder: HTMLElement,
  spec: object,
  options: object,
): Promise<{ view: VegaView }>;

declare const Reveal: {
  initialize(options: object): Promise<void>;
  on(event: string, listener: () => void): void;
};
declare const RevealNotes: object;

interface Window {
  MathJax?: {
    startup?: { promise?: Promise<void>; typeset?: boolean; pageReady?(): Promise<void> };
    tex?: object;
    chtml?: object;
    options?: object;
    tex2mml?(tex: string, options: object): string;
    typesetPromise?(parts: HTMLElement[]): Promise<void>;
  };
}

/** An explorer's request for a frame that it does not hold. Whoever has Python sets the answer. */
interface FrameRequest {
  choices: (number | string)[];
  answer?: Promise<unknown>;
}

/** From Sphinx's language_data.js. */
declare const stopwords: string[];
declare class Stemmer {
  stemWord(word: string): string;
}

type Verdict = "right" | "close" | "wrong" | "unread";
type Standing = "right" | "wrong" | "begun" | "untried";

interface NumberKey {
  answer: number;
  whole: boolean;
  slips: number[];
  units: string[];
}

/** From scripts/work/extension.py. A prediction has `right`, and an exercise has not. */
interface Question {
  name: string;
  title: string;
  right?: string;
  key?: NumberKey;
  formula?: boolean;
}

interface BookPage {
  path: string;
  title: string;
  chapter: string | null;
  inChapter: boolean;
  sections: [anchor: string, title: string][];
  questions: Question[];
  derivations: { name: string; anchor: string; title: string }[];
}

/** A reader's line, or else a hint. An odd hint is a line's reason, and the next is that line. */
interface DerivationEntry {
  text?: string;
  latex?: string;
  reached?: number;
  hint?: number;
}

interface Derivation {
  entries: DerivationEntry[];
  finished: boolean;
}

/** From burrlib/classroom/board/judge.py. */
interface Reply {
  verdict: Verdict | "";
  words: string;
  latex: string;
  finished: boolean;
  reached: number;
}

/** scripts/live/browser/page/checker.js. Both reject if Python cannot start. */
interface Checker {
  start(report: (words: string) => void): Promise<unknown>;
  ask(what: "preview" | "judge", posed: object, text: string): Promise<Reply>;
}

/** From scripts/search/extension.py. */
interface Passage {
  kind: "term" | "section" | "api";
  anchor: string;
  title: string;
  bold: string;
  text: string;
  taughtIn?: string;
}

/** scripts/work/static/work.js. Keys are given without their prefix. */
interface Work {
  NOT_KEPT: string;
  read(key: string): string | undefined;
  /** With no text, forget it. Returns whether the browser did as asked. */
  write(key: string, text?: string): boolean;
  keys(start?: string): string[];
  /** A value that is JSON with a `text`: an edit, a mark, or the place. */
  record(key: string): { text: string; original?: string; verdict?: Verdict } | undefined;
  asDerivation(text?: string): Derivation | undefined;
  derivation(name: string): Derivation;
  /** Calls back when another tab has changed one of the keys. */
  watch(which: () => string[], changed: () => void): void;
  /** A right mark is replaced only by another. */
  keepMark(name: string, mark: { text: string; verdict: string }): boolean;
  /** Where to keep a second version of a cell. */
  asideKey(page: string, cell: string, text: string): string;
}

interface Window {
  burrJudge(text: string, key: NumberKey): { verdict: Verdict; slip?: number };
  burrDevices?: MutationObserver;
  /** Absent in a notebook and in the slides. */
  burrWork: Work;
  /** Absent where Python cannot run. */
  burrChecker?: Checker;
  burrElement<Tag extends keyof HTMLElementTagNameMap>(
    tag: Tag,
    properties: object,
    ...children: (Node | string)[]
  ): HTMLElementTagNameMap[Tag];
  burrContents: BookPage[];
  burrPassages: Record<string, Passage[]>;
  burrProgress: {
    address(page: BookPage, anchor?: string): string;
    standing(question: Question): Standing;
    tally(pages: BookPage[]): { solved: number; total: number; derived: number; words: string; begun: boolean };
  };
  burrWorkFile: { save(): void; load(file: File): Promise<number> };
}
