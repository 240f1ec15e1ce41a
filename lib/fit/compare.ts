/** Ranks models that were fitted to the same data by Akaike's criterion. */
import { InputError } from "../base/errors.ts";
import type { Warning } from "../base/report.ts";
import type { RunOptions } from "../base/run_options.ts";
import { listOf, quote, suggest } from "../base/text.ts";
import { validate } from "../base/validate.ts";
import { poseProblem } from "./laws/pose.ts";
import { type Experiment, MissingInput, type Model } from "./model.ts";
import { type FTest, type NamedFit, nestedTests } from "./nested.ts";
import { type FitOptions, fitOptionsSchema, type FitSettings, plainName } from "./options.ts";
import type { FitResult } from "./result/result.ts";

/** A model to compare, with a name or parameter options of its own. */
export interface Candidate {
  /** The model. */
  model: Model;
  /** What the ranking calls it. Default: the model's name. */
  name?: string;
  /** Options for this model's parameters alone. */
  parameters?: FitSettings["parameters"];
}

/** The options of a comparison. Each entry of `parameters` applies to the models that have it. */
export interface CompareOptions extends Partial<FitSettings>, RunOptions {}

/** One model's place in a comparison. */
export interface Ranked {
  /** The model's name. */
  model: string;
  /** Akaike's corrected criterion, or `null` if the points are too few or the fit did not finish. */
  aicc: number | null;
  /** How far that is above the best. */
  delta: number | null;
  /** The Akaike weight: the share of the evidence among these models. */
  weight: number | null;
  /** The root of the objective per point. */
  rmse: number | null;
  /** The warnings of the fit. */
  warnings: Warning[];
  /** The fit itself. */
  result: FitResult;
  /** The models that gave this same curve with other symbols, and are not ranked again. */
  sameCurve?: { model: string; result: FitResult }[];
}

/** Models, ranked. */
export interface Comparison {
  /** The models that were fitted, the best first. */
  ranking: Ranked[];
  /** The models that could not be fitted, the conditions that each lacks, and the reason. */
  skipped: { model: string; missing: string[]; reason: string }[];
  /** For fits of which one is another with parameters fixed or shared, the F test between them. */
  fTests?: FTest[];
  /** What to know about the ranking itself. */
  warnings: Warning[];
}

/** Models within this much of the lowest AICc have about as much support (Burnham and Anderson). */
const TIE = 2;

/** The options in `settings` that are about parameters which a model has. */
function applicable(
  model: Model,
  experiments: readonly Experiment[],
  settings: FitSettings,
): FitSettings["parameters"] {
  let names: string[];
  try {
    const { blocks } = poseProblem(model, experiments, { ...settings, derived: {} }).problem;
    names = blocks.flatMap((
      block,
    ) => [...block.parameters, ...block.underLaws?.inner.parameters ?? []]).map(({ name }) => name);
  } catch (error) {
    if (error instanceof MissingInput || !(error instanceof InputError)) throw error;
    // A family may refuse a name that it does not know; the model is then tried without it.
    const key = error.key?.replace(/^parameters\./, "") ?? "";
    const { [key]: refused, ...parameters } = settings.parameters;
    if (refused === undefined) throw error;
    return applicable(model, experiments, { ...settings, parameters });
  }
  return Object.fromEntries(
    Object.entries(settings.parameters).filter(([key]) => names.includes(plainName(key))),
  );
}

/** Names that occur more than once, with their positions after them. */
export function numberedApart(names: string[]): string[] {
  return names.map((name, i) =>
    names.indexOf(name) === names.lastIndexOf(name) ? name : `${name} ${i + 1}`
  );
}

/** @throws {InputError} If the fits have different numbers of points. */
export function rank(fits: NamedFit[]): Pick<Comparison, "ranking" | "warnings"> {
  if (new Set(fits.map(({ result }) => result.statistics.points)).size > 1) {
    throw new InputError("Cannot compare the models: they were not fitted to the same points");
  }
  const scoreOf = ({ result: { status, statistics }, shift = 0 }: NamedFit): number | null =>
    status === "converged" && statistics.aicc !== null ? statistics.aicc + shift : null;
  const scores = fits.flatMap((fit) => scoreOf(fit) ?? []);
  const least = Math.min(...scores);
  const total = scores.reduce((sum, score) => sum + Math.exp((least - score) / 2), 0);
  const ranking = fits.map((fit): Ranked => {
    const { model, result } = fit, aicc = scoreOf(fit);
    const delta = aicc === null ? null : aicc - least;
    const weight = delta === null ? null : Math.exp(-delta / 2) / total;
    return {
      model,
      aicc,
      delta,
      weight,
      rmse: result.statistics.rmse,
      warnings: result.warnings,
      result,
      ...fit.sameCurve && { sameCurve: fit.sameCurve },
    };
  }).sort((a, b) => (a.aicc ?? 1e300) - (b.aicc ?? 1e300) || (a.rmse ?? 1e300) - (b.rmse ?? 1e300));
  const names = (keep: (entry: Ranked) => boolean): string[] =>
    ranking.filter(keep).map(({ model }) => model);
  const tied = names(({ delta }) => delta !== null && delta < TIE);
  const unranked = names(({ aicc }) => aicc === null);
  const warnings: Warning[] = [];
  if (tied.length > 1) {
    warnings.push({
      code: "indistinguishable",
      message:
        `The data cannot tell ${listOf(tied)} apart: their AICc differ by less than ${TIE}. ` +
        "Choose by what each assumes, or measure where their curves part.",
    });
  }
  if (unranked.length > 0) {
    warnings.push({
      code: "not-ranked",
      message:
        `There is no AICc for ${listOf(unranked)}: it takes a converged fit with some misfit ` +
        "left, and at least three more points than parameters.",
    });
  }
  return { ranking, warnings };
}

/** Sums of squares that agree to this share come from one curve. */
const SAME_OBJECTIVE = 1e-6;

/**
 * The fits, with one curve under two names counted once, since it would take two Akaike weights.
 * Bounds, fixed values and sharing can part the two, so their fits must agree. The one with fewer
 * parameters stays, or else the model that the other names.
 */
function onePerCurve(fits: NamedFit[], models: Map<NamedFit, Model>): NamedFit[] {
  const merged = new Set<NamedFit>();
  for (const fit of fits) {
    const { status, objective } = fit.result;
    const twin = fits.find((other) =>
      !merged.has(other) && models.get(other)!.name === models.get(fit)!.sameCurveAs &&
      status === "converged" && other.result.status === "converged" &&
      Math.abs(other.result.objective! - objective!) <= SAME_OBJECTIVE * objective!
    );
    if (!twin) continue;
    const isSimpler = fit.result.statistics.parameters! < twin.result.statistics.parameters!;
    const [kept, dropped] = isSimpler ? [fit, twin] : [twin, fit];
    kept.sameCurve = [...kept.sameCurve ?? [], { model: dropped.model, result: dropped.result }];
    merged.add(dropped);
  }
  return fits.filter((fit) => !merged.has(fit));
}

/**
 * Fits each model with `fit` and ranks them.
 *
 * @throws {InputError} If no model can be fitted, or none has a parameter that the options name.
 */
export async function compareModels(
  candidates: readonly Candidate[],
  experiments: readonly Experiment[],
  options: CompareOptions,
  fit: (model: Model, options: FitOptions) => Promise<FitResult>,
): Promise<Comparison> {
  const { signal, threads, onProgress: _, trace: __, priors = {}, ...settings } = validate(
    fitOptionsSchema,
    options,
    "compare",
  );
  const fits: NamedFit[] = [];
  const models = new Map<NamedFit, Model>();
  const skipped: Comparison["skipped"] = [];
  const known = new Set<string>();
  const names = numberedApart(candidates.map(({ name, model }) => name ?? model.name));
  let refusal = new InputError("Cannot compare: the list of models is empty");
  for (const [i, { model, parameters: own }] of candidates.entries()) {
    const name = names[i];
    options.onProgress?.({ stage: name, done: i, total: candidates.length });
    signal?.throwIfAborted();
    try {
      const both = { ...settings, parameters: { ...settings.parameters, ...own } };
      const parameters = { ...applicable(model, experiments, both), ...own };
      const result = await fit(model, { ...settings, parameters, signal, threads });
      fits.push({ model: name, result });
      models.set(fits.at(-1)!, model);
      for (const key of Object.keys({ ...result.parameters, ...result.laws })) {
        known.add(plainName(key));
      }
    } catch (error) {
      // A mistake in the options is the user's to hear about; a model that does not suit is not.
      if (!(error instanceof InputError) || error.key?.startsWith("parameters.")) throw error;
      refusal = error;
      skipped.push({
        model: name,
        missing: error instanceof MissingInput ? error.missing : [],
        reason: error.message,
      });
    }
  }
  signal?.throwIfAborted();
  if (fits.length === 0) throw refusal;
  for (const key of Object.keys(settings.parameters)) {
    const hint = suggest(plainName(key), known);
    if (known.has(plainName(key)) || (skipped.length > 0 && !hint.endsWith("?"))) continue;
    throw new InputError(`Cannot use parameter ${quote(key)}: no model has it${hint}`, {
      key: `parameters.${key}`,
    });
  }
  const { ranking, warnings } = rank(onePerCurve(fits, models)), { fTests } = nestedTests(fits);
  if (Object.keys(priors).length > 0) {
    const message = "The priors were left out, since AICc ranks models by their likelihood alone.";
    warnings.push({ code: "priors-left-out", message });
  }
  return { ranking, warnings, skipped, ...fTests.length > 0 && { fTests } };
}
