// Asks Python for what a reduced or rounded page lacks. The other side is _full/answers.py.

/** @typedef {(question: object) => Promise<Blob>} Ask */
/**
 * @typedef {object} Messenger The part of anywidget's model that passes messages.
 * @property {(message: object) => void} send
 * @property {(event: string, listener: (message: any, buffers: DataView<ArrayBuffer>[]) => void) => void} on
 * @property {(event: string, listener: (message: any, buffers: DataView<ArrayBuffer>[]) => void) => void} off
 */

const RETRY_SECONDS = [1, 2, 4, 8, 15, 30];

/** Ask the server that the page came from. @type {Ask} */
export async function askServer(question) {
  const response = await fetch(location.pathname, { method: "POST", body: JSON.stringify(question) }).catch(
    () => {
      throw new Error("the server does not answer");
    },
  );
  if (response.status === 404) throw new Error("another server has taken this address");
  if (!response.ok) throw new Error(await response.text());
  return response.blob();
}

/** Ask a notebook's kernel. Every view of a widget hears every reply, so the ids are random. @param {Messenger} model @returns {Ask} */
export function askKernel(model) {
  return (question) =>
    new Promise((resolve, reject) => {
      const id = crypto.getRandomValues(new Uint32Array(2)).join();
      /** @param {{id: string, error?: string}} reply @param {DataView<ArrayBuffer>[]} buffers */
      function hear(reply, buffers) {
        if (reply.id !== id) return;
        model.off("msg:custom", hear);
        if (reply.error === undefined) resolve(new Blob(buffers));
        else reject(new Error(reply.error));
      }
      model.on("msg:custom", hear);
      model.send({ id, question });
    });
}

/**
 * Make a function that runs tasks one at a time. Of the tasks that have to wait, it runs only the newest.
 * @returns {(task: () => Promise<void>) => void}
 */
export function latestOnly() {
  /** @type {(() => Promise<void>) | null} */
  let waiting = null;
  let running = false;
  async function run() {
    const task = waiting;
    [waiting, running] = [null, task !== null];
    if (task) await task().finally(run);
  }
  return (task) => {
    waiting = task;
    if (!running) run();
  };
}

/** Try again after a pause that grows with the earlier `failures`, or at last give up. @param {number} failures @param {() => unknown} retry */
export function retryLater(failures, retry) {
  if (failures < RETRY_SECONDS.length) setTimeout(retry, 1000 * RETRY_SECONDS[failures]);
}

/** Keeps Python's answer to the newest question of one view. @template Answer */
export class LatestAnswer {
  /** @type {Answer | null} The last answer, which may be to an older question. Null after a failure. */
  answer = null;
  #wanted = "";
  #answered = "";
  #inTurn = latestOnly();
  #subject;
  #notify;

  /**
   * @param {string} subject The view's name, for error messages.
   * @param {(failure: string) => void} notify Called after each question, with "" or an error message.
   */
  constructor(subject, notify) {
    this.#subject = subject;
    this.#notify = notify;
  }

  /** Whether an answer is on its way. */
  get busy() {
    return this.#wanted !== "" && this.#wanted !== this.#answered;
  }

  /** Call `read`, unless the question is the same as the last one. @param {unknown} question @param {() => Promise<Answer>} read */
  want(question, read) {
    const key = JSON.stringify(question);
    if (key === this.#wanted) return;
    this.#wanted = key;
    this.#ask(key, read, 0);
  }

  /** @param {string} key @param {() => Promise<Answer>} read @param {number} failures */
  #ask(key, read, failures) {
    this.#inTurn(async () => {
      let failure = "";
      this.answer = await read().catch((error) => {
        failure = `${this.#subject} has no more detail: ${error.message}.`;
        retryLater(failures, () => key === this.#wanted && this.#ask(key, read, failures + 1));
        return null;
      });
      this.#answered = key;
      this.#notify(failure);
    });
  }

  wantNothing() {
    this.#wanted = "";
  }
}
