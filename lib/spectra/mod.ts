export type { MatrixBounds, SpectraOptions, VarianceMethod, VarianceRequest } from "./options.ts";
export { preprocess } from "./preprocess.ts";
export type { PreprocessStep } from "./steps.ts";
export {
  addNoise,
  type Peak,
  type SyntheticOptions,
  type SyntheticSpectra,
  syntheticSpectra,
} from "./synthetic.ts";
export { type NullSpace, nullSpace } from "./decompose.ts";
export type { DiagnosisOptions, Equivalency, SpectraDiagnosis } from "./diagnose.ts";
export type { SpectraVariances, VarianceEstimate, VarianceOptions } from "./variances.ts";
export type { WavelengthCorrelations, WavelengthScan, WavelengthSubset } from "./wavelengths.ts";
