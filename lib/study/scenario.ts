/** Turns a model, a fit or a posterior of any family into what the analyses run. */
import { CurveScenario } from "../analysis/curve_scenario.ts";
import { type Drawer, posteriorDrawer } from "../analysis/draws.ts";
import { LawScenario, type RunLaws, valuesUnder } from "../analysis/law_scenario.ts";
import type { ScenarioOptions } from "../analysis/options.ts";
import { ReactionScenario } from "../analysis/reaction_scenario.ts";
import type { Scenario } from "../analysis/scenario.ts";
import { InputError, markedMessage, SolveError } from "../base/errors.ts";
import { badOption } from "../base/for_key.ts";
import { optionName } from "../base/message.ts";
import { quote } from "../base/text.ts";
import { toText } from "../expr/print.ts";
import type { Quantity } from "../expr/quantity.ts";
import type { ReactionExperiment } from "../families/reaction/fitting/experiment.ts";
import { ownKeys } from "../families/reaction/fitting/run.ts";
import { isReactionModel } from "../families/reaction/model.ts";
import { solverOptionsShape } from "../families/reaction/simulation/options.ts";
import { mergedValues } from "../families/reaction/values.ts";
import { isScale } from "../families/spectra/member.ts";
import type { Posterior } from "../fit/bayes/posterior.ts";
import { chooseExperiment } from "../fit/choose_experiment.ts";
import { expandLaws } from "../fit/laws/law.ts";
import { poseInner } from "../fit/laws/pose.ts";
import { requireVariable, variablesOf } from "../fit/laws/variables.ts";
import { type Block, type Experiment, experimentsOf, type Model } from "../fit/model.ts";
import { requestsFor } from "../fit/parameters/settings.ts";
import { describeProjected } from "../fit/result/assemble.ts";
import type { Condition, FitResult, StoredStudy } from "../fit/result/result.ts";
import type { Setup } from "../fit/setup.ts";
import { extent } from "../numeric/stats/statistics.ts";
import { isModel } from "./commands/fit.ts";
import { columnsOf, requireSameUnits } from "./data_units.ts";
import { isFitResult, rebuild, restore, setupOf } from "./rebuild.ts";

/** What an analysis is asked of: a model with its values, or what a fit or a posterior found. */
export type Source = Model | FitResult | Posterior;

/** A model, one experiment's conditions, and the values that were found for them. */
export interface Situation {
  model: Model;
  experiment?: Experiment;
  fitted: Record<string, number>;
  /** The unit of the fit's times, that of this experiment's, and the last of those. */
  clock?: { unit?: string; own?: string; end?: number };
  /** The unit of the first curve of the fit, and its name. */
  curve?: { name: string; unit: string };
  /** The source's key of each fitted value that is not fixed. */
  keys?: Map<string, string>;
  /** The laws that give some of the model's values from the fitted ones. */
  laws?: RunLaws;
}

/** Whether a source is a posterior. */
export function isPosterior(source: Source): source is Posterior {
  return "sampler" in source;
}

/** The last time that was measured in one experiment of a fit. */
function lastTime(setup: Setup, x: Float64Array, e: number): number {
  const projected = describeProjected(setup, x).experiments;
  const times = setup.problem.blocks.flatMap((block, b) =>
    block.kind === "series"
      ? [block.series.flatMap((one) => extent(one.x))]
      : projected[b].map(({ matrices }, i) =>
        matrices?.find(({ x }) => x.label === block.experiments[i].x.label)?.x.values ?? []
      )
  );
  return extent(times[e])[1];
}

/** The laws of experiment `e` of a fit, under its own conditions or those of another experiment. */
function lawsIn(setup: Setup, e: number, other?: Experiment): RunLaws | undefined {
  const { model, settings, problem: { blocks } } = setup;
  const laws = setup.laws.filter(({ experiments }) => experiments.includes(e));
  if (laws.length === 0) return undefined;
  const namesOf = ({ parameters }: Block): string[] => parameters.map(({ name }) => name);
  const ofModel = new Set(blocks.flatMap(({ underLaws }) => namesOf(underLaws!.inner)));
  const constants = setup.unknowns.filter(({ name }) => !ofModel.has(name));
  const expanded = expandLaws(new Map(laws.map(({ parameter, expr }) => [parameter.name, expr])));
  const parameters = requestsFor(settings.parameters, e);
  const { conditions } = other
    ? experimentsOf(poseInner(model, [other], { ...settings, parameters }).blocks[0])[0]
    : blocks.flatMap(experimentsOf)[e];
  for (const { parameter, variables } of laws) {
    for (const name of variables) requireVariable(parameter.name, name, [variablesOf(conditions)]);
  }
  return {
    expressions: Object.fromEntries([...expanded].map(([name, expr]) => [name, toText(expr)])),
    constants: Object.fromEntries(constants.map(({ name, unit }) => [name, unit])),
    conditions,
  };
}

/** @throws {InputError} If the source is none, or the choice of an experiment is open or wrong. */
export function situationOf(
  source: Source,
  given: ScenarioOptions["experiment"],
  action: string,
): Situation {
  const other = typeof given === "object" ? given : undefined;
  if (isModel(source) && (other || given === undefined)) {
    const [times] = columnsOf(other), stated = isReactionModel(source) && source.system.units;
    const clock = times && {
      own: stated && times.unit || undefined,
      end: extent(times.values.filter(Number.isFinite))[1],
    };
    return { model: source, experiment: other, fitted: {}, clock };
  }
  if (!isFitResult(source as unknown)) {
    const cause = isModel(source)
      ? `${
        optionName("experiment")
      } must be an experiment itself, since a model has none to choose from`
      : "expected a model, or the awaited result of a fit or a posterior";
    throw new InputError(`Cannot ${action}: ${cause}`);
  }
  const found = source as FitResult | Posterior;
  if (!isPosterior(found) && found.status !== "converged") restore(found, action);
  const setup = setupOf(found.study), { model, experiments, unknowns, problem: { blocks } } = setup;
  // A run of a reaction model takes no data from the experiment, only its conditions.
  if (other && !isReactionModel(model)) requireSameUnits(model, experiments, other, action);
  const ofModel = unknowns.filter((unknown) => !isScale(unknown));
  const local = ofModel.find(({ key, name }) => key !== name);
  const own = other ? ownKeys((other as Partial<ReactionExperiment>).setup ?? {}) : [];
  if (other && local && !own.includes(local.name)) {
    throw new InputError(
      `Cannot ${action}: each experiment of the fit has its own ${
        quote(local.name)
      }, so none applies to another`,
    );
  }
  const e = other ? 0 : chooseExperiment(experiments, given as string, action);
  const applying = ofModel.filter(({ name, experiments }) =>
    other ? !own.includes(name) : experiments.includes(e)
  );
  const valueOf = (key: string): number =>
    isPosterior(found)
      ? found.parameters[key]?.median ?? found.fixed[key]
      : found.parameters[key].value;
  const axes = blocks.flatMap(experimentsOf).map(({ x }) => x.unit || undefined);
  const x = Float64Array.from(unknowns, ({ key }) => valueOf(key));
  return {
    model,
    experiment: other ?? experiments[e],
    fitted: Object.fromEntries(applying.map(({ name, key }) => [name, valueOf(key)])),
    clock: {
      unit: axes.find(Boolean),
      ...!other && { own: axes[e], end: lastTime(setup, x, e) },
    },
    curve: blocks[0].kind === "series" ? blocks[0].curves?.names[0] : undefined,
    keys: new Map(
      applying.filter(({ lower, upper }) => lower < upper).map(({ name, key }) => [name, key]),
    ),
    laws: lawsIn(setup, e, other),
  };
}

/** How to draw what a source knows about its values, but for those that the options set. */
export async function drawerOf(
  source: Source,
  { keys }: Situation,
  options: ScenarioOptions & { distributions: object },
  action: string,
): Promise<Drawer | undefined> {
  if (!keys) return undefined;
  const taken = [...ownKeys(options), ...Object.keys(options.distributions)];
  const left = new Map([...keys].filter(([name]) => !taken.includes(name)));
  if (isPosterior(source)) return posteriorDrawer(source, left);
  const { fitDrawer } = await import("../analysis/fit_draws.ts");
  return fitDrawer(restore(source as FitResult, action), left);
}

const SOLVER_KEYS = Object.keys(solverOptionsShape);

function pick(from: object, keys: string[]): object {
  return Object.fromEntries(
    Object.entries(from).filter(([key, value]) => keys.includes(key) && value !== undefined),
  );
}

/** @param varying The names that runs will give values to. */
export function scenarioOf(
  situation: Situation,
  given: ScenarioOptions,
  varying: string[],
  action: string,
): Scenario {
  const { model, experiment, fitted, clock, laws } = situation;
  const options: ScenarioOptions = pick(given, [
    "initial",
    "parameters",
    "start",
    "along",
    ...SOLVER_KEYS,
  ]);
  const spec = (): unknown => {
    const study = { model: model.toSpec(), experiments: experiment ? [experiment.toSpec()] : [] };
    return study.model && { study, fitted, clock, laws, options, varying, action };
  };
  if (!laws) return modelScenario(situation, options, { varying, action, spec });
  const complete = (changes: Record<string, number>): Record<string, Condition> => {
    const values = { ...valuesUnder(laws, fitted), ...changes };
    try {
      const { conditions = {} } = model.run?.({ experiment, values, varying: [], action }) ?? {};
      return Object.fromEntries(
        Object.entries(conditions).filter(([, { value }]) => Number.isFinite(value)),
      );
    } catch (error) {
      throw error instanceof InputError ? new SolveError(markedMessage(error)) : error;
    }
  };
  return new LawScenario({
    ...{ laws, fitted, varying, action, spec, complete },
    parameters: options.parameters ?? {},
    openModel: (fitted, parameters, varying) =>
      modelScenario({ ...situation, fitted }, { ...options, parameters }, {
        varying,
        action,
        spec,
      }),
  });
}

/** The scenario of a model whose values are all its own. */
function modelScenario(
  situation: Situation,
  options: ScenarioOptions,
  { varying, action, spec }: { varying: string[]; action: string; spec(): unknown },
): Scenario {
  const { model, experiment, clock, curve } = situation;
  const fitted = Object.fromEntries(
    Object.entries(situation.fitted).filter(([key]) => !ownKeys(options).includes(key)),
  );
  if (isReactionModel(model)) {
    if (!["t", "time", undefined].includes(options.along)) {
      throw badOption(action, "along", 'must be "time" for a reaction model');
    }
    const { setup = {} } = (experiment ?? {}) as Partial<ReactionExperiment>,
      { system } = setup.model ?? model;
    const inData = (time: Quantity | undefined): Quantity | undefined =>
      typeof time === "number" && clock?.own ? `${time} ${clock.own}` : time;
    return new ReactionScenario({
      system,
      values: mergedValues(setup, options),
      fitted,
      solver: { ...pick(setup, SOLVER_KEYS), ...pick(options, SOLVER_KEYS) },
      timeUnit: system.units?.time ?? clock?.unit,
      speciesUnit: !system.units && system.states.some(({ name, kind }) =>
            kind === "species" && name === curve?.name
          ) &&
          curve?.unit || undefined,
      start: options.start ?? inData(setup.start),
      end: inData(clock?.end),
      action,
      spec,
    });
  }
  const { parameters, start, along, ...rest } = options, [alien] = Object.keys(rest);
  if (alien) throw badOption(action, alien, "applies only to reaction models");
  if (!model.run) throw new InputError(`Cannot ${action}: the model can only be fitted`);
  const values = { ...fitted, ...parameters };
  const run = model.run.bind(model);
  return new CurveScenario({ run, experiment, values, varying, along, start, action, spec });
}

/** Rebuilds a scenario from what its `toSpec` gave. */
export function scenarioFromSpec(
  { study, fitted, clock, laws, options, varying, action }:
    & Situation
    & { study: StoredStudy; options: ScenarioOptions; varying: string[]; action: string },
): Scenario {
  const { model, experiments: [experiment] } = rebuild(study);
  return scenarioOf({ model, experiment, fitted, clock, laws }, options, varying, action);
}
