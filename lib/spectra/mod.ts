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
