/** Takes out of a problem the values that its noise cannot use, or that are no measurements. */
import { InputError, SolveError } from "../../base/errors.ts";
import { counted, formatNumber, quote } from "../../base/text.ts";
import { extent, sum } from "../../numeric/stats/statistics.ts";
import type { Predictor, Problem, Series, SeriesBlock } from "../model.ts";
import type { FitSettings } from "../options.ts";
import { type ChosenNoise, noiseOfSeries } from "./choice.ts";
import { isOrigin } from "./runs.ts";

/** A block without some of its values. */
export interface ThinnedBlock extends SeriesBlock {
  /** The block with all of them, which the result shows. */
  whole: SeriesBlock;
  /** For each of its series, the position of that series in the whole block. */
  sources: number[];
}

/** One value of a series as a message names it. */
function placeOf({ experiment }: SeriesBlock, { name, x }: Series, i: number): string {
  const where = `${experiment.x.label.toLowerCase()} ${formatNumber(x[i], 6)} ${
    experiment.x.unit ?? ""
  }`;
  return `${quote(name)} at ${where.trim()}${
    experiment.name ? ` of ${quote(experiment.name)}` : ""
  }`;
}

/** Why a value has no relative error, and what to do about it. */
export function zeroCause(block: SeriesBlock, series: Series, i: number, model = 0): string {
  return `the model is ${formatNumber(model)} for ${placeOf(block, series, i)}, where ` +
    `${formatNumber(series.observed[i])} was measured, so no relative error exists; leave that ` +
    'value out, or set noise to "combined", which has a floor';
}

/** Returns a test of whether the model is zero at a value whatever its parameters are. */
function zeroTest(
  block: SeriesBlock,
  probes: readonly Float64Array[],
): (position: number) => boolean {
  let zeros: boolean[] | undefined;
  const find = (): boolean[] => {
    const observed = block.series.flatMap((series) => series.observed);
    const tiny = 1e-12 * extent(observed.map(Math.abs))[1];
    const found = probes.flatMap((values) => {
      const out = new Float64Array(observed.length);
      try {
        block.predict(values, out);
      } catch (error) {
        if (error instanceof SolveError) return [];
        throw error;
      }
      return out.some(Number.isNaN) ? [] : [out];
    });
    return observed.map((y, i) =>
      found.length > 0 ? found.every((out) => Math.abs(out[i]) <= tiny) : y === 0
    );
  };
  return (position) => (zeros ??= find())[position];
}

/** A predictor of just some of a block's values. */
function predictorOf(block: SeriesBlock, kept: number[]): Predictor {
  const size = sum(block.series.map(({ x }) => x.length)), all = new Float64Array(size);
  const slopes = new Float64Array(block.differentiate ? size * block.parameters.length : 0);
  const pick = (from: Float64Array, start: number, to: Float64Array, at: number): void => {
    for (let i = 0; i < kept.length; i++) to[at + i] = from[start + kept[i]];
  };
  return {
    predict(values, out): void {
      block.predict(values, all);
      pick(all, 0, out, 0);
    },
    differentiate: block.differentiate && ((values, wanted, out, jacobian) => {
      block.differentiate!(values, wanted, all, slopes);
      pick(all, 0, out, 0);
      for (let k = 0; k < values.length; k++) pick(slopes, k * size, jacobian, k * kept.length);
    }),
  };
}

/** A block with only the values that `keeps` accepts, given each one's position in the block. */
function thinned(
  block: SeriesBlock,
  keeps: (series: Series, i: number, position: number) => boolean,
): SeriesBlock {
  const kept: number[] = [];
  let offset = 0;
  const parts = block.series.map((series) => {
    const rows = [...series.x.keys()].filter((i) => keeps(series, i, offset + i));
    for (const i of rows) kept.push(offset + i);
    offset += series.x.length;
    const some = (values: number[]): number[] => rows.map((i) => values[i]);
    const { x, observed, deviations, censored } = series;
    return {
      ...series,
      x: some(x),
      observed: some(observed),
      deviations: deviations && some(deviations),
      censored: censored && some(censored),
    };
  });
  if (kept.length === offset) return block;
  const sources = [...parts.keys()].filter((s) => parts[s].x.length > 0);
  const own: ThinnedBlock = {
    ...block,
    ...predictorOf(block, kept),
    series: sources.map((s) => parts[s]),
    whole: block,
    sources,
  };
  return own;
}

/**
 * The problem without the row (0, 0) of a running total, without zeros that noise in proportion to
 * the value cannot weigh, and without censored values that the noise or the loss cannot use.
 *
 * @param probesOf Some different values of a block's parameters.
 * @throws {InputError} If a measurement is impossible under its noise.
 */
export function withUsablePoints(
  problem: Problem,
  noise: ChosenNoise,
  loss: FitSettings["loss"],
  probesOf: (block: number) => Float64Array[],
): Problem {
  const hasProjected = problem.blocks.some(({ kind }) => kind === "projected");
  const hasLimits = noise !== "cumulative" &&
    problem.blocks.some((block) =>
      block.kind === "series" && block.series.some(({ censored }) => censored?.some(Boolean))
    );
  let unusedLimits = 0;
  const blocks = problem.blocks.map((block, b) => {
    if (block.kind !== "series") return block;
    const isZero = zeroTest(block, probesOf(b)), start = block.curves?.from ?? 0;
    const refuse = (cause: string): never => {
      throw new InputError(`Cannot fit: ${cause}`, { key: loss === "relative" ? "loss" : "noise" });
    };
    const names = new Map(
      block.series.map((series) => [series, noiseOfSeries(noise, block, series)]),
    );
    return thinned(block, (series, i, position) => {
      const name = names.get(series)!, y = series.observed[i], side = series.censored?.[i];
      const takesLimits = loss === "absolute" && !hasProjected && name !== "cumulative" &&
        name !== "autocorrelated";
      if (side && !takesLimits) {
        unusedLimits++;
        return false;
      }
      if (isOrigin(block, series, i)) {
        const isPlainSum = loss !== "relative" && (name === "common" || name === "cumulative") &&
          !hasLimits;
        return isPlainSum && !isZero(position);
      }
      const needsValue = name === "proportional" || name === "lognormal";
      const dropsZeros = needsValue || name === "combined";
      if ((dropsZeros || loss === "relative") && series.x[i] === start && isZero(position)) {
        if (y === 0) return !dropsZeros;
        if (side === -1 && needsValue) return false;
        if (needsValue || loss === "relative") refuse(zeroCause(block, series, i));
      }
      if (name !== "lognormal" || y > 0) return true;
      return refuse(
        `lognormal noise needs values above 0, found ${formatNumber(y)} for ${
          placeOf(block, series, i)
        }; ` +
          'write it as below a limit, such as "<0.1", or set noise to "combined"',
      );
    });
  });
  if (unusedLimits === 0) return { ...problem, blocks };
  const message =
    `${counted(unusedLimits, "censored value")} had to be left out, since only independent ` +
    "noise under the absolute loss can use a limit.";
  return {
    ...problem,
    blocks,
    warnings: [...problem.warnings ?? [], { code: "censored-left-out", message }],
  };
}
