/** Steady states as one or two parameters vary. */
import { InputError } from "../../../base/errors.ts";
import { optionName } from "../../../base/message.ts";
import { withReport } from "../../../base/report.ts";
import { validate } from "../../../base/validate.ts";
import { z } from "../../../deps/zod.ts";
import { type Quantity, quantitySchema } from "../../../expr/quantity.ts";
import { systemOf } from "../model.ts";
import type { ReactionModel } from "../reaction_model.ts";
import { numberIn } from "../simulation/options.ts";
import { keysOf } from "../simulation/prepare.ts";
import { Balance } from "./balance.ts";
import { completenessOf, solveCells, statesOf } from "./cells.ts";
import { drawDiagram, type Drawn } from "./diagram.ts";
import { bifurcationSchema, steadySchema } from "./options.ts";
import { pose, type SteadyProblem } from "./pose.ts";
import { diagramReport, familyReport, gridReport } from "./sweep_report.ts";
import type {
  BifurcationDiagram,
  BifurcationFamily,
  BifurcationOptions,
  SteadyOptions,
  SteadyStateGrid,
} from "./types.ts";

const MAX_CELLS = 1e6;

/** The schema of one to `most` parameters, each with a list of values. */
function axesSchema(most: 1 | 2): z.ZodType<Record<string, Quantity[]>> {
  return z.record(z.string(), z.array(quantitySchema).min(1)).refine(
    (axes) => [1, most].includes(Object.keys(axes).length),
    `must name ${most === 1 ? "one parameter" : "one or two parameters"}, as in { k: [1, 2, 3] }`,
  );
}

/** Values of the free parameter at `index`, in its own unit. */
function numbersFor(
  { system, free }: SteadyProblem,
  index: number,
  values: readonly Quantity[],
  action: string,
): number[] {
  const key = free[index], { unit } = keysOf(system).get(key)!;
  return values.map((value) => numberIn(system, unit, value, { action, key }));
}

async function diagrams(
  model: ReactionModel,
  given: { parameter: string; range: readonly Quantity[]; family?: object },
  options: BifurcationOptions,
): Promise<{ posed: SteadyProblem; values: number[]; drawn: Drawn[] }> {
  const action = "find the bifurcations", system = systemOf(model, action);
  const schema = z.object({
    parameter: z.string(),
    range: z.array(quantitySchema).length(2),
    family: "family" in given ? axesSchema(1) : z.undefined().optional(),
  });
  const { parameter, range, family = {} } = validate(schema, given, action);
  const settings = validate(bifurcationSchema, options, action);
  const posed = pose(system, settings, action, { varied: [parameter, ...Object.keys(family)] });
  const [low, high] = numbersFor(posed, 0, range, action), balance = new Balance(posed);
  if (!(low < high)) {
    throw new InputError(`Cannot ${action}: expected a rising range, found ${low} to ${high}`, {
      key: "range",
    });
  }
  if ((high - low) / (settings.maxStep ?? Infinity) > MAX_CELLS) {
    throw new InputError(
      `Cannot ${action}: ${optionName("maxStep")} must be at least a millionth of the range`,
      {
        key: "maxStep",
      },
    );
  }
  const values = Object.values(family).flatMap((list) => numbersFor(posed, 1, list, action));
  const drawn: Drawn[] = [];
  for (const others of values.length > 0 ? values.map((value) => [value]) : [[]]) {
    const one = await drawDiagram(model, balance, [low, high], others, settings);
    withReport(one.diagram, () => diagramReport(one, posed));
    drawn.push(one);
  }
  return { posed, values, drawn };
}

/**
 * Follows every branch of steady states over a range of one parameter, and locates its fold, Hopf
 * and branch points.
 *
 * @param parameter A parameter, a total that a constraint names, or an initial value as `"A(0)"`.
 * @throws {InputError} As `steadyStates` does, or if the range does not rise.
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { reactionModel } from "../model.ts";
 * const model = reactionModel("(12, 6), 2X <--> 3X\n(k, 11), 0 <--> X");
 * const { points } = await bifurcations(model, "k", [4, 8]);
 * assert.deepEqual(points.map(({ parameter }) => parameter.toFixed(4)), ["5.6151", "6.3849"]);
 * ```
 */
export async function bifurcations(
  model: ReactionModel,
  parameter: string,
  range: readonly [Quantity, Quantity],
  options: BifurcationOptions = {},
): Promise<BifurcationDiagram> {
  return (await diagrams(model, { parameter, range }, options)).drawn[0].diagram;
}

/**
 * Makes a diagram as {@link bifurcations} does, for each value of a second parameter.
 *
 * @param family The second parameter with its values, as in `{ K: [1, 2, 3] }`.
 */
export async function bifurcationFamily(
  model: ReactionModel,
  parameter: string,
  range: readonly [Quantity, Quantity],
  family: Record<string, readonly Quantity[]>,
  options: BifurcationOptions = {},
): Promise<BifurcationFamily> {
  const { posed, values, drawn } = await diagrams(model, { parameter, range, family }, options);
  const list = drawn.map(({ diagram }) => diagram), warnings = list.flatMap((one) => one.warnings);
  const result = {
    parameter: posed.free[1],
    values,
    diagrams: list,
    complete: list.every(({ complete }) => complete),
    warnings: [...new Map(warnings.map((warning) => [warning.code, warning])).values()],
  };
  return withReport(result, () => familyReport(result, drawn, posed));
}

/**
 * Finds the steady states at every point of a grid.
 *
 * @param grid One or two parameters with their values, as in `{ k: [1, 2, 3] }`.
 * @throws {InputError} As `steadyStates` does.
 */
export async function steadyStateGrid(
  model: ReactionModel,
  grid: Record<string, readonly Quantity[]>,
  options: SteadyOptions = {},
): Promise<SteadyStateGrid> {
  const action = "find the steady states", system = systemOf(model, action);
  const given = validate(z.object({ grid: axesSchema(2) }), { grid }, action).grid;
  const settings = validate(steadySchema, options, action);
  const posed = pose(system, settings, action, { varied: Object.keys(given) });
  const lists = Object.values(given).map((list, k) => numbersFor(posed, k, list, action));
  const [first, second] = lists, balance = new Balance(posed);
  if (first.length * (second?.length ?? 1) > MAX_CELLS) {
    throw new InputError(`Cannot ${action}: the grid has over a million points`, { key: "grid" });
  }
  const points = first.flatMap((a) => second?.map((b) => [a, b]) ?? [[a]]);
  const found = await solveCells(model, balance, settings, points);
  const named = <Value>(list: Value[]): Record<string, Value> =>
    Object.fromEntries(posed.free.map((name, k) => [name, list[k]]));
  const result = {
    axes: named(lists),
    cells: points.map((point, k) => {
      balance.p.set(point);
      return { parameters: named(point), states: statesOf(balance, found[k]) };
    }),
    ...completenessOf(balance, found, "Where they do, one point is listed for each continuum."),
  };
  return withReport(result, () => gridReport(result, posed));
}
