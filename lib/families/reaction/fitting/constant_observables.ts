/** Lists a model's named expressions of its parameters among a fit's derived quantities. */
import { evaluate } from "../../../expr/evaluate.ts";
import { namesIn } from "../../../expr/tree.ts";
import type { Derived } from "../../../fit/model.ts";
import type { PosedRun } from "./run.ts";

/** The observables that depend on a fitted parameter, and on nothing that changes in time. */
export function constantObservables(run: PosedRun): Derived | undefined {
  const { system, keys } = run;
  const changed = system.events.flatMap(({ assignments }) => assignments.map(({ name }) => name));
  const constant = new Set(system.parameters.map(({ name }) => name)).difference(new Set(changed));
  const found = system.observables.filter(({ expr }) => {
    const names = namesIn(expr);
    return names.isSubsetOf(constant) && keys.some((key) => names.has(key));
  });
  if (found.length === 0) return undefined;
  return {
    quantities: found.map(({ name, description = "", unit = "" }) => {
      return { name, label: description, unit, mayBeShared: true };
    }),
    compute(values): number[] {
      const numbers = run.numbersAt(values);
      return found.map(({ expr }) => evaluate(expr, (name) => numbers.get(name)!));
    },
  };
}
