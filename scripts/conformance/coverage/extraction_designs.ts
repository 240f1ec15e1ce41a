/** Simulated extraction runs, under the ways in which a lab's totals are noisy. */
import {
  type ExtractionConditions,
  type ExtractionCurve,
  extractionCurve,
  type ExtractionModel,
  naik,
  sovova,
  zekovic,
} from "../../../mod.ts";

/** A model with its true values, on a bed that is sampled at some minutes. */
export interface Subject {
  model: ExtractionModel;
  truth: Record<string, number>;
  bed: Partial<ExtractionConditions>;
  times: number[];
}

/** How runs are noisy. Sizes are standard deviations, in g or as shares. */
export interface Design {
  runs: number;
  onTotal?: number;
  onFlask?: number;
  /** Of each flask's own mass. */
  ofFlask?: number;
  /** Of a run's scale. */
  scale?: number;
  /** Of a run's rate constants. Its shares vary less. */
  ofRates?: number;
}

export const TIMES: Record<number, number[]> = {
  10: [10, 20, 30, 45, 60, 90, 135, 180, 240, 300],
  17: [5, 10, 15, 20, 30, 45, 60, 75, 90, 110, 135, 155, 180, 210, 240, 270, 300],
  25: [
    5,
    10,
    15,
    20,
    25,
    30,
    40,
    50,
    60,
    70,
    80,
    90,
    105,
    120,
    135,
    150,
    165,
    180,
    195,
    210,
    225,
    240,
    260,
    280,
    300,
  ],
};

/** The bed of `fixtures/mateus.toml`. */
const bed = {
  x0: 0.069,
  solidMass: 100.01,
  flowRate: 9.9,
  solubility: 0.003166,
  solventDensity: 0.78023,
  bedHeight: 9.2,
  bedDiameter: 5.42,
};

/** Each curve ends near 4 g. */
export const SUBJECTS: Record<string, Subject> = {
  sovova: {
    model: sovova(),
    truth: { kya: 1.473e-3, kxa: 3.017e-5, xkRatio: 0.74 },
    bed,
    times: TIMES[17],
  },
  zekovic: { model: zekovic(), truth: { k1: 0.7, k2: 1e-4 }, bed, times: TIMES[17] },
  naik: { model: naik(), truth: { f: 0.8, b: 7000 }, bed, times: TIMES[17] },
};

/** The digit in a name is the number of runs. */
export const DESIGNS: Record<string, Design> = {
  a1: { runs: 1, onTotal: 0.04 },
  a2: { runs: 2, onTotal: 0.04 },
  a3: { runs: 3, onTotal: 0.04 },
  b1: { runs: 1, onFlask: 0.015 },
  b2: { runs: 2, onFlask: 0.015 },
  b3: { runs: 3, onFlask: 0.015 },
  c2: { runs: 2, onFlask: 0.015, scale: 0.03 },
  c3: { runs: 3, onFlask: 0.015, scale: 0.03 },
  d2: { runs: 2, onTotal: 0.015, onFlask: 0.012, scale: 0.02 },
  d3: { runs: 3, onTotal: 0.015, onFlask: 0.012, scale: 0.02 },
  e2: { runs: 2, ofFlask: 0.06 },
  f2: { runs: 2, onFlask: 0.008, ofRates: 0.07 },
  g1: { runs: 1, onFlask: 0.015, scale: 0.03 },
};

/** How much a share varies between runs, beside a rate. */
const SHARE_SPREAD: Record<string, number> = { xkRatio: 0.3, k1: 0.5, f: 0.5 };

/** The true totals of a subject, in g. */
export function trueTotals({ model, truth, bed, times }: Subject, values = truth): number[] {
  return model.predict(extractionCurve({ ...bed, data: [[1, 0.01]] }), values, times);
}

/** The totals of one noisy run. */
export function noisyRun(subject: Subject, design: Design, normal: () => number): number[] {
  const { onTotal = 0, onFlask = 0, ofFlask = 0, scale = 0, ofRates = 0 } = design;
  const own = Object.entries(subject.truth).map(([name, value]) => [
    name,
    value * (1 + ofRates * (SHARE_SPREAD[name] ?? 1) * normal()),
  ]);
  const totals = trueTotals(subject, Object.fromEntries(own)), factor = 1 + scale * normal();
  let drift = 0;
  return totals.map((total, i) => {
    drift += (onFlask + ofFlask * (total - (totals[i - 1] ?? 0))) * normal();
    return factor * total + drift + onTotal * normal();
  });
}

/** A curve of noisy replicates with a row (0, 0). `isMissing` leaves gaps. */
export function noisyCurve(
  subject: Subject,
  design: Design,
  normal: () => number,
  isMissing: (row: number, run: number) => boolean = () => false,
): ExtractionCurve {
  const runs = Array.from({ length: design.runs }, () => noisyRun(subject, design, normal));
  const rows = subject.times.map((
    t,
    i,
  ) => [t, ...runs.map((run, r) => isMissing(i, r) ? NaN : run[i])]);
  const columns = ["t (min)", ...runs.map((_, r) => `run ${r + 1} (g)`)];
  return extractionCurve({
    ...subject.bed,
    data: { columns, rows: [columns.map(() => 0), ...rows] },
  });
}
