/** Kernels read steps and inputs from the end of their parameter vector. This fills that end in. */
import type { SlotLayout } from "../../expr/compile.ts";
import type { Input, System } from "./system.ts";
import { parameterReader } from "./values.ts";

/** The unknowns as `x`; the parameters, then the steps, then the inputs as `p`. */
export function layoutOf({ states, algebraics, parameters, steps, inputs }: System): SlotLayout {
  return {
    x: [...states, ...algebraics].map(({ name }) => name),
    p: [...parameters, ...steps, ...inputs].map(({ name }) => name),
  };
}

/** An input's value at a time. */
export function inputAt({ times, values }: Input, t: number): number {
  let [low, high] = [0, times.length - 1];
  if (t <= times[low]) return values[low];
  if (t >= times[high]) return values[high];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (times[middle] <= t) low = middle;
    else high = middle;
  }
  return values[low] + (values[high] - values[low]) * (t - times[low]) / (times[high] - times[low]);
}

/** The `p` of {@link layoutOf} at a time. */
export function parametersAt(system: System, p: Float64Array, t: number): Float64Array {
  const valueOf = parameterReader(system, p);
  return Float64Array.from([
    ...p,
    ...system.steps.map(({ time, strict }) => +(strict ? t > valueOf(time) : t >= valueOf(time))),
    ...system.inputs.map((input) => inputAt(input, t)),
  ]);
}
