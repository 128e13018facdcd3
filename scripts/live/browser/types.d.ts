// What the build, the page and the worker hand to each other.

interface Pack {
  name: string;
  file: string;
  bytes: number;
  /** Whether the checker of a reader's lines needs it. */
  checks: boolean;
}

interface Manifest {
  packs: Pack[];
  editor: string;
  page: string;
  worker: string;
}

/** A worker runs a page's cells, or else checks a reader's lines with SymPy alone. */
type Role = "kernel" | "checker";

interface Progress {
  stage: string;
  done?: number;
  total?: number;
}

/** From scripts/live/extension.py. */
interface CellDescription {
  index: number;
  name: string;
  role: "lesson" | "settings" | "exercise" | "starter";
  source: string;
  takesFile: boolean;
  settings: { names: string[]; text: string }[];
}

/** An edit as it is stored, with the book's text at the time. */
interface Edit {
  text: string;
  original?: string;
}
