/** The distinct steady states that Newton's method reaches from any number of starts. */
import {
  type NewtonSystem,
  PositiveNewton,
  relativeGap,
  ROUNDING,
} from "../../../numeric/optimize/positive_newton.ts";
import type { Random } from "../../../numeric/sampling/random.ts";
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
const MANY = 5;
/** Below this share of their typical size, terms of higher order vanish beside the linear ones. */
const TINY = 1e-9;

/** Whether `a` has every unknown that `b` has. */
function spans(a: Float64Array, b: Float64Array): boolean {
  return b.every((value, i) => value === 0 || a[i] !== 0);
}

export class Roots {
  #found: Root[] = [];
  readonly #newton: PositiveNewton;
  readonly #direct: PositiveNewton;

  /**
   * @param equations The balance itself, or polynomials that have its roots among theirs.
   * @param typical A size for each unknown.
   */
  constructor(
    readonly balance: Balance,
    equations: NewtonSystem,
    readonly typical: readonly number[],
    readonly random: Random,
  ) {
    this.#newton = new PositiveNewton(equations, balance.posed.signed);
    this.#direct = new PositiveNewton(balance, balance.posed.signed);
  }

  /** The roots so far. Of continua that lie within one another's span, only the widest is listed. */
  get list(): readonly Root[] {
    return this.#found;
  }

  #solve(start: Float64Array): Float64Array | undefined {
    let x = this.#newton.solve(start);
    // Clearing a denominator makes roots of its own zeros, and mixing equations blurs exact zeros.
    if (x && !(this.#direct.imbalance(x) <= 1e3 * ROUNDING)) x = this.#direct.solve(x);
    return x && this.balance.confirms(x) ? x : undefined;
  }

  /** Whether two points are one root, as far as rounding lets them be told apart. */
  #same(a: Float64Array, b: Float64Array): boolean {
    const gap = relativeGap(a, b);
    if (gap < 1e-9 || gap > BLUR) return gap < 1e-9;
    return [a, b].some((x) =>
      this.#newton.blur(x).some((shift, i) => 10 * Math.abs(shift) > gap * Math.abs(x[i]))
    );
  }

  /** Whether small pushes lead to many distinct roots nearby, or to other flat ones and never back. */
  #spreads(x: Float64Array): boolean {
    const { random, typical } = this, seen = [x];
    let [returned, strayed] = [false, false];
    for (let trial = 0; trial < (x.includes(0) ? 40 : 10) && seen.length < MANY; trial++) {
      const pushed = x.map((value, i) =>
        value * (0.9 + 0.2 * random()) ||
        (trial % 3 > 0 && random() < 0.5 ? 0.01 * random() * typical[i] : 0)
      );
      const root = this.#solve(pushed);
      if (!root) continue;
      const near = root.every((value, i) =>
        Math.abs(value - x[i]) <= 0.5 * (Math.abs(x[i]) + typical[i])
      );
      const apart = (other: Float64Array): boolean =>
        other.some((value, i) =>
          Math.abs(value - root[i]) > BLUR * Math.abs(value) + TINY * typical[i]
        );
      if (near && seen.every(apart)) seen.push(root);
      if (apart(x)) strayed ||= this.balance.spectrum(root)?.flat === true;
      else returned = true;
    }
    const loose = this.#newton.blur(x).some((shift, i) => Math.abs(shift) > BLUR * Math.abs(x[i]));
    return seen.length === MANY || (loose && strayed && !returned);
  }

  /** Drops each root that is only the end of a continuum, which few random pushes run along. */
  dropEnds(): void {
    const continua = this.#found.filter(({ isolated }) => !isolated).map(({ x }) => x);
    this.#found = this.#found.filter(({ x, isolated }) =>
      !isolated || !continua.some((far) => {
        const root = spans(far, x) &&
          this.#solve(x.map((value, i) => value + BLUR * (far[i] - value)));
        return root && !this.#same(root, x) &&
          root.every((value, i) => Math.abs(value - x[i]) <= 10 * BLUR * Math.abs(far[i] + x[i]));
      })
    );
  }

  /** Improves the roots at which so many paths end, and marks them. */
  noteMultiplicities(countAt: (x: Float64Array) => number): void {
    for (const root of this.#found) {
      const near = this.#found.filter(({ x }) => relativeGap(x, root.x) < BLUR);
      const count = countAt(root.x);
      root.multiple = count > near.length;
      if (root.multiple && root.isolated) root.x = this.#newton.sharpened(root.x, count);
    }
  }

  /**
   * Adds the root that a start leads to, if it is new and no unknown is larger than `most`.
   *
   * @param prefer Whether the root should stand for its continuum, if it is on one.
   */
  tryFrom(start: Float64Array, most = Infinity, prefer = false): Root | undefined {
    let x = this.#solve(start);
    if (!x || x.some((value) => Math.abs(value) > most)) return undefined;
    // Next to a multiple root at zero, any point balances to rounding.
    const blur = this.#newton.blur(x);
    const bare = x.map((value, i) =>
      Math.abs(value) < Math.min(TINY * this.typical[i], Math.abs(blur[i]) / BLUR) ? 0 : value
    );
    if (this.#direct.imbalance(bare) <= ROUNDING) x = bare;
    const known = this.#found.find((root) => this.#same(root.x, x));
    if (known) return known;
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
