/** A model of no family, to show that the engine needs nothing but the contract. */
import { fitModel } from "../../lib/fit/fit.ts";

export function toyFit(
  f,
  names: string[],
  sets: { x: number[]; y: number[]; variance?: number }[],
  options = {},
) {
  const model = {
    name: "toy",
    toSpec: () => undefined,
    problem: () => ({
      title: "toy",
      equations: [],
      blocks: sets.map(({ x, y, variance }) => ({
        kind: "series",
        parameters: names.map((name) => ({
          name,
          label: "",
          unit: "",
          min: -Infinity,
          max: Infinity,
          shared: true,
        })),
        experiment: { x: { label: "x" }, quantity: "y", conditions: {} },
        series: [{ name: "y", unit: "", x, observed: y, variance }],
        predict: (values, out) => x.forEach((at, i) => out[i] = f(at, values)),
      })),
    }),
  };
  return fitModel(model, sets.map(() => ({ toSpec: () => ({}) })), options);
}

export const range = (count: number) => Array.from({ length: count }, (_, i) => i + 1);
