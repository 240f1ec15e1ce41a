/** A made-up campaign of extractions, whose parameters follow known laws. */
import { type ExtractionCurve, extractionCurve, sovova } from "../mod.ts";

/** The conditions of one run, in lab units. */
export interface RunSetting {
  pressure: number;
  temperature: number;
  flowRate: number;
}

/** What all the runs have in common. */
export const BED = { x0: 0.12, solidMass: 50, bedHeight: 14, bedDiameter: 3 };
export const MINUTES = [5, 10, 15, 20, 30, 45, 60, 80, 100, 130, 160, 200, 240];

/** The corners of pressure and temperature at one flow, and the middle at other flows. */
export const SETTINGS: RunSetting[] = [
  [200, 40, 8],
  [200, 60, 8],
  [300, 40, 8],
  [300, 60, 8],
  [400, 40, 8],
  [400, 60, 8],
  [300, 50, 4],
  [300, 50, 8],
  [300, 50, 8],
  [300, 50, 16],
  [200, 50, 16],
  [400, 50, 4],
].map(([pressure, temperature, flowRate]) => ({ pressure, temperature, flowRate }));

/** The true constants that do not depend on where a law is centred, by their names in a result. */
export const TRUTH = {
  xkRatio: 0.55,
  solubility_k: 8,
  solubility_a: -3500,
  kya_n: 0.6,
  kxa_E: 25_000,
};

/** The built-in law of each parameter. */
export const LAWS = {
  solubility: { law: "chrastil" },
  kya: { law: "power" },
  kxa: { law: "arrhenius" },
};

/** The true parameters of a run. */
export function trueValues(setting: RunSetting): Record<string, number> {
  const { conditions } = extractionCurve({ ...setting, data: [[1, 0.01]] });
  const rho = 1e3 * conditions.solventDensity.value;
  const x = 1 / (setting.temperature + 273.15) - 1 / 323.15;
  return {
    solubility: 0.008 * (rho / 850) ** (TRUTH.solubility_k - 1) * Math.exp(TRUTH.solubility_a * x),
    kya: 3e-3 * (setting.flowRate / rho / (8 / 850)) ** TRUTH.kya_n,
    kxa: 6e-5 * Math.exp(-TRUTH.kxa_E / 8.314462618 * x),
    xkRatio: TRUTH.xkRatio,
  };
}

/** The true extract of a run at some minutes, in g. */
export function trueExtract(setting: RunSetting, minutes = MINUTES): number[] {
  const { solubility, ...values } = trueValues(setting);
  const curve = extractionCurve({ ...BED, ...setting, solubility, data: [[1, 0.01]] });
  return sovova().predict(curve, values, minutes);
}

/** A run's totals with a scale error of 2%, and 0.01 g on each flask. */
export function measuredExtract(exact: number[], normal: () => number): number[] {
  const scale = 1 + 0.02 * normal();
  let drift = 0;
  return exact.map((total) => scale * total + (drift += 0.01 * normal()));
}

const EXACT = new Map<RunSetting, number[]>();

/** The curves of one noisy campaign. */
export function noisyCampaign(normal: () => number, settings = SETTINGS): ExtractionCurve[] {
  return settings.map((setting, r) => {
    if (!EXACT.has(setting)) EXACT.set(setting, trueExtract(setting));
    const totals = measuredExtract(EXACT.get(setting)!, normal);
    const data = MINUTES.map((t, i) => [t, totals[i]]);
    return extractionCurve({ ...BED, ...setting, name: `R${r + 1}`, data });
  });
}
