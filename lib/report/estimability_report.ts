import type { Report } from "../base/report.ts";
import { listOf } from "../base/text.ts";
import type { Estimability } from "../fit/estimability/estimability.ts";

/** All that there is to say about an estimability analysis. */
export function estimabilityReport(result: Estimability): Report {
  const { ranking, selected, reducedHessian: hessian, warnings } = result;
  const held = ranking.slice(selected.length).map(({ name }) => name);
  const { parameters } = ranking[selected.length - 1];
  const starts = new Map(ranking.map(({ name, start }) => [name, start]));
  const advice = held.length > 0
    ? `Fit ${listOf(selected)}, and leave ${listOf(held)} at ${
      held.length > 1 ? "their starts" : "its start"
    }.`
    : "The data support fitting every parameter.";
  return {
    title: "Estimability",
    sections: [
      { kind: "text", lines: [advice] },
      {
        kind: "table",
        title: "Ranking (Yao), and the fit of each parameter with those above it (Wu)",
        columns: ["Name", "Own effect", "Sum of squares", "Ratio", "Choice", "Value"],
        digits: [0, 3, 6, 3, 0, 5],
        rows: ranking.map(({ name, start, norm, objective, ratio }) => {
          const fitted = selected.includes(name);
          return [
            name,
            norm,
            objective,
            ratio,
            fitted ? "fit" : "hold",
            fitted ? parameters[name] : start,
          ];
        }),
      },
      {
        kind: "table",
        title: "Selection by the reduced Hessian",
        columns: ["Name", "Choice", "Value", "Std. error (%)"],
        digits: [0, 0, 5, 2],
        rows: hessian.ranking.map((name) => {
          if (!Object.hasOwn(hessian.selected, name)) {
            return [name, "hold", starts.get(name)!, null];
          }
          const { value, relativeError } = hessian.selected[name];
          return [name, "fit", value, relativeError && 100 * relativeError];
        }),
      },
      { kind: "warnings", warnings },
      {
        kind: "chart",
        chart: {
          kind: "bars",
          title: "Each parameter's own effect",
          value: { label: "effect over noise" },
          categories: ranking.map(({ name }) => name),
          series: [{ name: "own effect", values: ranking.map(({ norm }) => norm) }],
        },
      },
    ],
  };
}
