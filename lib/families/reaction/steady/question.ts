/** A study's `[steady]` table, whose keys say which question is asked. */
import { InputError } from "../../../base/errors.ts";
import { optionName } from "../../../base/message.ts";
import type { RunOptions } from "../../../base/run_options.ts";
import { z } from "../../../deps/zod.ts";
import { quantitySchema } from "../../../expr/quantity.ts";
import { linspace } from "../../../numeric/stats/statistics.ts";
import type { ReactionModel } from "../reaction_model.ts";
import { bifurcationSchema } from "./options.ts";
import { stability, steadyStates } from "./steady_states.ts";
import { bifurcationFamily, bifurcations, steadyStateGrid } from "./sweeps.ts";

const evenSchema = z.strictObject({
  from: z.number(),
  to: z.number(),
  count: z.int().min(2).max(1e6).default(21),
});

/** The schema of the table. */
export const steadyQuestionSchema = bifurcationSchema.omit({ signal: true, onProgress: true })
  .extend({
    vary: z.record(z.string(), z.array(quantitySchema).length(2)).optional(),
    grid: z.record(z.string(), z.union([z.array(quantitySchema).min(1), evenSchema])).optional(),
    at: z.record(z.string(), z.number()).optional(),
  });

/** The states; or with `vary` a diagram, with `grid` a grid, with both a family; or a point's stability. */
export function answerSteady(
  model: ReactionModel,
  question: z.output<typeof steadyQuestionSchema> & RunOptions,
): Promise<object> {
  const { vary, grid, at, samples, maxStep, ...options } = question;
  const refuse = (key: string, cause: string): never => {
    throw new InputError(`Cannot find the steady states: ${optionName(key)} ${cause}`, { key });
  };
  if (at && (vary || grid)) {
    refuse("at", `cannot stand beside ${optionName("vary")} or ${optionName("grid")}`);
  }
  const axes = Object.fromEntries(
    Object.entries(grid ?? {}).map(([name, axis]) => [
      name,
      Array.isArray(axis) ? axis : linspace(axis.from, axis.to, axis.count),
    ]),
  );
  if (vary) {
    const [first, second] = Object.entries(vary), settings = { ...options, samples, maxStep };
    if (!first || second) {
      refuse("vary", `takes one parameter; give a second one to ${optionName("grid")}`);
    }
    if (grid && Object.keys(grid).length !== 1) {
      refuse("grid", `takes one parameter beside ${optionName("vary")}`);
    }
    const [name, [low, high]] = first;
    return grid
      ? bifurcationFamily(model, name, [low, high], axes, settings)
      : bifurcations(model, name, [low, high], settings);
  }
  if (samples ?? maxStep) refuse(samples ? "samples" : "maxStep", `needs ${optionName("vary")}`);
  if (grid) return steadyStateGrid(model, axes, options);
  return at ? Promise.resolve(stability(model, at, options)) : steadyStates(model, options);
}
