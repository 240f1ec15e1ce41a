/**
 * The direct method for networks of any size. A jump updates only the propensities that the
 * dependency graph names, and the next reaction is found through two levels of partial sums.
 */
import { compile, compileScalar, type Kernel } from "../../expr/compile.ts";
import { type Expr, namesIn, ZERO } from "../../expr/tree.ts";
import { BLOCK } from "../../numeric/fast_random.ts";
import { dependencyGraphsOf } from "../inspect/structure.ts";
import type { Stepper, Walker } from "./walker.ts";

/** Running sums drift by rounding. They are added up afresh this often, or when they fall this far. */
const [RESUM_JUMPS, RESUM_FALL] = [1 << 16, 1e-6];

/** Lists as one flat array, with the start of each list and the end of the last. */
function packed(lists: readonly (readonly number[])[]): { starts: Int32Array; items: number[] } {
  const starts = new Int32Array(lists.length + 1);
  lists.forEach((list, j) => starts[j + 1] = starts[j] + list.length);
  return { starts, items: lists.flat() };
}

/** Takes over the propensities that depend on time, and gives upper bounds in their place. */
export interface Thinner {
  /** The bound for a reaction, or nothing if it does not depend on time. */
  boundOf(reaction: number): (() => number) | undefined;
  /** Whether a jump that was drawn from such a bound takes place. If not, the stepper returns. */
  accepts(reaction: number, bound: number): boolean;
}

export class SparseStepper implements Stepper {
  readonly #rates: Float64Array;
  readonly #groups: Float64Array;
  readonly #blocks: Float64Array;
  /** A group has 2^shift reactions, and a block as many groups. */
  readonly #shift: number;
  #total = 0;
  #peak = 0;
  #age = 0;
  /**
   * Mass action up to order two is constant·x[first]·(x[second] − same), where a missing substrate
   * is the 1 at the end of `x`. These are its three numbers; `first` is −1 for any other law.
   */
  readonly #forms: Int32Array;
  readonly #constants: Float64Array;
  readonly #writeConstants: Kernel;
  readonly #laws: (() => number)[] = [];
  readonly #thinned: Uint8Array;
  readonly #changeStarts: Int32Array;
  readonly #changed: Int32Array;
  readonly #by: Float64Array;
  readonly #dependentStarts: Int32Array;
  readonly #dependents: Int32Array;

  constructor(readonly walker: Walker, propensities: readonly Expr[], readonly thinner?: Thinner) {
    const { system, layout, changes, x, p } = walker, count = propensities.length;
    this.#shift = Math.max(2, Math.round(Math.log2(count + 1) / 3));
    this.#blocks = new Float64Array((count >> 2 * this.#shift) + 1);
    this.#groups = new Float64Array(this.#blocks.length << this.#shift);
    this.#rates = new Float64Array(this.#groups.length << this.#shift);
    this.#forms = new Int32Array(3 * count);
    this.#constants = new Float64Array(count);
    this.#thinned = new Uint8Array(count);
    const states = new Set(layout.x), one = layout.x.length;
    const constants = system.reactions.map(({ rate, substrates, asIs, factor }, j): Expr => {
      const bound = thinner?.boundOf(j);
      const used = asIs
        ? []
        : substrates.flatMap(({ species, coefficient: n }) =>
          Array(n.op === "number" && n.value <= 2 ? n.value : 3).fill(species)
        );
      // A constant species shows in the propensity, but is neither in the rate nor a substrate.
      const inRate = namesIn(rate);
      const plain = !bound && used.length <= 2 &&
        [...namesIn(propensities[j])].every((name) => states.has(name) !== inRate.has(name));
      const [first = one, second = one] = used;
      this.#forms.set(
        [plain ? first : -1, second, +(used.length === 2 && first === second)],
        3 * j,
      );
      this.#thinned[j] = +!!bound;
      if (plain) {
        return factor === 1 ? rate : { op: "/", args: [rate, { op: "number", value: factor }] };
      }
      const law = compileScalar(propensities[j], layout);
      this.#laws[j] = bound ?? (() => law(0, x, p));
      return ZERO;
    });
    this.#writeConstants = compile(constants, layout);
    const moves = packed(changes.map((list) => list.map(({ species }) => species)));
    [this.#changeStarts, this.#changed] = [moves.starts, Int32Array.from(moves.items)];
    this.#by = Float64Array.from(changes.flat(), ({ by }) => by);
    const graph = packed(dependencyGraphsOf(system, layout.x).reactionToReactions);
    [this.#dependentStarts, this.#dependents] = [graph.starts, Int32Array.from(graph.items)];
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
  update(reactions: ArrayLike<number>, from = 0, to = reactions.length): void {
    const rates = this.#rates, groups = this.#groups, blocks = this.#blocks, shift = this.#shift;
    let total = this.#total;
    for (let k = from; k < to; k++) {
      const j = reactions[k], rate = this.#rateOf(j), change = rate - rates[j];
      rates[j] = rate;
      groups[j >> shift] += change;
      blocks[j >> shift >> shift] += change;
      total += change;
    }
    this.#total = total;
    if (total > this.#peak) this.#peak = total;
    if (++this.#age > RESUM_JUMPS || total < RESUM_FALL * this.#peak) this.#resum();
  }

  #resum(): void {
    const rates = this.#rates, groups = this.#groups.fill(0), blocks = this.#blocks.fill(0);
    for (let j = 0; j < rates.length; j++) groups[j >> this.#shift] += rates[j];
    for (let g = 0; g < groups.length; g++) blocks[g >> this.#shift] += groups[g];
    this.#total = 0;
    for (let b = 0; b < blocks.length; b++) this.#total += blocks[b];
    this.#peak = this.#total;
    this.#age = 0;
  }

  /** The reaction at this point of the total. Rounding may lead to one whose propensity is 0. */
  #choose(share: number): number {
    const rates = this.#rates, groups = this.#groups, blocks = this.#blocks, shift = this.#shift;
    const width = (1 << shift) - 1;
    let i = 0;
    for (const last = blocks.length - 1; i < last && share >= blocks[i];) share -= blocks[i++];
    for (const last = (i <<= shift) + width; i < last && share >= groups[i];) share -= groups[i++];
    for (const last = (i <<= shift) + width; i < last && share >= rates[i];) share -= rates[i++];
    return i;
  }

  advance(to: number, budget: number): boolean {
    const { walker, thinner } = this, { x, random, maxPopulation, alarm } = walker;
    const starts = this.#changeStarts, changed = this.#changed, by = this.#by;
    for (let done = 0; done < budget; done++) {
      if (random.position === BLOCK) {
        random.refill();
        random.position = 0;
      }
      const k = random.position++, total = this.#total, next = walker.t + random.waits[k] / total;
      if (!(next <= to && total > 0)) {
        walker.t = to;
        return false;
      }
      walker.t = next;
      walker.steps++;
      const j = this.#choose(random.shares[k] * total);
      if (this.#rates[j] === 0) continue;
      if (thinner && this.#thinned[j] && !thinner.accepts(j, this.#rates[j])) return false;
      for (let c = starts[j]; c < starts[j + 1]; c++) {
        const count = x[changed[c]] += by[c];
        if (count < 0 || count > maxPopulation) throw walker.badState(changed[c], j);
      }
      this.update(this.#dependents, this.#dependentStarts[j], this.#dependentStarts[j + 1]);
      if (alarm !== undefined && walker.alarmed()) return true;
    }
    return false;
  }
}
