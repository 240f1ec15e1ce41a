/**
 * The one way into the library for the command line and the terminal UI. It is not public: programs
 * use `mod.ts`. What only one command needs is loaded when that command runs.
 */
export type { Optimum } from "./analysis/optimum/optimum.ts";
export { type OptimizeOptions, optimizeQuestion } from "./analysis/optimum/options.ts";
export type { Chart, Layer } from "./base/chart.ts";
export { InputError, messageOf, SolveError } from "./base/errors.ts";
export { optionName, quotedKeys, type Speller } from "./base/message.ts";
export { offeredIn, type OfferedOption } from "./base/offer.ts";
export {
  inputsOf,
  type Report,
  reportOf,
  type ResultSource,
  type Section,
  type TableSection,
  type Warning,
  withInputs,
  withReport,
} from "./base/report.ts";
export { type Progress, runOptionsShape } from "./base/run_options.ts";
export { below, definitionsOf } from "./base/schema_walk.ts";
export {
  counted,
  formatNumber,
  listOf,
  nearest,
  printable,
  quote,
  snakeCase,
} from "./base/text.ts";
export { validate } from "./base/validate.ts";
export { VERSION } from "./base/version.ts";
export { fileFailure, readSource, statOf } from "./data/files.ts";
export { hasDataExtension } from "./data/formats/list.ts";
export { checkOutputPath, watchTemporaryFiles, writeOutput } from "./data/output.ts";
export { quotePath } from "./data/place.ts";
export { type ReadOptions, readOptionsSchema } from "./data/read_options.ts";
export { listSheets, readTable, readTableFrom } from "./data/read_table.ts";
export { type ColumnRole, ROLE_WORDS } from "./data/runs/column.ts";
export { roleLines, shortList } from "./data/runs/describe.ts";
export { type TableOptions, tableOptionsShape } from "./data/runs/options.ts";
export { fileSetOf } from "./data/scans/list_files.ts";
export { storedTable, type Table, tableSchema } from "./data/table.ts";
export { splitHeader } from "./data/tables/header.ts";
export { isTextWarning } from "./data/tables/read_block.ts";
export { checkTablePath, writeTable } from "./data/write_table.ts";
export { z } from "./deps/zod.ts";
export { createShortcut, shortcutSchema } from "./desktop/create_shortcut.ts";
export { posixWord } from "./desktop/launchers.ts";
export { readModelText } from "./exchange/read_model.ts";
export { isModelPath, modelContent, writeModel } from "./exchange/write_model.ts";
export { parseExpression } from "./expr/parse.ts";
export { toText } from "./expr/print.ts";
export { type Quantity, splitQuantity, valueIn } from "./expr/quantity.ts";
export { namesIn } from "./expr/tree.ts";
export { findUnit, parseUnit } from "./expr/units.ts";
export { experiment, type ExperimentOptions } from "./families/experiment.ts";
export { completeBed } from "./families/extraction/bed.ts";
export {
  chooseColumns,
  type ColumnOptions,
  type CurveColumn,
} from "./families/extraction/columns.ts";
export {
  CONDITION_NAMES,
  type ConditionName,
  CONDITIONS,
  volumeFlow,
} from "./families/extraction/conditions.ts";
export {
  curveSchema,
  type ExtractionCurve,
  extractionCurve,
  type ExtractionCurveOptions,
  runOf,
} from "./families/extraction/curve.ts";
export { FITTABLE } from "./families/extraction/definition.ts";
export { readCurve } from "./families/extraction/measurements.ts";
export type { ExtractionModel } from "./families/extraction/model.ts";
export { extractionModels, namedModel, namedModelSchema } from "./families/extraction/models.ts";
export { gridShape } from "./families/extraction/models/sovova.ts";
export { curveRuns } from "./families/extraction/runs.ts";
export { scaleUpSchema } from "./families/extraction/scale_up.ts";
export { isSolvent } from "./families/extraction/solvent.ts";
export { curveVocabulary } from "./families/extraction/vocabulary.ts";
export { formula } from "./families/formula/formula.ts";
export { experimentKindOf } from "./families/list.ts";
export { Measurements } from "./families/reaction/fitting/measurements.ts";
export { initialNamed } from "./families/reaction/fitting/vocabulary.ts";
export { isFreeName } from "./families/reaction/language/dialect.ts";
export { isReactionModel, modelFromSpec } from "./families/reaction/model.ts";
export type { ReactionModel } from "./families/reaction/reaction_model.ts";
export { simulateSchema } from "./families/reaction/simulation/options.ts";
export { readOutput } from "./families/reaction/simulation/prepare.ts";
export { bifurcationSchema } from "./families/reaction/steady/options.ts";
export { stochasticSchema } from "./families/reaction/stochastic/options.ts";
export { initialKey, type Named } from "./families/reaction/system.ts";
export {
  canonicalName,
  isQuantity,
  mergedValues,
  type ModelValues,
} from "./families/reaction/values.ts";
export { runsOf } from "./families/runs/campaign.ts";
export { nameAmong } from "./families/runs/conditions.ts";
export { SpectraExperiment } from "./families/spectra/experiment.ts";
export {
  diagnosisSchema,
  varianceSchema,
  wavelengthsSchema,
} from "./families/spectra/question_schemas.ts";
export {
  looksLikeSpectra,
  spectraOf,
  tableOf,
  wavelengthAxis,
} from "./families/spectra/spectra.ts";
export { readStep, writtenStep } from "./families/spectra/step_syntax.ts";
export { type CheckedStep, stepsSchema } from "./families/spectra/steps.ts";
export { samplerSchema } from "./fit/bayes/options.ts";
export { chooseExperiment } from "./fit/choose_experiment.ts";
export { type Comparison, numberedApart } from "./fit/compare.ts";
export { estimabilityOwnSchema } from "./fit/estimability/options.ts";
export { hasLaws, lawRequest, lawTextOf } from "./fit/laws/law.ts";
export { openNamesInLaws } from "./fit/laws/pose.ts";
export type { Experiment, Model } from "./fit/model.ts";
export {
  type FitOptions,
  fitOptionsSchema,
  type FitSettings,
  fitSettingsSchema,
  type ParameterOptions,
  plainName,
} from "./fit/options.ts";
export { mapParameters } from "./fit/parameters/map.ts";
export { requestsFor } from "./fit/parameters/settings.ts";
export type { Unknown } from "./fit/parameters/unknown.ts";
export type { FitResult } from "./fit/result/result.ts";
export { Setup } from "./fit/setup.ts";
export type { Spec } from "./fit/spec.ts";
export { extent } from "./numeric/stats/statistics.ts";
export { painter } from "./report/ansi.ts";
export { clip, pad, piecesOf, wasMeasuredRoughly, widthOf } from "./report/columns.ts";
export { comparisonReport } from "./report/comparison_report.ts";
export { checkExportPath, exportResults } from "./report/export_results.ts";
export { matrixChart } from "./report/fit_charts.ts";
export { fitReport } from "./report/fit_report.ts";
export { terminalChart } from "./report/terminal_chart.ts";
export { reportText, tableLines, type TextOptions, wrap } from "./report/text.ts";
export { compareOwn, compareStudy } from "./study/commands/compare.ts";
export { optimize } from "./study/commands/optimize.ts";
export { presentable } from "./study/commands/present.ts";
export { scaleUp } from "./study/commands/scale_up.ts";
export { estimability, posterior } from "./study/commands/trust.ts";
export { loadFound, loadResult } from "./study/file/load_result.ts";
export { loadStudy, loadStudyWith } from "./study/file/load_study.ts";
export { measuredTemplate } from "./study/file/measured_template.ts";
export { fittedStudy, loadModelFile, reactionModelOf } from "./study/file/model_file.ts";
export { saveStudy } from "./study/file/save_study.ts";
export { inStudyFile, studyKey } from "./study/file/spelling.ts";
export { runsTable, surveyTable, type TableSurvey, trySurvey } from "./study/file/survey.ts";
export { studyTemplate, type TemplateData } from "./study/file/template.ts";
export { rebuild } from "./study/rebuild.ts";
export {
  askStudy,
  convergedFit,
  questionOf,
  requireExperiments,
  runStudy,
  type Study,
  studyOf,
  usingStudy,
} from "./study/study.ts";
export { type FitSnapshot, Fitter, leadingChart, type Outcome } from "./study/workers/watch.ts";

/** The analyses, and the schemas of their questions. */
export const loadAnalysis = () =>
  Promise.all([import("./study/commands/analyze.ts"), import("./study/file/analyze_schema.ts")]);

/** The smooth and the stochastic simulator. */
export const loadSimulators = () =>
  Promise.all([
    import("./families/reaction/simulation/simulate.ts"),
    import("./families/reaction/stochastic/simulate_stochastic.ts"),
  ]);

/** Steady states and bifurcations. */
export const loadSteadyQuestion = () => import("./families/reaction/steady/question.ts");

/** The summary of a reaction model. */
export const loadModelSummary = () => import("./families/reaction/inspect/summary.ts");

/** The diagnosis, the variances and the wavelengths of spectra. */
export const loadSpectraQuestions = () => import("./study/commands/spectra.ts");

/** The widths of Chinese characters, accents and styled text on a terminal. */
export const loadWideText = () => import("./report/wide_text.ts");
