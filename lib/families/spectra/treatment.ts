/** How a fit treats one experiment's spectra: from `noise`, its own options, and what was found. */
import type { FitSettings } from "../../fit/options.ts";
import type { SpectraParts } from "./parts.ts";

/** The number of powers of the wavelength in each kind of baseline. */
export const BASELINE_TERMS = { none: 0, offset: 1, linear: 2, quadratic: 3 };

/** The choices that are in force. */
export interface Treatment {
  /** Whether `noise` is `"auto"`: pure spectra are then free in sign, and close axes are matched. */
  isAuto: boolean;
  dropsDeadChannels: boolean;
  /** Whether the fit may weigh the readings by their own noise. */
  mayWeigh: boolean;
  /** Whether the fit tests for a baseline. */
  testsBaseline: boolean;
  /** The terms of each spectrum's baseline. */
  baselineTerms: number;
  /** The relative size of the noise at each wavelength, where the fit found it to differ. */
  deviations?: number[];
  /** The relative size of this experiment's noise. */
  level: number;
}

/** Settles each choice. An experiment's own option wins over `noise`. */
export function treatmentOf(parts: SpectraParts, { noise }: FitSettings): Treatment {
  const isAuto = noise === "auto", { found = {}, preprocess = [] } = parts;
  // A filter spreads noise over wavelengths, which would pass for a baseline, and a varying
  // contribution is the user's own account of a drift.
  const isTestable = parts.unwanted !== "varying" &&
    !preprocess.some(({ step }) => step === "savitzky-golay");
  const baseline = parts.baseline ?? (isAuto && isTestable ? "auto" : "none");
  const mayWeigh = (parts.weighByNoise ?? isAuto) && parts.variances === undefined;
  return {
    isAuto,
    dropsDeadChannels: parts.dropDeadChannels ?? isAuto,
    mayWeigh,
    testsBaseline: baseline === "auto",
    baselineTerms: BASELINE_TERMS[baseline === "auto" ? found.baseline ?? "none" : baseline],
    deviations: mayWeigh ? found.deviations : undefined,
    level: mayWeigh ? found.level ?? 1 : 1,
  };
}
