/** Merges a problem's parameters with the user's settings into the vector that is searched. */
import { InputError } from "../../base/errors.ts";
import { formatNumber, quote, suggest } from "../../base/text.ts";
import { type Quantity, valueIn } from "../../expr/quantity.ts";
import { clamp } from "../../numeric/optimize/least_squares.ts";
import type { SearchRange } from "../../numeric/optimize/multistart.ts";
import { type Described, experimentsOf, type Parameter, type Problem } from "../model.ts";
import { type FitSettings, type ParameterOptions, plainName } from "../options.ts";

/** One entry of the searched vector. A fixed parameter is an unknown with equal bounds. */
export interface Unknown extends Described {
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
  /** A size below which it is as good as zero, for taking differences. */
  small: number;
}

/** The unknowns, and for each block the position of each of its parameters among them. */
export interface ParameterMap {
  /** Those of one block come before those of several, which keeps the normal equations sparse. */
  unknowns: Unknown[];
  positions: Int32Array[];
  /** The unknowns' positions in the order that a reader expects: the model's. */
  order: number[];
}

function refuse(key: string, cause: string): never {
  throw new InputError(`Cannot use parameter ${quote(key)}: ${cause}`, {
    key: `parameters.${key}`,
  });
}

/** The default bounds, start and search range that suit all the experiments sharing a parameter. */
function merge(uses: Parameter[]): Parameter {
  return uses.reduce((a, b, i) => ({
    ...a,
    min: Math.min(a.min, b.min),
    max: Math.max(a.max, b.max),
    cap: Math.min(a.cap ?? Infinity, b.cap ?? Infinity),
    start: a.start === undefined || b.start === undefined
      ? a.start ?? b.start
      : a.start + (b.start - a.start) / (i + 1),
    range: a.range && b.range &&
      [Math.min(a.range[0], b.range[0]), Math.max(a.range[1], b.range[1])],
  }));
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

function resolve(
  key: string,
  parameter: Parameter,
  request: Quantity | ParameterOptions,
): Pick<
  Unknown,
  "start" | "guessed" | "lower" | "upper" | "limits" | "capped" | "range" | "small"
> {
  const { limits = [-Infinity, Infinity], unit, cap = Infinity } = parameter;
  const read = (what: string, quantity: Quantity): number => {
    let value: number;
    try {
      value = valueIn(quantity, unit);
    } catch (error) {
      if (error instanceof InputError) refuse(key, error.message);
      throw error;
    }
    if (value > cap && what !== "max") {
      refuse(key, `the model's method is unstable above ${formatNumber(cap)}, found ${value}`);
    }
    if (value >= limits[0] && value <= limits[1]) return value;
    const limit = value < limits[0] ? `at least ${limits[0]}` : `at most ${limits[1]}`;
    return refuse(key, `${what} must be ${limit}, found ${formatNumber(value, 6)}`);
  };
  if (typeof request !== "object") {
    const value = read("its value", request);
    return { start: value, lower: value, upper: value, limits, small: Math.abs(value) || 1 };
  }
  const given = (end: "min" | "max", open: number): number | undefined =>
    request[end] === null ? open : request[end] === undefined ? undefined : read(end, request[end]);
  const [min, max] = [given("min", limits[0]), given("max", limits[1])];
  const asked = request.start === undefined ? undefined : read("start", request.start);
  // A default bound gives way to what the user asked for.
  const [least, most] = [asked ?? max ?? Infinity, asked ?? min ?? -Infinity];
  const lower = min ?? (parameter.min < least ? parameter.min : Math.min(least, limits[0]));
  const widest = parameter.max > most ? parameter.max : Math.max(most, limits[1]);
  const upper = Math.min(max ?? widest, cap);
  if (lower > upper) refuse(key, `min (${lower}) is above max (${upper})`);
  if (asked !== undefined && (asked < lower || asked > upper)) {
    refuse(key, `start (${asked}) is outside its bounds, ${lower} to ${upper}`);
  }
  const usual = parameter.start === undefined ? undefined : clamp(parameter.start, lower, upper);
  const range = lower < upper ? searchRange(parameter, lower, upper, asked ?? usual) : undefined;
  const middle = range?.log ? Math.sqrt(range.low * range.high) : range &&
    (range.low + range.high) / 2;
  const start = asked ?? (usual === parameter.start ? usual : undefined) ?? middle ?? usual ??
    (lower === upper ? lower : refuse(key, "give it a start, or both a min and a max"));
  const small = range?.log ? range.low : 1e-3 * (range ? range.high - range.low : Math.abs(start));
  const guessed = start !== (asked ?? parameter.start), capped = upper === cap;
  return { start, guessed, lower, upper, limits, capped, range, small: small || 1e-3 };
}

/**
 * Lays out the unknowns of a problem.
 *
 * @throws {InputError} If `requests` names no parameter, or contradicts itself or the model.
 */
export function layOut(problem: Problem, requests: FitSettings["parameters"]): ParameterMap {
  const requestFor = (key: string): Quantity | ParameterOptions | undefined =>
    Object.hasOwn(requests, key) ? requests[key] : undefined;
  const singled = new Set(
    Object.keys(requests).filter((key) => plainName(key) !== key).map(plainName),
  );
  const total = problem.blocks.reduce((count, block) => count + experimentsOf(block).length, 0);
  const groups = new Map<string, { uses: Parameter[]; experiments: number[]; blocks: number[] }>();
  const names = new Set<string>();
  const used = new Set<string>();
  let first = 0;
  const keys = problem.blocks.map((block, b) => {
    const offset = first;
    first += experimentsOf(block).length;
    return block.parameters.map((parameter) => {
      const { name } = parameter;
      const experiment = offset + (parameter.experiment ?? 0);
      const own = `${name}[${experiment + 1}]`;
      const request = requestFor(name);
      const asked = typeof request === "object" ? request.shared : undefined;
      if (asked && singled.has(name) && total > 1) {
        refuse(name, "it is shared, yet also set for a single experiment");
      }
      const fixed = request !== undefined && typeof request !== "object";
      const shared = !singled.has(name) && (asked ?? (fixed || parameter.shared));
      const key = shared || total === 1 ? name : own;
      const group = groups.get(key) ?? { uses: [], experiments: [], blocks: [] };
      groups.set(key, group);
      group.uses.push(parameter);
      group.experiments.push(experiment);
      if (group.blocks.at(-1) !== b) group.blocks.push(b);
      names.add(name);
      used.add(name).add(own);
      return key;
    });
  });
  for (const key of Object.keys(requests)) {
    if (used.has(key)) continue;
    if (names.has(plainName(key))) refuse(key, `experiments are numbered from 1 to ${total}`);
    const hint = suggest(plainName(key), new Set([...names, ...problem.optional ?? []]));
    refuse(key, `the model has no such parameter${hint}`);
  }
  const unknowns = [...groups].map(([key, { uses, experiments, blocks }]): Unknown => {
    const parameter = merge(uses);
    const { name, label, unit } = parameter;
    const general = requestFor(name);
    const own = requestFor(`${name}[${experiments[0] + 1}]`);
    const request = typeof own === "object" && typeof general === "object"
      ? { ...general, ...own }
      : own ?? general ?? {};
    return { key, name, label, unit, experiments, blocks, ...resolve(key, parameter, request) };
  }).sort((a, b) => Number(a.blocks.length > 1) - Number(b.blocks.length > 1));
  const position = new Map(unknowns.map(({ key }, j) => [key, j]));
  const rank = new Map([...names].map((name, i) => [name, i]));
  return {
    unknowns,
    positions: keys.map((list) => Int32Array.from(list, (key) => position.get(key)!)),
    order: unknowns.map((_, j) => j).sort((a, b) =>
      rank.get(unknowns[a].name)! - rank.get(unknowns[b].name)!
    ),
  };
}
