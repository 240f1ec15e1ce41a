/**
 * Kinefit fits kinetic models to lab data, and says how far each number can be trusted.
 *
 * @module
 */

// Common to everything
export type { Axis } from "./lib/base/chart.ts";
export { InputError, type Place, SolveError } from "./lib/base/errors.ts";
export type { Warning } from "./lib/base/report.ts";
export type { Progress, RunOptions } from "./lib/base/run_options.ts";
export type { Quantity } from "./lib/expr/quantity.ts";

// Files
export { type ReadOptions, readTable } from "./lib/data/read_table.ts";
export type { Table, TableInput } from "./lib/data/table.ts";
export { type WriteOptions, writeTable } from "./lib/data/write_table.ts";
export { exportResults } from "./lib/report/export_results.ts";

// Fitting
export type { Candidate, CompareOptions, Comparison, Ranked } from "./lib/fit/compare.ts";
export type { Experiment, Model, Spec } from "./lib/fit/model.ts";
export type { FitOptions, FitProgress, FitSettings, ParameterOptions } from "./lib/fit/options.ts";
export type {
  Band,
  Condition,
  CurveResult,
  Estimate,
  ExperimentResult,
  FitResult,
  MatrixResult,
  ParameterEstimate,
  Profile,
  SeriesResult,
  Statistics,
  StoredStudy,
} from "./lib/fit/result.ts";
export { formatResult } from "./lib/report/fit_report.ts";
export { compare } from "./lib/study/compare.ts";
export { fit } from "./lib/study/fit.ts";
export { formula, type FormulaOptions } from "./lib/fit/formula/formula.ts";
export {
  experiment,
  type ExperimentOptions,
  type ExperimentSetup,
} from "./lib/study/experiment.ts";

// Extraction
export { co2Density } from "./lib/extraction/co2.ts";
export type { ColumnOptions } from "./lib/extraction/columns.ts";
export type { ConditionName, ExtractionConditions } from "./lib/extraction/conditions.ts";
export {
  type ExtractionCurve,
  extractionCurve,
  type ExtractionCurveOptions,
} from "./lib/extraction/curve.ts";
export { type CustomModelOptions, extractionModel } from "./lib/extraction/custom.ts";
export type { ExtractionModel, ExtractionParameter } from "./lib/extraction/model.ts";
export { extractionModels } from "./lib/extraction/models.ts";
export { crank } from "./lib/extraction/models/crank.ts";
export { esquivel } from "./lib/extraction/models/esquivel.ts";
export { martinez } from "./lib/extraction/models/martinez.ts";
export { naik } from "./lib/extraction/models/naik.ts";
export { pkm } from "./lib/extraction/models/pkm.ts";
export { shrinkingCore } from "./lib/extraction/models/shrinking_core.ts";
export { sovova, type SovovaOptions } from "./lib/extraction/models/sovova.ts";
export { spline } from "./lib/extraction/models/spline.ts";
export { tanLiou } from "./lib/extraction/models/tan_liou.ts";
export { threeLine } from "./lib/extraction/models/three_line.ts";
export { zekovic } from "./lib/extraction/models/zekovic.ts";
export type { Criterion } from "./lib/extraction/plant.ts";
export type { ScaleUp, ScaleUpOptions } from "./lib/extraction/scale_up.ts";
export { scaleUp } from "./lib/study/scale_up.ts";

// Reaction models
export {
  type MatrixInput,
  type ReactionBuilder,
  reactionBuilder,
  type ReactionInput,
} from "./lib/reaction/builder.ts";
export type {
  ConservationLaw,
  DependencyGraphs,
  Expression,
  ModelContents,
  ModelPoint,
  ReactionInfo,
  Stoichiometry,
  SymbolicMatrix,
  SymbolicVector,
} from "./lib/reaction/inspect/types.ts";
export { type ReactionModel, reactionModel, type ReactionOptions } from "./lib/reaction/model.ts";
export type { BaseUnits } from "./lib/reaction/system.ts";
export type { ModelValues } from "./lib/reaction/values.ts";
export type { Ensemble, EnsembleSummary } from "./lib/reaction/stochastic/ensemble.ts";
export type { StochasticMethod } from "./lib/reaction/stochastic/plan.ts";
export {
  simulateStochastic,
  type StochasticOptions,
} from "./lib/reaction/stochastic/simulate_stochastic.ts";
export { stability, steadyStates } from "./lib/reaction/steady/steady_states.ts";
export { bifurcationFamily, bifurcations, steadyStateGrid } from "./lib/reaction/steady/sweeps.ts";
export type {
  BifurcationDiagram,
  BifurcationFamily,
  BifurcationOptions,
  BifurcationPoint,
  Branch,
  Completeness,
  LocalStability,
  PointStability,
  Stability,
  SteadyOptions,
  SteadyState,
  SteadyStateGrid,
  SteadyStates,
} from "./lib/reaction/steady/types.ts";
export type { SolverOptions } from "./lib/reaction/simulation/options.ts";
export { simulate, type SimulateOptions } from "./lib/reaction/simulation/simulate.ts";
export type {
  Solution,
  SolutionData,
  SolverStatistics,
} from "./lib/reaction/simulation/solution.ts";

// Spectra
export type {
  MatrixBounds,
  SpectraOptions,
  VarianceMethod,
  VarianceRequest,
} from "./lib/spectra/options.ts";
export { preprocess } from "./lib/spectra/preprocess.ts";
export type { PreprocessStep } from "./lib/spectra/steps.ts";
export {
  addNoise,
  type Peak,
  type SyntheticOptions,
  type SyntheticSpectra,
  syntheticSpectra,
} from "./lib/spectra/synthetic.ts";
export { type NullSpace, nullSpace } from "./lib/spectra/decompose.ts";
export type { DiagnosisOptions, Equivalency, SpectraDiagnosis } from "./lib/spectra/diagnose.ts";
export type {
  SpectraVariances,
  VarianceEstimate,
  VarianceOptions,
} from "./lib/spectra/variances.ts";
export type {
  WavelengthCorrelations,
  WavelengthScan,
  WavelengthSubset,
} from "./lib/spectra/wavelengths.ts";
export {
  diagnoseSpectra,
  estimateVariances,
  refitWavelengths,
  scanWavelengths,
  type WavelengthOptions,
} from "./lib/study/spectra.ts";

// How far a fit can be trusted
export type { PosteriorOptions, SamplerSettings } from "./lib/fit/bayes/options.ts";
export type { Marginal, Posterior } from "./lib/fit/bayes/posterior.ts";
export type {
  Estimability,
  EstimabilityRank,
  HessianSelection,
} from "./lib/fit/estimability/estimability.ts";
export type { EstimabilityOptions } from "./lib/fit/estimability/options.ts";
export { estimability, posterior } from "./lib/study/trust.ts";

// Questions to a model
export type { Blend, BlendSeries } from "./lib/analysis/blend.ts";
export type { BlendOptions } from "./lib/analysis/blend_options.ts";
export {
  type Extrema,
  extrema,
  type ExtremaOptions,
  maximum,
  minimum,
  thresholdTime,
} from "./lib/analysis/extrema.ts";
export type { Forecast, ForecastOptions, ForecastSeries } from "./lib/analysis/forecast.ts";
export type {
  CheapestOptions,
  InterventionOptions,
  ShortestOptions,
} from "./lib/analysis/intervention/options.ts";
export type { Intervention, Phase } from "./lib/analysis/intervention/result.ts";
export type { ScenarioOptions } from "./lib/analysis/options.ts";
export type { Probability, Violation, ViolationOptions } from "./lib/analysis/probability.ts";
export type { Extremum } from "./lib/analysis/scan.ts";
export type { Sensitivity, SobolIndices, SobolOptions } from "./lib/analysis/sobol.ts";
export type { UncertainOptions } from "./lib/analysis/uncertain.ts";
export {
  blend,
  cheapestIntervention,
  forecast,
  shortestIntervention,
  sobol,
  violationProbability,
} from "./lib/study/analysis.ts";
export type { Source } from "./lib/study/scenario.ts";

// Studies and saved results
export { loadResult } from "./lib/study/load_result.ts";
export { loadStudy } from "./lib/study/load_study.ts";
export { saveStudy } from "./lib/study/save_study.ts";
export { runStudy, type Study, studyOf } from "./lib/study/study.ts";

// The desktop
export { createShortcut, type ShortcutOptions } from "./lib/desktop/create_shortcut.ts";
