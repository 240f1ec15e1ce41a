/** The public questions about one course: its extremes, and when it reaches a threshold. */
import { type ModelCourse, scenarioCourse, solutionCourse } from "../../analysis/course.ts";
import {
  crossingOf,
  type Extrema,
  extremaOf,
  type ExtremaOptions,
  extremaSchema,
  extremumOf,
} from "../../analysis/extrema.ts";
import { type ScenarioOptions, scenarioShape, spanOf } from "../../analysis/options.ts";
import type { Extremum } from "../../analysis/scan.ts";
import { InputError } from "../../base/errors.ts";
import { badOption } from "../../base/for_key.ts";
import { validate } from "../../base/validate.ts";
import { z } from "../../deps/zod.ts";
import type { Quantity } from "../../expr/quantity.ts";
import type { Solution } from "../../families/reaction/simulation/solution.ts";
import { isFitResult } from "../rebuild.ts";
import { scenarioOf, situationOf, type Source } from "../scenario.ts";
import { isModel } from "./fit.ts";

/** The course that a question is about: a solution as it is, or else one run of a source. */
export function courseOf(
  subject: Solution | Source,
  options: ScenarioOptions,
  action: string,
): ModelCourse {
  const solved = solutionCourse(subject as Solution);
  if (solved) {
    const [extra] = Object.keys(scenarioShape).filter((key) =>
      options[key as keyof ScenarioOptions] !== undefined
    );
    if (extra) throw badOption(action, extra, "cannot change a solution; give it to simulate");
    return solved;
  }
  if (!isModel(subject) && !isFitResult(subject)) {
    throw new InputError(
      `Cannot ${action}: expected a solution from simulate(...), a model, or the awaited result of a fit`,
    );
  }
  const situation = situationOf(subject as Source, options.experiment, action);
  const scenario = scenarioOf(situation, options, [], action);
  return scenarioCourse(scenario, spanOf(scenario, options, action).end);
}

function checkedCourse(subject: Solution | Source, options: unknown, action: string): ModelCourse {
  return courseOf(subject, validate(z.strictObject(scenarioShape), options, action), action);
}

/**
 * The highest value that a name or an expression takes over a whole run, between its output times
 * too. The run is a solution, or that of a model or a fit of any family under `options`.
 *
 * @throws {InputError} If the model lacks a name.
 * @throws {SolveError} If the expression is not a number somewhere.
 */
export function maximum(
  subject: Solution | Source,
  of: string,
  options: ScenarioOptions = {},
): Extremum {
  return extremumOf(checkedCourse(subject, options, "find the maximum"), of, "maximum");
}

/** The lowest value, on the terms of {@link maximum}. */
export function minimum(
  subject: Solution | Source,
  of: string,
  options: ScenarioOptions = {},
): Extremum {
  return extremumOf(checkedCourse(subject, options, "find the minimum"), of, "minimum");
}

/** Both extremes. Exports show them on a time plot, and on a phase plot if one is asked for. */
export function extrema(
  subject: Solution | Source,
  of: string,
  options: ExtremaOptions = {},
): Extrema {
  const action = "find the extremes";
  const checked = validate(extremaSchema.extend(scenarioShape), options, action);
  return extremaOf(courseOf(subject, checked, action), of, checked);
}

/**
 * The first time at which a name or an expression reaches a threshold, from the side that it starts
 * on; `undefined` if it never does within the run. The run is as for {@link maximum}.
 *
 * @throws {InputError} If the model lacks a name.
 */
export function thresholdTime(
  subject: Solution | Source,
  of: string,
  threshold: Quantity,
  options: ScenarioOptions = {},
): number | undefined {
  const course = checkedCourse(subject, options, "find the threshold's time");
  return crossingOf(course, of, threshold).time ?? undefined;
}
