// The page's end of the worker.

export class Stopped extends Error {}
export class CannotStart extends Error {}

export class Python {
  /** Counts the workers that have ended. What one knew is lost with it. */
  life = 0;
  /** @type {Worker | undefined} */
  #worker;
  /** @type {Promise<unknown> | undefined} */
  #started;
  /** @type {Map<number, { resolve: (answer: any) => void, reject: (error: Error) => void }>} */
  #waiting = new Map();
  #calls = 0;
  #failedStarts = 0;

  /** @param {URL} folder @param {Manifest} manifest @param {(progress: Progress) => void} report @param {Role} role */
  constructor(folder, manifest, report, role = "kernel") {
    this.role = role;
    this.folder = folder;
    this.manifest = manifest;
    this.report = report;
  }

  /** @param {unknown[]} request @returns {Promise<any>} */
  async call(...request) {
    await this.start();
    return this.#send(request);
  }

  /** A browser remembers that a script failed, so each new try has its own address. @param {"editor" | "worker"} name @param {number} failures */
  script(name, failures) {
    return new URL(this.manifest[name] + (failures ? `?try=${failures}` : ""), this.folder).href;
  }

  start() {
    return (this.#started ??= this.#start());
  }

  /** To interrupt Python would need headers that a static host cannot send, so it is ended. */
  stop(reason = new Stopped("Python was stopped.")) {
    this.#worker?.terminate();
    this.#worker = this.#started = undefined;
    this.life += 1;
    this.#waiting.forEach(({ reject }) => reject(reason));
    this.#waiting.clear();
  }

  async #start() {
    this.report({ stage: "Starting Python" });
    this.#worker = new Worker(this.script("worker", this.#failedStarts), { type: "module" });
    this.#worker.onerror = ({ message }) => {
      this.stop(new Error(message ?? "Its script did not load. Check your connection"));
    };
    this.#worker.onmessage = ({ data: { id, progress, answer, error, fatal } }) => {
      if (progress) this.report(progress);
      else if (fatal) this.stop(new Error(error));
      else if (error) this.#waiting.get(id)?.reject(new Error(error));
      else this.#waiting.get(id)?.resolve(answer);
      this.#waiting.delete(id);
    };
    await this.#send(["start", this.folder.href, this.manifest.packs, navigator.maxTouchPoints, this.role]).catch((error) => {
      if (error instanceof Stopped) throw error;
      this.#failedStarts += 1;
      throw new CannotStart(error.message);
    });
  }

  /** @param {unknown[]} request */
  #send(request) {
    return new Promise((resolve, reject) => {
      const id = (this.#calls += 1);
      this.#waiting.set(id, { resolve, reject });
      this.#worker?.postMessage({ id, request });
    });
  }
}
