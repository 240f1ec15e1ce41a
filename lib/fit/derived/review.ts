/** Says which of the derived quantities that were asked for have no value. */
import type { Warning } from "../../base/report.ts";
import { quote } from "../../base/text.ts";
import type { FitResult } from "../result/result.ts";

/** A warning for each quantity that some experiments of a converged fit lack. */
export function missingDerivedWarnings({ status, experiments, study }: FitResult): Warning[] {
  if (status !== "converged") return [];
  return Object.entries(study.settings.derived ?? {}).flatMap(([name, text]) => {
    const { length } = experiments.filter(({ derived }) => !Object.hasOwn(derived, name));
    if (length === 0) return [];
    const where = length < experiments.length ? ` in ${length} of the experiments` : "";
    const message = `${quote(name)} has no value${where}: ${text} is not a finite number there. ` +
      "A curve may never reach the level, or may have no plateau.";
    return [{ code: "no-value", message }];
  });
}
