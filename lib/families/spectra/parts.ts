/** What an experiment with spectra holds. */
import type { Table } from "../../data/table.ts";
import type { Experiment } from "../../fit/model.ts";
import { Measurements } from "../reaction/fitting/measurements.ts";
import type { CheckedOptions, VarianceRequest } from "./options.ts";
import type { Spectra } from "./spectra.ts";
import type { CheckedStep } from "./steps.ts";

/** The variances of spectra: `device`, and by species or as `model` for all, the model's. */
export type GivenVariances = { device: number } & Record<string, number>;

/** What an experiment with spectra is made of. */
export interface SpectraParts extends CheckedOptions {
  spectra: Table;
  preprocess?: CheckedStep[];
  variances?: GivenVariances | VarianceRequest;
}

/** An experiment with spectra, as the fit reads it. */
export interface MeasuredSpectra extends Experiment {
  readonly parts: SpectraParts;
  /** The spectra as they came. */
  readonly raw: Spectra;
  /** The spectra after preprocessing. */
  readonly spectra: Spectra;
  /** Other measurements of the same run. */
  readonly measurements?: Measurements;
  /** The variances, if they are known. */
  readonly variances: GivenVariances | undefined;
  /** How the variances are to be estimated, if they are. */
  readonly request: VarianceRequest | undefined;
}
