/** Which parameters the data can estimate, how many are worth fitting, and what ties the rest. */
import { InputError, SolveError } from "../../base/errors.ts";
import { optionName } from "../../base/message.ts";
import { type Warning, warningsAmong } from "../../base/report.ts";
import type { RunOptions } from "../../base/run_options.ts";
import { listOf, quote, suggest } from "../../base/text.ts";
import { validate } from "../../base/validate.ts";
import type { z } from "../../deps/zod.ts";
import { type Quantity, splitQuantity, valueIn } from "../../expr/quantity.ts";
import type { Point } from "../../numeric/optimize/sum_of_squares.ts";
import { fittedAt } from "../fitted_problem.ts";
import type { Experiment, Model } from "../model.ts";
import { Stop } from "../objective/budget.ts";
import { fitSettingsSchema } from "../options.ts";
import { minimize } from "../search/minimize.ts";
import { Setup } from "../setup.ts";
import { confoundedGroups } from "../uncertainty/combinations.ts";
import { confoundingWarning, finiteOrNull } from "../uncertainty/estimates.ts";
import {
  type EstimabilityOptions,
  type estimabilityOwnSchema,
  estimabilitySchema,
} from "./options.ts";
import { countWithin, rankByAxes, relativeAxes, selectByHessian } from "./reduced_hessian.ts";
import { pivotedOrder, sensitivitiesAt } from "./sensitivities.ts";
import { fitSubset } from "./subset.ts";

/** One parameter's place in the ranking, and the fit of it and all above it. */
export interface EstimabilityRank {
  /** The parameter. */
  name: string;
  /** Its start, at which it is held unless it is fitted. */
  start: number;
  /** Its effect beyond that of those above it, over its uncertainty, in units of the noise. */
  norm: number;
  /** The sum of squares in units of the noise, with those below it held at their starts. */
  objective: number;
  /** Wu's corrected critical ratio. The lowest marks the number to fit. */
  ratio: number;
  /** The values that the fit found. */
  parameters: Record<string, number>;
}

/** The choice that the reduced Hessian makes. */
export interface HessianSelection {
  /** The singular values of the Jacobian by relative changes of the starts, in units of the noise. */
  singularValues: number[];
  /** The parameters, best determined first. */
  ranking: string[];
  /** How many of them look precise enough before any is fitted. */
  initialCount: number;
  /** Those that are kept in the end, each with its value and its standard error as a share of that. */
  selected: Record<string, { value: number; relativeError: number | null }>;
}

/** What the data can say about a model's parameters. */
export interface Estimability {
  /** Yao's ranking, most estimable first. */
  ranking: EstimabilityRank[];
  /** Wu's choice of the parameters to fit. The rest are better left at their starts. */
  selected: string[];
  /** The choice by the reduced Hessian. */
  reducedHessian: HessianSelection;
  /** Parameters that the best fit cannot separate, and the functions of them that it determines. */
  inseparable: { parameters: string[]; combinations: string[] }[];
  /** What to know before trusting it. */
  warnings: Warning[];
}

const ACTION = "rank the parameters";

/** A difference in a parameter's unit: 2 degC is 2 K. */
function sizeIn(unit: string, given: Quantity, key: string): number {
  try {
    const zero = typeof given === "number" ? 0 : `0 ${splitQuantity(given).unit}`;
    const size = valueIn(given, unit) - valueIn(zero, unit);
    if (size > 0) return size;
    throw new InputError(`expected a size above 0, found ${quote(String(given))}`);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`Cannot ${ACTION}: ${quote(key)} is not valid: ${error.message}`, { key });
  }
}

function uncertaintiesOf(
  { unknowns, start }: Setup,
  free: number[],
  given: Record<string, Quantity>,
): number[] {
  const names = new Set(free.flatMap((j) => [unknowns[j].key, unknowns[j].name]));
  const wrong = Object.keys(given).find((key) => !names.has(key));
  if (wrong !== undefined) {
    throw new InputError(
      `Cannot ${ACTION}: ${optionName("uncertainty")} has ${quote(wrong)}, which is not fitted${
        suggest(wrong, names)
      }`,
      { key: `uncertainty.${wrong}` },
    );
  }
  return free.map((j) => {
    const { key, name, unit, small, lower, upper } = unknowns[j];
    const own = [key, name].find((one) => Object.hasOwn(given, one));
    return own
      ? sizeIn(unit, given[own], `uncertainty.${own}`)
      : Math.abs(start[j]) || (upper - lower < Infinity ? (upper - lower) / 2 : small);
  });
}

/** Wu and others (2011): the estimated change in mean squared error from holding `held` of them. */
function correctedRatio(rise: number, held: number, points: number): number {
  if (held === 0) return 0;
  const ratio = rise / held;
  return held * (Math.max(ratio - 1, 2 * ratio / (held + 2)) - 1) / points;
}

/** The fits of the first one, two and so on of the ranked unknowns. The last is `best`, or lower. */
async function nestedFits(
  setup: Setup,
  ranked: number[],
  best: Point,
  tick: () => void,
): Promise<Point[]> {
  const fits: Point[] = [];
  for (let count = 1; count <= ranked.length; count++) {
    const tries = [];
    for (const start of new Set([setup.start, fits.at(-1)?.x ?? setup.start, best.x])) {
      tries.push(await fitSubset(setup, ranked.slice(count), start));
    }
    fits.push(tries.reduce((a, b) => b.cost < a.cost * (1 - 1e-9) ? b : a));
    tick();
  }
  return fits;
}

async function analyse(
  setup: Setup,
  free: number[],
  { uncertainty, precision, ...run }: z.output<typeof estimabilityOwnSchema> & RunOptions,
): Promise<Estimability> {
  const { unknowns, start } = setup, keyOf = (j: number): string => unknowns[j].key;
  const sizes = uncertaintiesOf(setup, free, uncertainty);
  const best = await minimize(setup, run);
  run.signal?.throwIfAborted();
  setup.budget.signal = run.signal;
  if (best.cost === Infinity) {
    throw new SolveError(`Cannot ${ACTION}: the model has no value anywhere`);
  }
  const { covariance, eliminated } = fittedAt(setup, best.x);
  const noise = Math.sqrt(covariance.noiseVariance);
  if (!(noise > 0)) {
    throw new InputError(
      `Cannot ${ACTION}: the fit is exact, so it shows no noise; give "variances"`,
    );
  }
  const order = pivotedOrder(
    sensitivitiesAt(setup, start, free, sizes.map((size) => size / noise)),
  );
  const ranked = order.map(({ column }) => free[column]);
  let done = 0;
  const fits = await nestedFits(
    setup,
    ranked,
    best,
    () => run.onProgress?.({ stage: "fitting subsets", done: ++done, total: ranked.length }),
  );
  const whole = fits.at(-1)!;
  const ranking = fits.map(({ x, cost }, k): EstimabilityRank => ({
    name: keyOf(ranked[k]),
    start: start[ranked[k]],
    norm: order[k].norm,
    objective: cost / noise ** 2,
    ratio: correctedRatio(
      (cost - whole.cost) / noise ** 2,
      ranked.length - k - 1,
      setup.points - eliminated,
    ),
    parameters: Object.fromEntries(ranked.slice(0, k + 1).map((j) => [keyOf(j), x[j]])),
  }));
  const choice = ranking.reduce((a, b) => b.ratio < a.ratio ? b : a);

  const axes = relativeAxes(setup, start, free, noise), initialCount = countWithin(axes, precision);
  const byAxes = rankByAxes(axes).map((c) => free[c]);
  const { kept, x, errors } = await selectByHessian(setup, byAxes, initialCount, {
    noise,
    precision,
  });

  // A direction is flat if the data cannot tell a change by a factor of e along it.
  const flat = relativeAxes(setup, whole.x, free, noise).filter(({ value }) => value < 1);
  const directions = flat.map(({ direction }) =>
    whole.x.map((value, j) => (direction[free.indexOf(j)] ?? 0) * (value || unknowns[j].small))
  );
  const groups = confoundedGroups(setup, whole.x, directions, 0.1);
  const guessed = free.filter((j) => unknowns[j].guessed).map(keyOf);
  const notes = {
    "noise-estimated": !setup.noise.known &&
      "No variances were given, so the noise is estimated from the fit of all the parameters.",
    "no-start": guessed.length > 0 &&
      `The ranking and the choice rest on the starts, and none was ` +
        `given for ${
          listOf(guessed.slice(0, 8))
        }. Give the values that you would otherwise fix them at.`,
    "max-evaluations": best.status !== "converged" &&
      "The fit of all the parameters did not converge, so the choice may be wrong. Raise the limit.",
  };
  return {
    ranking,
    selected: Object.keys(choice.parameters),
    reducedHessian: {
      singularValues: axes.map(({ value }) => value),
      ranking: byAxes.map(keyOf),
      initialCount,
      selected: Object.fromEntries(
        kept.map((j, c) => [keyOf(j), { value: x[j], relativeError: finiteOrNull(errors[c]) }]),
      ),
    },
    inseparable: groups.map(({ unknowns, combinations }) => ({
      parameters: unknowns.map(keyOf),
      combinations,
    })),
    warnings: [
      ...setup.problem.warnings ?? [],
      ...groups.map((group) => confoundingWarning(setup, group, "too little")),
      ...warningsAmong(notes),
    ],
  };
}

/**
 * Ranks the fitted parameters of a model, and chooses those that the data can support.
 *
 * @throws {InputError} If the model, the experiments and the options do not make a fit.
 */
export async function rankParameters(
  model: Model,
  experiments: readonly Experiment[],
  options: EstimabilityOptions,
): Promise<Estimability> {
  const { uncertainty, precision, signal, onProgress, threads, ...settings } = validate(
    estimabilitySchema,
    options,
    ACTION,
  );
  const setup = new Setup(
    model,
    experiments,
    fitSettingsSchema.parse({ ...settings, priors: undefined }),
  );
  if (!setup.noise.additive) {
    throw new InputError(
      `Cannot ${ACTION}: its methods need least squares; set ${optionName("noise")} to "common", ` +
        '"series" or "given", and leave out censored values',
      { key: "noise" },
    );
  }
  const free = setup.order.filter((j) => setup.box.lower[j] < setup.box.upper[j]);
  if (free.length === 0) {
    throw new InputError(
      `Cannot ${ACTION}: none is fitted; list them with ${optionName("parameters")}`,
    );
  }
  try {
    return await analyse(setup, free, { uncertainty, precision, signal, onProgress, threads });
  } catch (error) {
    throw error instanceof Stop ? signal?.reason : error;
  }
}
