/** What an experiment can say about its spectra. */
import { type TableInput, tableSchema } from "../../data/table.ts";
import { z } from "../../deps/zod.ts";
import { endSchema } from "./steps.ts";

/** Limits on part of a matrix. Later ones take the place of earlier ones. */
export interface MatrixBounds {
  /** The species that they apply to, or `"unwanted"`. Default: all. */
  species?: string | string[];
  /** The first wavelength or time that they apply to. */
  from?: number;
  /** The last. */
  to?: number;
  /** The lower bound; `-Infinity` or `null` for none. */
  min?: number | null;
  /** The upper bound; `Infinity` or `null` for none. */
  max?: number | null;
}

/** A way to split the noise of spectra between the device and the species. */
export type VarianceMethod = "chen" | "alternate" | "direct";

/** Variances that are estimated from the spectra before the fit. */
export interface VarianceRequest {
  /** How. */
  method: VarianceMethod;
  /** The device's variance, if it is known. For `"chen"` and `"direct"`. */
  device?: number;
  /** For `"direct"`, the least model variance. Default: 1e-8 of the largest concentration squared. */
  floor?: number;
}

/** The options of an experiment that has spectra. */
export interface SpectraOptions {
  /** Time, then a column for each wavelength, headed by it. An empty cell is a gap. */
  spectra?: TableInput;
  /** What absorbs: any of the model's names. Default: all species. */
  absorbing?: string[];
  /** The species that do not absorb. */
  nonAbsorbing?: string[];
  /** Wavelengths, then a column for each species whose spectrum is known, per unit concentration. */
  knownSpectra?: TableInput;
  /** Bounds on the pure spectra. Default: none, or at least 0 where `noise` is `"common"`. */
  spectraBounds?: MatrixBounds | MatrixBounds[];
  /** Bounds on the concentrations that model variances let stray from the model. Default: none. */
  concentrationBounds?: MatrixBounds | MatrixBounds[];
  /** One more spectrum that is no species': of `"constant"` size, or `"varying"` in time. */
  unwanted?: "constant" | "varying";
  /** Whether its pure spectra are those of the fit's other experiments. Default true. */
  sharedSpectra?: boolean;
  /** What multiplies this experiment's readings, as another path length does. Default 1. */
  scale?: number | "fit";
  /** A baseline of its own for each spectrum. The default, `"auto"`, fits one if a test finds it. */
  baseline?: "auto" | "none" | "offset" | "linear" | "quadratic";
  /** Whether wavelengths and experiments are weighted where their noise differs. Default true. */
  weighByNoise?: boolean;
  /** Whether wavelengths whose readings never change are left out. Default true. */
  dropDeadChannels?: boolean;
  /** In an experiment with both spectra and `data`, the variances of the latter. */
  dataVariances?: number | Record<string, number>;
}

/** JSON has no infinity, so an open bound is kept as `null`. */
const bound = endSchema.nullable().transform((end) => Number.isFinite(end) ? end : null).optional();

const bounds = z.strictObject({
  species: z.union([z.string(), z.array(z.string())]).optional(),
  from: z.number().optional(),
  to: z.number().optional(),
  min: bound,
  max: bound,
}).refine(({ min, max }) => min !== undefined || max !== undefined, 'must have "min" or "max"');

const positive = z.number().positive();

/** The schema of the variances of a table's columns. */
export const columnVariancesSchema = z.union([positive, z.record(z.string(), positive)]);

/** The schema of {@link VarianceMethod}. */
export const methodSchema = z.enum(["chen", "alternate", "direct"]);

/** The schema of {@link VarianceRequest}. */
export const requestSchema = z.strictObject({
  method: methodSchema,
  device: positive.optional(),
  floor: positive.optional(),
}).refine(({ method, device }) => method !== "alternate" || device === undefined, {
  message: 'cannot be given to the alternate method, which estimates it; use "direct"',
  path: ["device"],
}).refine(({ method, floor }) => method === "direct" || floor === undefined, {
  message: 'applies only to the method "direct"',
  path: ["floor"],
});

/** The schema of variances of spectra that are known. */
export const givenSchema = z.object({ device: positive }).catchall(z.number().min(0));

/** What a fit found out about the spectra. A result's study holds it, and each new fit replaces it. */
const foundSchema = z.strictObject({
  /** The relative size of the noise at each wavelength that was fitted, and of the experiment's. */
  deviations: z.array(positive).optional(),
  level: positive.optional(),
  baseline: z.enum(["linear", "quadratic"]).optional(),
});

/** The schema's keys for {@link SpectraOptions}. */
export const spectraShape = {
  spectra: tableSchema.optional(),
  absorbing: z.array(z.string()).min(1).optional(),
  nonAbsorbing: z.array(z.string()).optional(),
  knownSpectra: tableSchema.optional(),
  spectraBounds: z.union([bounds, z.array(bounds)]).optional(),
  concentrationBounds: z.union([bounds, z.array(bounds)]).optional(),
  unwanted: z.enum(["constant", "varying"]).optional(),
  sharedSpectra: z.boolean().optional(),
  scale: z.union([positive, z.literal("fit")]).optional(),
  baseline: z.enum(["auto", "none", "offset", "linear", "quadratic"]).optional(),
  weighByNoise: z.boolean().optional(),
  dropDeadChannels: z.boolean().optional(),
  found: foundSchema.optional(),
  dataVariances: columnVariancesSchema.optional(),
};

/** {@link SpectraOptions} after the schema. */
export type CheckedOptions = z.output<z.ZodObject<typeof spectraShape>>;
