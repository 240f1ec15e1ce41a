/** Finds the measurements whose units do not go with each other. */
import type { Warning } from "../../../base/report.ts";
import { quote } from "../../../base/text.ts";
import { evaluate } from "../../../expr/evaluate.ts";
import { namesIn } from "../../../expr/tree.ts";
import { conversionBetween } from "../../formula/columns.ts";
import { isUnitLike } from "../../runs/conditions.ts";
import type { Output } from "../simulation/prepare.ts";
import type { System } from "../system.ts";
import type { ModelUnit } from "./data_units.ts";
import type { Measured } from "./measurements.ts";

/** A column, with what it measures in the model. */
export interface Matched {
  column: Measured;
  /** The name or expression that it measures. */
  name: string;
  output: Output;
  model: ModelUnit;
  rows: number[];
}

/**
 * Whether a column in % or ppm measures a ratio of species, in a model that states no units. A
 * species itself may be kept in percent, and so may a ratio that is multiplied by 100.
 */
export function isShare(system: System, { unit }: Measured, { expr }: Output): boolean {
  if (system.units || !isUnitLike(unit, "%")) return false;
  const names = [...namesIn(expr)];
  const states = new Set(system.states.map(({ name }) => name));
  if (names.length === 0 || !names.every((name) => states.has(name))) return false;
  // A ratio does not change when all amounts double.
  const [once, twice] = [1, 2].map((scale) =>
    evaluate(expr, (name) => scale * (1 + 0.37 * names.indexOf(name)))
  );
  return Math.abs(once - twice) < 1e-9 * Math.abs(once) && Math.abs(once) < 10;
}

/** A warning for two species in units that only a molar mass or a volume would relate. */
export function mixedUnitWarnings(system: System, matched: Matched[]): Warning[] {
  const species = matched.filter(({ output, column }) => output.species && column.unit !== "");
  const [first] = species;
  const other = species.find(({ column }) => !conversionBetween(column.unit, first.column.unit));
  if (system.units || !other) return [];
  return [{
    code: "units-differ",
    message:
      `${quote(first.column.header)} and ${
        quote(other.column.header)
      } are in units that cannot be converted into each ` +
      "other, yet the model treats them as one. Unless its coefficients allow for that, convert one column, or say " +
      `what it measures, as in columns = { ${other.column.name} = "180 * ${other.name}" } with its molar mass.`,
  }];
}
