/** Made-up measurements, to try a method or plan an experiment with. */
import { InputError } from "../../base/errors.ts";
import { quote, suggest, titled } from "../../base/text.ts";
import { validate } from "../../base/validate.ts";
import { type Table, type TableInput, tableSchema } from "../../data/table.ts";
import { z } from "../../deps/zod.ts";
import { createRandom, normalSampler, type Random } from "../../numeric/sampling/random.ts";
import { extent, sum } from "../../numeric/stats/statistics.ts";
import type { ReactionModel } from "../reaction/reaction_model.ts";
import { simulate } from "../reaction/simulation/simulate.ts";
import { type ModelValues, modelValuesShape } from "../reaction/values.ts";

/** One band of a pure spectrum. */
export interface Peak {
  /** The wavelength of its top. */
  center: number;
  /** Its full width at half its height. */
  width: number;
  /** Its absorbance at the top, per unit of concentration. */
  height: number;
  /** Default `"gaussian"`. */
  shape?: "gaussian" | "lorentzian";
}

/** The options of {@link syntheticSpectra}. */
export interface SyntheticOptions extends ModelValues {
  /** The time of each spectrum. */
  times: readonly number[];
  /** The wavelengths. */
  wavelengths: readonly number[];
  /** For each species that absorbs: its peaks, or how many to draw at random. */
  peaks: Record<string, readonly Peak[] | number>;
  /** The standard deviation of a reading. Default 0. */
  noise?: number;
  /** That of a concentration about the model's: one for all, or by species. Default 0. */
  modelNoise?: number | Record<string, number>;
  /** Fixes the noise and the random peaks. Default 1. */
  seed?: number;
}

/** Made-up spectra, and the truth behind them. */
export interface SyntheticSpectra {
  /** The readings, as `experiment({ spectra })` takes them. */
  spectra: Table;
  /** Each species' spectrum, as `knownSpectra` takes them. */
  pureSpectra: Table;
  /** The concentrations, model noise included. */
  concentrations: Table;
}

const size = z.number().min(0);
const sizes = z.union([size, z.record(z.string(), size)]);
const seed = z.int().min(0).default(1);
const axis = z.array(z.number()).min(1);

const peakSchema = z.strictObject({
  center: z.number(),
  width: z.number().positive(),
  height: z.number(),
  shape: z.enum(["gaussian", "lorentzian"]).optional(),
});

const schema = z.strictObject({
  times: axis,
  wavelengths: axis,
  peaks: z.record(z.string(), z.union([z.int().min(1).max(1000), z.array(peakSchema)]))
    .refine((peaks) => Object.keys(peaks).length > 0, "must name a species"),
  noise: size.default(0),
  modelNoise: sizes.default(0),
  seed,
  ...modelValuesShape,
});

function heightAt({ center, width, height, shape }: Peak, wavelength: number): number {
  const distance = (2 * (wavelength - center) / width) ** 2;
  return shape === "lorentzian" ? height / (1 + distance) : height * 2 ** -distance;
}

function randomPeaks(count: number, wavelengths: number[], random: Random): Peak[] {
  const [low, high] = extent(wavelengths), span = high - low || 1;
  return Array.from({ length: count }, () => ({
    center: low + span * random(),
    width: span * (0.05 + 0.2 * random()),
    height: 0.1 + 0.9 * random(),
  }));
}

function withNoise(
  { columns, rows }: Table,
  noise: number | Record<string, number>,
  random: Random,
): Table {
  const names = columns.slice(1), normal = normalSampler(random);
  const own = new Map(typeof noise === "number" ? [] : Object.entries(noise));
  for (const name of own.keys()) {
    if (names.includes(name)) continue;
    throw new InputError(`Cannot add noise: there is no ${quote(name)}${suggest(name, names)}`);
  }
  const each = names.map((name) => typeof noise === "number" ? noise : own.get(name) ?? 0);
  return {
    columns,
    rows: rows.map((row) => row.map((value, j) => j > 0 ? value + each[j - 1] * normal() : value)),
  };
}

/**
 * Adds normal noise to every column of a table but the first. Nothing is clipped.
 *
 * @param noise Its standard deviation: one for all, or by header.
 */
export function addNoise(
  table: TableInput,
  noise: number | Record<string, number>,
  options: { seed?: number } = {},
): Table {
  const checked = validate(
    z.strictObject({ table: tableSchema, noise: sizes, options: z.strictObject({ seed }) }),
    { table, noise, options },
    "add noise",
  );
  return withNoise(checked.table, checked.noise, createRandom(checked.options.seed));
}

/**
 * The spectra that a reaction would show, from the peaks of its species and some noise.
 *
 * @throws {InputError} If an option is wrong, or `peaks` names something that the model lacks.
 */
export function syntheticSpectra(
  model: ReactionModel,
  options: SyntheticOptions,
): SyntheticSpectra {
  const { wavelengths, peaks, noise, modelNoise, seed, ...run } = validate(
    schema,
    options,
    "make spectra",
  );
  const names = Object.keys(peaks);
  const { times, values, units } = simulate(model, { ...run, outputs: names }).toJSON();
  const time = titled("time", units.t);
  const course = times.map((t, i) => [t, ...names.map((name) => values[name][i])]);
  const [forPeaks, forModel, forDevice] = [0, 1, 2].map((stream) => createRandom(seed, stream));
  const concentrations = withNoise(
    { columns: [time, ...names], rows: course },
    modelNoise,
    forModel,
  );
  const bands = Object.values(peaks).map((own) =>
    typeof own === "number" ? randomPeaks(own, wavelengths, forPeaks) : own
  );
  const pure = wavelengths.map((at) => bands.map((own) => sum(own.map((p) => heightAt(p, at)))));
  const rows = concentrations.rows.map(([t, ...amounts]) => [
    t,
    ...pure.map((heights) => heights.reduce((total, h, k) => total + h * amounts[k], 0)),
  ]);
  return {
    spectra: withNoise({ columns: [time, ...wavelengths.map(String)], rows }, noise, forDevice),
    pureSpectra: {
      columns: ["wavelength", ...names],
      rows: pure.map((heights, l) => [wavelengths[l], ...heights]),
    },
    concentrations,
  };
}
