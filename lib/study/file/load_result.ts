import { InputError, messageOf } from "../../base/errors.ts";
import { withInputs } from "../../base/report.ts";
import { validate } from "../../base/validate.ts";
import { readDocument } from "../../data/files.ts";
import { quotePath } from "../../data/place.ts";
import { z } from "../../deps/zod.ts";
import type { Posterior } from "../../fit/bayes/posterior.ts";
import { fitSettingsSchema } from "../../fit/options.ts";
import type { FitResult } from "../../fit/result/result.ts";
import { fitReport } from "../../report/fit_report.ts";
import { presentable } from "../commands/present.ts";
import { isFitResult } from "../rebuild.ts";
import { checkFormat } from "./format.ts";

const figure = z.number().nullable();
const numbers = z.array(z.number());
const spec = z.record(z.string(), z.unknown());
const estimates = z.record(
  z.string(),
  z.object({
    value: z.number(),
    stdError: figure,
    interval: z.tuple([figure, figure]).nullable(),
    unit: z.string(),
    label: z.string(),
  }),
);
const matrix = z.object({ names: z.array(z.string()), matrix: z.array(numbers) });

/** What reports and further analyses rely on. Keys that later versions add pass unchecked. */
const resultSchema = z.object({
  model: z.string(),
  title: z.string(),
  equations: z.array(z.string()),
  status: z.enum(["converged", "max-evaluations", "aborted", "failed"]),
  objective: figure,
  evaluations: z.number(),
  parameters: estimates,
  derived: estimates,
  experiments: z.array(z.object({
    name: z.string(),
    x: z.object({ label: z.string() }),
    quantity: z.string(),
    conditions: z.record(
      z.string(),
      z.object({ label: z.string(), value: z.number(), unit: z.string() }),
    ),
    parameters: estimates,
    derived: estimates,
    series: z.array(
      z.object({
        name: z.string(),
        unit: z.string(),
        x: numbers,
        observed: numbers,
        fitted: numbers,
      }),
    ),
    curves: z.array(z.object({ name: z.string(), x: numbers, fitted: z.array(figure) })),
  })).min(1),
  statistics: z.object({
    points: z.number(),
    degreesOfFreedom: z.number(),
    rmse: figure,
    r2: figure,
    aicc: figure,
    bic: figure,
  }),
  units: z.object({ objective: z.string(), rmse: z.string() }),
  covariance: matrix,
  correlation: matrix,
  warnings: z.array(z.object({ code: z.string(), message: z.string() })),
  study: z.object({
    model: spec.nullable(),
    experiments: z.array(spec),
    settings: fitSettingsSchema,
  }),
});

const posteriorSchema = z.object({
  parameters: z.record(z.string(), z.object({ median: z.number(), samples: numbers.min(1) })),
  fixed: z.record(z.string(), z.number()),
  warnings: resultSchema.shape.warnings,
  study: resultSchema.shape.study,
});

/**
 * Loads a fit that was exported as JSON. It can be printed, exported and asked further questions.
 *
 * @param source A path or a URL.
 * @throws {InputError} If the file is not a fit's result, or is of a newer format.
 */
export async function loadResult(source: string | URL): Promise<FitResult> {
  const found = await loadFound(source), file = String(source);
  if (!("sampler" in found)) return found;
  const cause = 'it is a posterior, not a fit; "kinefit analyze" takes it';
  throw new InputError(`Cannot read ${quotePath(file)}: ${cause}`, { file });
}

/** As {@link loadResult}, but the file may also hold a posterior. */
export async function loadFound(source: string | URL): Promise<FitResult | Posterior> {
  const file = String(source);
  const text = await readDocument(source);
  const refuse = (cause: string): never => {
    throw new InputError(`Cannot read ${quotePath(file)}: ${cause}`, { file });
  };
  let result: unknown;
  try {
    result = JSON.parse(text);
  } catch (error) {
    refuse(`it is not valid JSON (${messageOf(error)})`);
  }
  const format = (result as FitResult | null)?.format;
  if (format !== undefined) checkFormat(format, file);
  if (format === undefined || !isFitResult(result)) return refuse("it is not the result of a fit");
  if ("sampler" in result) {
    validate(posteriorSchema, result, `read ${quotePath(file)}`, { file });
    return withInputs(result, [file]);
  }
  validate(resultSchema, result, `read ${quotePath(file)}`, { file });
  return presentable(withInputs(result, [file]), () => fitReport(result));
}
