import type { Report } from "../base/report.ts";
import { counted, formatNumber } from "../base/text.ts";
import type { Sensitivity } from "./sobol.ts";

const MAX_PAIRS = 10;

/** The indices as tables and bars, the largest first. */
export function sobolReport(result: Sensitivity): Report {
  const { first, total, second, stdErrors: errors, output, mean, sd, samples, warnings } = result;
  const names = Object.keys(total).sort((a, b) => total[b] - total[a]);
  const pairs = names.flatMap((a, i) =>
    names.slice(i + 1).map((b) => ({ a, b, title: `${a} and ${b}` }))
  )
    .sort((p, q) => Math.abs(second[q.a][q.b]) - Math.abs(second[p.a][p.b])).slice(0, MAX_PAIRS);
  const value = { label: "share of the variance" },
    rounded = (x: number): number => Number(x.toFixed(4)) + 0;
  const amount = (x: number): string => `${formatNumber(x)} ${result.unit}`.trim();
  const sections: Report["sections"] = [
    {
      kind: "text",
      lines: [
        `Mean ${amount(mean)}, standard deviation ${amount(sd)}, from ${
          counted(samples, "base sample")
        }.`,
      ],
    },
    {
      kind: "table",
      title: "Shares of the variance",
      columns: ["Name", "First order", "Std. error", "Total", "Std. error"],
      digits: [0, 4, 2, 4, 2],
      rows: names.map((
        name,
      ) => [
        name,
        rounded(first[name]),
        errors.first[name],
        rounded(total[name]),
        errors.total[name],
      ]),
    },
    {
      kind: "table",
      title: "Shares of pairs",
      columns: ["Names", "Second order", "Std. error"],
      digits: [0, 4, 2],
      rows: pairs.map(({ a, b, title }) => [title, rounded(second[a][b]), errors.second[a][b]]),
    },
    { kind: "warnings", warnings },
    {
      kind: "chart",
      chart: {
        kind: "bars",
        title: `Sobol indices of ${output}`,
        value,
        categories: names,
        series: (["first", "total"] as const).map((order) => ({
          name: order === "first" ? "first order" : order,
          values: names.map((name) => rounded(result[order][name])),
          errors: names.map((name) => 2 * errors[order][name]),
        })),
      },
    },
  ];
  if (pairs.length === 0) sections.splice(2, 1);
  if (pairs.length > 1) {
    const series = [{
      name: "second order",
      values: pairs.map(({ a, b }) => rounded(second[a][b])),
      errors: pairs.map(({ a, b }) => 2 * errors.second[a][b]),
    }];
    const categories = pairs.map(({ title }) => title);
    sections.push({
      kind: "chart",
      chart: { kind: "bars", title: "Second order", value, categories, series },
    });
  }
  return { title: `Sensitivity of ${output}`, sections };
}
