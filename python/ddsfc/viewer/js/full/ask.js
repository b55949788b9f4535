// Putting questions about the full grid to Python, which answers them in _full/answers.py.

/** @typedef {(question: object) => Promise<Blob>} Ask */
/**
 * @typedef {object} Messenger The part of anywidget's model that passes messages.
 * @property {(message: object) => void} send
 * @property {(event: string, listener: (message: any, buffers: DataView<ArrayBuffer>[]) => void) => void} on
 * @property {(event: string, listener: (message: any, buffers: DataView<ArrayBuffer>[]) => void) => void} off
 */

/** @type {Ask} */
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

/** Every view of a widget hears every reply, so the ids are random. @param {Messenger} model @returns {Ask} */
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
 * A function that runs tasks one at a time, and of those that had to wait only the last.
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
