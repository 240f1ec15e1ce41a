import type { Integrator } from "./integrator.ts";
import { interpolate } from "./method.ts";

const STILL = Float64Array.of(0);
/** The state vectors that the first page holds. */
const FIRST_PAGE = 64;

/** The dense output of a whole solve. Its storage is kept when it is cleared for the next. */
export class Trajectory {
  /** The number of pieces. */
  count = 0;
  /** Each piece's start. It lasts until the next one starts, and the last until the solve's end. */
  readonly starts: number[] = [];
  readonly #lengths: number[] = [];
  readonly #offsets: number[] = [];
  readonly #nodes: Float64Array[] = [];
  readonly #homes: Float64Array[] = [];
  /** The coefficients fill one page after another, so that none is ever copied. */
  readonly #pages: Float64Array[] = [];
  #page = -1;
  #used = 0;

  /** @param width The length of a state vector. */
  constructor(readonly width: number) {}

  clear(): void {
    this.count = 0;
    this.#page = -1;
  }

  /** Adds the integrator's last step. */
  addStep(integrator: Integrator): void {
    const { from, length, method } = integrator;
    this.#add(from, length, method.nodes, integrator.coefficients());
  }

  /** Adds a piece of no length, such as the state at the end. */
  addPoint(t: number, y: Float64Array): void {
    this.#add(t, 1, STILL, y);
  }

  /** The piece that holds a time: where two meet, the later one, or with `before` the earlier. */
  find(t: number, before = false): number {
    let low = 0, high = this.count - 1;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (before ? this.starts[middle] < t : this.starts[middle] <= t) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  /** Writes the state vector at a time within a piece. */
  stateAt(piece: number, t: number, out: Float64Array): void {
    const theta = Math.min((t - this.starts[piece]) / this.#lengths[piece], 1);
    interpolate(
      this.#nodes[piece],
      this.#homes[piece],
      this.#offsets[piece],
      this.width,
      theta,
      out,
    );
  }

  #add(start: number, length: number, nodes: Float64Array, coefficients: Float64Array): void {
    const piece = this.count++;
    if (this.#page < 0 || this.#used + coefficients.length > this.#pages[this.#page].length) {
      const size = this.width * FIRST_PAGE * 2 ** Math.min(++this.#page, 4);
      this.#pages[this.#page] ??= new Float64Array(size);
      this.#used = 0;
    }
    const page = this.#homes[piece] = this.#pages[this.#page];
    page.set(coefficients, this.#used);
    this.starts[piece] = start;
    this.#lengths[piece] = length;
    this.#nodes[piece] = nodes;
    this.#offsets[piece] = this.#used;
    this.#used += coefficients.length;
  }
}
