/**
 * Where a species does not absorb, the bound at 0 cuts off the noise of its spectrum on one side.
 * That shifts the constants, and the standard errors, which hold those values, do not show it. One
 * Gauss–Newton step without the bound measures the shift.
 */
import type { Warning } from "../../base/report.ts";
import { formatNumber, listOf } from "../../base/text.ts";
import type { FitResult } from "../../fit/result/result.ts";
import { pseudoInverse } from "../../numeric/linalg/pseudo_inverse.ts";
import { dot } from "../../numeric/linalg/vectors.ts";
import type { SpectraBlock } from "./block.ts";

/** A shift of less than this many standard errors leaves an interval nearly as good as it says. */
const HARMLESS = 1;
const MAX_NAMED = 3;

/**
 * A warning if the bound at 0 moves a parameter by more than its standard error.
 *
 * @param first The position of the blocks' first experiment among all.
 */
export function biasWarnings(blocks: SpectraBlock[], first: number, result: FitResult): Warning[] {
  const { names, matrix } = result.covariance, n = names.length;
  if (n === 0 || !blocks.some(({ resolution }) => resolution.isFloored)) return [];
  const variance = blocks[0].weighted ? 1 : result.objective! / result.statistics.degreesOfFreedom;
  const invert = (square: Float64Array) => pseudoInverse(square, names.map(() => true), 1e-12);
  const hessian = invert(new Float64Array(matrix.flat())).inverse.map((value) => value * variance);
  const gradient = new Float64Array(n);
  for (const { resolution, parameters, experiments, described } of blocks) {
    const places = parameters.map(({ name, experiment = 0 }) =>
      Math.max(names.indexOf(name), names.indexOf(`${name}[${first + experiment + 1}]`))
    );
    first += experiments.length;
    if (!resolution.isFloored) continue;
    const add = (sign: number): void => {
      const size = places.length, wanted = Uint8Array.from(places, (place) => Number(place >= 0));
      const [square, slope] = [new Float64Array(size * size), new Float64Array(size)];
      resolution.linearize(described, wanted, square, slope);
      places.forEach((i, a) => {
        if (i >= 0) gradient[i] += sign * slope[a];
        places.forEach((j, b) => {
          if (i >= 0 && j >= 0) hessian[i * n + j] += sign * square[a * size + b];
        });
      });
    };
    add(-1);
    resolution.withoutFloor(() => add(1));
  }
  const { inverse, flat } = invert(hessian);
  if (flat.length > 0) return [];
  const moved = names.map((name, i) => {
    const shift = -dot(inverse.subarray(i * n, (i + 1) * n), gradient);
    const [value, error] = [
      result.parameters[name].value,
      Math.sqrt(variance * inverse[i * n + i]),
    ];
    const digits = Math.max(2, Math.ceil(Math.log10(Math.abs(value / error))) + 2);
    return {
      size: Math.abs(shift) / Math.sqrt(matrix[i][i]),
      text: () =>
        `${name} = ${formatNumber(value + shift, digits)} ± ${formatNumber(2 * error, 2)}`,
    };
  }).filter(({ size }) => size > HARMLESS).sort((a, b) => b.size - a.size);
  if (moved.length === 0) return [];
  const message = "Where a species does not absorb, the bound at 0 on its spectrum cuts off the " +
    `noise on one side. That moves the result by up to ${
      formatNumber(moved[0].size, 2)
    } standard ` +
    `errors: without the bound it would be about ${
      listOf(moved.slice(0, MAX_NAMED).map(({ text }) => text()))
    }. If that matters, set no min on the spectra, and leave "noise" at "auto".`;
  return [{ code: "bound-bias", message }];
}
