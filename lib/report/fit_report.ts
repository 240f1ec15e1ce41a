import { InputError } from "../base/errors.ts";
import { type Report, reportOf, type Section, type TableSection } from "../base/report.ts";
import { counted, formatNumber, snakeCase, titled } from "../base/text.ts";
import { roleLines } from "../data/runs/describe.ts";
import { plainName } from "../fit/options.ts";
import { estimateTable } from "../fit/result/estimate_table.ts";
import type { Estimate, FitResult } from "../fit/result/result.ts";
import { dataPlots, matrixChart, profilePlots, residualPlots } from "./fit_charts.ts";
import { lawPlots, lawSections } from "./law_report.ts";
import { reportText } from "./text.ts";

/** The terminal shows the conditions and the charts of this many experiments. */
const FEW = 4;

const STATUS: Record<FitResult["status"], string> = {
  converged: "Converged",
  "max-evaluations": "Not converged",
  aborted: "Stopped",
  failed: "Failed",
};

const INTERVALS = {
  linear: "",
  profile: " (profile intervals)",
  bootstrap: " (bootstrap intervals)",
};

function summaryOf({ status, evaluations, objective, statistics, units }: FitResult): string[] {
  const { points, degreesOfFreedom, rmse, r2, aard, aicc, bic } = statistics;
  const figures = [
    objective !== null && `Sum of squares ${formatNumber(objective, 5)} ${units.objective}`,
    rmse !== null && `RMSE ${formatNumber(rmse, 3)} ${units.rmse}`,
    r2 !== null && `R² ${r2.toFixed(5)}`,
    typeof aard === "number" && `AARD ${formatNumber(aard, 3)}%`,
    aicc !== null && `AICc ${aicc.toFixed(1)}`,
    bic !== null && `BIC ${bic.toFixed(1)}`,
  ].flatMap((text) => text ? [text.trim()] : []);
  return [
    `${STATUS[status]} after ${counted(evaluations, "evaluation")}: ${counted(points, "point")}, ` +
    `${counted(degreesOfFreedom, "degree")} of freedom`,
    ...figures.length > 0 ? [figures.join(", ")] : [],
  ];
}

/** The conditions of all the experiments, one to a column. */
function conditionTable({ experiments }: FitResult): TableSection {
  const all = new Map(experiments.flatMap(({ conditions }) => Object.entries(conditions)));
  const names = experiments.length > 1 ? experiments.map(({ name }) => name) : ["Value"];
  return {
    kind: "table",
    title: "Conditions",
    columns: ["Condition", ...names, "Unit"],
    digits: [0, ...names.map(() => 6)],
    rows: [...all].map(([key, { label, unit }]) => [
      label || key,
      ...experiments.map(({ conditions }) => conditions[key]?.value ?? null),
      unit,
    ]),
  };
}

function correlationSections({ correlation: { names, matrix } }: FitResult): Section[] {
  const pairs = names.flatMap((a, i) =>
    names.slice(0, i).map((b, j) => ({ a, b, r: matrix[i][j] }))
  )
    .filter(({ r }) => Math.abs(r) >= 0.1).sort((p, q) => Math.abs(q.r) - Math.abs(p.r));
  const strongest = pairs.slice(0, 6).map(({ a, b, r }) =>
    `${b}\u00a0and\u00a0${a}\u00a0${r.toFixed(3)}`
  );
  const rows = names.map((name, i) => [name, ...matrix[i].map((r) => Number(r.toFixed(3)))]);
  return [
    {
      kind: "text",
      title: "Strongest correlations",
      lines: pairs.length > 0 ? [strongest.join(", ")] : [],
    },
    {
      kind: "table",
      title: "Correlations",
      columns: ["", ...names],
      rows: names.length > 1 && names.length <= 30 ? rows : [],
      detail: true,
    },
  ];
}

function dataLines({ experiments }: FitResult): string[] {
  return experiments.flatMap(({ name, x, series }, e) => {
    // The number is the one that a parameter such as kya[2] carries.
    const number = experiments.length > 1 ? `[${e + 1}] ` : "";
    const columns = series.map((one) => titled(one.name, one.unit)).join(", ");
    return columns ? [`${number}${name}: ${columns} against ${titled(x.label, x.unit)}`] : [];
  });
}

/** What the yields are per: once, or for each experiment if they differ. */
function basisLines({ experiments }: FitResult): string[] {
  const isCommon = experiments.every(({ basis }) => basis === experiments[0].basis);
  return (isCommon ? experiments.slice(0, 1) : experiments).flatMap(({ name, basis }) =>
    basis === undefined ? [] : [isCommon ? basis : `${name}: ${basis}`]
  );
}

/** The estimates that are also given in the units of the data. */
function dataUnitTable(result: FitResult): TableSection {
  const converted = Object.entries({ ...result.parameters, ...result.derived })
    .flatMap(([key, own]) =>
      own.inDataUnits ? [[key, { ...own, ...own.inDataUnits, label: own.label.split(",")[0] }]] : []
    );
  return estimateTable(
    "In the units of the data",
    withRunNames(Object.fromEntries(converted), result),
  );
}

/** The role of each column, if any is neither the axis nor a measurement. */
function columnLines({ experiments }: FitResult): string[] {
  const columns = experiments.flatMap(({ columns = [] }) => columns);
  return columns.some(({ role }) => role !== "axis" && role !== "measurement")
    ? roleLines(columns)
    : [];
}

/** Estimates in which each experiment's own has that experiment's name after its key. */
function withRunNames(
  estimates: Record<string, Estimate>,
  { experiments }: FitResult,
): Record<string, Estimate> {
  return Object.fromEntries(
    Object.entries(estimates).map(([key, estimate]) => {
      const position = Number(/\[(\d+)\]$/.exec(key)?.[1]);
      const name = experiments[position - 1]?.name;
      const isTelling = name !== undefined &&
        ![`${position}`, `Experiment ${position}`].includes(name);
      return [
        isTelling ? `${key} ${name.length > 20 ? `${name.slice(0, 19)}…` : name}` : key,
        estimate,
      ];
    }),
  );
}

function noiseTable({ experiments }: FitResult): TableSection {
  const rows = experiments.flatMap(({ name, series }) =>
    series.flatMap((one) => one.noise === undefined ? [] : [[name, one.name, one.noise, one.unit]])
  );
  return {
    kind: "table",
    title: "Noise",
    columns: ["Experiment", "Series", "Std. deviation", "Unit"],
    rows,
    digits: [0, 0, 3],
  };
}

function settingLines({ version, study: { settings } }: FitResult): string[] {
  const { parameters, ...options } = settings;
  return [
    `Kinefit ${version}`,
    ...Object.entries(options).map(([key, value]) =>
      `${snakeCase(key)} = ${JSON.stringify(value)}`
    ),
    ...Object.entries(parameters).map(([key, value]) =>
      `parameters.${key} = ${JSON.stringify(value)}`
    ),
  ];
}

function chartSections(result: FitResult): Section[] {
  const sections = result.experiments.flatMap((experiment, e): Section[] => [
    ...dataPlots(experiment).map((chart): Section => ({ kind: "chart", chart, detail: e >= FEW })),
    ...residualPlots(experiment).map((chart): Section => ({ kind: "chart", chart, detail: true })),
    ...(experiment.matrices ?? []).flatMap((matrix): Section[] => {
      const chart = matrixChart(
        matrix,
        `${experiment.name}, ${snakeCase(matrix.name, " ")}`,
        experiment.curves,
      );
      return chart
        ? [{ kind: "chart", chart, detail: e >= FEW || matrix.picture !== "columns" }]
        : [];
    }),
  ]);
  const profiles = profilePlots(result).map((chart, i): Section => ({
    kind: "chart",
    chart,
    detail: i >= 2 * FEW,
  }));
  const laws = lawPlots(result).map((chart): Section => ({ kind: "chart", chart }));
  return [...laws, ...sections, ...profiles];
}

/** Whether a value has what a fit's report is made from. */
export function isFit(value: object): value is FitResult {
  const { format, experiments, study, statistics } = value as Partial<FitResult>;
  return format === 1 && Array.isArray(experiments) && Boolean(study && statistics);
}

/** A result in which experiments that share a name have their numbers after it. */
export function namedApart(result: FitResult): FitResult {
  const counts = new Map<string, number>();
  for (const { name } of result.experiments) counts.set(name, (counts.get(name) ?? 0) + 1);
  const experiments = result.experiments.map((one, e) =>
    counts.get(one.name)! > 1 ? { ...one, name: `${one.name} ${e + 1}` } : one
  );
  return { ...result, experiments };
}

/** Of many runs, the terminal shows only what was asked for and what they all share. */
function derivedTables(title: string, result: FitResult): Section[] {
  const { derived, parameters, experiments, study: { settings } } = result;
  const all = Object.entries(derived).filter(([key]) => !Object.hasOwn(parameters, key));
  const isShown = ([key]: [string, Estimate]): boolean =>
    experiments.length <= FEW || key === plainName(key) ||
    Object.hasOwn(settings.derived ?? {}, plainName(key));
  const table = (title: string, entries: [string, Estimate][]): TableSection =>
    estimateTable(title, withRunNames(Object.fromEntries(entries), result));
  const [shown, rest] = [all.filter(isShown), all.filter((entry) => !isShown(entry))];
  const restTitle = shown.length > 0 ? `${title}, run by run` : title;
  return [table(title, shown), { ...table(restTitle, rest), detail: true }];
}

/** All that there is to say about a fit. */
export function fitReport(given: FitResult): Report {
  const result = namedApart(given);
  const { title, experiments, parameters, study: { settings } } = result;
  const many = experiments.length > FEW;
  // Release 0.1.0 gave derived quantities no profile intervals, and its results name no noise.
  const isLinear = settings.intervals === "profile" && !result.noise;
  const carried = isLinear ? " (linear intervals)" : INTERVALS[settings.intervals];
  const hasOwnSizes = result.noise?.model === "series";
  const isUsual = result.noise?.model === "common" || result.noise?.model === "cumulative";
  const [derived, byRun] = derivedTables(`Derived quantities${carried}`, result);
  const sections: Section[] = [
    {
      kind: "text",
      lines: [...summaryOf(result), ...result.noise ? [result.noise.description] : []],
    },
    estimateTable(`Parameters${INTERVALS[settings.intervals]}`, withRunNames(parameters, result)),
    ...result.alternatives.flatMap(({ estimates }) =>
      estimates ? [estimateTable("Parameters that fit equally well", estimates)] : []
    ),
    derived,
    { ...dataUnitTable(result), detail: many },
    ...lawSections(result),
    ...correlationSections(result),
    noiseTable(result),
    {
      ...estimateTable("Noise", hasOwnSizes ? {} : result.noise?.parameters ?? {}),
      detail: isUsual,
    },
    { ...conditionTable(result), detail: many },
    {
      kind: "text",
      title: "Data",
      lines: [...dataLines(result), ...basisLines(result)],
      detail: many,
    },
    { kind: "text", title: "Columns", lines: columnLines(result) },
    { kind: "warnings", warnings: result.warnings },
    ...chartSections(result),
    byRun,
    { kind: "text", title: "Model", lines: result.equations, verbatim: true, detail: true },
    { kind: "text", title: "Settings", lines: settingLines(result), verbatim: true, detail: true },
  ];
  const data = experiments.length > 1
    ? counted(experiments.length, "experiment")
    : experiments[0].name;
  return {
    title: `${title} fit of ${data}`,
    sections: sections.filter((section) =>
      !("rows" in section && section.rows.length === 0) &&
      !("lines" in section && section.lines.length === 0)
    ),
  };
}

/**
 * The report of any result, even of a fit that has been through JSON.
 *
 * @throws {InputError} If the value is not a result.
 */
export function reportFor(result: unknown, action: string): Report {
  const isObject = typeof result === "object" && result !== null;
  const report = isObject && (reportOf(result) ?? (isFit(result) && fitReport(result)));
  if (report) return report;
  const cause = result instanceof Promise
    ? "the result is a promise; await it first"
    : "expected the result of a fit, a simulation or an analysis";
  throw new InputError(`Cannot ${action}: ${cause}`);
}

/**
 * A result as text: for a fit, its statistics, estimates, conditions and warnings. `console.log`
 * prints this.
 *
 * @param result A fit, a comparison, a simulation or an analysis.
 * @throws {InputError} If it is none of these.
 */
export function formatResult(result: object): string {
  return reportText(reportFor(result, "format the result"), { charts: false });
}
