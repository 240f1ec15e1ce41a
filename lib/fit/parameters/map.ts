/** Decides, for every family, which value each parameter has in each experiment. */
import { suggest } from "../../base/text.ts";
import { combinationOf, requireVariable, variablesIn } from "../laws/variables.ts";
import { experimentsOf, type Parameter, type Problem } from "../model.ts";
import { type FitSettings, plainName } from "../options.ts";
import type { Condition } from "../result/result.ts";
import { localKey, requestFor } from "./settings.ts";
import { refuseParameter, resolveUnknown, type Unknown } from "./unknown.ts";

/** Leads from the searched vector to each block's values, be they fixed, shared or local. */
export interface ParameterMap {
  /** Those of one block come before those of several, which keeps the normal equations sparse. */
  unknowns: Unknown[];
  /** For each block, the position of each of its parameters among the unknowns. */
  positions: Int32Array[];
  /** The unknowns' positions in the order that a reader expects: the model's. */
  order: number[];
}

/** One parameter of one block, and the key of the unknown that gives it its value. */
interface Use {
  key: string;
  parameter: Parameter;
  experiment: number;
  block: number;
}

/** The default bounds, start and search range that suit all the experiments sharing a parameter. */
export function mergeUses(uses: Parameter[]): Parameter {
  return uses.reduce((a, b, i) => ({
    ...a,
    min: Math.min(a.min, b.min),
    max: Math.max(a.max, b.max),
    cap: Math.min(a.cap ?? Infinity, b.cap ?? Infinity),
    start: a.start === undefined || b.start === undefined
      ? a.start ?? b.start
      : a.start + (b.start - a.start) / (i + 1),
    likely: a.likely && b.likely
      ? [Math.min(a.likely[0], b.likely[0]), Math.max(a.likely[1], b.likely[1])]
      : a.likely ?? b.likely,
    range: a.range && b.range &&
      [Math.min(a.range[0], b.range[0]), Math.max(a.range[1], b.range[1])],
  }));
}

/** Whether all experiments have one value of a parameter, or which conditions group them. */
function sharingOf(
  { name, shared }: Parameter,
  requests: FitSettings["parameters"],
): boolean | string[] {
  const request = Object.hasOwn(requests, name) ? requests[name] : undefined;
  const singledOut = Object.keys(requests).some((key) => key !== name && plainName(key) === name);
  const asked = typeof request === "object" ? request.shared : undefined;
  if (asked && singledOut) {
    refuseParameter(name, "it is shared, yet also set for a single experiment");
  }
  if (singledOut) return false;
  const fixed = request !== undefined && typeof request !== "object";
  return asked ?? (fixed || shared);
}

/** The uses of parameters, block by block. */
function usesIn({ blocks }: Problem, requests: FitSettings["parameters"], total: number): Use[][] {
  let runs: Map<string, Condition>[] | undefined;
  /** The first experiment whose values of some conditions are those of experiment `e`. */
  const firstLike = (key: string, names: string[], e: number): number => {
    runs ??= variablesIn({ blocks });
    for (const name of names) requireVariable(key, name, runs);
    const own = combinationOf(runs[e], names);
    return runs.findIndex((variables) => combinationOf(variables, names) === own);
  };
  let next = 0;
  return blocks.map((own, block) => {
    const first = next;
    next += experimentsOf(own).length;
    return own.parameters.map((parameter) => {
      const experiment = first + (parameter.experiment ?? 0);
      const { name } = parameter, sharing = total === 1 || sharingOf(parameter, requests);
      const owner = typeof sharing === "object" ? firstLike(name, sharing, experiment) : experiment;
      const key = sharing === true ? name : localKey(name, owner);
      return { key, parameter, experiment, block };
    });
  });
}

/** @throws {InputError} If one of the keys names no parameter of any experiment. */
function checkKeys(keys: string[], uses: Use[], { optional = [] }: Problem, total: number): void {
  const names = new Set(uses.map(({ parameter }) => parameter.name));
  const local = new Set(uses.map((use) => localKey(use.parameter.name, use.experiment)));
  for (const key of keys) {
    if (names.has(key) || local.has(key)) continue;
    const name = plainName(key);
    if (names.has(name)) refuseParameter(key, `experiments are numbered from 1 to ${total}`);
    const hint = suggest(name, new Set([...names, ...optional]));
    refuseParameter(key, `the model has no such parameter${hint}`);
  }
}

/** The unknown that all these uses take their value from. */
function unknownOf(uses: Use[], requests: FitSettings["parameters"]): Unknown {
  const [{ key, experiment }] = uses;
  const parameter = mergeUses(uses.map((use) => use.parameter));
  const { name, label, unit } = parameter;
  return {
    key,
    name,
    label,
    unit,
    experiments: uses.map((use) => use.experiment),
    blocks: [...new Set(uses.map((use) => use.block))],
    ...resolveUnknown(key, parameter, requestFor(requests, name, experiment) ?? {}),
  };
}

/**
 * Maps a problem's parameters to the unknowns that are searched.
 *
 * @throws {InputError} If `requests` names no parameter, or contradicts itself or the model.
 */
export function mapParameters(problem: Problem, requests: FitSettings["parameters"]): ParameterMap {
  const total = problem.blocks.flatMap(experimentsOf).length;
  const byBlock = usesIn(problem, requests, total);
  const uses = byBlock.flat();
  checkKeys(Object.keys(requests), uses, problem, total);
  const byKey = new Map<string, Use[]>(uses.map(({ key }) => [key, []]));
  for (const use of uses) byKey.get(use.key)!.push(use);
  const unknowns = [...byKey.values()].map((own) => unknownOf(own, requests))
    .sort((a, b) => Number(a.blocks.length > 1) - Number(b.blocks.length > 1));
  const position = new Map(unknowns.map(({ key }, j) => [key, j]));
  const names = [...new Set(uses.map(({ parameter }) => parameter.name))];
  const ranks = unknowns.map(({ name }) => names.indexOf(name));
  return {
    unknowns,
    positions: byBlock.map((own) => Int32Array.from(own, ({ key }) => position.get(key)!)),
    order: [...unknowns.keys()].sort((a, b) => ranks[a] - ranks[b]),
  };
}
