/**
 * Takes a run across the moment at which a species runs out, as it does in finite time under a rate
 * of order below one. The rate has no finite slope there, so no step is short enough to pass it.
 */
import type { Integrator } from "../../../numeric/ode/integrator.ts";
import type { Dynamics } from "./dynamics.ts";

/** A species has run out if its present rate would use it up within this share of the span. */
const INSTANT = 1e-9;

/**
 * Sets a species or variable that has all but run out to zero, and returns whether there was one.
 *
 * The moment τ depends on the parameters, so the sensitivities jump as they do at an event:
 * s⁺ = s⁻ + (f⁻ − f⁺)·∂τ/∂p, where ∂τ/∂p = −sᵢ/fᵢ⁻ for the species i.
 */
export function passDepletion(dynamics: Dynamics, { t, y }: Integrator, span: number): boolean {
  const { size, blocks, equations: { system: { states } } } = dynamics;
  const [before, after] = [new Float64Array(size), new Float64Array(size)];
  dynamics.derivative(t, y, before);
  const i = states.findIndex((_, j) => y[j] > 0 && y[j] < -before[j] * INSTANT * span);
  if (i < 0) return false;
  const left = y[i];
  y[i] = 0;
  dynamics.derivative(t, y, after);
  // A rate that goes on at zero, or has no value there, is a fault of the model.
  if (!(after[i] >= 0 && before.every(Number.isFinite) && after.every(Number.isFinite))) {
    y[i] = left;
    return false;
  }
  for (let block = 1; block < blocks; block++) {
    const delay = -y[block * size + i] / before[i];
    for (let j = 0; j < states.length; j++) y[block * size + j] += (before[j] - after[j]) * delay;
  }
  return true;
}
