/** The size that a rate constant must have for its reaction to happen within an experiment. */
import { evaluate } from "../../../expr/evaluate.ts";
import { namesIn } from "../../../expr/tree.ts";
import { initialKey } from "../simulation/equations.ts";
import type { Reaction, System } from "../system.ts";

/** Heuristic: a step shows in the data if it takes between 30 spans and a hundredth of one. */
const [SLOWEST, FASTEST] = [1 / 30, 100];

/**
 * A function that gives the range in which to expect a parameter, if a rate law is in proportion to
 * it. A species that starts at zero is taken to reach the largest initial concentration.
 *
 * @param numbers The values of the parameters and the initial values, where they are known.
 */
export function likelyRanges(
  { states, reactions }: System,
  numbers: ReadonlyMap<string, number>,
  [start, end]: readonly [number, number],
): (key: string) => [number, number] | undefined {
  const initial = states.map(({ name }) => numbers.get(initialKey(name)) || 0);
  const largest = initial.reduce(
    (most, value, i) => states[i].kind === "species" ? Math.max(most, value) : most,
    0,
  ) || 1;
  const sizes = new Map(states.map(({ name }, i) => [name, initial[i] || largest]));
  const valueOf = (name: string): number =>
    name === "t" ? (start + end) / 2 : sizes.get(name) ?? (numbers.get(name) || 1);

  const typicalIn = ({ law, substrates, products }: Reaction, key: string): number => {
    const rateAt = (value: number): number =>
      evaluate(law, (name) => name === key ? value : valueOf(name));
    const unitRate = rateAt(1);
    if (!(Math.abs(rateAt(2) / unitRate - 2) < 1e-9)) return NaN;
    const changed = substrates.length > 0 ? substrates : products;
    const amount = Math.min(...changed.map(({ species }) => valueOf(states[species].name)));
    return amount / (unitRate * (end - start));
  };

  return (key) => {
    const reaction = reactions.find(({ rate }) => namesIn(rate).has(key));
    const typical = reaction ? typicalIn(reaction, key) : NaN;
    return typical > 0 && typical < 1e300 ? [SLOWEST * typical, FASTEST * typical] : undefined;
  };
}
