import type { Report } from "../../base/report.ts";
import { formatNumber } from "../../base/text.ts";
import { valueIn } from "../../expr/quantity.ts";
import { estimateTable } from "../../fit/result/estimate_table.ts";
import type { ScaleUp } from "./scale_up.ts";

/** A prediction with its assumptions beside it. */
export function scaleUpReport(
  { conditions, curve, derived, assumptions, warnings }: ScaleUp,
): Report {
  const { x, fitted, band } = curve;
  const lab = (name: string, unit: string): string =>
    `${formatNumber(valueIn(`${derived[name].value} ${derived[name].unit}`, unit), 3)} ${unit}`;
  const answer = derived.time
    ? `${lab("extract", "kg")} of extract takes ${lab("time", "min")} and ${
      lab("solvent", "kg")
    } of solvent, at ${lab("flowRate", "kg/h")}.`
    : `The flow is ${lab("flowRate", "kg/h")}.`;
  return {
    title: "Scale-up of the Sovová fit",
    sections: [
      { kind: "text", lines: [answer] },
      estimateTable("Prediction", derived),
      {
        kind: "table",
        title: "The other vessel",
        columns: ["Condition", "Value", "Unit"],
        rows: Object.values(conditions).map(({ label, value, unit }) => [label, value, unit]),
      },
      { kind: "text", title: "Assumptions", lines: assumptions },
      { kind: "warnings", warnings },
      {
        kind: "chart",
        chart: {
          kind: "plot",
          title: "Predicted curve",
          x: { label: "time", unit: "min" },
          y: { label: "Extract", unit: "g" },
          layers: [
            ...band ? [{ kind: "band" as const, name: "95% band", group: 0, x, ...band }] : [],
            { kind: "line", name: "prediction", group: 0, x, y: fitted },
          ],
        },
      },
      {
        kind: "table",
        title: "Predicted curve",
        data: true,
        detail: x.length > 21,
        columns: ["time (min)", "extract (g)", "95% from (g)", "95% to (g)"],
        rows: x.map((t, i) => [t, fitted[i], band?.low[i] ?? null, band?.high[i] ?? null]),
      },
    ],
  };
}
