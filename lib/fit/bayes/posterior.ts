/** Bayesian fitting: runs the chains, and sums up their samples. */
import { InputError, SolveError } from "../../base/errors.ts";
import { optionName } from "../../base/message.ts";
import { runBatch } from "../../base/pool.ts";
import { type Warning, warningsAmong } from "../../base/report.ts";
import { counted, formatNumber, listOf } from "../../base/text.ts";
import { validate } from "../../base/validate.ts";
import { FORMAT, VERSION } from "../../base/version.ts";
import { gather } from "../../numeric/optimize/sum_of_squares.ts";
import { diagnose } from "../../numeric/stats/mixing.ts";
import { meanAndDeviation, quantileOfSorted } from "../../numeric/stats/statistics.ts";
import type { FittedExperiments } from "../fit.ts";
import type { FitOptions } from "../options.ts";
import { fittedAt } from "../fitted_problem.ts";
import { type Experiment, firstExperimentOf, type Model } from "../model.ts";
import { parametersUnder } from "../parameters/priors.ts";
import { namedDerived } from "../result/assemble.ts";
import type { StoredStudy } from "../result/result.ts";
import { Setup } from "../setup.ts";
import { finiteOrNull } from "../uncertainty/estimates.ts";
import { type PosteriorOptions, posteriorSchema, type SamplerSettings } from "./options.ts";
import { conflictWarnings, requireLimits } from "./priors.ts";
import { type ChainResult, PosteriorDensity } from "./target.ts";

/** The samples of one quantity, summed up. */
export interface Marginal {
  /** What it is, in a few words. */
  label: string;
  /** Its unit; empty for a pure number or where units are not known. */
  unit: string;
  /** Its prior. A derived quantity has none. */
  prior?: string;
  /** The mean of the samples. */
  mean: number;
  /** Their standard deviation. */
  sd: number;
  /** Their median. */
  median: number;
  /** The central 95% of them. */
  interval: [number, number];
  /** How far the chains disagree: it should be below 1.01. `null` if they did not move. */
  rhat: number | null;
  /** How many independent samples these are worth. */
  effectiveSamples: number | null;
  /** The samples, chain after chain. The same position is the same draw in every quantity. */
  samples: number[];
}

/** The result of a Bayesian fit. */
export interface Posterior {
  /** The version of this format. */
  format: 1;
  /** The version of Kinefit that made it. */
  version: string;
  /** The model's name for people. */
  title: string;
  /** The fitted parameters, named as in a fit's result. */
  parameters: Record<string, Marginal>;
  /** The values of the fixed ones. */
  fixed: Record<string, number>;
  /** The parameters of the noise: `sigma`, one for each series, those of its model, or none. */
  noise: Record<string, Marginal>;
  /** What was assumed of the noise, in plain words. Posteriors saved by release 0.1.0 lack it. */
  noiseDescription?: string;
  /** The derived quantities that vary and have a value in every sample. */
  derived: Record<string, Marginal>;
  /** The samples whose trajectory diverged. Any at all cast doubt on the rest. */
  divergences: number;
  /** What to know before trusting it. */
  warnings: Warning[];
  /** How it was sampled. */
  sampler: SamplerSettings;
  /** The model, the data and the settings of the fit. */
  study: StoredStudy;
}

/** The fit's warnings about its own intervals, which say nothing of a posterior. */
const OF_INTERVALS = ["at-bound", "not-identifiable", "relative-bias"];
const MAX_RHAT = 1.01;
const MIN_EFFECTIVE = 400;

function marginalOf(
  chains: ArrayLike<number>[],
  about: Pick<Marginal, "label" | "unit" | "prior">,
): Marginal {
  const samples = chains.flatMap((chain) => Array.from(chain));
  const sorted = Float64Array.from(samples).sort(),
    at = (p: number): number => quantileOfSorted(sorted, p);
  const { rhat, effectiveSamples } = diagnose(chains), [mean, sd] = meanAndDeviation(samples);
  return {
    ...about,
    mean,
    sd,
    median: at(0.5),
    interval: [at(0.025), at(0.975)],
    rhat: finiteOrNull(rhat),
    effectiveSamples: finiteOrNull(Math.round(effectiveSamples)),
    samples,
  };
}

function derivedOf(
  { optimum: { setup, x }, coordinates }: PosteriorDensity,
  chains: ChainResult[],
): Posterior["derived"] {
  const { blocks } = setup.problem, point = x.slice();
  const byExperiment = setup.experiments.map((): Posterior["derived"] => ({}));
  blocks.forEach((block, b) => {
    const { derived } = block;
    const rows = derived && chains.map(({ samples }) =>
      Array.from(samples[0], (_, i) => {
        coordinates.forEach(({ place }, a) => point[place] = samples[a][i]);
        return derived.compute(gather(point, setup.terms[b].unknowns));
      })
    );
    derived?.quantities.forEach(({ name, label, unit, experiment = 0 }, q) => {
      const values = rows!.map((chain) => chain.map((row) => row[q])), all = values.flat();
      if (!all.every(Number.isFinite) || all.every((value) => value === all[0])) return;
      byExperiment[firstExperimentOf(setup.problem, b) + experiment][name] = marginalOf(values, {
        label,
        unit,
      });
    });
  });
  return namedDerived(setup.problem, byExperiment, (a, b) => a.mean === b.mean);
}

function samplerWarnings(marginals: [string, Marginal][], chains: ChainResult[]): Warning[] {
  const total = (key: "divergences" | "saturated"): number =>
    chains.reduce((count, chain) => count + chain[key], 0);
  const those = (test: (marginal: Marginal) => boolean): string =>
    listOf(marginals.filter(([, marginal]) => test(marginal)).map(([key]) => key).slice(0, 8));
  const unmixed = those(({ rhat }) => rhat === null || rhat > MAX_RHAT);
  const few = those(({ effectiveSamples }) => (effectiveSamples ?? 0) < MIN_EFFECTIVE);
  const unbounded = those(({ prior, interval: [low, high], median }) =>
    /∞/.test(prior!) && high - low > 1e3 * Math.abs(median)
  );
  const messages = {
    "not-mixed": unmixed && `The chains disagree about ${unmixed} (R-hat above ${MAX_RHAT}), so ` +
        "the samples are not yet the posterior. Take more samples and warm-up, or give priors to " +
        "the parameters that the data leave open.",
    "few-samples": few && `The samples of ${few} are worth fewer than ${MIN_EFFECTIVE} ` +
        "independent ones, too few for the ends of an interval. Take more samples.",
    divergences: total("divergences") > 0 &&
      `${counted(total("divergences"), "trajectory", "trajectories")} diverged, so a narrow part ` +
        'of the posterior may be missed. Raise "acceptance" to 0.95 or more, or tighten the priors.',
    "long-trajectories": total("saturated") > 0.1 * marginals[0][1].samples.length &&
      `${formatNumber(total("saturated"))} trajectories were cut short, which slows the chains. ` +
        "The data tie some parameters closely together: fix one, or give it a prior.",
    "not-identifiable": unbounded && `Neither the data nor a prior limits ${unbounded}, so there ` +
        "is no posterior to sample. Give it a prior, or both bounds.",
  };
  return warningsAmong(messages);
}

async function runChains(
  target: PosteriorDensity,
  { signal, threads, onProgress }: PosteriorOptions,
): Promise<ChainResult[]> {
  const { optimum: { setup, x }, settings } = target;
  const length = settings.warmup + Math.ceil(settings.samples / settings.chains);
  const counts = Array.from({ length: settings.chains }, () => 0), chains: ChainResult[] = [];
  const report = (number: number, count: number): void => {
    counts[number] = count;
    signal?.throwIfAborted();
    const done = counts.reduce((a, b) => a + b);
    onProgress?.({ stage: "sampling", done, total: length * counts.length });
  };
  const began = performance.now();
  target.likelihood.evaluate(
    Float64Array.of(...x, ...target.likelihood.levels.map(() => 1)),
    new Float64Array(x.length + target.likelihood.levels.length),
  );
  await runBatch({
    tasks: [...counts.keys()],
    run: (number) => target.sample(number, () => report(number, counts[number] + 1)),
    remote: {
      job: "chain",
      setup: () => setup.model.toSpec() && { study: setup.study(), x, settings },
    },
    // An iteration takes several gradients, and this first one ran before the code was warm.
    expectedMs: 2 * length * (performance.now() - began),
    onResult(chain, number): void {
      chains.push(chain);
      report(number, length);
    },
    signal,
    threads,
  });
  return chains;
}

/**
 * Samples the posterior of a model's parameters and of the noise.
 *
 * @throws {InputError} If the model, the experiments and the options do not make a fit.
 * @throws {SolveError} If there is no best fit to start from.
 */
export async function samplePosterior(
  model: Model,
  experiments: readonly Experiment[],
  options: PosteriorOptions,
  fit: (...given: [Model, readonly Experiment[], FitOptions]) => Promise<FittedExperiments>,
): Promise<Posterior> {
  const checked = validate(posteriorSchema, options, "sample the posterior");
  const { priors, noisePrior, samples, chains: count, warmup, acceptance, ...rest } = checked;
  const sampler = {
    priors,
    ...noisePrior && { noisePrior },
    samples,
    chains: count,
    warmup,
    acceptance,
  };
  if (samples < 20 * count) {
    throw new InputError(
      `Cannot sample the posterior: ${optionName("samples")} must be at least 20 for each chain`,
      { key: "samples" },
    );
  }
  const { result: best, experiments: settled } = await fit(model, experiments, {
    ...rest,
    parameters: parametersUnder(priors, model, experiments, rest.parameters),
  });
  rest.signal?.throwIfAborted();
  if (best.objective === null) throw new SolveError(best.warnings[0].message);
  const setup = new Setup(model, settled, best.study.settings);
  const { unknowns } = setup,
    x = Float64Array.from(unknowns, ({ key }) => best.parameters[key].value);
  if (unknowns.every(({ lower, upper }) => lower === upper)) {
    throw new InputError(
      `Cannot sample the posterior: nothing is fitted; list a parameter under ${
        optionName("priors")
      }`,
    );
  }
  const target = new PosteriorDensity(fittedAt(setup, x), sampler);
  requireLimits(target);
  const chains = await runChains(target, rest);
  const marginals = target.coordinates.map(({ place, text: prior }, a): [string, Marginal] => {
    const level = target.likelihood.levels[place - x.length];
    const { key, label, unit } = level
      ? { ...level, key: level.name, label: "noise" }
      : unknowns[place];
    return [key, marginalOf(chains.map((chain) => chain.samples[a]), { label, unit, prior })];
  });
  const free = marginals.length - target.likelihood.levels.length;
  return {
    format: FORMAT,
    version: VERSION,
    title: best.title,
    parameters: Object.fromEntries(marginals.slice(0, free)),
    fixed: Object.fromEntries(
      Object.entries(best.parameters).flatMap(([key, { state, value }]) =>
        state === "fixed" ? [[key, value]] : []
      ),
    ),
    noise: Object.fromEntries(marginals.slice(free)),
    noiseDescription: target.likelihood.description,
    derived: derivedOf(target, chains),
    divergences: chains.reduce((total, { divergences }) => total + divergences, 0),
    warnings: [
      ...conflictWarnings(target, best),
      ...samplerWarnings(marginals, chains),
      ...best.warnings.filter(({ code }) => !OF_INTERVALS.includes(code)),
    ],
    sampler,
    study: best.study,
  };
}
