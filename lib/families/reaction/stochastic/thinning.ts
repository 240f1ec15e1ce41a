/**
 * Exact jumps at rates that depend on time, by thinning. Over a window, interval arithmetic gives a
 * sure upper bound on each such rate. Jumps are drawn at the bound, and kept with probability
 * rate/bound. The window only affects the speed, so no pulse is too narrow to be seen.
 */
import { compileScalar } from "../../../expr/compile.ts";
import type { Expr } from "../../../expr/tree.ts";
import { SparseStepper } from "./sparse.ts";
import type { Thinner } from "./sparse_loop.ts";
import type { Stepper, Walker } from "./walker.ts";

export class ThinningStepper implements Stepper, Thinner {
  readonly #inner: SparseStepper;
  readonly #timed = new Map<
    number,
    { bound: ReturnType<Walker["bounder"]>; rate: ReturnType<typeof compileScalar> }
  >();
  readonly #reactions: number[];
  #until = 0;
  #width = Infinity;
  /** Rejections less acceptances in this window. */
  #waste = 0;
  /** A reaction that has no finite bound over this window. */
  #unbounded = -1;

  constructor(readonly walker: Walker, propensities: readonly Expr[]) {
    propensities.forEach((expr, j) => {
      if (walker.isTimed(expr)) {
        this.#timed.set(j, {
          bound: walker.bounder(expr),
          rate: compileScalar(expr, walker.layout),
        });
      }
    });
    this.#reactions = [...this.#timed.keys()];
    this.#inner = new SparseStepper(walker, propensities, this);
  }

  boundOf(reaction: number): (() => number) | undefined {
    const timed = this.#timed.get(reaction);
    return timed && (() => {
      const [, high] = timed.bound(this.walker.t, this.#until);
      if (high < Infinity) return Math.max(high, 0);
      this.#unbounded = reaction;
      return 0;
    });
  }

  #rate(reaction: number): number {
    const { walker } = this;
    walker.setInputs(walker.t);
    const rate = this.#timed.get(reaction)!.rate(walker.t, walker.x, walker.p);
    if (rate >= 0 && rate < Infinity) return rate;
    throw walker.badRate(reaction, rate);
  }

  accepts(reaction: number, bound: number): boolean {
    const accepted = this.walker.random.uniform() * bound < this.#rate(reaction);
    this.#waste += accepted ? -1 : 1;
    return accepted;
  }

  refresh(): void {
    [this.#until, this.#width] = [this.walker.t, Infinity];
    this.#inner.refresh();
  }

  #openWindow(to: number): void {
    const { walker } = this;
    for (const reaction of this.#reactions) this.#rate(reaction);
    const cut = this.#waste > 2 || this.#unbounded >= 0;
    let width = Math.min(
      to - walker.t,
      cut ? (this.#until - walker.t) / 2 || this.#width : 2 * this.#width,
    );
    for (;; width /= 2) {
      this.#until = Math.min(
        to,
        walker.t + Math.max(width, 2 * Number.EPSILON * Math.abs(walker.t)),
      );
      [this.#width, this.#waste, this.#unbounded] = [width, 0, -1];
      this.#inner.update(this.#reactions);
      if (this.#unbounded < 0) return;
      if (walker.t + width === walker.t) throw walker.badRate(this.#unbounded, Infinity);
    }
  }

  advance(to: number, budget: number): boolean {
    const { walker } = this;
    for (let done = 0; done < budget && walker.t < to; done++) {
      if (walker.t >= this.#until || this.#waste > 2 || this.#unbounded >= 0) {
        this.#openWindow(to);
        walker.steps++;
      }
      if (this.#inner.advance(Math.min(to, this.#until), 1)) return true;
    }
    return false;
  }
}
