/** The distinct steady states that Newton's method reaches from any number of starts. */
import {
  type Equations,
  imbalanceOf,
  PositiveNewton,
  relativeGap,
  ROUNDING,
} from "../../numeric/positive_newton.ts";
import type { Random } from "../../numeric/random.ts";
import type { Balance } from "./balance.ts";

/** A steady state, or one point of a continuum of them. */
export interface Root {
  x: Float64Array;
  isolated: boolean;
  /** Whether several homotopy paths end at it. */
  multiple?: boolean;
}

/** Points closer than this may be one multiple root, blurred by rounding. */
export const BLUR = 1e-3;

export class Roots {
  #found: Root[] = [];
  readonly #newton: PositiveNewton;

  /**
   * @param equations The balance itself, or polynomials that have its roots among theirs.
   * @param typical A size for each unknown.
   */
  constructor(
    readonly balance: Balance,
    equations: Equations,
    readonly typical: readonly number[],
    readonly random: Random,
  ) {
    this.#newton = new PositiveNewton(equations, balance.posed.signed);
  }

  /** The roots so far. Of continua that lie within one another's span, only the widest is listed. */
  get list(): readonly Root[] {
    return this.#found;
  }

  #solve(start: Float64Array): Float64Array | undefined {
    const x = this.#newton.solve(start);
    if (!x) return undefined;
    // Clearing a denominator makes roots of its own zeros.
    this.balance.evaluate(x);
    return imbalanceOf(this.balance) <= 1e-7 ? x : undefined;
  }

  /** Whether two points are one root: near each other, with no rise of the residual between. */
  #same(a: Float64Array, b: Float64Array): boolean {
    const gap = relativeGap(a, b);
    return gap < 1e-9 ||
      (gap < BLUR && this.#newton.imbalance(a.map((value, i) => (value + b[i]) / 2)) <= ROUNDING);
  }

  /** Whether small pushes lead to ever new roots nearby, and not back to a few. */
  #spreads(x: Float64Array): boolean {
    const { random, typical } = this, seen = [x];
    for (let trial = 0; trial < 16 && seen.length < 5; trial++) {
      const pushed = x.map((value, i) =>
        value * (0.9 + 0.2 * random()) || (random() < 0.5 ? 0.01 * random() * typical[i] : 0)
      );
      const root = this.#solve(pushed);
      const near = root?.every((value, i) =>
        Math.abs(value - x[i]) <= 0.5 * (Math.abs(x[i]) + typical[i])
      );
      if (near && seen.every((other) => relativeGap(root!, other) > BLUR)) seen.push(root!);
    }
    return seen.length === 5;
  }

  /**
   * Adds the root that a start leads to, if it is new and no unknown is larger than `most`.
   *
   * @param prefer Whether the root should stand for its continuum, if it is on one.
   */
  tryFrom(start: Float64Array, most = Infinity, prefer = false): Root | undefined {
    const x = this.#solve(start);
    if (!x || x.some((value) => Math.abs(value) > most)) return undefined;
    const known = this.#found.find((root) => this.#same(root.x, x));
    if (known) return known;
    const spans = (a: Float64Array, b: Float64Array): boolean =>
      b.every((value, i) => value === 0 || a[i] !== 0);
    const isolated = this.balance.spectrum(x)?.flat === false || !this.#spreads(x);
    const root = { x, isolated };
    if (!isolated) {
      const wider = this.#found.find((other) => !other.isolated && spans(other.x, x));
      if (wider) return prefer ? Object.assign(wider, root) : wider;
      this.#found = this.#found.filter((other) => other.isolated || !spans(x, other.x));
    }
    this.#found.push(root);
    return root;
  }
}
