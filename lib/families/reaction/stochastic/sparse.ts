/**
 * The direct method for networks of any size. A jump updates only the propensities that the
 * dependency graph names, and the next reaction is found through two levels of partial sums.
 */
import { compile, compileScalar, type Kernel } from "../../../expr/compile.ts";
import { type Expr, namesIn, ZERO } from "../../../expr/tree.ts";
import { dependencyGraphsOf } from "../inspect/structure.ts";
import { RESUM_FALL, RESUM_JUMPS, sparseLoop, type Thinner } from "./sparse_loop.ts";
import type { Stepper, Walker } from "./walker.ts";

/** Lists as one flat array, with the start of each list and the end of the last. */
function packed(lists: readonly (readonly number[])[]): { starts: Int32Array; items: number[] } {
  const starts = new Int32Array(lists.length + 1);
  lists.forEach((list, j) => starts[j + 1] = starts[j] + list.length);
  return { starts, items: lists.flat() };
}

export class SparseStepper implements Stepper {
  readonly #rates: Float64Array;
  readonly #groups: Float64Array;
  readonly #blocks: Float64Array;
  /** A group has 2^shift reactions, and a block as many groups. */
  readonly #shift: number;
  readonly #tally = new Float64Array(3);
  /**
   * Mass action up to order two is constant·x[first]·(x[second] − same), where a missing substrate
   * is the 1 at the end of `x`. These are its three numbers; `first` is −1 for any other law.
   */
  readonly #forms: Int32Array;
  readonly #constants: Float64Array;
  readonly #writeConstants: Kernel;
  readonly #laws: (() => number)[] = [];
  readonly advance: Stepper["advance"];

  constructor(readonly walker: Walker, propensities: readonly Expr[], thinner?: Thinner) {
    const { system, layout, changes, x, p } = walker, count = propensities.length;
    this.#shift = Math.max(2, Math.round(Math.log2(count + 1) / 3));
    this.#blocks = new Float64Array((count >> 2 * this.#shift) + 1);
    this.#groups = new Float64Array(this.#blocks.length << this.#shift);
    this.#rates = new Float64Array(this.#groups.length << this.#shift);
    this.#forms = new Int32Array(3 * count);
    this.#constants = new Float64Array(count);
    const thinned = new Uint8Array(count);
    const states = new Set(layout.x), one = layout.x.length;
    // In a compartment, mass action has its size as a further factor.
    const housed = system.states.some(({ residence }) => residence?.compartment);
    const constants = system.reactions.map(({ rate, substrates, asIs, factor }, j): Expr => {
      const bound = thinner?.boundOf(j);
      const used = asIs
        ? []
        : substrates.flatMap(({ species, coefficient: n }) =>
          Array(n.op === "number" && n.value <= 2 ? n.value : 3).fill(species)
        );
      // A constant species shows in the propensity, but is neither in the rate nor a substrate.
      const inRate = namesIn(rate);
      const plain = !bound && used.length <= 2 && (asIs || !housed) &&
        [...namesIn(propensities[j])].every((name) => states.has(name) !== inRate.has(name));
      const [first = one, second = one] = used;
      this.#forms.set(
        [plain ? first : -1, second, +(used.length === 2 && first === second)],
        3 * j,
      );
      thinned[j] = +!!bound;
      if (plain) {
        return factor === 1 ? rate : { op: "/", args: [rate, { op: "number", value: factor }] };
      }
      const law = compileScalar(propensities[j], layout);
      this.#laws[j] = bound ?? (() => law(0, x, p));
      return ZERO;
    });
    this.#writeConstants = compile(constants, layout);
    const moves = packed(changes.map((list) => list.map(({ species }) => species)));
    const graph = packed(dependencyGraphsOf(system, layout.x).reactionToReactions);
    const dependents = new Int32Array(4 * graph.items.length);
    graph.items.forEach((j, d) => {
      dependents[4 * d] = j;
      for (let k = 0; k < 3; k++) dependents[4 * d + 1 + k] = this.#forms[3 * j + k];
    });
    this.advance = sparseLoop({
      ...{ walker, thinner, thinned, shift: this.#shift, tally: this.#tally },
      ...{ rates: this.#rates, groups: this.#groups, blocks: this.#blocks },
      constants: this.#constants,
      ...{ changeStarts: moves.starts, changed: Int32Array.from(moves.items) },
      ...{ dependentStarts: graph.starts, dependents },
      by: Float64Array.from(changes.flat(), ({ by }) => by),
      rateOf: (j) => this.#rateOf(j),
      settle: (total) => this.#settle(total),
    });
  }

  #rateOf(j: number): number {
    const forms = this.#forms, { x } = this.walker, first = forms[3 * j];
    const rate = first < 0
      ? this.#laws[j]()
      : this.#constants[j] * x[first] * (x[forms[3 * j + 1]] - forms[3 * j + 2]);
    if (rate >= 0 && rate < Infinity) return rate;
    throw this.walker.badRate(j, rate);
  }

  refresh(): void {
    const { t, x, p } = this.walker;
    this.#writeConstants(t, x, p, this.#constants);
    for (let j = 0; j < this.#constants.length; j++) this.#rates[j] = this.#rateOf(j);
    this.#resum();
  }

  /** Works out some propensities again. */
  update(reactions: readonly number[]): void {
    let total = this.#tally[0];
    for (const j of reactions) {
      const rate = this.#rateOf(j), change = rate - this.#rates[j];
      this.#rates[j] = rate;
      this.#groups[j >> this.#shift] += change;
      this.#blocks[j >> 2 * this.#shift] += change;
      total += change;
    }
    this.#settle(total);
  }

  #settle(total: number): void {
    const tally = this.#tally;
    tally[0] = total;
    if (total > tally[1]) tally[1] = total;
    if (++tally[2] > RESUM_JUMPS || total < RESUM_FALL * tally[1]) this.#resum();
  }

  #resum(): void {
    const rates = this.#rates, groups = this.#groups.fill(0), blocks = this.#blocks.fill(0);
    for (let j = 0; j < rates.length; j++) groups[j >> this.#shift] += rates[j];
    for (let g = 0; g < groups.length; g++) blocks[g >> this.#shift] += groups[g];
    const total = blocks.reduce((sum, value) => sum + value, 0);
    this.#tally.set([total, total, 0]);
  }
}
