/** Finds a temperature that was given in degrees Celsius where a rate needs kelvin. */
import { type Expr, forEachNode, namesIn } from "../../../expr/tree.ts";
import { initialKey } from "../simulation/equations.ts";
import type { System } from "../system.ts";

/** A temperature below this is likelier to be in degrees Celsius than in kelvin. */
const COLDEST_KELVIN = 150;
const TEMPERATURE_NAME = /^(?:T(?:_?(?:\d+|ref|r|K))?|[Tt]emp\w*)$/;

/** The names among the factors of a product. */
function factorNames(expr: Expr): string[] {
  if (expr.op === "name") return [expr.name];
  return expr.op === "*" ? expr.args.flatMap(factorNames) : [];
}

/** The names like `T` that an exponent in some rate is divided by, as in Arrhenius's law. */
function absoluteTemperatures(rates: Expr[]): Set<string> {
  const names = new Set<string>();
  forEachNode(rates, (node) => {
    // In exp(-t / T), T is a time.
    if (node.op !== "exp" || namesIn(node).has("t")) return;
    forEachNode([node], (inner) => {
      if (inner.op !== "/") return;
      for (const name of factorNames(inner.args[1])) {
        if (TEMPERATURE_NAME.test(name)) names.add(name);
      }
    });
  });
  return names;
}

/** The first absolute temperature among some values that is too low to be in kelvin. */
export function doubtfulTemperature(
  { reactions }: System,
  numbers: ReadonlyMap<string, number>,
): { name: string; value: number } | undefined {
  return [...absoluteTemperatures(reactions.map(({ rate }) => rate))]
    .map((name) => ({ name, value: numbers.get(name) ?? numbers.get(initialKey(name)) ?? NaN }))
    .find(({ value }) => value < COLDEST_KELVIN);
}
