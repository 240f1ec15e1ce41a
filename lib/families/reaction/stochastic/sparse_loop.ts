/**
 * The inner loop of `sparse.ts`, written out for the widths of one network's partial sums. Which
 * reaction comes next cannot be predicted, so the choice is made by counting, with no branch.
 */
import { BLOCK } from "../../../numeric/sampling/fast_random.ts";
import type { Stepper, Walker } from "./walker.ts";

/** Running sums drift by rounding. They are added up afresh this often, or when they fall this far. */
export const [RESUM_JUMPS, RESUM_FALL] = [1 << 16, 1e-6];

/** Takes over the propensities that depend on time, and gives upper bounds in their place. */
export interface Thinner {
  /** The bound for a reaction, or nothing if it does not depend on time. */
  boundOf(reaction: number): (() => number) | undefined;
  /** Whether a jump that was drawn from such a bound takes place. If not, the stepper returns. */
  accepts(reaction: number, bound: number): boolean;
}

/** What the loop reads and writes. The lists are explained in `sparse.ts`. */
export interface LoopParts {
  walker: Walker;
  thinner?: Thinner;
  thinned: Uint8Array;
  shift: number;
  rates: Float64Array;
  groups: Float64Array;
  blocks: Float64Array;
  /** The total, its peak since it was last added up, and the updates since then. */
  tally: Float64Array;
  constants: Float64Array;
  changeStarts: Int32Array;
  changed: Int32Array;
  by: Float64Array;
  dependentStarts: Int32Array;
  /** Each dependent reaction with its three numbers, so that no load waits for another. */
  dependents: Int32Array;
  /** Any reaction's propensity, checked. */
  rateOf(reaction: number): number;
  /** Takes the new total after an update. */
  settle(total: number): void;
}

/** A sum in pairs, so that its additions need not wait for each other. */
function sumCode(terms: string[]): string {
  if (terms.length <= 1) return terms[0] ?? "0";
  const half = terms.length >> 1;
  return `(${sumCode(terms.slice(0, half))} + ${sumCode(terms.slice(half))})`;
}

/** Moves `j` to the entry of a list that holds `share`, and takes the entries before it off that. */
function levelCode(list: string, width: number, deeper?: number): string {
  const places = Array.from({ length: width - 1 }, (_, i) => i);
  const partials = places.map((i) => {
    const from = i + 1 - (i + 1 & -(i + 1)), own = places.slice(from, i + 1).map((k) => `v${k}`);
    return `const v${i} = ${list}[j + ${i}], s${i} = ${from > 0 ? `s${from - 1} + ` : ""}${
      sumCode(own)
    };`;
  });
  const count = `const c = ${sumCode(places.map((i) => `+(share >= s${i})`))};`;
  const move = deeper === undefined
    ? "j += c;"
    : `${places.map((i) => `passed[${i + 1}] = s${i};`).join("")}
      share -= passed[c];
      j = j + c << ${deeper};`;
  return `{ ${partials.join("\n")} ${count} ${move} }`;
}

/** The `advance` of a sparse stepper. */
export function sparseLoop(parts: LoopParts): Stepper["advance"] {
  const { walker: { alarm, maxPopulation }, thinner, shift, blocks } = parts, width = 1 << shift;
  const code = `
    const { ${Object.keys(parts).join(", ")} } = parts;
    const { x, random } = walker, { waits, shares } = random;
    const passed = new Float64Array(${Math.max(width, blocks.length)});
    return function advance(to, budget) {
      let total = tally[0];
      for (let done = 0; done < budget; done++) {
        if (random.position === ${BLOCK}) { random.refill(); random.position = 0; }
        const k = random.position++, next = walker.t + waits[k] / total;
        if (!(next <= to && total > 0)) { walker.t = to; return false; }
        walker.t = next;
        walker.steps++;
        let share = shares[k] * total, j = 0;
        ${levelCode("blocks", blocks.length, shift)}
        ${levelCode("groups", width, shift)}
        ${levelCode("rates", width)}
        // Rounding may lead to a reaction whose propensity is 0.
        if (rates[j] === 0) continue;
        ${thinner ? "if (thinned[j] && !thinner.accepts(j, rates[j])) return false;" : ""}
        for (let c = changeStarts[j], end = changeStarts[j + 1]; c < end; c++) {
          const count = x[changed[c]] += by[c];
          if (count < 0 || count > ${maxPopulation}) throw walker.badState(changed[c], j);
        }
        for (let d = dependentStarts[j], end = dependentStarts[j + 1]; d < end; d++) {
          const i = dependents[4 * d], first = dependents[4 * d + 1];
          const rate = first < 0
            ? rateOf(i)
            : constants[i] * x[first] * (x[dependents[4 * d + 2]] - dependents[4 * d + 3]);
          if (!(rate >= 0 && rate < Infinity)) throw walker.badRate(i, rate);
          const change = rate - rates[i];
          rates[i] = rate;
          groups[i >> ${shift}] += change;
          blocks[i >> ${2 * shift}] += change;
          total += change;
        }
        tally[0] = total;
        // All that settling does in most jumps is done here, since a call would box the total.
        if (total <= tally[1] && total >= ${RESUM_FALL} * tally[1] && tally[2] < ${RESUM_JUMPS}) tally[2]++;
        else { settle(total); total = tally[0]; }
        ${alarm ? "if (walker.alarmed()) return true;" : ""}
      }
      return false;
    };`;
  return new Function("parts", code)(parts);
}
