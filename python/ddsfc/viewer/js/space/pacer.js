// Draws WebGL frames on demand and one at a time. Where a full frame is slow, it draws small ones while
// things change, and a full one when they rest. So a brush stays quick on any volume and any driver.
import { clamp } from "../core/numbers.js";

const FRAME_BUDGET_MS = 50;
const REST_MS = 250;
const LEAST_SCALE = 0.15;

export class Pacer {
  #scale = 0.4; // Of a frame's sides while things change.
  #busy = false;
  #wanted = false;
  #restTimer = 0;
  #gl;
  #draw;
  #report;

  /**
   * @param {WebGL2RenderingContext} gl
   * @param {(scale: number) => void} draw
   * @param {(busy: boolean) => void} report Told false once the picture is up to date and sharp.
   */
  constructor(gl, draw, report) {
    this.#gl = gl;
    this.#draw = draw;
    this.#report = report;
  }

  request() {
    clearTimeout(this.#restTimer);
    this.#wanted = true;
    this.#report(true);
    if (!this.#busy) this.#run(false);
  }

  /** @param {boolean} sharp */
  async #run(sharp) {
    this.#busy = true;
    await new Promise(requestAnimationFrame);
    const scale = sharp && !this.#wanted ? 1 : this.#scale;
    this.#wanted = false;
    const started = performance.now();
    this.#draw(scale);
    await this.#finished();
    const affordable = scale * Math.sqrt(FRAME_BUDGET_MS / (performance.now() - started + 1));
    this.#scale = clamp(affordable, LEAST_SCALE, 1);
    this.#busy = false;
    if (this.#wanted) this.#run(false);
    else if (scale < 1) this.#restTimer = setTimeout(() => this.#run(true), REST_MS);
    else this.#report(false);
  }

  async #finished() {
    const gl = this.#gl;
    const fence = gl.fenceSync(gl.SYNC_GPU_COMMANDS_COMPLETE, 0);
    gl.flush();
    while (fence && gl.getSyncParameter(fence, gl.SYNC_STATUS) === gl.UNSIGNALED) {
      await new Promise((resume) => setTimeout(resume, 4));
    }
    gl.deleteSync(fence);
  }
}
