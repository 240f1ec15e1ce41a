/**
 * Sovová's broken-and-intact-cell model (Chem. Eng. Sci. 49, 1994, 409), in closed form.
 *
 * The solid loses solute at the rate J = kya·(Ys − Y) while it holds more than xk = r·x0, and at
 * kxa·X·(1 − Y/Ys) after that. With c = ρf·V/m, the solution for plug flow has three periods:
 *
 *     Z = m·c·kya/Q    b = c·kxa    ts = mT/(Q·Ys)    A = b·ts    θ = b·(t − tCer)
 *     tCer = (1 − r)·ts/Z           tFer = tCer + ln(r + (1 − r)·e^A)/b
 *
 * The textbook expressions overflow from A = 710 and cancel near A = 0. Those below do neither.
 */
import { type Bed, drySolid } from "../conditions.ts";
import {
  type ExtractionDefinition,
  rateDefaults,
  shareDefaults,
  TOTAL,
  totalOf,
} from "../definition.ts";
import { SYMBOLS_OF_2005 } from "./sovova_2005.ts";
import { contactTime, saturationTime, solventRatio } from "./sovova_scales.ts";
import { kneeStarts } from "./sovova_starts.ts";

function endOfConstantRate(bed: Bed, values: Float64Array): number {
  const r = values[2];
  return r === 1 ? 0 : (1 - r) * saturationTime(bed) / (contactTime(bed) * values[0]);
}

/** tFer − tCer. */
function fallingPeriod(ts: number, A: number, r: number): number {
  if (r === 1) return 0;
  return ts * (A === 0 ? 1 - r : 1 + Math.log1p(r * Math.expm1(-A)) / A);
}

function extract(bed: Bed, values: Float64Array, times: Float64Array, out: Float64Array): void {
  const r = values[2], total = totalOf(bed), saturated = bed.flowRate * bed.solubility;
  const Z = contactTime(bed) * values[0], b = solventRatio(bed) * values[1];
  const ts = total / saturated, A = b * ts;
  const tCer = endOfConstantRate(bed, values), tFer = tCer + fallingPeriod(ts, A, r);
  const rate = -saturated * Math.expm1(-Z);
  const level = Math.log(r) + A + Math.log(-Math.expm1(-A));
  for (let i = 0; i < times.length; i++) {
    const t = times[i], theta = b * (t - tCer);
    if (t <= tCer) out[i] = rate * t;
    else if (t < tFer) {
      // The share of the bed that has run out of free solute.
      const spent = A === 0
        ? (t - tCer) / ((1 - r) * ts)
        : (theta + Math.log1p(-r * Math.expm1(-theta) / (1 - r))) / A;
      out[i] = saturated * (t - tCer * Math.exp(Z * (Math.min(spent, 1) - 1)));
    } else if (A === 0) out[i] = (1 - r) * total;
    else {
      const L = level - theta;
      out[i] = total * (1 - (Math.max(L, 0) + Math.log1p(Math.exp(-Math.abs(L)))) / A);
    }
  }
}

/** The constant rate, in kg/s. With no free solute there is no such period. */
function constantRate(bed: Bed, values: Float64Array): number {
  if (values[2] === 1 || values[0] === 0) return NaN;
  return -bed.flowRate * bed.solubility * Math.expm1(-contactTime(bed) * values[0]);
}

/** The quantities of the constant-rate period that papers tabulate, from its rate, end and extract. */
export function constantRateQuantities(
  rate: (bed: Bed, values: Float64Array) => number,
  extracted: (bed: Bed, values: Float64Array) => number,
): NonNullable<ExtractionDefinition["derived"]> {
  return [
    { name: "mCer", label: "MCER, extraction rate up to tCer", unit: "kg/s", compute: rate },
    {
      name: "yCer",
      label: "YCER, extract per solvent up to tCer",
      unit: "kg/kg",
      compute: (bed, values) => rate(bed, values) / bed.flowRate,
    },
    {
      name: "rCer",
      label: "RCER, extract per solid at tCer",
      unit: "kg/kg",
      compute: (bed, values) => extracted(bed, values) / drySolid(bed),
    },
  ];
}

/** The two times that divide a curve into its periods. */
export const PERIOD_ENDS = [
  { name: "tCer", label: "end of the constant-rate period", unit: "s" },
  { name: "tFer", label: "end of the falling-rate period", unit: "s" },
] as const;

const FLUID_UNITS = { name: "Z", label: "fluid-phase transfer units", unit: "" };
const SOLID_UNITS = { name: "W", label: "solid-phase transfer units", unit: "" };

/** The model, solved exactly. */
export const exactSovova: ExtractionDefinition = {
  name: "sovova",
  title: "Sovová",
  assumes: "Free solute from broken cells goes first, then diffusion from intact ones",
  equations: [
    "J = kya·(Ys − Y) while X > xk = xkRatio·x0, then J = kxa·X·(1 − Y/Ys)",
    "E = Q·Ys·t·(1 − exp(−Z))   for t ≤ tCer",
    "E = Q·Ys·(t − tCer·exp(Z·(zw − 1)))   for tCer < t < tFer",
    "E = mT·(1 − ln(1 + r·(exp(A) − 1)·exp(−θ))/A)   for t ≥ tFer",
    "mT = x0·m,  r = xkRatio,  c = ρf·V/m,  Z = m·c·kya/Q,  W = m·c·kxa/Q,  A = W·x0/Ys",
    "θ = c·kxa·(t − tCer),  zw = ln((exp(θ) − r)/(1 − r))/A",
    "tCer = (1 − r)·mT/(Q·Ys·Z),  tFer = tCer + ln(r + (1 − r)·exp(A))/(c·kxa)",
  ],
  needs: [...TOTAL, "flowRate", "solubility", "solventDensity", "bedHeight", "bedDiameter"],
  withoutFlow: {
    needs: [...TOTAL, "solubility"],
    parameters: { kya: FLUID_UNITS, kxa: SOLID_UNITS },
    // A bed of 1 m³ that holds its own mass of solvent has kya = Z and kxa = W.
    vessel: (bed) => ({ solventDensity: drySolid(bed), bedHeight: 4 / Math.PI, bedDiameter: 1 }),
  },
  parameters: [
    {
      name: "kya",
      label: "fluid-phase mass transfer coefficient",
      unit: "1/s",
      local: true,
      defaults({ bed, rate }) {
        // The first slope gives Z. Above Z = 10 the solvent leaves saturated, whatever kya is.
        const Z = -Math.log1p(-Math.min(rate / (bed.flowRate * bed.solubility), 0.9));
        const unit = 1 / contactTime(bed);
        return {
          min: 0,
          max: 1000 * unit,
          start: Z * unit,
          range: [0.2 * Z * unit, 12 * unit],
          log: true,
        };
      },
    },
    {
      name: "kxa",
      label: "solid-phase mass transfer coefficient",
      unit: "1/s",
      local: true,
      defaults(scales) {
        const { max, start, range } = rateDefaults(scales);
        const c = solventRatio(scales.bed);
        return {
          min: 0,
          max: max / c,
          start: start! / c,
          range: [range![0] / c, range![1] / c],
          log: true,
        };
      },
    },
    {
      name: "xkRatio",
      label: "share of the solute in intact cells, xk/x0",
      unit: "",
      limits: [0, 1],
      defaults: ({ recovery }) => shareDefaults(1 - 0.6 * recovery),
    },
  ],
  extract,
  starts: ([curve]) => kneeStarts(curve),
  effort: 0.3,
  derived: [
    {
      name: "xk",
      label: "solute in intact cells per solid",
      unit: "kg/kg",
      compute: (bed, values) => values[2] * bed.x0,
    },
    { ...PERIOD_ENDS[0], compute: endOfConstantRate },
    {
      ...PERIOD_ENDS[1],
      compute(bed, values) {
        const ts = saturationTime(bed);
        return endOfConstantRate(bed, values) +
          fallingPeriod(ts, solventRatio(bed) * values[1] * ts, values[2]);
      },
    },
    ...constantRateQuantities(
      constantRate,
      (bed, values) => constantRate(bed, values) * endOfConstantRate(bed, values),
    ),
    { ...FLUID_UNITS, compute: (bed, values) => contactTime(bed) * values[0] },
    { ...SOLID_UNITS, compute: (bed, values) => contactTime(bed) * values[1] },
    ...SYMBOLS_OF_2005,
  ],
};
