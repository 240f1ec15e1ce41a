/** The size of each unknown, from which default tolerances follow. All of it is heuristic. */
import type { Dynamics } from "./dynamics.ts";

/** The size that is assumed while nothing in the model has one. */
const UNKNOWN = 1e-12;
/** What is made at less than this share of the other amounts is taken for rounding. */
const ROUNDING = 1e-14;

/** The shortest time scale of the equations, or `span` if that is shorter. */
function shortestTime(dynamics: Dynamics, t: number, y: Float64Array, span: number): number {
  const entries = new Float64Array(dynamics.sparsity.rows.length);
  dynamics.jacobian(t, y, entries);
  return entries.reduce((least, entry) => Math.min(least, 1 / Math.abs(entry)), span);
}

/**
 * Writes each unknown's size: its own value, or if that is zero the smallest value of its kind, or
 * less if less of it can be made over `span`. Species take no size from a temperature or a volume.
 *
 * @param slope Scratch space for the derivative.
 * @returns Whether the state had anything to go by.
 */
export function measureScales(
  dynamics: Dynamics,
  t: number,
  y: Float64Array,
  span: number,
  slope: Float64Array,
  scales: Float64Array,
): boolean {
  const { size, mass, equations: { system: { states } } } = dynamics;
  let leastSpecies = Infinity, least = Infinity, slowest = Infinity;
  dynamics.derivative(t, y, slope);
  for (let i = 0; i < size; i++) {
    const value = Math.abs(y[i]) || Infinity;
    least = Math.min(least, value);
    if (i < states.length && states[i].kind === "species") {
      leastSpecies = Math.min(leastSpecies, value);
    }
    if (mass[i] && y[i] === 0) slowest = Math.min(slowest, Math.abs(slope[i]) || Infinity);
  }
  let made = NaN, known = true;
  for (let i = 0; i < size; i++) {
    let scale = Math.abs(y[i]);
    if (scale === 0) {
      scale = i < states.length && states[i].kind === "species" ? leastSpecies : least;
      const reach = mass[i] * Math.abs(slope[i]) * span;
      if (scale === Infinity) scale = made ||= slowest * shortestTime(dynamics, t, y, span);
      else if (reach > ROUNDING * scale) scale = Math.min(scale, reach);
    }
    const usable = scale > 0 && scale < Infinity;
    scales[i] = usable ? Math.max(scale, 1e-200) : UNKNOWN;
    known &&= usable;
  }
  return known;
}
