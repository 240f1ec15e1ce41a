/** The named numbers that a run was made under, as a reaction model or a formula takes them. */
import { forKey } from "../../base/for_key.ts";
import type { Warning } from "../../base/report.ts";
import type { RunCondition } from "../../data/runs/stated_conditions.ts";
import { type Quantity, splitQuantity } from "../../expr/quantity.ts";
import { findUnit, parseUnit, sameDimension } from "../../expr/units.ts";

/** The names that models give to a kind of condition, whatever the file calls it. */
const SYNONYMS: [unit: string, names: RegExp][] = [
  ["K", /^(?:T|[Tt]emp\.?|[Tt]emperatur[ae]?)$/],
  ["Pa", /^(?:[Pp]|[Pp]ress(?:ure|ão|ión|ion)?|Druck)$/],
];

/** Whether a text is a unit of the same kind as another. */
export function isUnitLike(text: string, like: string): boolean {
  const unit = text === "" ? undefined : findUnit(text);
  return unit !== undefined && sameDimension(unit, parseUnit(like));
}

/** The one of a model's names that stands for a condition: its own, or `T` for "Temperature (°C)". */
export function nameAmong(
  names: ReadonlySet<string>,
  { name, unit }: Omit<RunCondition, "value">,
): string | undefined {
  if (names.has(name)) return name;
  const [, synonyms] =
    SYNONYMS.find(([like, pattern]) => pattern.test(name) && isUnitLike(unit, like)) ?? [];
  return synonyms && [...names].find((other) => synonyms.test(other));
}

/** @throws {InputError} If a value is not a number with or without a unit. */
export function readConditions(
  given: Record<string, Quantity> = {},
  action: string,
): RunCondition[] {
  return Object.entries(given).map(([name, quantity]) => {
    if (typeof quantity === "number") return { name, value: quantity, unit: "" };
    return { name, ...forKey(action, `conditions.${name}`, () => splitQuantity(quantity)) };
  });
}

/** A temperature that has a unit in kelvin, and any other condition as it is. */
export function inKelvin(condition: RunCondition): RunCondition {
  if (!isUnitLike(condition.unit, "K")) return condition;
  const { factor, offset } = parseUnit(condition.unit);
  return {
    ...condition,
    value: Number((condition.value * factor + offset).toPrecision(14)),
    unit: "K",
  };
}

/** The note that a model without units was given a temperature in kelvin. */
export function kelvinWarning({ name, unit }: RunCondition): Warning {
  return {
    code: "units-assumed",
    message: `The model states no units, so "${name}" was converted from ${unit} to kelvin.`,
  };
}
