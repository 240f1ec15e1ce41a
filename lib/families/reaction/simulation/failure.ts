/** Says why a run could not go on. */
import { SolveError } from "../../../base/errors.ts";
import { optionName } from "../../../base/message.ts";
import { formatNumber, quote } from "../../../base/text.ts";
import type { Integrator } from "../../../numeric/ode/integrator.ts";
import type { Dynamics } from "./dynamics.ts";

/** An unknown that has grown to this many times its scale is taken to be the cause. */
const BLOWN = 1e6;

/** The error of a run that ends at time `t`. */
export function stoppedAt(t: number, cause: string): SolveError {
  return new SolveError(`Cannot simulate beyond t = ${formatNumber(t, 6)}: ${cause}`);
}

/** The error for an integrator that can take no further step. */
export function stuck(
  dynamics: Dynamics,
  integrator: Integrator,
  scales: Float64Array,
): SolveError {
  const { t, y, method, length } = integrator, { size, mass, equations: { layout } } = dynamics;
  const slope = new Float64Array(size);
  dynamics.derivative(t, y, slope);
  const growth = scales.map((scale, i) => {
    const racing = !(slope[i] / y[i] * length < 1e-4) || Math.abs(y[i]) > 1e150;
    return racing ? Math.abs(y[i]) / scale : 0;
  });
  const largest = growth.reduce((best, value, i) => value > growth[best] ? i : best, 0);
  const state = (i: number): string => `${quote(layout.x[i])} (now ${formatNumber(y[i])})`;
  if (growth[largest] > BLOWN) {
    const cure = "check the signs and sizes of its rates";
    return stoppedAt(t, `${state(largest)} grows without bound; ${cure}`);
  }
  const invalid = slope.findIndex((value) => !Number.isFinite(value));
  const worst = invalid >= 0 ? invalid : method.worst % size;
  const cause = !mass[worst]
    ? `the algebraic equation for ${state(worst)} has no solution that goes on`
    : invalid >= 0
    ? `the rate of ${state(worst)} is not a finite number`
    : `${state(worst)} changes too fast to follow, or its rate stops being a number`;
  const cure = "look for a division by zero, or a root or logarithm of a negative value";
  return stoppedAt(t, `${cause}; ${cure}`);
}

/** The error for a run that has taken all the steps that it may. */
export function outOfSteps(
  { size, equations: { layout } }: Dynamics,
  { t, method }: Integrator,
  { span, maxSteps, maxStep = Infinity }: { span: number; maxSteps: number; maxStep?: number },
): SolveError {
  const raise = `raise ${optionName("maxSteps")}`;
  const needed = Math.ceil(span / maxStep);
  if (needed >= maxSteps) {
    const cause =
      `${optionName("maxStep")} of ${formatNumber(maxStep)} is too small for a span of ` +
      `${formatNumber(span, 6)}, which then needs ${
        formatNumber(needed)
      } steps where ${maxSteps} are allowed`;
    return stoppedAt(t, `${cause}; make it larger, or ${raise}`);
  }
  const name = quote(layout.x[method.worst % size]);
  const cause = `${name} changes so fast that ${maxSteps} steps reach no further`;
  return stoppedAt(t, `${cause}; check its rates, or ${raise}`);
}
