import type { Layer } from "../base/chart.ts";
import type { Report, Section, Warning } from "../base/report.ts";
import { counted, listOf, snakeCase } from "../base/text.ts";
import type { Comparison } from "../fit/compare.ts";
import { estimateTable } from "../fit/result/estimate_table.ts";
import { dataPlots } from "./fit_charts.ts";

/** One plot for each of the best model's, with every model's curves in place of its own. */
function chartSections({ ranking }: Comparison): Section[] {
  return ranking[0].result.experiments.flatMap((experiment, e) =>
    dataPlots(experiment).map((plot): Section => {
      const lines = ranking.flatMap(({ model, result }, group) =>
        (result.experiments[e]?.curves ?? []).filter(({ unit }) => unit === plot.y.unit)
          .map(({ x, fitted }): Layer => ({ kind: "line", name: model, group, x, y: fitted }))
      );
      const points = plot.layers.filter(({ kind }) => kind === "points")
        .map((layer, i) => ({ ...layer, group: ranking.length + i }));
      return { kind: "chart", chart: { ...plot, layers: [...lines, ...points] }, detail: e >= 4 };
    })
  );
}

/** A line for each reason, with the models that were skipped for it. */
function skippedLines({ skipped }: Comparison): string[] {
  const causeOf = ({ missing, reason }: Comparison["skipped"][number]): string =>
    missing.length > 0
      ? `needs ${listOf(missing.map((name) => snakeCase(name)))}`
      : reason.replace(/^Cannot use the .*? model: /, "");
  return [...new Set(skipped.map(causeOf))].map((cause) =>
    `${
      skipped.filter((one) => causeOf(one) === cause).map(({ model }) => model).join(", ")
    }: ${cause}`
  );
}

/** A comparison's ranking, skipped models, warnings and chart, and each model's estimates. */
export function comparisonReport(comparison: Comparison): Report {
  const { ranking, skipped } = comparison;
  const [best] = ranking;
  const common = best.warnings.filter(({ message }) =>
    ranking.every(({ warnings }) => warnings.some((warning) => warning.message === message))
  );
  const own = (warnings: Warning[]): Warning[] =>
    warnings.filter(({ message }) => !common.some((warning) => warning.message === message));
  const twins = ranking.flatMap(({ model, sameCurve = [] }) =>
    sameCurve.map((twin) => `${model} = ${twin.model}`)
  );
  const unit = best.result.units.rmse;
  const round = (value: number | null, places: number): number | null =>
    value && Number(value.toFixed(places));
  return {
    title: `Comparison of ${counted(ranking.length, "model")}`,
    sections: [
      {
        kind: "table",
        title: "Ranking, best first",
        columns: [
          "Model",
          "Fitted",
          "AICc",
          "ΔAICc",
          "Weight",
          unit ? `RMSE (${unit})` : "RMSE",
          "Warnings",
        ],
        digits: [0, 0, 8, 8, 3, 3],
        rows: ranking.map(({ model, aicc, delta, weight, rmse, warnings, result }) => [
          model,
          Object.values(result.parameters).filter(({ state }) => state !== "fixed").length,
          round(aicc, 1),
          round(delta, 1),
          round(weight, 3),
          rmse,
          [...new Set(own(warnings).map(({ code }) => code))].join(", "),
        ]),
      },
      ...twins.length === 0 ? [] : [{
        kind: "text" as const,
        title: "One curve under two names, ranked once",
        lines: twins,
      }],
      {
        kind: "table",
        title: "F tests",
        columns: ["Simpler", "Fuller", "F", "Degrees of freedom", "p", "Verdict"],
        digits: [0, 0, 3, 0, 2],
        rows: (comparison.fTests ?? []).map(({ simpler, fuller, f, degreesOfFreedom, p }) => [
          simpler,
          fuller,
          f,
          degreesOfFreedom.join(" and "),
          p,
          p < 0.05 ? "the fuller model is needed" : "the simpler model will do",
        ]),
      },
      ...skipped.length === 0
        ? []
        : [{ kind: "text" as const, title: "Skipped", lines: skippedLines(comparison) }],
      {
        kind: "warnings",
        warnings: [
          ...comparison.warnings,
          ...common,
          ...own(best.warnings).map(({ code, message }) => ({
            code,
            message: `${best.model}: ${message}`,
          })),
        ],
      },
      ...chartSections(comparison),
      ...ranking.flatMap(({ model, result, warnings, sameCurve = [] }, i): Section[] => [
        { ...estimateTable(`Parameters of ${model}`, result.parameters), detail: i > 0 },
        ...sameCurve.map((twin) => ({
          ...estimateTable(`The same curve as ${twin.model}`, twin.result.parameters),
          detail: i > 0,
        })),
        ...[result, ...sameCurve.map((twin) => twin.result)].flatMap(({ derived, experiments }) =>
          Object.keys(derived).length === 0 ? [] : [{
            ...estimateTable(`Derived quantities of ${model}`, derived),
            detail: i > 0 || experiments.length > 1,
          }]
        ),
        ...i > 0 && own(warnings).length > 0
          ? [{ kind: "warnings" as const, warnings: own(warnings), detail: true }]
          : [],
      ]),
    ],
  };
}
