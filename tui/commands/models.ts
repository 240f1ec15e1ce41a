import {
  type ExtractionModel,
  extractionModels,
  formatNumber,
  listOf,
  namedModel,
  reportText,
  type Section,
} from "../../lib/front_end.ts";
import type { Command } from "./commander.ts";
import { flagOf } from "./flags.ts";
import { textOptions } from "./output.ts";

const NOTES: Section = {
  kind: "text",
  title: "For every model",
  lines: [
    "[t] and [y] are the units of the data's axis and values.",
    "--parameter delay fits a delay before the first extract.",
    "--parameter y0 fits extract that is there at the start; three-line has b0 for that.",
    "Against the solvent with no flow, S/F takes the place of the seconds.",
  ],
};

function describe(model: ExtractionModel): Section[] {
  const { name, title, assumes, needs, parameters, withoutFlow, sameCurveAs } = model;
  const conditions = needs.length > 0 ? needs.map(flagOf).join(" ") : "no conditions";
  const remarks = [
    ...withoutFlow && needs.includes("flowRate")
      ? [
        `Against the solvent with no flow, it fits ${listOf(withoutFlow.parameters)}, and needs ` +
        withoutFlow.needs.map(flagOf).join(" "),
      ]
      : [],
    ...sameCurveAs ? [`The curve of ${sameCurveAs}, with a plateau that needs no x0.`] : [],
  ];
  return [{
    kind: "text",
    title: `${name}: ${title}`,
    lines: [`${assumes}.`, `Needs ${conditions}`, ...remarks],
  }, {
    kind: "table",
    title: "",
    columns: ["Parameter", "Unit", "Bounds", "Curves", "Meaning"],
    rows: parameters.map(({ name, unit, bounds, shared, label }) => [
      name,
      unit,
      bounds.map((bound) => formatNumber(bound)).join(" to "),
      shared ? "share it" : "own each",
      label,
    ]),
  }];
}

/** Adds `kinefit models`. */
export function addModels(program: Command): void {
  program.command("models")
    .description("list the extraction models, with their parameters and the conditions they need")
    .argument("[names...]", "list just these")
    .option("--json", "print the list as JSON")
    .action((names: string[], { json }: { json?: boolean }) => {
      const models = names.length > 0
        ? names.map((name) => namedModel({ name }))
        : extractionModels();
      const report = { title: "Extraction models", sections: [...models.flatMap(describe), NOTES] };
      console.log("%s", json ? JSON.stringify(models) : reportText(report, textOptions()));
    });
}
