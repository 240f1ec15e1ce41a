/** Poses a fit whose parameters may follow laws, and which may ask for further derived quantities. */
import { InputError } from "../../base/errors.ts";
import { counted, listOf } from "../../base/text.ts";
import { namesIn } from "../../expr/tree.ts";
import { withDerived } from "../derived/with_derived.ts";
import { type Experiment, firstExperimentOf, type Model, type Problem } from "../model.ts";
import { type FitSettings, type ParameterOptions, plainName } from "../options.ts";
import type { ParameterRequest } from "../parameters/settings.ts";
import { refuseParameter, type Unknown } from "../parameters/unknown.ts";
import { bindLaws, type ChainCache } from "./bind.ts";
import { type Law, lawsOf, lawTextOf, namesInExpressions, namesInLaws } from "./law.ts";
import { combinationOf, variablesIn } from "./variables.ts";

/** A problem, with what its unknowns are to be mapped from. */
export interface PosedProblem {
  problem: Problem;
  /** The entries of `parameters` that are about its own parameters. */
  requests: FitSettings["parameters"];
  laws: Law[];
}

/** Centred laws start near their best values, so they need only this share of the global search. */
const BUILT_IN_EFFORT = 0.1;

/** The problem with a value of each law's parameter for each experiment, and without the constants. */
export function poseInner(
  model: Model,
  experiments: readonly Experiment[],
  settings: FitSettings,
): Problem {
  const isNamed = namesInLaws(settings.parameters);
  let entries = Object.entries(settings.parameters).map((
    [key, request],
  ): [string, ParameterRequest] => [
    key,
    lawTextOf(request) ? { ...request as ParameterOptions, shared: false } : request,
  ]);
  for (;;) {
    try {
      return model.problem(experiments, { ...settings, parameters: Object.fromEntries(entries) });
    } catch (error) {
      // A family may refuse a name that it does not know, and a law's constant is one.
      const name = error instanceof InputError && /^parameters\.(.+)$/s.exec(error.key ?? "")?.[1];
      const left = entries.filter(([key, request]) =>
        plainName(key) !== name || lawTextOf(request)
      );
      if (!name || !isNamed(name) || left.length === entries.length) throw error;
      entries = left;
    }
  }
}

/** The names in laws that are written as expressions, and that are neither listed nor conditions. */
export function openNamesInLaws(
  model: Model,
  experiments: readonly Experiment[],
  settings: FitSettings,
): string[] {
  const runs = variablesIn(poseInner(model, experiments, settings));
  const listed = new Set(Object.keys(settings.parameters).map(plainName));
  return [...namesInExpressions(settings.parameters)].filter((name) =>
    !listed.has(name) && !runs.some((variables) => variables.has(name))
  );
}

/** @throws {InputError} If a law has more constants of its own than there are distinct conditions. */
export function checkConstants(
  laws: readonly Law[],
  problem: Problem,
  unknowns: readonly Unknown[],
): void {
  if (laws.length === 0) return;
  const runs = variablesIn(problem);
  const ofModel = new Set(
    problem.blocks.flatMap(({ underLaws }) => underLaws!.inner.parameters.map(({ name }) => name)),
  );
  for (const law of laws) {
    const elsewhere = namesIn(laws.filter((other) => other !== law).map(({ expr }) => expr));
    const names = namesIn(law.expr);
    if ([...names].some((name) => ofModel.has(name))) continue;
    const own = unknowns.filter(({ key, name, lower, upper }) =>
      key === name && lower < upper && names.has(name) && !elsewhere.has(name)
    );
    const distinct = new Set(law.experiments.map((e) =>
      combinationOf(runs[e], law.variables)
    )).size;
    if (own.length <= distinct) continue;
    const of = law.variables.length > 0 ? ` of ${listOf(law.variables)}` : "";
    refuseParameter(
      law.parameter.name,
      `its law has ${own.length} constants to fit (${
        listOf(own.map(({ name }) => name))
      }), but the runs have only ` +
        `${
          counted(distinct, "distinct value")
        }${of}; fix a constant, or add runs under other conditions`,
    );
  }
}

function withLaws(inner: Problem, laws: Law[], requests: FitSettings["parameters"]): Problem {
  const listed = new Set(Object.keys(requests).map(plainName)), cache: ChainCache = new Map();
  const blocks = inner.blocks.map((block, b) =>
    bindLaws(block, laws, listed, firstExperimentOf(inner, b), cache)
  );
  const { refine } = inner;
  return {
    ...inner,
    blocks,
    equations: [
      ...inner.equations,
      ...laws.map(({ parameter, text }) => `${parameter.name} = ${text}`),
    ],
    starts: undefined,
    effort: laws.every(({ builtIn }) => builtIn) ? BUILT_IN_EFFORT : Math.min(inner.effort ?? 1, 1),
    refine: refine &&
      ((values) => refine(values.map((own, b) => blocks[b].underLaws!.innerValues(own)))),
  };
}

/** @throws {InputError} If the model, the experiments, the laws and the derived quantities do not go together. */
export function poseProblem(
  model: Model,
  experiments: readonly Experiment[],
  settings: FitSettings,
): PosedProblem {
  const { parameters, derived = {} } = settings;
  const inner = poseInner(model, experiments, settings), laws = lawsOf(inner, parameters);
  const requests = Object.fromEntries(
    Object.entries(parameters).filter(([, request]) => !lawTextOf(request)),
  );
  const problem = laws.length > 0 ? withLaws(inner, laws, requests) : inner;
  const wanted = [
    ...laws.flatMap(({ quoted }) => quoted),
    ...Object.entries(derived).map(([name, text]) => ({ name, text, label: text })),
  ];
  return { problem: wanted.length > 0 ? withDerived(problem, wanted) : problem, requests, laws };
}
