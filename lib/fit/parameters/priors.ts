/** What is known of parameters beforehand, for a fit and for a posterior. */
import { InputError } from "../../base/errors.ts";
import { optionName } from "../../base/message.ts";
import { quote } from "../../base/text.ts";
import { type Quantity, valueIn } from "../../expr/quantity.ts";
import { type Distribution, parseDistribution } from "../../numeric/stats/distribution.ts";
import { poseProblem } from "../laws/pose.ts";
import type { Experiment, Model } from "../model.ts";
import { type FitSettings, fitSettingsSchema, plainName } from "../options.ts";
import { localKey } from "./settings.ts";
import type { Unknown } from "./unknown.ts";

/**
 * A quantity in a prior or beside it, in the unit of what the prior is about.
 *
 * @throws {InputError} If it has a unit of another kind.
 */
function inPriorUnit(key: string, given: Quantity, unit: string): number {
  try {
    return valueIn(given, unit);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`Cannot use the prior of ${quote(key)}: ${error.message}`, { key });
  }
}

/**
 * The `parameters` of a fit with priors: each one with a prior is fitted, within
 * both its own bounds and the prior's.
 *
 * @param unitOf A parameter's unit. It is asked for only if a unit must be converted.
 * @throws {InputError} If a parameter with a prior is fixed, or its bounds exclude the prior.
 */
function withPriors(
  parameters: FitSettings["parameters"],
  priors: Record<string, string>,
  unitOf: (name: string) => string,
): FitSettings["parameters"] {
  const entries = Object.entries(priors).map(([key, text]) => {
    const general = parameters[plainName(key)], own = parameters[key] ?? {};
    if (typeof own !== "object") {
      throw new InputError(
        `Cannot use the prior of ${quote(key)}: ${optionName("parameters")} fixes its value`,
        {
          key: `priors.${key}`,
        },
      );
    }
    const given = { ...typeof general === "object" && general, ...own };
    const read = (value: Quantity): number =>
      typeof value === "number" ? value : inPriorUnit(key, value, unitOf(plainName(key)));
    const { support: [low, high], quantile } = parseDistribution(text, read);
    const min = Math.max(low, read(given.min ?? low)),
      max = Math.min(high, read(given.max ?? high));
    if (min > max) {
      throw new InputError(`Cannot use the prior of ${quote(key)}: it lies outside the bounds`, {
        key: `priors.${key}`,
      });
    }
    const start = [read(given.start ?? NaN), quantile(0.5), min, max]
      .find((value) => value >= min && value <= max && isFinite(value));
    // An end that neither of them sets is left to the model, which keeps a rate positive.
    const set = (value: number, stated: unknown): number | null | undefined =>
      isFinite(value) ? value : stated === undefined ? undefined : null;
    return [key, { ...own, min: set(min, given.min), max: set(max, given.max), start }];
  });
  return { ...parameters, ...Object.fromEntries(entries) };
}

/** {@link withPriors} for a model, which is asked for the units of its parameters. */
export function parametersUnder(
  priors: Record<string, string>,
  model: Model,
  experiments: readonly Experiment[],
  parameters: FitSettings["parameters"],
): FitSettings["parameters"] {
  const unitOf = (name: string): string => {
    const listed = Object.fromEntries(Object.keys(priors).map((key) => [key, { start: 1 }]));
    const settings = fitSettingsSchema.parse({ parameters: { ...parameters, ...listed } });
    return poseProblem(model, experiments, settings).problem.blocks.flatMap((block) =>
      block.parameters
    )
      .find((parameter) => parameter.name === name)?.unit ?? "";
  };
  return withPriors(parameters, priors, unitOf);
}

/** The text of an unknown's prior: its experiment's own, or else its parameter's. */
export function priorTextOf(
  priors: Record<string, string>,
  { name, experiments }: Unknown,
): string | undefined {
  const key = [localKey(name, experiments[0]), name].find((key) => Object.hasOwn(priors, key));
  return key === undefined ? undefined : priors[key];
}

/** A prior, in the unit of what it is about. */
export function parsePrior(key: string, text: string, unit: string): Distribution {
  return parseDistribution(text, (given) => inPriorUnit(key, given, unit));
}
