/** Finds the fits of which one is another with parameters fixed or shared, and tests between them. */
import type { Warning } from "../base/report.ts";
import { jStat } from "../numeric/stats/statistics.ts";
import { lawTextOf } from "./laws/law.ts";
import { localKey } from "./parameters/settings.ts";
import type { FitResult } from "./result/result.ts";

/** Whether a model's further parameters improve the fit by more than chance. */
export interface FTest {
  /** The model with parameters fixed or shared. */
  simpler: string;
  /** The one in which they are free. */
  fuller: string;
  /** The statistic. */
  f: number;
  /** The degrees of freedom of its numerator and its denominator. */
  degreesOfFreedom: [number, number];
  /** The chance of so large an improvement if the simpler model is true. */
  p: number;
}

/** A fit to be ranked. */
export interface NamedFit {
  model: string;
  result: FitResult;
  /** What puts its AICc on the scale of the others', where its objective has another unit. */
  shift?: number;
  /** The other models that gave the same curve. */
  sameCurve?: { model: string; result: FitResult }[];
}

/** What two fits must have in common for one to be a case of the other. */
function formOf({ study: { model, experiments, settings }, noise }: FitResult): string {
  const laws = Object.entries(settings.parameters).filter(([, request]) => lawTextOf(request));
  const own = experiments.map(({ name: _, data: __, ...conditions }) => conditions);
  return JSON.stringify([model, own, laws.sort(), settings.loss, noise?.model ?? settings.noise]);
}

/** The key of the value that a parameter has in experiment `e`, if the fit lists one. */
function keyIn(
  { parameters, experiments }: FitResult,
  name: string,
  e: number,
): string | undefined {
  if (!Object.hasOwn(experiments[e].parameters, name)) return undefined;
  // Runs that share a value go by the key of the first of them.
  const { value } = experiments[e].parameters[name];
  const owners = [e, ...experiments.keys()].map((other) => localKey(name, other));
  return [name, ...owners].find((key) => parameters[key]?.value === value);
}

/** Whether `fuller` could take the values of `simpler`, and of any other fit with its constraints. */
function isCaseOf(simpler: FitResult, fuller: FitResult): boolean {
  if (simpler.study.model === null || formOf(simpler) !== formOf(fuller)) return false;
  /** What each of the fuller fit's values stands for in the simpler. It must be one thing. */
  const meanings = new Map<string, string | number | undefined>();
  return fuller.experiments.every((experiment, e) => {
    const names = Object.keys({ ...experiment.parameters, ...simpler.experiments[e].parameters });
    return names.filter((name) => !fuller.laws?.[name]).every((name) => {
      const [narrow, wide] = [simpler, fuller].map((fit) => keyIn(fit, name, e));
      const [small, large] = [simpler.parameters[narrow!], fuller.parameters[wide!]];
      // What a fit does not list has the model's own value.
      if (!large) return false;
      if (large.state === "fixed") return small?.state === "fixed" && small.value === large.value;
      const [min, max] = large.bounds;
      if (small && (small.value < (min ?? -Infinity) || small.value > (max ?? Infinity))) {
        return false;
      }
      const meaning = small?.state === "fixed" ? small.value : narrow;
      if (!meanings.has(wide!)) meanings.set(wide!, meaning);
      return meanings.get(wide!) === meaning;
    });
  });
}

function fittedCount({ parameters }: FitResult): number {
  return Object.values(parameters).filter(({ state }) => state !== "fixed").length;
}

function fTestOf(simpler: NamedFit, fuller: NamedFit): FTest {
  const added = fittedCount(fuller.result) - fittedCount(simpler.result);
  const left = fuller.result.statistics.degreesOfFreedom;
  const gain = Math.max(0, simpler.result.objective! - fuller.result.objective!);
  const f = gain / added / (fuller.result.objective! / left);
  const p = 1 - jStat.centralF.cdf(f, added, left);
  return { simpler: simpler.model, fuller: fuller.model, f, degreesOfFreedom: [added, left], p };
}

/** The F tests between nested fits. They hold only for least squares under independent noise. */
export function nestedTests(fits: NamedFit[]): { fTests: FTest[]; warnings: Warning[] } {
  const usable = fits.filter(({ result: { status, objective, statistics } }) =>
    status === "converged" && objective! > 0 && statistics.degreesOfFreedom > 0
  );
  const pairs = usable.flatMap((simpler) =>
    usable.filter(({ result }) =>
      fittedCount(simpler.result) < fittedCount(result) && isCaseOf(simpler.result, result)
    ).map((fuller) => [simpler, fuller] as const)
  );
  const valid = pairs.filter(([{ result: { noise, study: { settings } } }]) =>
    (noise?.model ?? settings.noise) === "common" && settings.loss === "absolute"
  );
  const message = "One model is a case of another, but there is no F test: it holds only for " +
    "independent noise of one size. Go by AICc, which allows for the noise of these fits.";
  return {
    fTests: valid.map((pair) => fTestOf(...pair)),
    warnings: valid.length < pairs.length ? [{ code: "no-f-test", message }] : [],
  };
}
