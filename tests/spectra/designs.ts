/** Simulated spectra with the faults of real instruments. The concentrations are closed forms. */
import {
  experiment,
  type ExperimentOptions,
  fit,
  type FitOptions,
  type FitResult,
  reactionModel,
  type Table,
} from "../../mod.ts";

type Normal = () => number;

/** One experiment of a design. */
interface DesignRun {
  /** What is added to the reading at a time and a wavelength. It is made anew for each data set. */
  fault?: (normal: Normal) => (t: number, wavelength: number) => number;
  /** The standard deviation of a reading. Default 0.004. */
  noise?: (wavelength: number) => number;
  /** That of each concentration about the model. */
  modelNoise?: number;
  /** What multiplies the absorbance, and what is added to each wavelength. */
  scale?: number;
  shift?: number;
  /** What the instrument writes for a reading. */
  written?: (value: number, wavelength: number) => number;
  options?: ExperimentOptions;
}

/** A reaction, the bands of its three species, and one or more experiments. */
export interface Design {
  model: ReturnType<typeof reactionModel>;
  rates: Record<string, number>;
  course(t: number): number[];
  spectrum(wavelength: number): number[];
  runs: DesignRun[];
}

const TIMES = Array.from({ length: 41 }, (_, i) => i);
const WAVELENGTHS = Array.from({ length: 101 }, (_, l) => 300 + 2 * l);
const CHAIN = reactionModel("k1, A --> B; k2, B --> C", { initial: { A: 1, B: 0, C: 0 } });

function chain(k1 = 0.3, k2 = 0.08): Pick<Design, "model" | "rates" | "course"> {
  const course = (t: number): number[] => {
    const a = Math.exp(-k1 * t), b = k1 / (k2 - k1) * (a - Math.exp(-k2 * t));
    return [a, b, 1 - a - b];
  };
  return { model: CHAIN, rates: { k1, k2 }, course };
}

const SECOND_ORDER: Pick<Design, "model" | "rates" | "course"> = {
  model: reactionModel("k, A + B --> C", { initial: { A: 1, B: 1.5, C: 0 } }),
  rates: { k: 0.2 },
  course(t): number[] {
    const a = 0.5 / (1.5 * Math.exp(0.1 * t) - 1);
    return [a, a + 0.5, 1 - a];
  },
};

/** Gaussian bands that are exactly 0 beyond three standard deviations. */
function bands(centres: number[], width: number, heights = [1, 0.8, 0.6]): Design["spectrum"] {
  return (wavelength) =>
    centres.map((centre, k) => {
      const z = (wavelength - centre) / width;
      return Math.abs(z) > 3 ? 0 : heights[k] * Math.exp(-z * z / 2);
    });
}

const OVERLAP = bands([360, 400, 440], 20);
const apart = (kinetics = chain(), heights?: number[]): Design => {
  return { ...kinetics, spectrum: bands([340, 400, 460], 10, heights), runs: [{}] };
};

/** The design with overlapping bands, and these experiments. */
export const overlap = (...runs: DesignRun[]): Design => ({ ...chain(), spectrum: OVERLAP, runs });

function walk(step: number, normal: Normal): number[] {
  let position = 0;
  return TIMES.map(() => position += step * normal());
}

const drift: DesignRun["fault"] = (normal) => {
  const size = 0.01 * normal();
  return (t) => size * t / 40;
};

const walks: DesignRun["fault"] = (normal) => {
  const [offsets, tilts] = [walk(0.002, normal), walk(0.001, normal)];
  return (t, wavelength) => offsets[t] + tilts[t] * (wavelength - 400) / 100;
};

/** One experiment each, with unknown spectra and no variances. */
export const DESIGNS: Record<string, Design> = {
  "broad bands": { ...chain(), spectrum: bands([350, 400, 450], 60), runs: [{}] },
  "overlapping bands": overlap({}),
  "bands apart": apart(),
  "faint intermediate": apart(chain(), [1, 0.05, 0.6]),
  "faint intermediate, dark product": apart(chain(), [1, 0.1, 0]),
  "close rates": apart(chain(0.3, 0.2)),
  "close rates, faint intermediate": apart(chain(0.3, 0.2), [1, 0.1, 0.6]),
  "slow first step": apart(chain(0.08, 0.3)),
  "second order": apart(SECOND_ORDER),
  "blank too high": overlap({ fault: () => () => -0.005 }),
  "offset in each spectrum": overlap({
    fault(normal) {
      const offsets = TIMES.map(() => 0.004 * normal());
      return (t) => offsets[t];
    },
  }),
  "steady drift": overlap({ fault: drift }),
  "wandering offset and tilt": overlap({ fault: walks }),
  "growing scatter": overlap({
    fault: () => (t, wavelength) => 0.02 * t / 40 * (300 / wavelength) ** 4,
  }),
  "noisy edge": overlap({ noise: (wavelength) => wavelength < 340 ? 0.04 : 0.004 }),
  "dead channels": overlap({ written: (value, at) => at < 350 || at > 450 ? 0 : value }),
};

const knownSpectra = { columns: ["nm", "A"], rows: WAVELENGTHS.map((at) => [at, OVERLAP(at)[0]]) };

/** With model variances, several experiments, a known spectrum or gaps. */
export const FURTHER_DESIGNS: Record<string, Design> = {
  "given model variances": overlap({
    modelNoise: 0.005,
    options: { variances: { device: 1.6e-5, model: 2.5e-5 } },
  }),
  "estimated model variances": overlap({ modelNoise: 0.005, options: { variances: "chen" } }),
  "estimated model variances, wandering baseline": overlap({
    modelNoise: 0.005,
    fault: walks,
    options: { variances: "chen" },
  }),
  "known spectrum": overlap({ options: { knownSpectra } }),
  "known spectrum, wandering baseline": overlap({ fault: walks, options: { knownSpectra } }),
  "two experiments, one noisier and on a shifted axis": overlap({}, {
    noise: () => 0.02,
    shift: 0.3,
  }),
  "two experiments, one in a shorter cell and drifting": overlap({}, {
    scale: 0.9,
    fault: drift,
    options: { scale: "fit" },
  }),
  "saturated peak, wandering baseline": overlap({
    fault: walks,
    written: (value, at) => Math.abs(at - 360) < 12 && value > 0.4 ? NaN : value,
  }),
};

/** Broad bands take up most of a drift, so one that is too small to be found can still matter. */
export const BROAD_DRIFTING: Design = { ...DESIGNS["broad bands"], runs: [{ fault: drift }] };

/** The spectra of one experiment of a design. */
export function spectraOf({ course, spectrum }: Design, run: DesignRun, normal: Normal): Table {
  const { noise = () => 0.004, modelNoise = 0, scale = 1, shift = 0, written = (value) => value } =
    run;
  const fault = run.fault?.(normal),
    axis = WAVELENGTHS.map((at) => at + shift),
    pure = axis.map(spectrum);
  const rows = TIMES.map((t) => {
    const [a, b, c] = course(t).map((value) => value + modelNoise * normal());
    const readings = axis.map((at, l) => {
      const absorbance = scale * (a * pure[l][0] + b * pure[l][1] + c * pure[l][2]);
      return written(absorbance + (fault?.(t, at) ?? 0) + noise(at) * normal(), at);
    });
    return [t, ...readings];
  });
  return { columns: ["t", ...axis.map(String)], rows };
}

/** A local fit of one data set of a design, from 1.5 times the truth. */
export function fitDesign(
  design: Design,
  normal: Normal,
  options: FitOptions = {},
  more: ExperimentOptions = {},
): Promise<FitResult> {
  const experiments = design.runs.map((run) =>
    experiment({ spectra: spectraOf(design, run, normal), ...run.options, ...more })
  );
  const starts = Object.entries(design.rates).map(([name, rate]) => [name, { start: 1.5 * rate }]);
  const parameters = Object.fromEntries(starts);
  return fit(design.model, experiments, { parameters, search: "local", threads: 1, ...options });
}
