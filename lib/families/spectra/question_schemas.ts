/** The schemas of the questions about spectra, which studies and flags share. */
import { offered } from "../../base/offer.ts";
import { z } from "../../deps/zod.ts";
import { methodSchema } from "./options.ts";

/** The schema of a matrix, row by row. */
export const matrixSchema = z.array(z.array(z.number()).min(1)).min(1).refine(
  (rows) => rows.every(({ length }) => length === rows[0].length),
  "must have rows of one length",
);

/** The schema of the `DiagnosisOptions` that a study or flags can hold. */
export const diagnosisSchema = z.strictObject({
  components: offered(z.int().min(1).optional(), {
    help: "how many principal components to give",
    value: "count",
  }),
  center: offered(z.boolean().optional(), { help: "take the mean spectrum out first" }),
  noise: offered(z.number().positive().optional(), {
    help: "the standard deviation of a reading (default: estimated)",
    value: "size",
  }),
  equivalency: matrixSchema.optional(),
});

/** The schema of the keys that `VarianceOptions` add to a fit's. */
export const varianceSchema = z.strictObject({
  method: offered(methodSchema.optional(), {
    help: "how the noise is split, by default the first",
  }),
  device: offered(z.number().positive().optional(), {
    help: "the device's variance, if it is known",
    value: "variance",
  }),
  floor: offered(z.number().positive().optional(), {
    help: "for direct, the least model variance",
    value: "variance",
  }),
  scan: offered(z.int().min(1).max(100).optional(), {
    help: "for direct, try so many device variances",
    value: "count",
  }),
});

/** The schema of a least correlation. */
export const threshold = z.number().min(-1).max(1);

/** The schema of the keys of `WavelengthOptions` that a study or flags can hold. */
export const wavelengthsSchema = z.strictObject({
  thresholds: offered(z.array(threshold).optional(), {
    help: "the least correlations to keep (default: 0.2,0.4,0.6,0.8)",
    value: "list",
  }),
  keep: offered(threshold.optional(), {
    help: "print the whole fit for this one threshold",
    value: "correlation",
  }),
});
