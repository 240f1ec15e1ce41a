import { InputError, SolveError } from "../../../base/errors.ts";
import { withReport } from "../../../base/report.ts";
import { quote } from "../../../base/text.ts";
import { validate } from "../../../base/validate.ts";
import { imbalanceOf } from "../../../numeric/optimize/positive_newton.ts";
import { splitPoint } from "../inspect/symbolic.ts";
import type { ModelPoint } from "../inspect/types.ts";
import { systemOf } from "../model.ts";
import type { ReactionModel } from "../reaction_model.ts";
import { simulate } from "../simulation/simulate.ts";
import { Balance } from "./balance.ts";
import { completenessOf, statesOf } from "./cells.ts";
import { findRoots } from "./find.ts";
import { steadySchema, type SteadySettings } from "./options.ts";
import { pose, type SteadyProblem } from "./pose.ts";
import { pointReport, statesReport } from "./report.ts";
import type { PointStability, SteadyOptions, SteadyStates } from "./types.ts";

/** Where the model runs to from its initial values, if it has them and comes to rest. */
function limitOf(
  model: ReactionModel,
  { names, signed, warnings }: SteadyProblem,
  { initial, parameters, constraints, time }: SteadySettings,
): Float64Array | undefined {
  if (constraints.length + warnings.length > 0 || time !== undefined) return undefined;
  const [end, maxSteps] = [1e15, 5000];
  try {
    const solution = simulate(model, { initial, parameters, times: [end], rtol: 1e-11, maxSteps });
    return Float64Array.from(
      names,
      (name, i) => Math.max(solution.at(name, end), signed[i] ? -Infinity : 0),
    );
  } catch (error) {
    if (error instanceof InputError || error instanceof SolveError) return undefined;
    throw error;
  }
}

/**
 * Finds a model's steady states that have no negative unknown, with their stability. If the rates
 * are ratios of polynomials it finds them all; otherwise `complete` is false on the list.
 *
 * @throws {InputError} If a value or a conserved total is missing, or the rates depend on time.
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { reactionModel } from "../model.ts";
 * const states = await steadyStates(reactionModel("(12, 6), 2X <--> 3X\n(6, 11), 0 <--> X"));
 * assert.deepEqual(states.map(({ values }) => Math.round(values.X)), [1, 2, 3]);
 * assert.deepEqual(states.map(({ stable }) => stable), [true, false, true]);
 * ```
 */
export async function steadyStates(
  model: ReactionModel,
  options: SteadyOptions = {},
): Promise<SteadyStates> {
  const action = "find the steady states", settings = validate(steadySchema, options, action);
  const posed = pose(systemOf(model, action), settings, action), balance = new Balance(posed);
  const found = await findRoots(balance, settings, () => limitOf(model, posed, settings));
  const continuum = found.reached?.isolated === false
    ? `State ${found.roots.indexOf(found.reached) + 1} is the one that the initial values lead to.`
    : "One point is listed for each continuum; simulate to see where a run ends.";
  const { complete, warnings } = completenessOf(balance, [found], continuum);
  // The list stays a plain array to compare and to print, unless there is something to say.
  const enumerable = warnings.length > 0;
  const states = Object.defineProperties(statesOf(balance, found), {
    complete: { value: complete, enumerable },
    warnings: { value: warnings, enumerable },
  }) as SteadyStates;
  return withReport(states, () => statesReport(states, posed));
}

/**
 * Finds the stability of a point, within the class that shares its conserved totals.
 *
 * @param point A value for each unknown.
 * @param options Of these, `parameters`, `outputs` and `time` matter here.
 * @throws {InputError} If a name is unknown, or a value is missing.
 */
export function stability(
  model: ReactionModel,
  point: ModelPoint,
  options: SteadyOptions = {},
): PointStability {
  const action = "find the stability", system = systemOf(model, action);
  const given = validate(steadySchema, options, action);
  // The values of a steady state may be passed as they are, with its observables.
  const computed = new Set(system.observables.map(({ name }) => name));
  const own = Object.entries(point ?? {}).filter(([name]) => !computed.has(name));
  const { t, initial, parameters } = splitPoint(system, Object.fromEntries(own), action);
  const settings = {
    ...given,
    parameters: { ...given.parameters, ...parameters },
    time: t ?? given.time,
  };
  const posed = pose(system, settings, action, { anyTotal: true }), balance = new Balance(posed);
  const x = Float64Array.from(posed.names, (name) => {
    if (Object.hasOwn(initial, name)) return initial[name] as number;
    throw new InputError(`Cannot ${action}: the point needs a value for ${quote(name)}`, {
      key: name,
    });
  });
  const local = balance.local(x);
  balance.evaluate(x);
  const residuals = balance.residuals.map((value, i) => posed.kinds[i] === "law" ? 0 : value);
  const result = { ...local, steady: imbalanceOf({ residuals, sizes: balance.sizes }) <= 1e-3 };
  return withReport(result, () => pointReport(result, posed));
}
