/** A reaction's stoichiometry and laws, from its statement. */
import { toText } from "../../expr/print.ts";
import {
  apply,
  div,
  type Expr,
  isNumber,
  mul,
  neg,
  num,
  ONE,
  pow,
  sub,
  sumOf,
} from "../../expr/tree.ts";
import type { Pair, ReactionStatement } from "./language/statements.ts";

/** The largest coefficient whose factorial is a finite number. */
const MAX_ORDER = 170;

function sideText(side: readonly Pair[]): string {
  return side.map(([{ name }, count]) => {
    if (isNumber(count, 1)) return name;
    // "2E1" would read as twenty.
    if (count.op === "number" && !/^[eE]\d|^_/.test(name)) return `${toText(count)}${name}`;
    return toText(apply("*", count, { op: "name", name }));
  }).join(" + ") || "0";
}

/** A reaction as it would be written on a line of its own. */
export function reactionText({ rate, substrates, products, asIs }: ReactionStatement): string {
  return `${toText(rate)}, ${sideText(substrates)} ${asIs ? "=>" : "-->"} ${sideText(products)}`;
}

/** Products less substrates, without the species that do not change. */
export function netChange({ substrates, products }: ReactionStatement): Pair[] {
  const net = new Map<string, Pair>(
    substrates.map(([name, count]) => [name.name, [name, neg(count)]]),
  );
  for (const [name, count] of products) {
    const used = net.get(name.name)?.[1];
    const same = used !== undefined && toText(neg(used)) === toText(count);
    net.set(name.name, [name, same ? num(0) : sumOf(used ? [count, used] : [count])]);
  }
  return [...net.values()].filter(([, count]) => !isNumber(count, 0));
}

const isWhole = (count: Expr): count is Expr & { value: number } =>
  count.op === "number" && Number.isInteger(count.value) && count.value <= MAX_ORDER;

/** A substrate whose coefficient has no factorial, although the reaction's law needs one. */
export function lacksFactorial(
  { substrates, asIs, combinatoric = true }: ReactionStatement,
): Pair | undefined {
  if (asIs || !combinatoric) return undefined;
  return substrates.find(([, count]) => count.op === "number" && !isWhole(count));
}

/**
 * The law in differential equations, the propensity of a jump, and their constant divisor.
 *
 * @param site The size of the compartment in which mass action takes place.
 * @param isDiluted Whether a substrate is a concentration in it, of which a molecule is 1/size.
 */
export function lawsOf(
  { rate, substrates, asIs, combinatoric = true }: ReactionStatement,
  site: Expr = ONE,
  isDiluted: (name: string) => boolean = () => false,
): { law: Expr; propensity?: Expr; factor: number } {
  const whole = site === ONE ? rate : mul(site, rate);
  let [law, propensity, factor, countable] = [whole, whole, 1, true];
  for (const [species, count] of asIs ? [] : substrates) {
    law = mul(law, pow(species, count));
    const size = isDiluted(species.name) ? site : ONE;
    if (isWhole(count)) {
      for (let taken = 0; taken < count.value; taken++) {
        propensity = mul(propensity, sub(species, div(num(taken), size)));
        if (combinatoric) factor *= taken + 1;
      }
    } else if (count.op === "number") countable = false;
    else {
      const orders = apply("factorial", count);
      const ways = apply("binomial", mul(species, size), count);
      propensity = mul(propensity, size === ONE ? ways : div(ways, pow(size, count)));
      if (combinatoric) law = div(law, orders);
      else propensity = mul(propensity, orders);
    }
  }
  const divisor = num(factor);
  return {
    law: div(law, divisor),
    propensity: countable ? div(propensity, divisor) : undefined,
    factor,
  };
}
