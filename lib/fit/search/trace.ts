import { formatNumber } from "../../base/text.ts";
import type { FitOptions, FitProgress } from "../options.ts";

/**
 * Returns a listener that writes the search to standard error: every improvement with its
 * parameters when verbose, and when compact just new stages and gains of a fifth or more.
 */
export function tracer(trace: FitOptions["trace"]): ((progress: FitProgress) => void) | undefined {
  if (trace === undefined || trace === "silent") return undefined;
  let last = { stage: "", objective: Infinity };
  return ({ stage, evaluations, objective, parameters }) => {
    const gain = trace === "verbose" ? 1 : 0.8;
    if (stage === last.stage && !(objective < gain * last.objective)) return;
    last = { stage, objective };
    const values = trace === "compact" ? [] : Object.entries(parameters)
      .map(([name, value]) => `  ${name} = ${formatNumber(value, 6)}`);
    console.error(
      `${stage.padEnd(10)} ${String(evaluations).padStart(6)} evaluations  ` +
        `objective ${formatNumber(objective, 7)}${values.join("")}`,
    );
  };
}
