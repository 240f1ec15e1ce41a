/** Turns a dataset whose table holds several runs into a dataset for each. */
import {
  curveRuns,
  experiment,
  type ExperimentOptions,
  initialNamed,
  isReactionModel,
  type Measurements,
  type Model,
  runsOf,
  type Spec,
} from "../../lib/front_end.ts";
import { type Dataset, type Draft, nameOf, specOf, withoutBlanks } from "./draft.ts";

/** The keys of a dataset that say how its table is read. */
function tableKeys(dataset: Dataset): Spec {
  const { columns, ...spec } = withoutBlanks(specOf(dataset));
  return withoutBlanks({
    ...spec,
    columns: columns && withoutBlanks(columns),
  });
}

/** Moves the conditions that are initial values to `initial`, where the form has rows for them. */
function withInitialValues(spec: Spec, model: Model): Spec {
  if (!isReactionModel(model) || !spec.conditions) return spec;
  const [conditions, initial] = [{ ...spec.conditions as Spec }, { ...spec.initial as Spec }];
  for (const [name, value] of Object.entries(conditions)) {
    const state = initialNamed(model.system, name);
    if (state === undefined) continue;
    initial[state] = value;
    delete conditions[name];
  }
  return { ...spec, conditions, initial };
}

/** The table and the keys of each run of a dataset, or nothing if it is one run as it stands. */
function runsIn(dataset: Dataset, model: Model): Spec[] | undefined {
  const options = { ...tableKeys(dataset), data: dataset.table };
  if (dataset.kind === "curve") return curveRuns(options)?.curves.map((curve) => ({ ...curve }));
  const whole = experiment(options as ExperimentOptions);
  const runs = runsOf(model, [whole]) as Measurements[];
  if (runs[0] === whole) return undefined;
  return runs.map((run) => ({ ...withInitialValues(run.toSpec(), model), data: run.table }));
}

/**
 * Puts the runs of each data file in its place, with the conditions that the file states.
 *
 * @throws {InputError} If the runs are not where the user said.
 */
export function splitDatasets(draft: Draft, model: Model): void {
  const datasets = draft.datasets.flatMap((dataset): Dataset[] => {
    const { kind, source } = dataset;
    const runs = source && kind !== "spectra" ? runsIn(dataset, model) : undefined;
    if (!runs) return [dataset];
    draft.inputs.push(source!.path);
    return runs.map(({ data, ...spec }) => ({
      kind,
      table: data as Dataset["table"],
      specs: { [kind]: withoutBlanks({ ...spec, name: spec.name ?? nameOf(dataset) }) },
      isRun: true,
    }));
  });
  draft.datasets.splice(0, Infinity, ...datasets);
}
