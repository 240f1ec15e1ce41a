/** Matches a table's columns to a model, and makes the block that predicts them. */
import { InputError } from "../../../base/errors.ts";
import { forKey } from "../../../base/for_key.ts";
import type { Warning } from "../../../base/report.ts";
import { quote } from "../../../base/text.ts";
import { unlimitedWarnings } from "../../../data/runs/censored.ts";
import { type ColumnReading, shortList } from "../../../data/runs/describe.ts";
import { div, type Expr, num, ref, sub } from "../../../expr/tree.ts";
import { findUnit } from "../../../expr/units.ts";
import type { SeriesBlock } from "../../../fit/model.ts";
import { detailsAt } from "../../formula/tabular.ts";
import { type Output, readOutput } from "../simulation/prepare.ts";
import { constantObservables } from "./constant_observables.ts";
import type { ModelUnit } from "./data_units.ts";
import type { Measured, Measurements } from "./measurements.ts";
import type { Clock, PosedRun } from "./run.ts";
import { isShare, type Matched, mixedUnitWarnings } from "./unit_checks.ts";
import { vocabularyOfSystem } from "./vocabulary.ts";

/** A model with no more species than this also has its unmeasured ones drawn. */
const FEW_SPECIES = 8;

/** A table, read against a model. */
export interface Reading {
  times: number[];
  clock: Clock;
  matched: Matched[];
  roles: ColumnReading[];
  warnings: Warning[];
}

/** What a column measures, or why that is not known. */
function meaningOf(
  { system, action }: PosedRun,
  { header, name, meaning }: Measured,
  alone: boolean,
): { name: string; output: Output } | string {
  if (meaning !== undefined) {
    const output = forKey(action, `columns.${header}`, () => readOutput(system, meaning));
    return { name: meaning, output };
  }
  const text = name || (alone && system.states.length === 1 ? system.states[0].name : "");
  if (text === "") return "it has no header";
  try {
    const output = readOutput(system, text, "");
    // A header such as "1" or "450" is an expression too, but measures nothing.
    return output.expr.op === "number" ? "its header is a number" : { name: text, output };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const lacking = /: (the model has no .*)/s.exec(error.message);
    return lacking?.[1] ?? "its header is no name or expression of the model";
  }
}

/** @throws {InputError} If no column matches, or a time or a unit is wrong. */
export function readMeasurements(
  run: PosedRun,
  experiment: Measurements,
  original = run.system,
): Reading {
  const { system, action, units, title } = run, { file, table } = experiment;
  const read = experiment.read(vocabularyOfSystem(original));
  const [time, ...columns] = read.columns, times = time.values;
  const refuse = (cause: string, place = {}): never => {
    throw new InputError(`Cannot ${action}: ${cause}`, { file, ...place });
  };
  if (time.name !== "t" && system.states.some(({ name }) => name === time.name)) {
    refuse(`expected the times in the first column, found ${quote(time.header)}`, { column: 1 });
  }
  const unused: string[] = [];
  const matched = columns.flatMap((column, j): Matched[] => {
    const label = column.header ? quote(column.header) : `${j + 2}`;
    const rows = [...times.keys()].filter((i) => !Number.isNaN(column.values[i]));
    const meaning = rows.length > 0 ? meaningOf(run, column, columns.length === 1) : "it is empty";
    if (typeof meaning === "string") {
      unused.push(`${label} (${meaning})`);
      return [];
    }
    const lost = rows.find((i) => Number.isNaN(times[i]));
    if (lost !== undefined) {
      const row = table.lines?.[lost] ?? lost + 1;
      refuse(`${table.lines ? "line" : "row"} ${row} has a measurement but no time`, { row });
    }
    const { output } = meaning;
    const model = isShare(system, column, output)
      ? { factor: findUnit(column.unit)!.factor, offset: 0, unit: "" }
      : forKey(
        action,
        column.header,
        () => units.toModel(system, column.unit, output.unit),
        quote(column.header),
      );
    if (output.species && model.unit) units.concentration ??= model.unit;
    return [{ column, ...meaning, model, rows }];
  });
  const cure = 'name it as in the model, or say what it measures under "columns"';
  if (matched.length === 0) {
    refuse(`no column matches the model: column ${unused.slice(0, 3).join(", column ")}; ${cure}`);
  }
  const warnings = [
    ...read.warnings,
    ...unlimitedWarnings(matched.map(({ column }) => column)),
    ...mixedUnitWarnings(system, matched),
  ];
  if (unused.length > 0) {
    const source = experiment.meanings.runs === false && file ? quote(file) : title;
    const [noun, verb, pronoun] = unused.length > 1
      ? ["Columns", "were", "one"]
      : ["Column", "was", "it"];
    const message = `${noun} ${
      shortList(unused)
    } of ${source} ${verb} not fitted. To fit ${pronoun}, ${cure}.`;
    warnings.push({ code: "unused-column", message });
  }
  const used = matched.flatMap(({ rows }) => rows.map((i) => times[i]));
  return { times, clock: run.clock(used, time.unit), matched, roles: read.roles, warnings };
}

/** A value of the model in a column's unit. */
function inUnitOf({ factor, offset }: ModelUnit, expr: Expr): Expr {
  return div(sub(expr, num(offset)), num(factor));
}

/** @param scaled Whether unweighted residuals are taken in the model's units, not the columns'. */
export function seriesBlock(
  run: PosedRun,
  { times, clock, matched, roles }: Reading,
  scaled: boolean,
): SeriesBlock {
  const measured = matched.map(({ name, column, model, output }) => ({
    name,
    unit: column.unit || model.unit,
    expr: inUnitOf(model, output.expr),
  }));
  const first = measured.map((one) =>
    measured.findIndex(({ name, unit }) => name === one.name && unit === one.unit)
  );
  const curves = measured.filter((_, s) => first[s] === s);
  const series = matched.map(({ column, name, model, rows }, s) => ({
    name: first[s] === s
      ? name
      : `${name} (${first.filter((f, r) => f === first[s] && r <= s).length})`,
    unit: measured[s].unit,
    x: rows.map((i) => times[i]),
    observed: rows.map((i) => column.values[i]),
    variance: column.variance,
    ...detailsAt(column, rows),
    scale: scaled ? model.factor : 1,
    curve: curves.indexOf(measured[first[s]]),
  }));
  const species = run.system.states.filter(({ kind }) => kind === "species");
  const like = matched.findIndex(({ output }) => output.species);
  for (const { name, unit } of like >= 0 && species.length <= FEW_SPECIES ? species : []) {
    const shown = matched.some(({ output: { expr } }) => expr.op === "name" && expr.name === name);
    if (shown || unit !== matched[like].output.unit) continue;
    curves.push({
      name,
      unit: measured[like].unit,
      expr: inUnitOf(matched[like].model, ref(name)),
    });
  }
  const exprs = (list: typeof curves): Expr[] => list.map(({ expr }) => expr);
  const quantity = matched.every(({ output }) => output.species) ? "Concentration" : "Value";
  return {
    kind: "series",
    experiment: {
      name: run.setup.name,
      x: { label: "Time", unit: clock.unit },
      quantity: first.every((f) => f === 0) ? matched[0].name : quantity,
      conditions: run.conditions(),
      columns: roles,
    },
    parameters: run.parameters(clock),
    derived: constantObservables(run),
    series,
    ...run.predictor(
      clock,
      exprs(measured),
      series.map(({ x }) => x),
      series.map(({ name }) => name),
    ),
    curves: {
      names: curves.map(({ name, unit }) => ({ name, unit })),
      from: clock.span[0] / clock.factor,
      at: (x) => run.predictor(clock, exprs(curves), curves.map(() => x)),
    },
  };
}
