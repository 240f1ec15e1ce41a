/** The right-hand side and its kin, each as expressions and as a function. */
import { InputError } from "../../../base/errors.ts";
import { quote, suggest } from "../../../base/text.ts";
import { validate } from "../../../base/validate.ts";
import { z } from "../../../deps/zod.ts";
import { compile, type Kernel } from "../../../expr/compile.ts";
import { type Entry, sparseJacobian } from "../../../expr/differentiate.ts";
import { apply, type Expr, mul, namesIn, ZERO } from "../../../expr/tree.ts";
import { layoutOf, parametersAt } from "../signals.ts";
import type { System } from "../system.ts";
import { canonicalName, type ModelValues, numericValues } from "../values.ts";
import { written } from "./contents.ts";
import { requireFixedCoefficients } from "./structure.ts";
import type { Expression, ModelPoint, SymbolicMatrix, SymbolicVector } from "./types.ts";

const pointSchema = z.record(z.string(), z.number());

/** Sorts the values of a point into those of unknowns and of parameters. */
export function splitPoint(
  system: System,
  point: unknown,
  action: string,
): Required<ModelValues> & { t?: number } {
  const { t, ...values } = validate(pointSchema, point, action);
  const unknowns = new Set(layoutOf(system).x);
  const parameters = new Set(system.parameters.map(({ name }) => name));
  const entries = Object.entries(values).map(([name, value]) =>
    [canonicalName(name), value] as const
  );
  const [stranger] = entries.find(([name]) => !unknowns.has(name) && !parameters.has(name)) ?? [];
  if (stranger !== undefined) {
    const hint = suggest(stranger, [...unknowns, ...parameters]);
    throw new InputError(`Cannot ${action}: the model has no ${quote(stranger)}${hint}`, {
      key: stranger,
    });
  }
  const among = (names: Set<string>): ModelPoint =>
    Object.fromEntries(entries.filter(([name]) => names.has(name)));
  return { t, initial: among(unknowns), parameters: among(parameters) };
}

function evaluator(system: System, exprs: Expr[]): (point?: ModelPoint) => Float64Array {
  const action = "evaluate the model";
  let kernel: Kernel | undefined;
  const needed = namesIn([...exprs, ...system.steps.map(({ time }) => time)]);
  return (point = {}) => {
    const { t = 0, ...given } = splitPoint(system, point, action);
    const unset = system.algebraics.find(({ name }) =>
      needed.has(name) && !Object.hasOwn(given.initial, name)
    );
    if (unset) {
      throw new InputError(`Cannot ${action}: the point needs a value for ${quote(unset.name)}`);
    }
    const { x, p } = numericValues(system, given, action, (name) => !needed.has(name));
    const out = new Float64Array(exprs.length);
    (kernel ??= compile(exprs, layoutOf(system)))(t, x, parametersAt(system, p, t), out);
    return out.map((value) => value + 0);
  };
}

function vectorOf(system: System, rows: string[], exprs: Expr[]): SymbolicVector {
  const values = evaluator(system, exprs);
  return { rows, expressions: exprs.map(written), evaluate: (point) => [...values(point)] };
}

/** An entry of a matrix that is not zero. */
export type MatrixCell = Expression & { row: string; column: string };

const ENTRIES = new WeakMap<SymbolicMatrix, Entry[]>();

/** The entries that are not zero, row by row, without ever writing out the whole matrix. */
export function cellsOf(matrix: SymbolicMatrix): MatrixCell[] {
  return ENTRIES.get(matrix)!.toSorted((a, b) => a.row - b.row || a.column - b.column)
    .map(({ row, column, expr }) => ({
      row: matrix.rows[row],
      column: matrix.columns[column],
      ...written(expr),
    }))
    .filter(({ text }) => text !== "0");
}

function matrixOf(
  system: System,
  rows: string[],
  columns: string[],
  entries: Entry[],
): SymbolicMatrix {
  const values = evaluator(system, entries.map(({ expr }) => expr));
  const spread = <Cell>(zero: Cell, cells: ArrayLike<Cell>): Cell[][] => {
    const matrix = rows.map(() => columns.map(() => zero));
    entries.forEach(({ row, column }, k) => matrix[row][column] = cells[k]);
    return matrix;
  };
  let expressions: Expression[][] | undefined;
  const matrix: SymbolicMatrix = {
    rows,
    columns,
    get expressions(): Expression[][] {
      return expressions ??= spread(written(ZERO), entries.map(({ expr }) => written(expr)));
    },
    evaluate: (point) => spread(0, values(point)),
  };
  ENTRIES.set(matrix, entries);
  return matrix;
}

/** Each state's derivative, and then each implicit equation's residual. */
export function equationsOf({ states, algebraics }: System): Expr[] {
  return [...states.map(({ rhs }) => rhs), ...algebraics.map(({ residual }) => residual)];
}

/** The right-hand side. */
export function rhsOf(system: System): SymbolicVector {
  return vectorOf(system, [...layoutOf(system).x], equationsOf(system));
}

/** The derivatives of the right-hand side by some names. */
export function jacobianOf(system: System, by: readonly string[]): SymbolicMatrix {
  return matrixOf(
    system,
    [...layoutOf(system).x],
    [...by],
    sparseJacobian(equationsOf(system), by),
  );
}

/** Every reaction's law for jumps. */
export function propensityExprs({ reactions }: System, action: string): Expr[] {
  return reactions.map(({ propensity, text }) => {
    if (propensity) return propensity;
    throw new InputError(
      `Cannot ${action}: ${
        quote(text)
      } has a fractional coefficient, which makes no sense as a jump`,
    );
  });
}

/** The propensities. */
export function propensitiesOf(system: System): SymbolicVector {
  return vectorOf(
    system,
    system.reactions.map(({ text }) => text),
    propensityExprs(system, "give the propensities"),
  );
}

/** The factor of each reaction's Wiener process in each state's equation: N·η·√|v|. */
export function noiseOf(system: System): SymbolicMatrix {
  requireFixedCoefficients(system, "give the noise terms");
  const entries = system.reactions.flatMap(({ net, law, noiseScaling }, column) => {
    const amplitude = mul(noiseScaling, apply("sqrt", apply("abs", law)));
    return net.map(({ species, coefficient }) => ({
      row: species,
      column,
      expr: mul(coefficient, amplitude),
    }));
  });
  return matrixOf(
    system,
    system.states.map(({ name }) => name),
    system.reactions.map(({ text }) => text),
    entries,
  );
}
