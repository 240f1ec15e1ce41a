/** Gives one unknown its bounds, start and search range, from the model and the user. */
import { InputError, markedMessage } from "../../base/errors.ts";
import { formatNumber, quote } from "../../base/text.ts";
import { type Quantity, valueIn } from "../../expr/quantity.ts";
import { clamp } from "../../numeric/optimize/least_squares.ts";
import type { SearchRange } from "../../numeric/optimize/multistart.ts";
import type { Described, Parameter } from "../model.ts";
import type { ParameterRequest } from "./settings.ts";

/** One entry of the searched vector. A fixed parameter is an unknown with equal bounds. */
export interface Unknown extends Described, Pick<Parameter, "absence"> {
  /** Its name in the result: `name`, or `name[2]` for the second experiment's own. */
  key: string;
  /** The positions of the experiments and of the blocks that it applies to. */
  experiments: number[];
  blocks: number[];
  start: number;
  /** Whether neither the user nor the model gave that start. */
  guessed?: boolean;
  lower: number;
  upper: number;
  limits: readonly [number, number];
  /** Whether `upper` is where the model's method breaks down. */
  capped?: boolean;
  /** Where the global search looks for it, if anywhere. */
  range?: SearchRange;
  /** Where the data suggest that it lies, whatever its start. */
  likely?: readonly [number, number];
  /** A size below which it is as good as zero, for taking differences. */
  small: number;
}

/** @throws {InputError} Always, about one entry of `parameters`. */
export function refuseParameter(key: string, cause: string): never {
  throw new InputError(`Cannot use parameter ${quote(key)}: ${cause}`, {
    key: `parameters.${key}`,
  });
}

/** Where to search between the bounds. With one open end, a start sets the scale. */
function searchRange(
  { range, log }: Parameter,
  lower: number,
  upper: number,
  start: number | undefined,
): SearchRange | undefined {
  let [low, high] = [lower, upper];
  if (range && range[0] < upper && range[1] > lower) {
    [low, high] = [Math.max(low, range[0]), Math.min(high, range[1])];
  } else if (high === Infinity && low >= 0 && start) {
    [low, high] = [Math.max(low, start / 100), start * 100];
  }
  if (!(high - low < Infinity)) return undefined;
  if (low < 0 || !(log ?? high >= 100 * low)) return { low, high, log: false };
  return { low: low || Math.min(high * 1e-4, (start || high) / 100), high, log: true };
}

/** A user's value for a parameter, in the parameter's unit and within its limits. */
function readValue(key: string, parameter: Parameter, what: string, quantity: Quantity): number {
  const { limits = [-Infinity, Infinity], unit, cap = Infinity } = parameter;
  let value: number;
  try {
    value = valueIn(quantity, unit);
  } catch (error) {
    if (error instanceof InputError) refuseParameter(key, markedMessage(error));
    throw error;
  }
  if (value > cap && what !== "max") {
    const cause = `the model's method is unstable above ${formatNumber(cap)}, found ${value}`;
    refuseParameter(key, cause);
  }
  if (value >= limits[0] && value <= limits[1]) return value;
  const limit = value < limits[0] ? `at least ${limits[0]}` : `at most ${limits[1]}`;
  return refuseParameter(key, `${what} must be ${limit}, found ${formatNumber(value, 6)}`);
}

/** The user's bounds, or else the model's. A default bound gives way to what the user asked for. */
function chooseBounds(
  parameter: Parameter,
  { start, min, max }: { start?: number; min?: number; max?: number },
): [number, number] {
  const { limits = [-Infinity, Infinity], cap = Infinity } = parameter;
  const lowestAsked = start ?? max ?? Infinity;
  const highestAsked = start ?? min ?? -Infinity;
  const usualMin = parameter.min < lowestAsked ? parameter.min : Math.min(lowestAsked, limits[0]);
  const usualMax = parameter.max > highestAsked ? parameter.max : Math.max(highestAsked, limits[1]);
  return [min ?? usualMin, Math.min(max ?? usualMax, cap)];
}

/** The start of an unknown that the user gave none. */
function chooseStart(
  key: string,
  modelStart: number | undefined,
  [lower, upper]: [number, number],
  range: SearchRange | undefined,
): number {
  if (modelStart !== undefined && modelStart >= lower && modelStart <= upper) return modelStart;
  if (range) return range.log ? Math.sqrt(range.low * range.high) : (range.low + range.high) / 2;
  if (modelStart !== undefined) return clamp(modelStart, lower, upper);
  if (lower === upper) return lower;
  return refuseParameter(key, "give it a start, or both a min and a max");
}

/**
 * The bounds, start and search range of an unknown.
 *
 * @throws {InputError} If the request contradicts itself or the model.
 */
export function resolveUnknown(
  key: string,
  parameter: Parameter,
  request: ParameterRequest,
): Omit<Unknown, keyof Described | "key" | "experiments" | "blocks"> {
  const { limits = [-Infinity, Infinity], cap = Infinity } = parameter;
  if (typeof request !== "object") {
    const value = readValue(key, parameter, "its value", request);
    return { start: value, lower: value, upper: value, limits, small: Math.abs(value) || 1 };
  }
  const given = (what: "start" | "min" | "max"): number | undefined => {
    const quantity = request[what];
    if (quantity === null) return limits[what === "min" ? 0 : 1];
    return quantity === undefined ? undefined : readValue(key, parameter, what, quantity);
  };
  const asked = { min: given("min"), max: given("max"), start: given("start") };
  const [lower, upper] = chooseBounds(parameter, asked);
  if (lower > upper) refuseParameter(key, `min (${lower}) is above max (${upper})`);
  if (asked.start !== undefined && (asked.start < lower || asked.start > upper)) {
    refuseParameter(key, `start (${asked.start}) is outside its bounds, ${lower} to ${upper}`);
  }
  const usual = parameter.start === undefined ? undefined : clamp(parameter.start, lower, upper);
  const range = lower < upper
    ? searchRange(parameter, lower, upper, asked.start ?? usual)
    : undefined;
  const start = asked.start ?? chooseStart(key, parameter.start, [lower, upper], range);
  const width = range ? range.high - range.low : Math.abs(start);
  const small = (range?.log ? range.low : 1e-3 * width) || 1e-3;
  const guessed = start !== (asked.start ?? parameter.start);
  return {
    start,
    guessed,
    lower,
    upper,
    limits,
    capped: upper === cap,
    range,
    likely: parameter.likely,
    absence: parameter.absence,
    small,
  };
}
