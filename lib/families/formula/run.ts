/** Evaluates a formula, with or without data. */
import { InputError } from "../../base/errors.ts";
import { badOption } from "../../base/for_key.ts";
import { optionName } from "../../base/message.ts";
import { listOf, quote, snakeCase, suggest } from "../../base/text.ts";
import { compile, type Kernel } from "../../expr/compile.ts";
import { gradientOf } from "../../expr/differentiate.ts";
import { toText } from "../../expr/print.ts";
import { type Expr, namesIn, ZERO } from "../../expr/tree.ts";
import type { Predictor, RunModel, RunRequest } from "../../fit/model.ts";
import { titleOf } from "../../fit/parameters/settings.ts";
import { extent } from "../../numeric/stats/statistics.ts";
import { assignRoles, type Conversion } from "./columns.ts";
import { type DataColumn, isTabular, type TableView, type Tabular } from "./tabular.ts";
import { vocabularyOfEquation } from "./vocabulary.ts";

/** A formula, parsed. */
export interface FormulaEquation {
  /** The measured name, or an expression of it alone. */
  left: Expr;
  right: Expr;
  /** Values for the names that a fit does not mention, and starts for those that it does. */
  defaults: Readonly<Record<string, number>>;
}

/** The formula's value, and its value followed by its derivatives. */
export interface FormulaKernels {
  value: Kernel;
  slopes: Kernel;
}

/**
 * Compiles a formula's right side.
 *
 * @param x The variables.
 * @param p The other names. Derivatives are taken by the first `free` of them.
 */
export function compileFormula(
  { right }: FormulaEquation,
  x: string[],
  p: string[],
  free: number,
): FormulaKernels {
  const names = p.slice(0, free);
  const gradient = gradientOf(names)(right);
  const slopes = names.map((name) => gradient.get(name) ?? ZERO);
  return { value: compile([right], { x, p }), slopes: compile([right, ...slopes], { x, p }) };
}

/** Evaluates at rows of variables, and turns each result into its column's unit. */
export function formulaPredictor(
  { value, slopes }: FormulaKernels,
  p: Float64Array,
  rows: Float64Array[],
  conversions: Conversion[],
): Predictor {
  const work = new Float64Array(p.length + 1);
  return {
    predict(values, out): void {
      p.set(values);
      for (let i = 0; i < rows.length; i++) {
        value(0, rows[i], p, work);
        out[i] = (work[0] - conversions[i].offset) / conversions[i].factor;
      }
    },
    differentiate(values, _wanted, out, jacobian): void {
      p.set(values);
      for (let i = 0; i < rows.length; i++) {
        const { factor, offset } = conversions[i];
        slopes(0, rows[i], p, work);
        out[i] = (work[0] - offset) / factor;
        for (let k = 0; k < values.length; k++) {
          // Where the value exists but its slope is 0·∞, as for √(k·x) at x = 0, nothing moves it.
          const slope = work[k + 1];
          jacobian[k * rows.length + i] = Number.isFinite(slope) ? slope / factor : 0;
        }
      }
    },
  };
}

/** An experiment's conditions, by every name that a formula may use for them. */
export function constantsOf({ constants }: TableView): Map<string, number> {
  return new Map(
    Object.entries(constants).flatMap(([name, value]) => [
      [snakeCase(name), value] as const,
      [name, value] as const,
    ]),
  );
}

/** The variable to run along where no data say which: the only name without a value, or x or t. */
function openVariable(open: string[], action: string): string {
  const name = open.length === 1 ? open[0] : open.find((name) => name === "x" || name === "t");
  if (name !== undefined) return name;
  const left = open.length > 0 ? `, and give the rest of ${listOf(open.map(quote))} values` : "";
  throw badOption(action, "along", `is missing; name the variable to run along${left}`);
}

/** @throws {InputError} If the axis is no name of the formula, or another name has no value. */
export function formulaRun(equation: FormulaEquation, request: RunRequest): RunModel {
  const { experiment, values, varying, along, action } = request;
  const refuse = (cause: string): never => {
    throw new InputError(`Cannot ${action}: ${cause}`);
  };
  if (experiment && !isTabular(experiment)) refuse("the experiment is not a table of measurements");
  const table = (experiment as Tabular | undefined)?.under?.(values) ??
    experiment as Tabular | undefined;
  const view = table?.asTable(vocabularyOfEquation(equation)), conditions = table?.changeable ?? {};
  const constants = new Map([
    ...Object.entries(equation.defaults),
    ...view ? constantsOf(view) : [],
  ]);
  const names = namesIn(equation.right), [response] = namesIn(equation.left);
  const given = [...Object.keys(values), ...varying];
  const open = [...names].filter((name) => !given.includes(name) && !constants.has(name));
  const roles = view &&
    assignRoles(view, { names, open, response }, titleOf(table!, 0), table!.file);
  const variable = along ?? roles?.variables[0].name ?? openVariable(open, action);
  if (!names.has(variable)) {
    throw badOption(action, "along", `is no name of the formula${suggest(variable, names)}`);
  }
  const others = [...names].filter((name) => name !== variable);
  const free = others.filter((name) => given.includes(name) && !Object.hasOwn(conditions, name));
  const fixed = others.filter((name) => !free.includes(name));
  const missing = fixed.find((name) => open.includes(name));
  if (missing) refuse(`${quote(missing)} has no value; give it with ${optionName("parameters")}`);
  const p = Float64Array.from([...free, ...fixed], (name) => constants.get(name) ?? NaN);
  const kernels = compileFormula(equation, [variable], [...free, ...fixed], free.length);
  const columnOf = (name: string): DataColumn | undefined =>
    roles?.variables.find((column) => column.name === name);
  const column = columnOf(variable), isFirst = column && column === roles?.variables[0];
  const isPlain = equation.left.op === "name", same = { factor: 1, offset: 0 };
  const label = isFirst ? roles.axis : variable;
  return {
    axis: isFirst && label === "t" ? view!.info.x : { label, unit: column?.unit },
    variable,
    measured: column && extent(column.values.filter(Number.isFinite)),
    quantity: view?.info.quantity || toText(equation.left),
    parameters: free.map((name) => ({ name, label: "", unit: columnOf(name)?.unit ?? "" })),
    conditions,
    curves: {
      names: [{ name: "Fit", unit: isPlain && roles?.responses[0].unit || "" }],
      at: (x) =>
        formulaPredictor(kernels, p, x.map((at) => Float64Array.of(at)), x.map(() => same)),
    },
  };
}
