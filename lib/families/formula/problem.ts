/** Poses the fit of a formula. */
import { InputError } from "../../base/errors.ts";
import { optionName } from "../../base/message.ts";
import { formatNumber, quote, suggest } from "../../base/text.ts";
import { compileScalar } from "../../expr/compile.ts";
import { toText } from "../../expr/print.ts";
import { namesIn } from "../../expr/tree.ts";
import type { Experiment, Problem, Series, SeriesBlock } from "../../fit/model.ts";
import type { FitSettings } from "../../fit/options.ts";
import {
  isRequested,
  requestedNames,
  titleOf,
  unfittedWarnings,
} from "../../fit/parameters/settings.ts";
import { assignRoles, type Conversion, conversionBetween, type Roles } from "./columns.ts";
import {
  compileFormula,
  constantsOf,
  type FormulaEquation,
  type FormulaKernels,
  formulaPredictor,
} from "./run.ts";
import { type DataColumn, detailsAt, isTabular, type TableView } from "./tabular.ts";
import { vocabularyOfEquation } from "./vocabulary.ts";

/** What the experiments of one fit have in common. */
interface Context {
  equation: FormulaEquation;
  settings: FitSettings;
  response: string;
  constants: Map<string, number>[];
  /** The unit of each variable and of the response: that of the first column to state one. */
  units: Map<string, string>;
  kernels: Map<string, FormulaKernels>;
}

/** The kernels for one arrangement of names, which experiments often have in common. */
function kernelsOf(
  { equation, kernels }: Context,
  x: string[],
  p: string[],
  free: number,
): FormulaKernels {
  const key = JSON.stringify([x, p, free]);
  if (!kernels.has(key)) kernels.set(key, compileFormula(equation, x, p, free));
  return kernels.get(key)!;
}

/** A response's complete rows, with the left side applied to what was measured. */
function seriesOf(
  { equation: { left }, response }: Context,
  column: DataColumn,
  variables: DataColumn[],
  refuse: (cause: string) => never,
): { series: Series; rows: number[] } {
  const rows = [...column.values.keys()].filter((i) => !Number.isNaN(column.values[i]));
  for (const { name, values } of variables) {
    const row = rows.find((i) => Number.isNaN(values[i]));
    if (row !== undefined) refuse(`data row ${row + 1} has a measurement but no ${quote(name)}`);
  }
  const { unit, variance, scale } = column, name = column.name || response;
  const x = rows.map((i) => variables[0].values[i]), observed = rows.map((i) => column.values[i]);
  const { deviations, censored } = detailsAt(column, rows);
  if (left.op === "name") {
    return { rows, series: { name, unit, x, observed, variance, scale, deviations, censored } };
  }
  const transform = compileScalar(left, { x: [], p: [], time: response });
  const none = new Float64Array(0);
  const transformed = observed.map((value, i) => {
    const result = transform(value, none, none);
    if (Number.isFinite(result)) return result;
    return refuse(
      `${toText(left)} has no value at ${formatNumber(value)} in data row ${rows[i] + 1}`,
    );
  });
  // A spread is carried over to first order, and a falling left side turns "below" into "above".
  const slopes = observed.map((value, i) => {
    const step = 1e-7 * (Math.abs(value) || 1);
    return (transform(value + step, none, none) - transformed[i]) / step;
  });
  const series = {
    name: toText(left),
    unit: "",
    x,
    observed: transformed,
    variance,
    deviations: deviations?.map((deviation, i) => deviation * Math.abs(slopes[i])),
    censored: censored?.map((side, i) => slopes[i] < 0 ? 0 - side : side),
  };
  return { rows, series };
}

function blockOf(
  context: Context,
  { info, cumulative }: TableView,
  { variables, responses, axis }: Roles,
  position: number,
  refuse: (cause: string) => never,
): SeriesBlock {
  const { equation: { left, right, defaults }, settings, constants, units, response } = context;
  const x = variables.map(({ name }) => name);
  const names = [...namesIn(right)].filter((name) => !x.includes(name));
  const given = (name: string): number | undefined =>
    constants[position].get(name) ?? (Object.hasOwn(defaults, name) ? defaults[name] : undefined);
  const free = [...requestedNames(settings)].filter((name) =>
    names.includes(name) && isRequested(settings, name, position, constants.map((c) => c.has(name)))
  );
  const fixed = names.filter((name) => !free.includes(name));
  const p = Float64Array.from([...free, ...fixed], (name, k) => {
    if (k < free.length || given(name) !== undefined) return given(name) ?? NaN;
    const known = [...requestedNames(settings), ...constants[position].keys(), ...x];
    const used = new Set(namesIn(right));
    const hint = suggest(name, known.filter((other) => !used.has(other)));
    const cure = hint.endsWith("?")
      ? hint
      : `; list it with ${optionName("parameters")}, or add it as a column`;
    return refuse(`${quote(name)} has no value${cure}`);
  });
  const kernels = kernelsOf(context, x, [...free, ...fixed], free.length);

  const conversion = (name: string, unit: string): Conversion => {
    if (unit !== "" && !units.has(name)) units.set(name, unit);
    const common = units.get(name) ?? "";
    return conversionBetween(unit, common) ??
      refuse(`${quote(name)} is in ${quote(unit)} here, but in ${quote(common)} before`);
  };
  const inputs = variables.map(({ name, unit }) => conversion(name, unit));
  const rowOf = (values: number[]): Float64Array =>
    Float64Array.from(values, (value, v) => value * inputs[v].factor + inputs[v].offset);
  const parts = responses.map((column) => {
    const output = conversion(response, column.unit), { factor, offset } = output;
    const plain = left.op === "name";
    const values = plain ? column.values : column.values.map((value) => value * factor + offset);
    const deviations = plain ? column.deviations : column.deviations?.map((sd) => sd * factor);
    const own = { ...column, values, deviations, scale: column.scale ?? factor };
    return {
      ...seriesOf(context, own, variables, refuse),
      output: plain ? output : conversion("", ""),
    };
  }).filter(({ rows }) => rows.length > 0);
  if (parts.length === 0) refuse("it has no measurements");
  const rows = parts.flatMap((part) =>
    part.rows.map((i) => rowOf(variables.map((v) => v.values[i])))
  );
  const [{ series: { unit }, output }] = parts, single = variables.length === 1;
  return {
    kind: "series",
    cumulative: cumulative && single && left.op === "name",
    experiment: {
      ...info,
      x: axis === info.x.label || axis === "t" ? info.x : { label: axis, unit: variables[0].unit },
      quantity: info.quantity || parts[0].series.name,
    },
    parameters: free.map((name) => {
      const open = { min: -Infinity, max: Infinity };
      return { name, label: "", unit: "", ...open, start: given(name), shared: true };
    }),
    series: parts.map(({ series }) =>
      single && series.unit === unit ? { ...series, curve: 0 } : series
    ),
    ...formulaPredictor(
      kernels,
      p,
      rows,
      parts.flatMap(({ rows, output }) => rows.map(() => output)),
    ),
    curves: single
      ? {
        names: [{ name: "Fit", unit }],
        at: (at) =>
          formulaPredictor(kernels, p, at.map((value) => rowOf([value])), at.map(() => output)),
      }
      : undefined,
  };
}

/** @throws {InputError} If an experiment is no table, or a name has neither a column nor a value. */
export function formulaProblem(
  equation: FormulaEquation,
  experiments: readonly Experiment[],
  settings: FitSettings,
): Problem {
  const refusal = (position: number) => (cause: string): never => {
    const { file } = experiments[position], title = titleOf(experiments[position], position);
    throw new InputError(`Cannot fit the formula to ${title}: ${cause}`, { file });
  };
  const views = experiments.map((experiment, e) =>
    isTabular(experiment)
      ? experiment.asTable(vocabularyOfEquation(equation))
      : refusal(e)("it is not a table of measurements")
  );
  const constants = views.map(constantsOf);
  const names = namesIn(equation.right), [response] = namesIn(equation.left);
  const requested = requestedNames(settings);
  const roles = views.map((view, e) => {
    const open = [...names].filter((name) =>
      !requested.has(name) && !constants[e].has(name) && !Object.hasOwn(equation.defaults, name)
    );
    const experiment = experiments[e];
    return assignRoles(view, { names, open, response }, titleOf(experiment, e), experiment.file);
  });
  const context = { equation, settings, response, constants, units: new Map(), kernels: new Map() };
  const blocks = views.map((view, e) => blockOf(context, view, roles[e], e, refusal(e)));
  const warnings = [...views, ...roles].flatMap(({ warnings = [] }) => warnings);
  const stated = [...context.units].map(([name, unit]) => `${name} in ${unit}`);
  return {
    title: "Formula",
    equations: [
      `${toText(equation.left)} = ${toText(equation.right)}`,
      ...stated.length > 0 ? [`with ${stated.join(", ")}`] : [],
    ],
    blocks,
    residualUnit: equation.left.op === "name"
      ? views[0].residualUnit ?? context.units.get(response)
      : undefined,
    optional: [...names].filter((name) => roles[0].variables.every((one) => one.name !== name)),
    warnings: [
      ...unfittedWarnings(settings),
      ...new Map(warnings.map((warning) => [warning.message, warning])).values(),
    ],
  };
}
