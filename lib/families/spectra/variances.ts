/** Estimates the variances of spectra, before the fit that uses them. */
import { InputError, SolveError } from "../../base/errors.ts";
import type { Warning } from "../../base/report.ts";
import { z } from "../../deps/zod.ts";
import type { Experiment, Model } from "../../fit/model.ts";
import { Stop } from "../../fit/objective/budget.ts";
import { type FitOptions, fitOptionsSchema } from "../../fit/options.ts";
import { minimize } from "../../fit/search/minimize.ts";
import { Setup } from "../../fit/setup.ts";
import { sum } from "../../numeric/stats/statistics.ts";
import { SpectraBlock } from "./block.ts";
import { SpectraExperiment } from "./experiment.ts";
import type { VarianceMethod, VarianceRequest } from "./options.ts";
import { varianceSchema } from "./question_schemas.ts";
import { chooseMinimum } from "./rule/minima.ts";
import { SpectraTrial } from "./rule/trial.ts";
import type { Noise } from "./spectra_solver.ts";
import {
  alternateVariances,
  directVariances,
  largestSquare,
  meanSquare,
  MIN_DEVICE_SHARE,
  type Refit,
  regressVariances,
  type VarianceSubject,
} from "./variance_methods.ts";

/** The options of `estimateVariances`. What is left out comes from each experiment's `variances`. */
export interface VarianceOptions extends FitOptions, Partial<VarianceRequest> {
  /** For `"direct"`: how many device variances to try, from `device` up towards the worst case. */
  scan?: number;
}

/** The variances of one experiment's spectra. */
export interface SpectraVariances {
  /** The experiment's name. */
  name: string;
  /** How they were estimated. */
  method: VarianceMethod;
  /** The device's variance if the species had none: the mean squared residual of the plain fit. */
  worstCase: number;
  /** That of the `device` and of each species, as `experiment({ variances })` takes them. */
  variances: Record<string, number>;
}

/** Estimated variances. */
export interface VarianceEstimate {
  /** One entry for each experiment whose variances were estimated. */
  experiments: SpectraVariances[];
  /** The parameters that fit best with these variances. */
  parameters: Record<string, number>;
  /** For `"direct"`, each device variance that was tried. The first is the one above. */
  scan?: {
    experiments: SpectraVariances[];
    parameters: Record<string, number>;
    objective: number;
  }[];
  /** What to know before using them. */
  warnings: Warning[];
}

/** The schema of {@link VarianceOptions}. */
export const varianceOptionsSchema = fitOptionsSchema.extend(varianceSchema.shape);

type Asked = VarianceSubject & VarianceRequest & { name: string };

/** The experiments with a guess for each requested variance: noise of 1% of the readings. */
export function guessed(
  experiments: readonly Experiment[],
  requests: (VarianceRequest | undefined)[],
): Experiment[] {
  return experiments.map((one, e) => {
    if (!requests[e] || !(one instanceof SpectraExperiment)) return one;
    const readings = one.spectra.rows.at(-1)!.filter((value) => !Number.isNaN(value));
    const device = 1e-4 * sum(readings.map((value) => value ** 2)) / readings.length || 1;
    return one.with({ variances: { device } });
  });
}

function askedIn(setup: Setup, requests: (VarianceRequest | undefined)[]): Asked[] {
  return setup.problem.blocks.flatMap((outer) => {
    const block = outer.underLaws?.inner ?? outer;
    if (!(block instanceof SpectraBlock)) return [];
    const { resolution } = block;
    return resolution.layout.places.flatMap(({ member }, e): Asked[] => {
      const { experiment, absorbing, position, spectra } = member, request = requests[position];
      const name = experiment.name ?? `Experiment ${position + 1}`;
      const least = absorbing.length + 2, { length } = spectra.wavelengths;
      if (request && length < least) {
        throw new InputError(
          `Cannot estimate the variances of ${name}: telling the device's noise from that of the ` +
            `species takes at least ${least} wavelengths, found ${length}`,
          { key: "variances" },
        );
      }
      return request ? [{ ...request, resolution, e, worstCase: NaN, name }] : [];
    });
  });
}

/** Fits without model noise, each experiment weighed by its own residuals. */
async function findWorstCases(asked: Asked[], refit: Refit): Promise<void> {
  for (let round = 0, settled = false; round < 30 && !settled; round++) {
    await refit();
    settled = true;
    for (const one of asked) {
      const device = meanSquare(one);
      settled &&= Math.abs(device / one.worstCase - 1) < 1e-6;
      one.worstCase = device;
    }
    for (const { resolution, e, worstCase: device } of settled ? [] : asked) {
      resolution.setNoise(e, { ...resolution.noise[e], device });
    }
  }
}

function entryOf(
  { name, method, worstCase, resolution, e }: Asked,
  noise: Noise,
): SpectraVariances {
  const species = resolution.layout.places[e].member.absorbing.map((
    key,
    k,
  ) => [key, noise.model[k]]);
  return {
    name,
    method,
    worstCase,
    variances: { device: noise.device, ...Object.fromEntries(species) },
  };
}

function varianceWarnings({ name, method, worstCase, variances }: SpectraVariances): Warning[] {
  const { device } = variances, code = "variances-doubtful";
  if (method === "chen" && device === MIN_DEVICE_SHARE * worstCase) {
    const message = `The regression puts all the noise of ${name} on the species and none on the ` +
      'device. The model may miss a trend: look at the residuals, or use the method "alternate".';
    return [{ code, message }];
  }
  const message =
    `The device variance given for ${name} is over twice its mean squared residual, ` +
    "which is the most that it can be. Check it.";
  return device > 2 * worstCase ? [{ code, message }] : [];
}

/**
 * Estimates the variances that `requests` ask for, one entry for each experiment.
 *
 * @throws {SolveError} If the fit without model noise does not converge.
 */
export async function estimateRequested(
  model: Model,
  experiments: readonly Experiment[],
  requests: (VarianceRequest | undefined)[],
  options: z.output<typeof fitOptionsSchema>,
  scan = 1,
): Promise<VarianceEstimate> {
  const { signal, onProgress, threads, trace: _, ...settings } = options;
  const setup = new Setup(model, guessed(experiments, requests), settings);
  const asked = askedIn(setup, requests);
  let { x, status, others } = await minimize(setup, { signal, threads, onProgress });
  signal?.throwIfAborted();
  if (status !== "converged") {
    const cause = setup.budget.failure ?? `its status is "${status}"`;
    throw new SolveError(`Cannot estimate variances: the first fit did not converge (${cause})`);
  }
  for (const { resolution } of asked) resolution.complete();
  // The species' variances depend on which order of two constants is taken.
  if (settings.noise === "auto") {
    ({ x } = await chooseMinimum(new SpectraTrial(setup, x), others.map((other) => other.x)));
  }
  const refit = async (): Promise<void> => {
    setup.budget.signal = signal;
    const minimum = await setup.solver.descend(x, setup.box, setup.precision.fine).catch(
      (error) => {
        throw error instanceof Stop ? signal!.reason : error;
      },
    );
    const objective = setup.objective.cost(x = minimum.x), { evaluations } = setup.budget;
    const progress = { stage: "estimating variances", done: evaluations, evaluations, objective };
    onProgress?.({ ...progress, total: settings.maxEvaluations, parameters: setup.named(x) });
  };
  await findWorstCases(asked, refit);

  const noises = new Map<Asked, Noise>();
  const adopt = (): void =>
    noises.forEach((noise, { resolution, e }) => resolution.setNoise(e, noise));
  for (const one of asked) {
    if (one.method === "chen") noises.set(one, regressVariances(one, one.device));
  }
  const floors = asked.map((one) => one.floor ?? 1e-8 * largestSquare(one));
  // Without a device variance, the direct method starts from that of the alternate one.
  for (const one of asked.filter(({ method, device }) => method !== "chen" && !device)) {
    noises.set(one, await alternateVariances(one, refit));
    one.resolution.setNoise(one.e, noises.get(one)!);
  }
  adopt();
  const direct = asked.filter(({ method }) => method === "direct"), warnings: Warning[] = [];
  const least = direct.map((one) => one.device ?? noises.get(one)!.device);
  const rows: NonNullable<VarianceEstimate["scan"]> = [];
  for (let j = direct.length > 0 ? scan - 1 : -1; j >= 0; j--) {
    const subjects = direct.map((one, d) => {
      const device = least[d] + j * (one.worstCase - least[d]) / scan;
      return { ...one, device, floor: floors[asked.indexOf(one)] };
    });
    const { noises: found, objective, settled } = await directVariances(subjects, refit);
    direct.forEach((one, d) => noises.set(one, found[d]));
    const entries = direct.map((one, d) => entryOf(one, found[d]));
    rows.unshift({ experiments: entries, parameters: setup.named(x), objective });
    if (settled || warnings.length > 0) continue;
    const message = "The direct method had not settled when it was ended. Try another method.";
    warnings.push({ code: "variances-doubtful", message });
  }
  adopt();
  await refit();
  const entries = asked.map((one) => entryOf(one, noises.get(one)!));
  return {
    experiments: entries,
    parameters: setup.named(x),
    ...rows.length > 0 && { scan: rows },
    warnings: [...warnings, ...entries.flatMap(varianceWarnings)],
  };
}
