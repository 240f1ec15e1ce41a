/**
 * Kinefit fits kinetic models to lab data, and says how far each number can be trusted.
 *
 * @module
 */

import "./lib/report/wide_text.ts";

// Common to everything
export type { Axis } from "./lib/base/chart.ts";
export { InputError, type Place, SolveError } from "./lib/base/errors.ts";
export type { Warning } from "./lib/base/report.ts";
export type { Progress, RunOptions } from "./lib/base/run_options.ts";
export type { Quantity } from "./lib/expr/quantity.ts";

// Files
export { type ReadOptions, readTable } from "./lib/data/read_table.ts";
export type { Limit } from "./lib/data/runs/censored.ts";
export type { ColumnRole } from "./lib/data/runs/column.ts";
export type { ColumnReading } from "./lib/data/runs/describe.ts";
export type { TableOptions } from "./lib/data/runs/options.ts";
export type {
  CensoredCell,
  Table,
  TableInput,
  TableSetting,
  TextColumn,
} from "./lib/data/table.ts";
export { type WriteOptions, writeTable } from "./lib/data/write_table.ts";
export { exportResults } from "./lib/report/export_results.ts";

// Fitting
export type { Candidate, CompareOptions, Comparison, Ranked } from "./lib/fit/compare.ts";
export type { FTest } from "./lib/fit/nested.ts";
export type { Experiment, Model } from "./lib/fit/model.ts";
export type { Spec } from "./lib/fit/spec.ts";
export type { ReactionModel, ReactionOptions } from "./lib/families/reaction/reaction_model.ts";
export type {
  FitOptions,
  FitProgress,
  FitSettings,
  ParameterOptions,
  SeriesNoise,
} from "./lib/fit/options.ts";
export type {
  Band,
  Condition,
  CurveResult,
  Estimate,
  ExperimentResult,
  FitResult,
  LawResult,
  MatrixResult,
  NoiseResult,
  ParameterEstimate,
  Profile,
  SeriesResult,
  Statistics,
  StoredStudy,
} from "./lib/fit/result/result.ts";
export { formatResult } from "./lib/report/fit_report.ts";
export { compare } from "./lib/study/commands/compare.ts";
export { fit } from "./lib/study/commands/fit.ts";
export { formula, type FormulaOptions } from "./lib/families/formula/formula.ts";
export {
  experiment,
  type ExperimentOptions,
  type ExperimentSetup,
} from "./lib/families/experiment.ts";

// Extraction
export { co2Density } from "./lib/families/extraction/co2.ts";
export type { ColumnOptions } from "./lib/families/extraction/columns.ts";
export type { ConditionName, ExtractionConditions } from "./lib/families/extraction/conditions.ts";
export {
  type ExtractionCurve,
  extractionCurve,
  type ExtractionCurveOptions,
} from "./lib/families/extraction/curve.ts";
export { type CustomModelOptions, extractionModel } from "./lib/families/extraction/custom.ts";
export type { ExtractionModel, ExtractionParameter } from "./lib/families/extraction/model.ts";
export { extractionModels } from "./lib/families/extraction/models.ts";
export { crank } from "./lib/families/extraction/models/crank.ts";
export { esquivel } from "./lib/families/extraction/models/esquivel.ts";
export { firstOrder } from "./lib/families/extraction/models/first_order.ts";
export { martinez } from "./lib/families/extraction/models/martinez.ts";
export { naik } from "./lib/families/extraction/models/naik.ts";
export { peleg } from "./lib/families/extraction/models/peleg.ts";
export { pkm } from "./lib/families/extraction/models/pkm.ts";
export { power } from "./lib/families/extraction/models/power.ts";
export { shrinkingCore } from "./lib/families/extraction/models/shrinking_core.ts";
export { sovova, type SovovaOptions } from "./lib/families/extraction/models/sovova.ts";
export { spline } from "./lib/families/extraction/models/spline.ts";
export { tanLiou } from "./lib/families/extraction/models/tan_liou.ts";
export { threeLine } from "./lib/families/extraction/models/three_line.ts";
export { twoSite } from "./lib/families/extraction/models/two_site.ts";
export { weibull } from "./lib/families/extraction/models/weibull.ts";
export { zekovic } from "./lib/families/extraction/models/zekovic.ts";
export type { Criterion } from "./lib/families/extraction/plant.ts";
export type { OptimizeOptions } from "./lib/analysis/optimum/options.ts";
export type { Optimum } from "./lib/analysis/optimum/optimum.ts";
export { optimize } from "./lib/study/commands/optimize.ts";
export type { ScaleUp, ScaleUpOptions } from "./lib/families/extraction/scale_up.ts";
export { scaleUp } from "./lib/study/commands/scale_up.ts";

// Reaction models
export {
  type MatrixInput,
  type ReactionBuilder,
  reactionBuilder,
  type ReactionInput,
} from "./lib/families/reaction/builder.ts";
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
} from "./lib/families/reaction/inspect/types.ts";
export { reactionModel } from "./lib/families/reaction/model.ts";
export { writeModel } from "./lib/exchange/write_model.ts";
export { readModel } from "./lib/exchange/read_model.ts";
export type { BaseUnits } from "./lib/families/reaction/system.ts";
export type { ModelValues } from "./lib/families/reaction/values.ts";
export type { Ensemble, EnsembleSummary } from "./lib/families/reaction/stochastic/ensemble.ts";
export type { StochasticMethod } from "./lib/families/reaction/stochastic/plan.ts";
export {
  simulateStochastic,
  type StochasticOptions,
} from "./lib/families/reaction/stochastic/simulate_stochastic.ts";
export { stability, steadyStates } from "./lib/families/reaction/steady/steady_states.ts";
export {
  bifurcationFamily,
  bifurcations,
  steadyStateGrid,
} from "./lib/families/reaction/steady/sweeps.ts";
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
} from "./lib/families/reaction/steady/types.ts";
export type { SolverOptions } from "./lib/families/reaction/simulation/options.ts";
export { simulate, type SimulateOptions } from "./lib/families/reaction/simulation/simulate.ts";
export type {
  Solution,
  SolutionData,
  SolverStatistics,
} from "./lib/families/reaction/simulation/solution.ts";

// Spectra
export type {
  MatrixBounds,
  SpectraOptions,
  VarianceMethod,
  VarianceRequest,
} from "./lib/families/spectra/options.ts";
export { preprocess } from "./lib/families/spectra/preprocess.ts";
export type { PreprocessStep } from "./lib/families/spectra/steps.ts";
export {
  addNoise,
  type Peak,
  type SyntheticOptions,
  type SyntheticSpectra,
  syntheticSpectra,
} from "./lib/families/spectra/synthetic.ts";
export { type NullSpace, nullSpace } from "./lib/families/spectra/decompose.ts";
export type {
  DiagnosisOptions,
  Equivalency,
  SpectraDiagnosis,
} from "./lib/families/spectra/diagnose.ts";
export type {
  SpectraVariances,
  VarianceEstimate,
  VarianceOptions,
} from "./lib/families/spectra/variances.ts";
export type {
  WavelengthCorrelations,
  WavelengthScan,
  WavelengthSubset,
} from "./lib/families/spectra/wavelengths.ts";
export {
  diagnoseSpectra,
  estimateVariances,
  refitWavelengths,
  scanWavelengths,
  type WavelengthOptions,
} from "./lib/study/commands/spectra.ts";

// How far a fit can be trusted
export type { PosteriorOptions, SamplerSettings } from "./lib/fit/bayes/options.ts";
export type { Marginal, Posterior } from "./lib/fit/bayes/posterior.ts";
export type {
  Estimability,
  EstimabilityRank,
  HessianSelection,
} from "./lib/fit/estimability/estimability.ts";
export type { EstimabilityOptions } from "./lib/fit/estimability/options.ts";
export { estimability, posterior } from "./lib/study/commands/trust.ts";

// Questions to a model
export type { Blend, BlendSeries } from "./lib/analysis/blend.ts";
export type { BlendOptions } from "./lib/analysis/blend_options.ts";
export type { Extrema, ExtremaOptions } from "./lib/analysis/extrema.ts";
export { extrema, maximum, minimum, thresholdTime } from "./lib/study/commands/extrema.ts";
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
} from "./lib/study/commands/analysis.ts";
export type { Source } from "./lib/study/scenario.ts";

// Studies and saved results
export { loadResult } from "./lib/study/file/load_result.ts";
export { loadStudy } from "./lib/study/file/load_study.ts";
export { saveStudy } from "./lib/study/file/save_study.ts";
export { runStudy, type Study, studyOf } from "./lib/study/study.ts";

// The desktop
export { createShortcut, type ShortcutOptions } from "./lib/desktop/create_shortcut.ts";
