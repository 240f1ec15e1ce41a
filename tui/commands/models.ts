import {
  type ExtractionModel,
  extractionModels,
  formatNumber,
  namedModel,
  reportText,
  type Section,
} from "../../lib/front_end.ts";
import type { Command } from "./commander.ts";
import { flagOf } from "./flags.ts";
import { textOptions } from "./output.ts";

function describe({ name, title, assumes, needs, parameters }: ExtractionModel): Section[] {
  const conditions = needs.length > 0 ? needs.map(flagOf).join(" ") : "no conditions";
  return [{
    kind: "text",
    title: `${name}: ${title}`,
    lines: [`${assumes}.`, `Needs ${conditions}`],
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
      const report = { title: "Extraction models", sections: models.flatMap(describe) };
      console.log("%s", json ? JSON.stringify(models) : reportText(report, textOptions()));
    });
}
