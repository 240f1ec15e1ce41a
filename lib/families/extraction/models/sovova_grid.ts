/** Sovová's equations marched on a grid, as SFEModeling.jl does it, to reproduce its numbers. */
import type { Warning } from "../../../base/report.ts";
import { formatNumber, listOf } from "../../../base/text.ts";
import type { FitResult } from "../../../fit/result/result.ts";
import type { Bed } from "../conditions.ts";
import type { ExtractionDefinition } from "../definition.ts";
import { modelOf } from "../model.ts";
import { exactSovova } from "./sovova_exact.ts";
import { contactTime, solventRatio } from "./sovova_scales.ts";

/** Explicit Euler steps through `solid.length` cells and `nt` times, up to the last of `times`. */
function march(
  solid: Float64Array,
  nt: number,
  bed: Bed,
  values: Float64Array,
  times: Float64Array,
  out: Float64Array,
): void {
  const nh = solid.length, dt = times[times.length - 1] / nt;
  if (!(dt > 0)) return void out.fill(0);
  const free = values[0] * bed.solubility, kxa = values[1], xk = values[2] * bed.x0;
  const drain = dt * solventRatio(bed), load = contactTime(bed) / (nh * bed.solubility);
  const carried = dt * bed.flowRate * bed.solubility / 2;
  solid.fill(bed.x0);
  let extract = 0, outlet = 0, next = 0;
  for (let n = 1; n <= nt; n++) {
    // In both regimes J = g·u, where u = 1 − Y/Ys is how far the solvent is from saturation.
    let u = 1;
    for (let k = 0; k < nh; k++) {
      const g = solid[k] > xk ? free : kxa * solid[k];
      solid[k] -= drain * g * u;
      u *= 1 - load * g;
    }
    const gain = carried * (1 - u + outlet);
    outlet = 1 - u;
    extract += gain;
    // Time is n·dt and not a sum of steps, which can fall short and lose the last point.
    for (; next < times.length && (n === nt || times[next] <= n * dt); next++) {
      out[next] = extract + gain * (times[next] / dt - n);
    }
  }
  for (let i = 0; times[i] === 0; i++) out[i] = 0;
}

function gridWarnings(grid: FitResult, exact: FitResult, size: string): Warning[] {
  const moved = Object.entries(grid.parameters).flatMap(([key, { value, stdError, unit }]) => {
    const right = exact.parameters[key];
    const error = Math.min(stdError ?? Infinity, right.stdError ?? Infinity);
    const limit = error < Infinity ? error : 0.01 * Math.abs(right.value);
    if (exact.status !== "converged" || !(Math.abs(value - right.value) > limit)) return [];
    const shift = right.value === 0
      ? ""
      : `${formatNumber(100 * Math.abs(value / right.value - 1), 2)}% ${
        value < right.value ? "low " : "high "
      }`;
    return [
      `${key} ${shift}at ${formatNumber(value)} (exact: ${formatNumber(right.value)}${
        unit && ` ${unit}`
      })`,
    ];
  });
  if (moved.length === 0) return [];
  return [{
    code: "grid-error",
    message: `The ${size} grid moves estimates by more than their standard errors: it puts ` +
      `${listOf(moved)}. Leave out nh and nt to solve the model exactly.`,
  }];
}

/** The model on a grid of `nh` cells and `nt` time steps. */
export function gridSovova(nh: number, nt: number): ExtractionDefinition {
  const [kya, kxa, xkRatio] = exactSovova.parameters;
  const solid = new Float64Array(nh);
  const size = `${nh} × ${nt}`;
  return {
    ...exactSovova,
    title: `Sovová (${size} grid)`,
    options: { nh, nt },
    equations: [
      exactSovova.equations[0],
      `Marched through ${nh} cells in each of ${nt} steps: X −= dt·c·J,  Y += m·c·J/(Q·${nh})`,
      "E = ∫ Q·Y dt by the trapezium rule,  c = ρf·V/m",
    ],
    // Beyond these caps a cell overshoots saturation or a step overshoots zero. The march then
    // oscillates, and has false minima that are lower than the true one.
    parameters: [
      {
        ...kya,
        defaults: (scales) => ({ ...kya.defaults(scales), cap: nh / contactTime(scales.bed) }),
      },
      {
        ...kxa,
        defaults: (scales) => ({
          ...kxa.defaults(scales),
          cap: nt / (scales.last * solventRatio(scales.bed)),
        }),
      },
      xkRatio,
    ],
    admits: (bed, values) =>
      contactTime(bed) * values[1] * values[2] * bed.x0 <= nh * bed.solubility,
    extract: (bed, values, times, out) => march(solid, nt, bed, values, times, out),
    // A cell changes regime on a whole step, so the extract is a staircase in xkRatio.
    roughness: 0.02,
    review: async (result, refit) => gridWarnings(result, await refit(modelOf(exactSovova)), size),
  };
}
