/** What the models share that are fitted in the data's own units, and need no condition. */
import type { Defaults, ParameterDefinition, Scales } from "../definition.ts";

/** The value that a curve levels off at. */
export const PLATEAU: ParameterDefinition = {
  name: "yInf",
  label: "plateau",
  unit: "[y]",
  defaults: ({ mass }) => ({
    min: 0,
    max: 1000 * mass,
    start: 1.2 * mass,
    range: [0.8 * mass, 5 * mass],
    log: true,
  }),
};

/** A rate that starts at `turnovers` over the length of the run. */
export function freeRate({ first, last }: Scales, turnovers: number): Defaults {
  const range = [0.1 / last, 3 / first] as const;
  return { min: 0, max: 100 / first, start: turnovers / last, range, log: true };
}

/** The exponent of the time. */
export function exponent(start: number): ParameterDefinition {
  return {
    name: "n",
    label: "exponent",
    unit: "",
    defaults: () => ({ min: 0.01, max: 20, start, range: [0.2, 3], log: true }),
  };
}

/** The time in which half of the plateau is reached. */
export const HALF_TIME = { name: "halfTime", label: "time to half of the plateau", unit: "[t]" };

/** The slope at the start. */
export const INITIAL_RATE = { name: "initialRate", label: "rate at the start", unit: "[y]/[t]" };
