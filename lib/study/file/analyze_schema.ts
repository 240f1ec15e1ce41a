/** The `[analyze]` table of a study: common keys, and a table or several for each kind of question. */
import { blendSchema } from "../../analysis/blend_options.ts";
import { extremaSchema } from "../../analysis/extrema.ts";
import { forecastSchema } from "../../analysis/forecast.ts";
import { cheapestSchema, shortestSchema } from "../../analysis/intervention/options.ts";
import { scenarioShape } from "../../analysis/options.ts";
import { violationSchema } from "../../analysis/probability.ts";
import { sobolSchema } from "../../analysis/sobol.ts";
import { z } from "../../deps/zod.ts";
import { quantitySchema } from "../../expr/quantity.ts";

const member = z.union([
  z.string(),
  z.strictObject({ name: z.string().optional(), parameters: z.record(z.string(), quantitySchema) }),
]);

/** Each kind of question's own keys, in the order that they are answered. */
export const QUESTIONS = {
  extrema: z.strictObject({ of: z.string(), ...extremaSchema.shape, ...scenarioShape }),
  threshold: z.strictObject({ of: z.string(), value: quantitySchema, ...scenarioShape }),
  sobol: sobolSchema,
  forecast: forecastSchema,
  probability: violationSchema,
  blend: blendSchema.extend({
    members: z.array(member).min(1),
    experiment: scenarioShape.experiment,
  }),
  shortest: shortestSchema,
  cheapest: cheapestSchema,
};

/** A kind of question. */
export type Question = keyof typeof QUESTIONS;

const { seed, threads, samples, distributions } = forecastSchema.shape;

/** The keys that apply to every question that has them. */
export const commonSchema = z.strictObject({
  from: z.enum(["model", "fit", "posterior"]).optional(),
  ...scenarioShape,
  seed,
  threads,
  samples,
  distributions,
});

/** The schema of the whole table. */
export const analyzeSchema = commonSchema.extend(
  Object.fromEntries(
    Object.entries(QUESTIONS).map((
      [kind, schema],
    ) => [kind, z.union([schema, z.array(schema)]).optional()]),
  ) as unknown as Record<Question, z.ZodOptional<z.ZodType>>,
);
