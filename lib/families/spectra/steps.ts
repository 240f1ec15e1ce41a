/** The steps of preprocessing, as plain data. */
import { formatNumber } from "../../base/text.ts";
import { type TableInput, tableSchema } from "../../data/table.ts";
import { z } from "../../deps/zod.ts";

/** One step of preprocessing. Ranges include both ends, and are in the table's own units. */
export type PreprocessStep =
  /** Smooths each spectrum by local polynomials (default order 2), or takes their derivative. */
  | { step: "savitzky-golay"; window: number; order?: number; derivative?: number }
  /** Centres each spectrum, and divides it by its standard deviation plus `offset`. */
  | { step: "snv"; offset?: number }
  /** Takes out each spectrum's offset and scale against a reference; by default the mean. */
  | { step: "msc"; reference?: TableInput }
  /** Adds `shift` to every reading; by default, what makes the lowest 0. */
  | { step: "baseline"; shift?: number }
  /** Keeps the first and then every so many times or wavelengths. */
  | { step: "thin"; times?: number; wavelengths?: number }
  /** Keeps a range, or leaves one out. */
  | { step: "crop" | "exclude"; times?: [number, number]; wavelengths?: [number, number] }
  /** Keeps the listed wavelengths. */
  | { step: "select"; wavelengths: number[] }
  /** Puts readings beyond a limit on it. With neither limit, `min` is 0. */
  | { step: "clip"; min?: number; max?: number };

/** The schema of an end of a range, which may be infinite. */
export const endSchema = z.custom<number>(
  (value) => typeof value === "number" && !Number.isNaN(value),
  "must be a number",
);

/** JSON has no infinity, so an open end is kept as the largest number. */
const finiteEnd = endSchema.transform((end) =>
  Math.max(-Number.MAX_VALUE, Math.min(end, Number.MAX_VALUE))
);
const range = z.tuple([finiteEnd, finiteEnd]).optional();
const every = z.int().min(1).optional();

function onAxes<Schema extends z.ZodType<{ times?: unknown; wavelengths?: unknown }>>(
  schema: Schema,
): Schema {
  return schema.refine(
    ({ times, wavelengths }) => times !== undefined || wavelengths !== undefined,
    'must have "times" or "wavelengths"',
  );
}

/** The schema of a list of {@link PreprocessStep}. */
export const stepsSchema = z.array(z.discriminatedUnion("step", [
  z.strictObject({
    step: z.literal("savitzky-golay"),
    window: z.int().min(3).refine((count) => count % 2 === 1, "must be odd"),
    order: z.int().min(0).max(10).optional(),
    derivative: z.int().min(0).optional(),
  })
    .refine(({ window, order = 2 }) => window > order, 'must have "window" above "order"')
    .refine(({ order = 2, derivative = 0 }) => derivative <= order, {
      message: 'must not have "derivative" above "order"',
    }),
  z.strictObject({ step: z.literal("snv"), offset: z.number().min(0).optional() }),
  z.strictObject({ step: z.literal("msc"), reference: tableSchema.optional() }),
  z.strictObject({ step: z.literal("baseline"), shift: z.number().optional() }),
  onAxes(z.strictObject({ step: z.literal("thin"), times: every, wavelengths: every })),
  onAxes(z.strictObject({ step: z.enum(["crop", "exclude"]), times: range, wavelengths: range })),
  z.strictObject({ step: z.literal("select"), wavelengths: z.array(z.number()).min(1) }),
  z.strictObject({
    step: z.literal("clip"),
    min: z.number().optional(),
    max: z.number().optional(),
  }).refine(({ min = -Infinity, max = Infinity }) => min < max, 'must have "min" below "max"'),
], {
  error: ({ code }) =>
    code === "invalid_union"
      ? 'must be "savitzky-golay", "snv", "msc", "baseline", "thin", "crop", "exclude", "select" ' +
        'or "clip"'
      : undefined,
}));

/** A step that has passed the schema. */
export type CheckedStep = z.output<typeof stepsSchema>[number];

/** A step in a few words. */
export function stepText({ step, ...settings }: CheckedStep): string {
  const words = Object.entries(settings).map(([key, value]) => {
    if (!Array.isArray(value)) return typeof value === "number" ? `${key} ${value}` : key;
    if (step === "select") return `${value.length} ${key}`;
    return `${key} ${value.map((end) => formatNumber(end, 6)).join(" to ")}`;
  });
  return words.length > 0 ? `${step} (${words.join(", ")})` : step;
}
