import { InputError } from "../../../base/errors.ts";
import { quote } from "../../../base/text.ts";
import type { Block, Experiment, Problem } from "../../../fit/model.ts";
import type { FitSettings } from "../../../fit/options.ts";
import {
  isRequested,
  requestedNames,
  titleOf,
  unfittedWarnings,
} from "../../../fit/parameters/settings.ts";
import { refuseParameter } from "../../../fit/parameters/unknown.ts";
import type { ReactionModel } from "../reaction_model.ts";
import { keysOf, outputsOf, suggestKey } from "../simulation/prepare.ts";
import { RTOL } from "../simulation/simulator.ts";
import { applyConditions } from "./conditions.ts";
import { DataUnits } from "./data_units.ts";
import type { PosedBlocks, ReactionExperiment } from "./experiment.ts";
import { Measurements } from "./measurements.ts";
import { initialUnitWarnings, reviewRuns, temperatureWarnings } from "./review.ts";
import { factorWarnings } from "./roles.ts";
import { ownKeys, PosedRun } from "./run.ts";
import { readMeasurements, seriesBlock } from "./series.ts";
import { vocabularyOfSystem } from "./vocabulary.ts";

/** A result lists at most this many equations of each model. */
const MAX_EQUATIONS = 30;

/** Each experiment's run, with the values that the settings take over in it. */
function poseRuns(
  model: ReactionModel,
  experiments: readonly ReactionExperiment[],
  settings: FitSettings,
  units: DataUnits,
): PosedRun[] {
  const systems = experiments.map(({ setup }) => (setup.model ?? model).system);
  const names = [...requestedNames(settings)];
  for (const name of names) {
    const named = systems.flatMap((system) => keysOf(system).get(name) ?? []);
    if (named.length === 0) {
      refuseParameter(name, `the model has no such parameter${suggestKey(systems[0], name)}`);
    }
    const [one, other] = new Set(named.flatMap(({ unit }) => unit ?? []));
    if (other !== undefined) {
      refuseParameter(
        name,
        `one model has it in ${quote(one)} and another in ${quote(other)}; use the same units`,
      );
    }
  }
  const setups = experiments.map(({ setup }, e) => applyConditions(systems[e], setup, units));
  const own = setups.map(ownKeys);
  const owners = names.map((name) =>
    systems.map((system, e) => own[e].includes(name) || !keysOf(system).has(name))
  );
  return experiments.map((experiment, e) => {
    const keys = names.filter((name, k) =>
      keysOf(systems[e]).has(name) && isRequested(settings, name, e, owners[k])
    );
    return new PosedRun(systems[e], setups[e], keys, units, titleOf(experiment, e));
  });
}

const EQUATIONS = new WeakMap<ReactionModel, string[]>();

function equationsOf(model: ReactionModel): string[] {
  if (!EQUATIONS.has(model)) EQUATIONS.set(model, model.expanded());
  const lines = EQUATIONS.get(model)!, more = lines.length - MAX_EQUATIONS;
  return more > 0 ? [...lines.slice(0, MAX_EQUATIONS), `and ${more} more`] : lines;
}

/** The blocks of the experiments that pose themselves, at the position of the first of them. */
function poseOthers(
  experiments: readonly ReactionExperiment[],
  runs: PosedRun[],
  settings: FitSettings,
): Map<number, PosedBlocks> {
  const posers = new Set(experiments.flatMap(({ pose }) => pose ?? []));
  return new Map([...posers].map((pose) => {
    const places = [...experiments.keys()].filter((e) => experiments[e].pose === pose);
    const apart = places.find((e, i) => e !== places[0] + i);
    if (apart !== undefined) {
      const [first, other] = [places[0], apart].map((e) => runs[e].title);
      throw new InputError(
        `Cannot fit: ${first} and ${other} are fitted together; list them side by side`,
      );
    }
    const members = places.map((e) => ({ experiment: experiments[e], run: runs[e] }));
    return [places[0], pose(members, places.length < experiments.length, places[0], settings)];
  }));
}

/**
 * Poses the fit of a reaction model.
 *
 * @throws {InputError} If an experiment is of the wrong kind, or it and the model do not go together.
 */
export function reactionProblem(
  model: ReactionModel,
  given: readonly Experiment[],
  settings: FitSettings,
): Problem {
  const experiments = given.map((experiment, e) => {
    if (experiment instanceof Measurements || "pose" in experiment) {
      return experiment as ReactionExperiment;
    }
    const cause = "expected measurements in time, as experiment({ data }) makes";
    throw new InputError(`Cannot fit a reaction model to ${titleOf(experiment, e)}: ${cause}`);
  });
  const units = new DataUnits(experiments.flatMap((experiment) => {
    const { system } = experiment.setup.model ?? model, names = outputsOf(system);
    const stated = experiment instanceof Measurements
      ? experiment.unitsFor(vocabularyOfSystem(system))
      : experiment.statedUnits;
    return stated.flatMap(({ name, unit }) => unit && names.has(name) ? [unit] : []);
  }));
  const runs = poseRuns(model, experiments, settings, units);
  const readings = experiments.map((experiment, e) =>
    experiment instanceof Measurements
      ? readMeasurements(runs[e], experiment, (experiment.setup.model ?? model).system)
      : undefined
  );
  const others = poseOthers(experiments, runs, settings);
  const columns = readings.flatMap((reading) => reading?.matched ?? []);
  const stated = new Set(columns.map(({ column, model }) => column.unit || model.unit));
  const scaled = stated.size > 1;
  const residualUnits = scaled ? new Set(columns.map(({ model }) => model.unit)) : stated;
  const blocks = readings.flatMap((reading, e): Block[] =>
    reading ? [seriesBlock(runs[e], reading, scaled)] : others.get(e)?.blocks ?? []
  );
  const fitted = new Set(
    [...requestedNames(settings)].filter((name) => {
      const request = settings.parameters[name];
      return request === undefined || typeof request === "object";
    }),
  );
  const models = [...new Set(experiments.map(({ setup }) => setup.model ?? model))];
  const added = [...others.values()];
  const warnings = [
    ...unfittedWarnings(settings),
    ...readings.flatMap((reading) => reading?.warnings ?? []),
    ...units.warnings,
    ...readings.flatMap((reading, e) => reading ? initialUnitWarnings(runs[e], reading) : []),
    ...temperatureWarnings(runs),
    ...models.flatMap(({ system }) => system.notes ?? []),
    ...models.flatMap(({ system }) => factorWarnings(system, fitted)),
    ...added.flatMap(({ warnings = [] }) => warnings),
  ];
  const own: Partial<Problem> = Object.assign({}, ...added);
  return {
    ...own,
    review: async (
      result,
      refit,
    ) => [...reviewRuns(runs, result), ...await own.review?.(result, refit) ?? []],
    ...added.length === 0 && residualUnits.size === 1 && { residualUnit: [...residualUnits][0] },
    title: "Reaction model",
    equations: [
      ...new Set([...models.flatMap(equationsOf), ...added.flatMap((one) => one.equations ?? [])]),
    ],
    blocks,
    accuracy: Math.max(...experiments.map(({ setup }) => setup.rtol ?? RTOL)),
    warnings: [...new Map(warnings.map((warning) => [warning.message, warning])).values()],
  };
}
